"""Upper bounds on the probability that the honest run aborts. They do not touch secrecy."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from flint import arb

from certify.errors import Reason, require
from certify.kernel.balls.scalar import ball, upper
from certify.kernel.model.acceptance import Ball, Inequality, Linear, Test
from certify.kernel.model.honest import HonestRun

_LISTED_LABELS = 8  # up to here, each subset of a ball's labels gets a bound of its own


def abort_probability(test: Test, honest: HonestRun, n: int, hints: Sequence[Fraction]) -> Fraction:
    """A union bound over the test's conditions, at most 1."""
    q = honest.distribution()
    gamma = honest.share(honest.rounds.tests)
    if isinstance(test, Ball):
        total = ball_abort(test, {x: q[x] / gamma for x in test.centre}, gamma, n)
    else:
        rows = test.inequalities if isinstance(test, Linear) else (test.inequality,)
        message = "witness.chernoff must hold one number above 0 for each inequality"
        require(len(hints) == len(rows) and all(s > 0 for s in hints), Reason.RANGE, message)
        total = sum((chernoff(row, q, n, s) for row, s in zip(rows, hints, strict=True)), arb(0))
    cap = None if isinstance(test, Linear) else test.max_tests
    if cap is not None and cap < n and not (isinstance(test, Ball) and test.fixed):
        total += _capped(-n * divergence(Fraction(cap + 1, n), gamma))
    return min(upper(total), Fraction(1))


def chernoff(row: Inequality, q: Mapping[str, arb], n: int, s: Fraction) -> arb:
    """Pr[Σ w N < T] ≤ e^(sT) (Σ q e^(−sw))^n."""
    possible = {c: w for c, w in row.weights.items() if not q[c].is_zero()}
    if n * min(possible.values()) >= row.at_least:
        return arb(0)
    mean = sum((q[c] * ball(s * (row.at_least / n - w)).exp() for c, w in possible.items()), arb(0))
    return _capped(n * mean.log())


def ball_abort(test: Ball, q: Mapping[str, arb], gamma: arb, n: int) -> arb:
    """Pr[N_S > m(centre_S + ξ/2) for some set S of labels], for tests with distribution q."""

    def tail(rate: arb) -> arb:
        if test.fixed:
            return _capped(-test.max_tests * rate)
        return _capped(n * (gamma * (-rate).expm1()).log1p())

    if len(q) > _LISTED_LABELS:  # Hoeffding, in the ball around q that lies inside the test's
        radius = ball(test.tolerance) - sum(abs(q[x] - ball(test.centre[x])) for x in q)
        return (2 ** len(q) - 2) * tail(radius * radius / 2) if radius > 0 else arb(1)
    total = arb(0)
    for subset in (s for size in range(1, len(q)) for s in combinations(q, size)):
        limit = sum(test.centre[x] for x in subset) + test.tolerance / 2
        mass = sum((q[x] for x in subset), arb(0))
        if limit < 1 and not mass.is_zero():
            total += tail(divergence(limit, mass))
    return total


def divergence(limit: Fraction, p: arb) -> arb:
    """The rate D(limit‖p), in nats, at which a frequency reaches a limit above p; else 0."""
    if not ball(limit) > p:
        return arb(0)
    if p.is_zero():
        return arb(2**64)  # the rate is infinite, so any will do
    rest = ball(1 - limit) * (ball(1 - limit) / (1 - p)).log() if limit < 1 else arb(0)
    return ball(limit) * (ball(limit) / p).log() + rest


def _capped(logarithm: arb) -> arb:
    """A bound on a probability from a bound on its logarithm: 1 if that says nothing."""
    return logarithm.upper().exp() if logarithm < 0 else arb(1)
