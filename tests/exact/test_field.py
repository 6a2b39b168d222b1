from fractions import Fraction
from math import isqrt

import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

from certify.errors import Reason
from certify.kernel.exact.field import ONE, ZERO, exact, sqrt, zeta
from certify.kernel.exact.grammar import parse
from certify.meter import metered
from tests.support.kernel import named, rejected
from tests.support.oracle import encloses, mp

COEFFICIENTS = st.fractions(-5, 5, max_denominator=7)
ORDERS = st.sampled_from([1, 2, 3, 4, 5, 6, 8, 12])
TERMS = st.lists(st.tuples(COEFFICIENTS, ORDERS, st.integers(-12, 12)), max_size=4)


def both(terms):
    """Σ c·ζ_n^k, exactly and in mpmath."""
    value = sum((exact(c) * zeta(n, k) for c, n, k in terms), ZERO)
    return value, sum(mp.convert(c) * mp.expjpi(mp.mpf(2 * k) / n) for c, n, k in terms) + mp.mpc(0)


@given(TERMS, TERMS)
def test_arithmetic_against_mpmath(first, second):
    (x, a), (y, b) = both(first), both(second)
    results = [(x + y, a + b), (x - y, a - b), (x * y, a * b), (-x, -a)]
    results += [(x.conjugate(), a.conjugate()), *([(x.inverse(), 1 / a)] if x else [])]
    with ctx.workprec(128):
        for value, expected in results:
            assert encloses(value.ball(), expected)
            assert value.ball().rad() < 1e-25
            assert bool(value) == (abs(expected) > 1e-100)
    assert (x == y) == (abs(a - b) < 1e-100)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 6, 9, 13, 30, 105])
def test_roots_of_unity(order):
    powers = [zeta(order, k) for k in range(order)]
    assert [k for k, power in enumerate(powers) if power == ONE] == [0]
    assert sum(powers, ZERO) == (ONE if order == 1 else ZERO)
    assert zeta(order) * powers[-1] == ONE
    assert zeta(3 * order, 3) == zeta(order)


@pytest.mark.parametrize("text", [*map(str, range(1, 32)), "2/3", "1/8", "75/49", "257", "1e-31"])
def test_square_roots_are_the_positive_ones(text):
    root = sqrt(Fraction(text))
    assert (root * root).fraction() == Fraction(text)
    with ctx.workprec(128):
        assert encloses(root.ball(), mp.sqrt(mp.convert(Fraction(text))))


def test_the_square_of_a_large_prime_leaves_a_root():
    assert sqrt(Fraction(2 * 1000003**2)) == sqrt(Fraction(2)) * exact(1000003)


SIGNS = {
    "zero": ("0", False),
    "hidden zero": ("sqrt(2)*sqrt(2)-2", False),
    "tiny": ("1e-400", True),
    "tiny and negative": ("-1e-400", False),
    "imaginary": ("i", False),
    "almost real": ("1+1e-300*i", False),
    "cosine of 72 degrees": ("zeta(5)+zeta(5)^4", True),
    "cosine of 144 degrees": ("zeta(5)^2+zeta(5)^3", False),
    "cancels to 1e-383": ("(sqrt(2)-1)^1001", True),
    "cancels to -1e-383": ("(1-sqrt(2))^1001", False),
}


@named("text, positive", SIGNS)
def test_is_positive(text, positive):
    assert parse(text).is_positive() is positive


def test_a_sign_that_is_too_close_is_refused_not_guessed():
    below = Fraction(isqrt(2 << 10000), 1 << 5000)
    with rejected(Reason.LIMIT, "4096 bits"):
        (sqrt(Fraction(2)) - exact(below)).is_positive()


def test_only_rationals_have_a_fraction():
    assert zeta(4).fraction() is None
    assert sqrt(Fraction(2)).fraction() is None
    assert (zeta(7) * zeta(7, -1)).fraction() == 1


def test_a_field_past_the_limit_is_refused_before_its_polynomial_is_built():
    with rejected(Reason.LIMIT, "order of the number field"):
        zeta(10**30, -1)
    x, y = zeta(1021, 1019), zeta(1019, 1017)
    with metered(10**4, "the work"), rejected(Reason.LIMIT, "order of the number field"):
        x * y
