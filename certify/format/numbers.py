"""Numbers as text: exactly, or rounded in a stated direction."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact
from fractions import Fraction

from certify import limits
from certify.kernel.exact.field import Exact

DIGITS = 17


def rounded_down(value: Fraction, digits: int = DIGITS) -> str:
    """A decimal of this many significant digits that is at most the value."""
    return _rounded(value, digits, ROUND_FLOOR)


def rounded_up(value: Fraction, digits: int = DIGITS) -> str:
    return _rounded(value, digits, ROUND_CEILING)


def _rounded(value: Fraction, digits: int, direction: str) -> str:
    context = Context(prec=digits, rounding=direction)
    result = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    if not result:
        return f"{result:.{digits - 1}f}"
    return f"{context.quantize(result, Decimal(1).scaleb(result.adjusted() - digits + 1)):g}"


def rational_text(value: Fraction | int) -> str:
    """The exact value: a decimal if it has one within the limit on digits, else p/q."""
    p, q = Decimal(value.numerator), Decimal(value.denominator)  # str refuses a long int
    context = Context(prec=limits.DIGITS - 6)  # up to six zeros are written before the digits
    decimal = context.divide(p, q)
    if not context.flags[Inexact]:
        return f"{decimal:g}"
    return str(p) if q == 1 else f"{p}/{q}"


def exact_text(value: Exact) -> str:
    """The number in the grammar of the file format."""
    root, text = "i" if value.order == 4 else f"zeta({value.order})", ""
    for power, coefficient in enumerate(value.poly.coeffs()):
        if coefficient:
            size = rational_text(abs(Fraction(int(coefficient.p), int(coefficient.q))))
            unit = root if power == 1 else f"{root}^{power}"
            term = size if power == 0 else unit if size == "1" else f"{size}*{unit}"
            text += ("-" if coefficient < 0 else "+") + term
    return text.removeprefix("+") or "0"
