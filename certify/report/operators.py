"""The outcomes of a checked protocol, with as many of their operators as a page can hold."""

from collections.abc import Iterator
from fractions import Fraction

from flint import ctx

from certify import limits
from certify.format.numbers import exact_text
from certify.kernel.exact.field import ZERO, Exact, exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Outcome, Side
from certify.kernel.model.rounds import Rounds
from certify.kernel.verify import PRECISION_LOCK
from certify.report.markup import Content, Markup, tag

MOST_OUTCOMES = 16
FULL_UP_TO = 4  # past this dimension, or where it is easier to read, a ket stands for its matrix
MATRIX_UP_TO = 6
LONGEST_ENTRY = 12


def sides(rounds: Rounds) -> Iterator[Markup]:
    protocol = rounds.protocol
    if protocol.source:
        yield tag("h3", "Alice's signals, each times its probability")
    else:
        yield tag("h3", "Alice's measurement")
    yield from _side(rounds.alice, protocol.alice, protocol.source)
    yield tag("h3", "Bob's measurement")
    yield from _side(rounds.bob, protocol.bob, False)


def _side(side: Side, stated: tuple[Outcome, ...], source: bool) -> Iterator[Markup]:
    shown = list(zip(side.outcomes, side.elements, strict=True))[:MOST_OUTCOMES]
    cards = []
    for outcome, element in shown:
        parts = [o for o in stated if (o.announce, o.value) == outcome]
        # The verifier holds a signal as its transpose.
        cards.append(card(element.transpose() if source else element, parts))
    yield tag("div.cards", cards)
    if rest := len(side.outcomes) - len(shown):
        yield tag("p.note", f"{rest} more outcomes were checked, and are not shown.")


def card(element: Matrix, parts: list[Outcome], lead: str = "") -> Markup:
    """One outcome, which is the sum of these stated parts."""
    announce, value = parts[0].announce, parts[0].value
    kept = "no value" if value is None else ("value ", tag("b", value))
    caption = tag("figcaption", lead, "announces ", tag("b", announce), ", ", kept)
    return tag("figure", caption, _operator(element, parts))


def ket_text(ket: tuple[Exact, ...]) -> Content:
    return "(", [(", " * (k > 0), _amplitude(x, len(ket))) for k, x in enumerate(ket)], ")"


def _operator(element: Matrix, parts: list[Outcome]) -> Content:
    size, ket = element.size, parts[0].operator
    irrational = size > 2 and any(x.order not in (1, 4) for x in element.entries.values())
    if (size > FULL_UP_TO or irrational) and len(parts) == 1 and isinstance(ket, tuple):
        return _entry(parts[0].weight), " × the projector on ", ket_text(ket)
    if size > MATRIX_UP_TO:
        return f"a {size}×{size} matrix of trace {_entry(element.trace())}; see the certificate"
    rows = (
        tag("tr", (tag("td", _entry(element.entries.get((i, j), ZERO))) for j in range(size)))
        for i in range(size)
    )
    return tag("div.scroll", tag("table.matrix", rows))


def _amplitude(value: Exact, dimension: int) -> Content:
    if value.order > 2 and dimension % value.order == 0:
        for power in range(1, dimension):
            if value == zeta(dimension, power):
                return (
                    "ζ",
                    tag("sub", str(dimension)),
                    tag("sup", str(power)) if power > 1 else None,
                )
    return _entry(value)


def _entry(value: Exact) -> str:
    """The exact number if it is short, and else four digits, marked as such."""
    if value.order in (1, 4) and value.bits() < 200:
        text = exact_text(value)
        if len(text) <= LONGEST_ENTRY:
            return text.replace("*", "·" if "/" in text else "").replace("-", "−")
    real = (value + value.conjugate()) * exact(Fraction(1, 2))
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        ball = value.ball()
        parts = [ball.real.str(4, radius=False)] * bool(real)
        parts += [ball.imag.str(4, radius=False) + "i"] * (value != real)
    return "≈" + "+".join(parts).replace("+-", "-").replace("-", "−")
