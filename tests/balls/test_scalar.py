from fractions import Fraction

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from certify.errors import Reason, Rejected
from certify.kernel.balls.scalar import (
    Undecided,
    ball,
    exp2,
    log2,
    lower,
    prove_positive,
    show,
    upper,
)
from tests.support.kernel import named
from tests.support.oracle import encloses, mp

POSITIVE = st.fractions(Fraction(1, 1000), 1000)
NOT_FINITE = {
    "nan": arb("nan"),
    "infinity": arb("inf"),
    "infinite radius": arb(1, arb("inf")),
}


@given(st.fractions(-10, 10), st.integers(-300, 300), st.sampled_from([53, 128, 512]))
def test_lower_and_upper_bracket_a_rational(mantissa, exponent, precision):
    value = mantissa * Fraction(10) ** exponent
    with ctx.workprec(precision):
        low, high = lower(ball(value)), upper(ball(value))
    assert low <= value <= high
    assert high - low <= abs(value) / 2 ** (precision - 4) + Fraction(1, 2**1399)


def test_lower_and_upper_take_the_radius():
    assert -3 - Fraction(1, 10**6) < lower(arb(1, 4)) <= -3
    assert 5 <= upper(arb(1, 4)) < 5 + Fraction(1, 10**6)
    assert lower(arb(7)) == upper(arb(7)) == 7


def test_a_tiny_number_is_rounded_outwards():
    tiny = arb(2) ** -(2**40)
    assert (lower(tiny), upper(tiny)) == (0, Fraction(1, 2**1400))


@named("value", NOT_FINITE | {"huge": arb(2) ** 2**40, "huge and negative": -(arb(2) ** 1400)})
def test_no_rational_bound_on_what_is_not_finite(value):
    for bound in (lower, upper):
        with pytest.raises(Undecided):
            bound(value)


@given(POSITIVE)
def test_logarithm_and_exponential_are_in_base_two(value):
    assert encloses(log2(value), mp.log(mp.convert(value), 2))
    assert encloses(exp2(ball(value) / 10), 2 ** (mp.convert(value) / 10))


@named("value", NOT_FINITE | {"around zero": arb(1, 2), "touching zero": arb(1, 1)})
def test_an_uncertain_sign_is_undecided(value):
    with pytest.raises(Undecided, match="too close to tell"):
        prove_positive(value, Reason.OPERATOR, "fails")


@named("value", {"zero": arb(0), "negative": arb(-2, 1), "minus infinity": arb("-inf")})
def test_a_certain_failure_is_not_retried(value):
    with pytest.raises(Rejected) as caught:
        prove_positive(value, Reason.OPERATOR, "fails")
    assert (type(caught.value), caught.value.reason) == (Rejected, Reason.OPERATOR)


def test_a_tiny_positive_number_passes():
    assert prove_positive(arb(2) ** -5000, Reason.OPERATOR, "fails") is None


def test_show():
    assert show(Fraction(2, 3)) == show(arb(2) / 3) == "0.6667"
