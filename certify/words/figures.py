"""Figures for a reader. One that is rounded errs against the claim."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import ctx

from certify import limits
from certify.format.numbers import rational_text, rounded_down, rounded_up
from certify.kernel.balls.scalar import lower
from certify.kernel.exact.field import Exact
from certify.kernel.verify import PRECISION_LOCK

LEAST_SHOWN = Fraction(1, 10**300)
LONGEST_EXACT = 12

TERM_NAMES = {
    "entropy": "entropy",
    "statistics": "statistics",
    "second_order": "second-order terms",
    "test_rounds": "test rounds",
    "error_correction": "error correction",
    "hashing": "hashing",
    "choice_of_score": "choosing the score after the run",
}


def at_least(value: Fraction, digits: int = 6) -> str:
    """Rounded down: for a rate, an entropy, a term or a margin."""
    return _tidy(rounded_down(value, digits))


def at_most(value: Fraction, digits: int = 3) -> str:
    """Rounded up: for a probability of failure, or an upper end."""
    return _tidy(rounded_up(value, digits))


def shown_abort(bound: Fraction) -> Fraction:
    """Still an upper bound, and one that a float or a spreadsheet can hold."""
    return LEAST_SHOWN if 0 < bound < LEAST_SHOWN else bound


def exactly(value: Fraction | int) -> str:
    return f"{value.numerator:,}" if value.denominator == 1 else rational_text(value)


def brief(value: Fraction, rounding: Callable[[Fraction, int], str] | None = None) -> str:
    """A stated figure, exactly if that is short. Else it is rounded as asked, or marked with ≈."""
    if len(text := exactly(value)) <= LONGEST_EXACT:
        return text
    return rounding(value, 6) if rounding else f"≈{nearly(value, 6)}"


def nearly(value: Fraction, digits: int = 4) -> str:
    """Rounded to the nearest: for a figure that describes, and bounds nothing."""
    ends = at_least(value, digits), at_most(value, digits)
    return min(ends, key=lambda end: abs(Fraction(end) - value))


def percent(share: Fraction) -> str:
    return f"{nearly(100 * share, 3 if share < 10 else 6)}%"


def share_of_key(share: Fraction) -> str:
    part = f"{at_most(100 * share)}% of" if share < 1 else f"{at_most(share, 4)} times"
    return f"{part} the key"


def rational(value: Exact) -> Fraction:
    """A real number itself if it is rational, and else a close lower bound."""
    if (found := value.fraction()) is not None:
        return found
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        return lower(value.ball().real)


def listed(items: Sequence[str], most: int, between: str = ", ") -> str:
    rest = len(items) - most
    return between.join([*items[:most], *[f"and {rest:,} more"] * (rest > 0)])


def _tidy(decimal: str) -> str:
    digits, mark, exponent = decimal.partition("e")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + mark + exponent
