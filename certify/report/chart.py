"""Horizontal bars in SVG. Their labels are HTML, so that they wrap on a narrow screen."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from certify.report.markup import Content, Markup, tag


@dataclass(frozen=True)
class Scale:
    """The values at the two ends of a track. Shapes are cut off there."""

    low: Fraction
    high: Fraction

    def _percent(self, value: Fraction) -> float:
        share = (value - self.low) / (self.high - self.low or 1)
        return float(100 * min(max(share, Fraction(0)), Fraction(1)))

    def bar(self, start: Fraction, end: Fraction, kind: str) -> Markup:
        left, right = sorted(map(self._percent, (start, end)))
        width = max(right - left, 0.05 if start != end else 0)  # SVG omits a bar of no width
        return tag(f"rect.{kind}", x=f"{left:.2f}%", width=f"{width:.2f}%", height="100%")

    def line(self, value: Fraction) -> Markup:
        x = f"{self._percent(value):.2f}%"
        return tag("line.mark", x1=x, x2=x, y1="-15%", y2="115%")

    def ring(self, value: Fraction) -> Markup:
        return tag("circle.limit", cx=f"{self._percent(value):.2f}%", cy="50%", r="5")


def chart(rows: Iterable[tuple[Content, Content, Content]]) -> Markup:
    """Each row is a name, the shapes on its track, and its value in words."""
    track = tag("rect.track", width="100%", height="100%")
    return tag(
        "div.chart",
        (
            tag(
                "div",
                tag("span", name),
                tag("svg", track, shapes, aria_hidden="true"),
                tag("span", value),
            )
            for name, shapes, value in rows
        ),
    )
