"""One look for all plots, and files that are the same on every run. No display is needed."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from certify.files.text import plain, write_atomic

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P")
GREY = "#666666"

_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a $ in a user's text is a $
    "svg.fonttype": "none",
    "svg.hashsalt": "certify",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "savefig.dpi": 120,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def figure(width: float = 6.4, height: float = 4.0) -> Iterator[Figure]:
    """A figure of this size in inches. Draw and save it inside the block, where the style holds."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the SVG still has the text
        yield Figure((width, height), layout="constrained")


def label(text: str, most: int = 60) -> str:
    """A user's text, short, on one line and fit for XML."""
    text = plain(text)
    return text if len(text) <= most else f"{text[: most - 1]}…"


def log_scale(axes: Axes, which: str) -> None:
    """Make "x" or "y" logarithmic, after the data is drawn. The stock labels need mathtext."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axes.get_xlim() if which == "x" else axes.get_ylim())
    shown = "123456789" if high < 4 * low else "125" if high < 100 * low else ""
    axis.set_major_formatter(FuncFormatter(lambda x, _: _power(x)))
    minor = FuncFormatter(lambda x, _: _power(x) if f"{x:.3e}"[0] in shown else "")
    axis.set_minor_formatter(minor if shown else NullFormatter())


def _power(value: float) -> str:
    digits, exponent = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}×"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def render(drawn: Figure, kind: str) -> bytes:
    """The bytes of an "svg" or a "png" file, with no date or version in them."""
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    drawn.savefig(buffer, format=kind, metadata=metadata)
    return buffer.getvalue()


def save(drawn: Figure, stem: Path) -> None:
    """Write stem.svg and stem.png."""
    for kind in ("svg", "png"):
        write_atomic(stem.with_name(f"{stem.name}.{kind}"), render(drawn, kind))
