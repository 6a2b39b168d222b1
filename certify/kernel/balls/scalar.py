"""The way between rationals and balls, and comparisons that are certain."""

from fractions import Fraction

from flint import arb, fmpq

from certify.errors import Reason, Rejected

_SCALE = 2**1400


class Undecided(Rejected):
    """A comparison that more precision might settle."""


def prove_positive(value: arb, reason: Reason, message: str) -> None:
    """Pass only if every number in the ball is finite and above zero."""
    if value <= 0:
        raise Rejected(reason, message)
    if not (value.is_finite() and value > 0):
        raise Undecided(reason, f"{message}, or too close to tell")


def ball(value: Fraction | int) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


def log2(value: arb | Fraction | int) -> arb:
    return (value if isinstance(value, arb) else ball(value)).log() / arb.const_log2()


def exp2(value: arb) -> arb:
    return (value * arb.const_log2()).exp()


def lower(value: arb) -> Fraction:
    """A rational that is at most every number in the ball."""
    if not abs(value) < arb(_SCALE):  # flint converts huge exponents wrongly, and silently
        message = "a term of the bound is not finite, or past the limit of 2^1400"
        raise Undecided(Reason.LIMIT, message)
    mantissa, exponent = (value.lower() * arb(_SCALE)).floor().lower().man_exp()
    return Fraction(int(mantissa), _SCALE) * Fraction(2) ** int(exponent)


def upper(value: arb) -> Fraction:
    return -lower(-value)


def show(value: arb | Fraction) -> str:
    """A few digits, for a message. Nothing is decided from them."""
    return (value if isinstance(value, arb) else ball(value)).mid().str(4, radius=False)
