from fractions import Fraction

import pytest

from certify.errors import Reason
from certify.kernel.model.acceptance import Ball, Inequality, Linear, Threshold, VariableLength
from certify.kernel.model.claim import FiniteClaim, in_interval
from certify.kernel.model.presets import Preset
from certify.kernel.model.rounds import check_protocol
from certify.keylength import accepts
from tests.support.kernel import named, rejected

ROUNDS = check_protocol(Preset("bb84", Fraction(1, 2)).protocol())
NOTHING = dict.fromkeys(ROUNDS.labels, Fraction(0))
FEW_ERRORS = Inequality(NOTHING | {"ok": Fraction(1, 10), "error": Fraction(-9, 10)}, Fraction(0))
ENOUGH_TESTS = Inequality(NOTHING | {"ok": 1, "error": 1}, Fraction(100))
CENTRE, TOLERANCE = {"ok": Fraction(9, 10), "error": Fraction(1, 10)}, Fraction(1, 10)
BALL, FIXED = Ball(CENTRE, TOLERANCE, 100), Ball(CENTRE, TOLERANCE, 100, fixed=True)
LINEAR = Linear((FEW_ERRORS, ENOUGH_TESTS))

RUNS = {
    "threshold met exactly": (Threshold(FEW_ERRORS), 90, 10, True),
    "threshold missed": (Threshold(FEW_ERRORS), 89, 10, False),
    "at the cap": (Threshold(FEW_ERRORS, 100), 100, 0, True),
    "past the cap": (Threshold(FEW_ERRORS, 100), 101, 0, False),
    "a cap of zero is a cap": (Threshold(FEW_ERRORS, 0), 1, 0, False),
    "upper edge of the ball": (BALL, 85, 15, True),
    "above the ball": (BALL, 84, 16, False),
    "lower edge of the ball": (BALL, 95, 5, True),
    "below the ball": (BALL, 96, 4, False),
    "the ball shrinks with the tests": (BALL, 16, 4, False),
    "ball with fewer tests": (BALL, 17, 3, True),
    "ball with no tests": (BALL, 0, 0, True),
    "ball with too many tests": (BALL, 91, 10, False),
    "the fixed number": (FIXED, 90, 10, True),
    "under the fixed number": (FIXED, 89, 10, False),
    "over the fixed number": (FIXED, 91, 10, False),
    "both inequalities": (LINEAR, 90, 10, True),
    "first inequality fails": (LINEAR, 89, 11, False),
    "second inequality fails": (LINEAR, 99, 0, False),
}


@named("test, ok, errors, accepted", RUNS)
def test_accepts(test, ok, errors, accepted):
    test.check(ROUNDS)
    counts = {"ok": ok, "error": errors, "key": 500, "discarded": 400}
    assert accepts(test, counts, ok + errors) is accepted


BAD = {
    "missing weight": (Threshold(Inequality(CENTRE, 0)), Reason.LABELS, "'discarded' is missing"),
    "extra weight": (VariableLength(NOTHING | {"x": 0}), Reason.LABELS, "'x' is not a label"),
    "later inequality": (Linear((FEW_ERRORS, Inequality({}, 0))), Reason.LABELS, "ies[1]"),
    "centre off the tests": (Ball(CENTRE | {"key": 0}, 0, 1), Reason.LABELS, "'key'"),
    "negative cap": (Threshold(FEW_ERRORS, -1), Reason.RANGE, "max_tests"),
    "negative share": (Ball({"ok": 2, "error": -1}, 0, 1), Reason.RANGE, "centre"),
    "shares short of 1": (Ball(CENTRE | {"error": 0}, 0, 1), Reason.RANGE, "centre"),
    "shares over 1": (Ball(CENTRE | {"error": 1}, 0, 1), Reason.RANGE, "centre"),
    "negative tolerance": (Ball(CENTRE, -TOLERANCE, 1), Reason.RANGE, "tolerance"),
    "negative tests": (Ball(CENTRE, TOLERANCE, -1), Reason.RANGE, "number of tests"),
}


@named("test, reason, words", BAD)
def test_bad_acceptance_tests(test, reason, words):
    with rejected(reason, words):
        test.check(ROUNDS)


@pytest.mark.parametrize(
    "correctness, bits",
    [("0.9", 1), ("1/2", 1), ("0.49", 2), ("1/1024", 10), ("1000/1024001", 11), ("2.5e-9", 29)],
)
def test_hash_bits_round_up(correctness, bits):
    claim = FiniteClaim(None, None, None, 1, Fraction(1, 2), Fraction(correctness), 0, 0)
    assert claim.hash_bits() == bits


@pytest.mark.parametrize("value", [None, 0, 1, 2, 3])
def test_intervals_are_open(value):
    assert in_interval(Fraction(3, 2), 1, 2, "beta") == Fraction(3, 2)
    with rejected(Reason.RANGE, "beta must be above 1 and below 2"):
        in_interval(value, 1, 2, "beta")


def test_a_ball_may_have_no_radius_and_no_tests():
    test = Ball(CENTRE, Fraction(0), 0)
    test.check(ROUNDS)
    assert accepts(test, dict.fromkeys(ROUNDS.labels, 0), 0)
