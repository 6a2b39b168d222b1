"""The short way to the upper end, by the tangent at the witness state, against W's definition."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb_mat, arb, ctx

from certify.errors import Reason
from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.kernel.bounds import asymptotic
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import AsymptoticClaim, Setup, Witness
from certify.kernel.model.honest import State
from tests.support.definitions import entropy, rounds
from tests.support.kernel import ket, named, rejected
from tests.support.samples import floats, random_protocol

PROTOCOLS = {"a pair": (2, 2, False, False), "a source and a coin": (2, 3, True, True)}


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(128):
        yield


class Case:
    """The witness state is the honest one times a factor, and has arbitrary scores."""

    def __init__(self, alice, bob, source, coin, factor, noise=Fraction(1, 2)):
        written = random_protocol(np.random.default_rng(3), alice, bob, source, coin)
        pair = ket(",".join(str(int(i == j)) for i in range(alice) for j in range(bob)))
        self.setup = Setup(read_protocol(Field(written, "protocol")), State(pair, noise))
        self.honest, self.outcomes = self.setup.check(), list(rounds(written))
        self.state = (self.honest.state * exact(factor)).ball()
        scores = {c: Fraction(k, 7) for k, c in enumerate(self.honest.rounds.tests)}
        marginal = Matrix.identity(alice if source else 1) * exact(3)
        self.witness = Witness(scores, (self.honest.state,), (marginal,))

    def theorem(self, claimed):
        claim = AsymptoticClaim(self.setup, False, 1, 0, Fraction(claimed))
        return Asymptotic(claim, self.witness, self.honest)

    def sigma(self):
        return floats(
            self.state + self.theorem(0)._correction(self.honest.state.ball() - self.state)
        )

    def entropy(self):
        return entropy(self.outcomes, self.sigma(), False)

    def upper(self, claimed):
        theorem = self.theorem(claimed)
        return float(theorem.upper(self.state, next(theorem.slacks([self.state]))))


@named("alice, bob, source, coin", PROTOCOLS)
@pytest.mark.parametrize("factor", ["1", "1.00001", "0.999", "1.01", "0.9"])
@pytest.mark.parametrize("room", [1e-9, 1e-3, 1, 1000])
def test_the_bound_is_above_w_and_takes_little_of_the_room(alice, bob, source, coin, factor, room):
    case = Case(alice, bob, source, coin, Fraction(factor))
    true = case.entropy()
    assert true - 1e-13 <= case.upper(true + room) <= true + room / 600 + 1e-13


@named("alice, bob, source, coin", PROTOCOLS)
@pytest.mark.parametrize("short", [1e-11, 1e-7, 1])
def test_a_claim_below_w_is_not_proved(alice, bob, source, coin, short):
    case = Case(alice, bob, source, coin, Fraction("1.001"))
    assert case.upper(case.entropy() - short) >= case.entropy() - 1e-13


def test_a_state_that_is_near_needs_no_second_tangent(monkeypatch):
    case = Case(2, 2, False, False, Fraction("1.0000001"))
    monkeypatch.delattr(asymptotic, "entropy_gradient")
    assert case.upper(case.entropy() + 1e-6) == pytest.approx(case.entropy(), abs=1e-8)


def test_the_second_term_is_the_stated_one():
    """With room to spare m is the distance itself, so the term is the distance over ln 2."""
    case = Case(2, 2, False, False, Fraction("1.00001"))
    distance = np.linalg.norm(case.sigma() - floats(case.state))
    assert case.upper(9) - case.entropy() == pytest.approx(distance / np.log(2), rel=1e-3)


def test_no_room_makes_up_for_a_state_that_is_not_positive():
    case = Case(2, 2, False, False, 1, noise=Fraction(0))
    case.state += acb_mat(np.diag([1, 2, 3, 4]).tolist()) / 10**6
    assert np.linalg.eigvalsh(case.sigma())[0] < -1e-8
    with rejected(Reason.ENTROPY, "no strictly positive state"):
        case.upper(10**9)


@pytest.mark.parametrize("entry", ["nan", "[0 +/- 1000]"])
def test_a_slack_that_is_unknown_leaves_the_long_way(entry):
    case = Case(2, 2, False, False, Fraction("1.00001"))
    theorem, slack = case.theorem(1), acb_mat(4, 4, [arb(entry)] * 16)
    assert float(theorem.upper(case.state, slack)) == pytest.approx(case.entropy(), abs=1e-9)
