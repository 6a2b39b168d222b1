"""Figures for a reader. One that is rounded errs against the claim."""

from fractions import Fraction

from certify.format.numbers import rational_text, rounded_down, rounded_up

LEAST_SHOWN = Fraction(1, 10**300)

TERM_NAMES = {
    "entropy": "entropy",
    "statistics": "statistics",
    "second_order": "second-order terms",
    "test_rounds": "test rounds",
    "error_correction": "error correction",
    "hashing": "hashing",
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


def _tidy(decimal: str) -> str:
    digits, mark, exponent = decimal.partition("e")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + mark + exponent
