"""The least score Σ f(c) N_c over the counts that a test accepts, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from certify.errors import Reason, Rejected, require
from certify.kernel.balls.scalar import show
from certify.kernel.model.acceptance import Ball, Linear, Test, Threshold, Weights, dot
from certify.kernel.model.rounds import Rounds


def check_weights(weights: Weights, f: Weights) -> None:
    """The weights that the device uses may not exceed the proved scores."""
    for label, weight in weights.items():
        if weight > f[label]:
            excess = show(weight - f[label])
            message = f"acceptance.weights: {label!r} is above its proved score by {excess}"
            raise Rejected(Reason.WEIGHTS, message)


def least_score(
    test: Threshold | Linear, f: Weights, n: int, multipliers: Sequence[Fraction]
) -> Fraction:
    if isinstance(test, Threshold):
        check_weights(test.inequality.weights, f)
        score = test.inequality.at_least
    else:
        score = _dual_bound(test, f, n, multipliers, "witness.multipliers")
    # Every claim about an empty set of runs is true, and none is of use.
    require(score <= n * max(f.values()), Reason.EMPTY_TEST, "the test accepts no counts at all")
    return score


def least_ball_score(test: Ball, g: Weights, gamma: Fraction, n: int) -> Fraction:
    """n·max g − (m_max/γ)(max g − min over the ball of g·q)."""
    least, top = min(g.values()), max(g.values())
    mean, budget = dot(g, test.centre), test.tolerance / 2
    for label in sorted(g, key=g.__getitem__, reverse=True):
        moved = min(budget, test.centre[label])
        mean -= moved * (g[label] - least)
        budget -= moved
    return n * top - test.max_tests / gamma * (top - mean)


def most_tests(test: Test, rounds: Rounds, n: int, multipliers: Sequence[Fraction]) -> int:
    """m_max, for a test that caps the number of test rounds."""
    if isinstance(test, Linear):
        tests = set(rounds.tests)
        count = {label: -Fraction(label in tests) for label in rounds.labels}
        cap = floor(-_dual_bound(test, count, n, multipliers, "witness.cap_multipliers"))
        require(cap >= 0, Reason.EMPTY_TEST, "the test accepts no counts at all")
        return cap
    if test.max_tests is None:
        message = "the test does not cap the test rounds, so the witness needs delta"
        raise Rejected(Reason.INCOMPATIBLE, message)
    return test.max_tests


def _dual_bound(
    test: Linear, f: Weights, n: int, multipliers: Sequence[Fraction], where: str
) -> Fraction:
    """For y ≥ 0, f·N ≥ Σ y_j b_j + n · min_c (f − Σ y_j a_j)(c) whenever each a_j·N ≥ b_j."""
    message = f"{where} must hold one number for each inequality"
    require(len(multipliers) == len(test.inequalities), Reason.MALFORMED, message)
    require(all(y >= 0 for y in multipliers), Reason.RANGE, f"{where} must not be negative")
    pairs = list(zip(multipliers, test.inequalities, strict=True))
    rest = min(f[c] - sum(y * row.weights[c] for y, row in pairs) for c in f)
    return sum(y * row.at_least for y, row in pairs) + n * rest
