"""Each last rounding goes outwards, on cases where the other way would show."""

import pytest
from flint import acb_mat, arb

from certify.errors import Reason
from certify.kernel.balls.matrix import identity, norm
from certify.kernel.balls.scalar import Undecided, lower, prove_positive
from certify.kernel.balls.spectrum import Spectrum, _unitary, spectrum
from tests.support.kernel import rejected


def test_an_irrational_norm_is_rounded_up():
    assert lower(norm(acb_mat([[1, 1]]))) ** 2 > 2


def test_a_ball_that_ends_at_zero_is_not_positive():
    value = arb(0, 2).nonnegative_part()
    assert value.lower() == 0
    with pytest.raises(Undecided):
        prove_positive(value, Reason.OPERATOR, "fails")


def test_a_function_that_is_enclosed_loosely_widens_the_result():
    def loose_identity(x):
        return x if x == 1 else x + arb(0, 0.5)

    found = Spectrum([arb(1)], identity(1), arb(0.5)).apply(loose_identity)
    assert found.contains(acb_mat([[1.25]]))


def test_the_limit_on_the_norm_is_sharp():
    assert spectrum(identity(1) * arb(2) ** 4095).least() > 0
    with rejected(Reason.WITNESS_STATE, "2^4096"):
        spectrum(identity(1) * arb(2) ** 4096)


def test_a_guess_is_widened_until_it_holds_its_polar_factor():
    assert _unitary(identity(2) * arb(1.125), Reason.OPERATOR).contains(identity(2))
