from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certify.format.numbers import exact_text, rational_text, rounded_down, rounded_up
from certify.kernel.exact.grammar import parse
from tests.support.kernel import named

SCALED = st.builds(
    lambda x, k: x * Fraction(10) ** k,
    st.fractions(-10, 10, max_denominator=10**20),
    st.integers(-100, 100),
)


@named(
    "value, text",
    {
        "zero": (0, "0"),
        "integer": (-1200, "-1200"),
        "large integer": (10**30, "1" + "0" * 30),
        "decimal": (Fraction(-1, 8), "-0.125"),
        "small decimal": (Fraction(25, 10**10), "2.5e-9"),
        "no decimal": (Fraction(-1, 3), "-1/3"),
        "decimal past the limit on digits": (Fraction(1, 2**400), f"1/{2**400}"),
    },
)
def test_rational_text(value, text):
    assert rational_text(value) == text


@given(SCALED | st.floats(1e-150, 1e150).map(Fraction))
def test_rationals_round_trip(value):
    assert parse(rational_text(value)).fraction() == value


@pytest.mark.parametrize(
    "text",
    ["1e400", "-1e-400", "9" * 200, "0." + "9" * 199, *(f"{'1' * 194}e-{k}" for k in (199, 200))],
    ids=len,
)
def test_rationals_at_the_limits_round_trip(text):
    assert parse(rational_text(Fraction(text))).fraction() == Fraction(text)


@pytest.mark.parametrize("text", ["0", "-1", "i", "-i", "0.5-0.25*i", "1/3*i", "-2+zeta(5)^3"])
def test_plain_numbers_keep_their_text(text):
    assert exact_text(parse(text)) == text


@given(SCALED, st.sampled_from(["i", "sqrt(2)", "sqrt(3)+i", "zeta(13)^12", "1/(2-zeta(7))"]))
def test_exact_numbers_round_trip(scale, unit):
    value = parse(f"({scale})*({unit})")
    assert parse(exact_text(value)) == value


@named(
    "value, down, up",
    {
        "positive": ("2/3", "0.666", "0.667"),
        "negative": ("-2/3", "-0.667", "-0.666"),
        "exact, padded": ("1/2", "0.500", "0.500"),
        "zero": ("0", "0.00", "0.00"),
        "carry": ("0.9999", "0.999", "1.00"),
        "small": ("1.001e-30", "1.00e-30", "1.01e-30"),
        "large": ("12345", "1.23e+4", "1.24e+4"),
    },
)
def test_rounding_directions(value, down, up):
    assert (rounded_down(Fraction(value), 3), rounded_up(Fraction(value), 3)) == (down, up)


@given(SCALED)
def test_rounding_brackets_the_value_tightly(value):
    down, up = (parse(rounded(value)).fraction() for rounded in (rounded_down, rounded_up))
    assert down <= value <= up
    assert up - down <= abs(value) / 10**16
