"""The abort bound against exact probabilities and simulated runs."""

import json
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammaln, xlogy
from scipy.stats import binom

from certify.format.statement import read_statement
from certify.kernel.bounds.abort import _capped, abort_probability
from certify.kernel.model.acceptance import Ball, Inequality, Linear, Threshold
from certify.kernel.model.claim import Setup
from certify.kernel.model.honest import State
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Outcome, Protocol
from numeric.api import prove
from numeric.errors import NoKey
from tests.support.counts import accepted, all_counts
from tests.support.formulas import terms
from tests.support.kernel import ket, named
from tests.support.vectors import statement

LABELS, N = ("ok", "error", "key", "discarded"), 24
SLACK = 1 - 1e-9  # for the rounding of the exact sums, which are in floats
QBERS = st.sampled_from([Fraction(0), Fraction(1, 20), Fraction(1, 4)])
P_Z = Fraction(1, 4)


def bb84(p_z, qber):
    gamma = (1 - p_z) ** 2
    return np.array([gamma * (1 - qber), gamma * qber, p_z**2, 2 * p_z * (1 - p_z)], dtype=float)


def exact(test, labels, tests, q, n):
    if getattr(test, "fixed", False):
        n, q = test.max_tests, q * (np.arange(len(q)) < tests) / q[:tests].sum()
    counts = all_counts(n, len(labels))
    failed = counts[~accepted(test, labels, tests, counts)]
    return np.exp(gammaln(n + 1) + (xlogy(failed, q) - gammaln(failed + 1)).sum(axis=1)).sum()


def bound(test, setup, n, hints=()):
    with ctx.workprec(128):
        return abort_probability(test, setup.check(), n, hints)


def compare(test, qber, hints=()):
    found = bound(test, Setup(Preset("bb84", P_Z), {"qber": qber}), N, hints)
    assert SLACK * exact(test, LABELS, 2, bb84(P_Z, qber), N) <= found <= 1


@st.composite
def rows(draw, qber):
    """An inequality from a little above its mean score to far below it."""
    weights = [draw(st.integers(-3, 3)) for _ in LABELS]
    at_least = int(N * bb84(P_Z, qber) @ weights) - draw(st.integers(-2, 30))
    return Inequality(dict(zip(LABELS, map(Fraction, weights), strict=True)), Fraction(at_least))


HINTS = st.sampled_from([Fraction(1, 10), Fraction(1, 3), Fraction(1), Fraction(5)])


@given(st.data(), QBERS, HINTS, st.none() | st.integers(12, N + 1))
def test_threshold(data, qber, hint, cap):
    compare(Threshold(data.draw(rows(qber)), cap), qber, [hint])


@given(st.data(), QBERS, st.lists(HINTS, min_size=2, max_size=3))
def test_linear(data, qber, hints):
    compare(Linear(tuple(data.draw(rows(qber)) for _ in hints)), qber, hints)


@given(QBERS, QBERS, st.integers(0, 20), st.integers(12, N), st.booleans())
def test_ball(qber, centre, tenths, cap, fixed):
    compare(Ball({"ok": 1 - centre, "error": centre}, Fraction(tenths, 10), cap, fixed), qber)


@named(
    "test, hints, expected",
    {
        "a cap of n − 1": (Ball({"ok": 1, "error": 0}, Fraction(2), N - 1), (), (9 / 16) ** N),
        "a threshold that every run just meets": (
            Threshold(Inequality(dict.fromkeys(LABELS, Fraction(1)), Fraction(N))),
            [Fraction(1)],
            0,
        ),
        "no error at all": (
            Threshold(
                Inequality(
                    dict.fromkeys(LABELS, Fraction(0)) | {"error": Fraction(-1)}, Fraction(1 - N)
                )
            ),
            [Fraction(1)],
            np.exp(1 - N) * (1 + (np.e - 1) * 9 / 64) ** N,
        ),
    },
)
def test_closed_forms(test, hints, expected):
    found = bound(test, Setup(Preset("bb84", P_Z), {"qber": Fraction(1, 4)}), N, hints)
    assert found == pytest.approx(expected, rel=1e-12)


def die(sides, coin):
    """Alice throws a fair die, and each face is a test label."""
    faces = [ket(",".join("01"[j == k] for j in range(sides))) for k in range(sides)]
    alice = tuple(Outcome("A", str(k), face) for k, face in enumerate(faces))
    protocol = Protocol(alice, (Outcome("B", None, ket("1")),), (("A", "B"),), None, coin)
    return Setup(protocol, State(faces[0], Fraction(1)))


@pytest.mark.parametrize("fixed", [False, True])
@named(
    "sides, tolerance, tilt",
    {
        "each subset listed": (4, "1", 0),
        "listed, off centre": (5, "1.2", "1/10"),
        "too many to list": (9, "1.4", 0),
        "too many, off centre": (9, "1.6", "1/9"),
    },
)
def test_balls_of_many_labels(sides, tolerance, tilt, fixed):
    labels, coin, n = (*(f"A={k}/B" for k in range(sides)), "key"), Fraction(19, 20), 9
    centre = dict.fromkeys(labels[:-1], Fraction(1, sides))
    centre[labels[0]] += Fraction(tilt)
    centre[labels[1]] -= Fraction(tilt)
    test, q = Ball(centre, Fraction(tolerance), n, fixed), np.array([0.95 / sides] * sides + [0.05])
    found = bound(test, die(sides, coin), n)
    assert 0 < exact(test, labels, sides, q, n) <= found < 1
    if sides > 8:
        each = np.exp(-(float(test.tolerance - 2 * Fraction(tilt)) ** 2) / 2)
        assert found == pytest.approx(510 * (each if fixed else 0.05 + 0.95 * each) ** n)


@pytest.mark.parametrize(("tolerance", "tilt"), [("1/2", 0), ("1/9", "1/9")])
def test_hoeffding_needs_a_ball_around_the_honest_run(tolerance, tilt):
    centre = {f"A={k}/B": Fraction(1, 9) for k in range(9)}
    centre["A=0/B"] += Fraction(tilt)
    centre["A=1/B"] -= Fraction(tilt)
    found = bound(Ball(centre, Fraction(tolerance), 900, True), die(9, Fraction(9, 10)), 1000)
    assert found == (1 if tilt else pytest.approx(510 * np.exp(-900 / 8), rel=1e-9, abs=0))


@pytest.mark.parametrize("logarithm", [arb(0.5), arb("nan"), arb(0, 1)])
def test_a_bound_that_says_nothing_is_one(logarithm):
    assert _capped(logarithm) == 1


def test_the_printed_completeness_bound_is_too_small():
    """A fair coin, 30,000 tests and ξ = 0.1: the paper prints 1.6e-72."""
    test = Ball(dict.fromkeys(("A=0/B", "A=1/B"), Fraction(1, 2)), Fraction(1, 10), 30_000)
    truth = 2 * binom.sf(16_500, 30_000, 0.5)
    assert 1.6e-72 < truth <= bound(test, die(2, Fraction(1)), 30_000) < 100 * truth


def test_a_variable_length_aborts_when_it_gets_no_bit():
    certificate = prove("bb84", p_z=0.7, qber=0.01, rounds=3000, test="none")
    proved = json.loads(certificate.text)["statement"]
    w = [float(proved["claim"]["acceptance"]["weights"][c]) for c in LABELS]
    found = terms(proved, expected=dict.fromkeys(LABELS, 0))
    needed, q = 1 - float(sum(found.values())), bb84(0.7, 0.01)
    m, errors = np.arange(150, 400)[:, None], np.arange(40)
    rest = needed - w[0] * (m - errors) - w[1] * errors - w[3] * (3000 - m)
    short = binom.cdf(np.ceil(rest / (w[2] - w[3])) - 1, 3000 - m, q[2] / q[2:].sum())
    truth = (binom.pmf(m, 3000, 0.09) * binom.pmf(errors, m, 0.01) * short).sum()
    assert truth <= certificate.result.abort_probability < 30 * truth


def pass_rate(claim, qber, runs):
    rng, test, q = np.random.default_rng(0), claim.acceptance, bb84(0.9, qber)
    n = claim.rounds
    if getattr(test, "fixed", False):
        n, q = test.max_tests, np.array([1 - qber, qber, 0, 0])
    return accepted(test, LABELS, 2, rng.multinomial(n, q, runs)).mean()


@named(
    "keys",
    {
        "weighted-renyi": {"abort_probability": 0.3},
        "threshold and cap": {"bound": "eat-renyi", "abort_probability": 0.3},
        "ball": {"tolerance": "0.0012", "max_tests": 101_000},
        "fixed tests": {"tolerance": "0.0012", "fixed_tests": 100_000},
    },
)
def test_honest_runs_abort_no_more_often_than_proved(keys):
    certificate = prove("bb84", p_z=0.9, qber=0.01, rounds=10**7, **keys)
    claim, _ = read_statement(json.loads(certificate.text)["statement"])
    assert 0.005 < 1 - pass_rate(claim, 0.01, 10_000) <= certificate.result.abort_probability < 0.5


@pytest.mark.parametrize(
    "name", ["renyi-threshold", "renyi-linear", "eat-threshold", "eat-ball", "eat-fixed-tests"]
)
def test_intercept_resend_is_always_caught(name):
    claim, _ = read_statement(statement(name))
    assert pass_rate(claim, 0.25, 1000) == 0
    assert pass_rate(claim, 0.01, 1000) > 0.99


def test_intercept_resend_gets_no_key_of_variable_length():
    claim, _ = read_statement(statement("renyi-variable"))
    counts = np.random.default_rng(0).multinomial(claim.rounds, bb84(0.9, 0.25), 1000)
    assert (counts @ [float(claim.acceptance.weights[c]) for c in LABELS]).max() < 0
    with pytest.raises(NoKey):
        prove("bb84", p_z=0.9, qber=0.25, rounds=10**10, test="none")
