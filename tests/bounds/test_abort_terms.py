"""The abort bound term by term: none is lost from the union, and each is rounded up."""

from fractions import Fraction

import pytest
from flint import arb, ctx

from certify.errors import Reason
from certify.kernel.bounds import abort
from certify.kernel.model.acceptance import Ball, Inequality, Linear, Threshold
from certify.kernel.model.claim import Setup
from certify.kernel.model.presets import Preset
from tests.support.kernel import named, rejected

N, GAMMA = 24, Fraction(9, 16)
HONEST = Setup(Preset("bb84", Fraction(1, 4)), {"qber": Fraction(1, 4)}).check()
SOME_KEY = Inequality(dict.fromkeys(HONEST.rounds.labels, Fraction(0)) | {"key": 1}, Fraction(1))


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(128):
        yield


def test_the_cap_adds_to_the_inequality():
    found, alone = (
        abort.abort_probability(Threshold(SOME_KEY, cap), HONEST, N, [Fraction(1, 2)])
        for cap in (N - 1, None)
    )
    assert found - alone == pytest.approx(GAMMA**N)


def test_both_sides_of_a_ball_count():
    """All ten throws of a fair coin agree: 2 · 2^−10, which the two rates just exceed."""
    test = Ball(dict.fromkeys("ab", Fraction(1, 2)), Fraction(4, 5), 10, fixed=True)
    found = abort.ball_abort(test, dict.fromkeys("ab", arb(0.5)), arb(1), 10)
    assert float(found) == pytest.approx(2 / (1.8**9 * 0.2))


def test_a_wide_ball_that_misses_the_honest_run_proves_nothing():
    centre = dict.fromkeys("abcdefghi", Fraction(0)) | {"a": Fraction(1)}
    q = dict.fromkeys(centre, arb(0)) | {"b": arb(1)}
    assert abort.ball_abort(Ball(centre, Fraction(1), 1000, fixed=True), q, arb(1), 1000) >= 1


def test_an_uncertain_logarithm_is_rounded_up():
    assert abort._capped(arb(-2, 1)) > 0.3678  # 1/e


@named("total, least", {"uncertain": (arb(0.25, 0.125), 0.375), "above 1": (arb(3), 1)})
def test_the_total_is_rounded_up_and_at_most_one(total, least, monkeypatch):
    monkeypatch.setattr(abort, "chernoff", lambda *_: total)
    assert least <= abort.abort_probability(Threshold(SOME_KEY), HONEST, N, [1]) <= 1


@named("hint", {"zero": 0, "negative": -1})
def test_every_hint_must_be_positive(hint):
    with rejected(Reason.RANGE, "witness.chernoff"):
        abort.abort_probability(Linear((SOME_KEY, SOME_KEY)), HONEST, N, [1, hint])
