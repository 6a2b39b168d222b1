"""n·h and the cap on the tests, against every accepted vector of counts."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from certify.errors import Reason, Rejected
from certify.kernel.bounds.eat import tradeoff
from certify.kernel.bounds.score import check_weights, least_ball_score, least_score, most_tests
from certify.kernel.model.acceptance import Ball, Inequality, Linear, Threshold
from certify.kernel.model.presets import Preset
from certify.kernel.model.rounds import check_protocol
from tests.support.counts import accepted, all_counts, scores
from tests.support.kernel import named, rejected

ROUNDS = check_protocol(Preset("six-four", Fraction(1, 2)).protocol())
LABELS, TESTS, N = ROUNDS.labels, ROUNDS.tests, 8
COUNTS = all_counts(N, len(LABELS))


def quarters(low, high):
    return st.integers(4 * low, 4 * high).map(lambda k: Fraction(k, 4))


def table(labels, values):
    return st.fixed_dictionaries(dict.fromkeys(labels, values))


@st.composite
def inequalities(draw):
    """Rows that one vector of counts meets, often with equality, and a multiplier for each."""
    counts = dict(zip(LABELS, draw(st.sampled_from(COUNTS.tolist())), strict=True))
    rows = []
    for weights in draw(st.lists(table(LABELS, quarters(-2, 2)), min_size=1, max_size=3)):
        value = sum(weights[c] * counts[c] for c in LABELS)
        rows.append(Inequality(weights, value - draw(quarters(0, 1))))
    return Linear(tuple(rows)), [draw(quarters(0, 2)) for _ in rows]


def least(test, f):
    total, scale = scores(f, LABELS, COUNTS[accepted(test, LABELS, len(TESTS), COUNTS)])
    return Fraction(min(total), scale)


def crossover(g, gamma):
    top = max(g.values())
    return dict.fromkeys(LABELS, top) | {x: g[x] / gamma + (1 - 1 / gamma) * top for x in g}


@given(
    g=table(TESTS, quarters(-3, 1)),
    shares=table(TESTS, st.integers(0, 2)).filter(lambda shares: any(shares.values())),
    tolerance=quarters(0, 3),
    cap=st.integers(0, N + 2),
    gamma=quarters(0, 1).filter(bool),
)
def test_ball(g, shares, tolerance, cap, gamma):
    test = Ball({x: Fraction(k, sum(shares.values())) for x, k in shares.items()}, tolerance, cap)
    assert tradeoff(ROUNDS, g, gamma) == crossover(g, gamma)
    assert least_ball_score(test, g, gamma, N) <= least(test, crossover(g, gamma))


@named("tolerance", {"none": 0, "part of a label": "1/4", "two labels": "5/4", "everything": 2})
def test_the_ball_bound_is_reached_where_the_corner_is_whole(tolerance):
    centre = dict(zip(TESTS, (Fraction(k, 8) for k in (2, 1, 4, 1)), strict=True))
    g = dict(zip(TESTS, map(Fraction, (1, -3, 0, -1)), strict=True))
    test, gamma = Ball(centre, Fraction(tolerance), N), Fraction(1, 3)
    assert least_ball_score(test, g, gamma, N) == least(test, crossover(g, gamma))


@given(inequalities(), table(LABELS, quarters(0, 1)), st.sampled_from(LABELS))
def test_threshold(drawn, room, label):
    row = drawn[0].inequalities[0]
    f = {c: row.weights[c] + room[c] for c in LABELS}
    assert row.at_least == least_score(Threshold(row), f, N, ()) <= least(Threshold(row), f)
    with rejected(Reason.WEIGHTS, label):
        least_score(Threshold(row), f | {label: row.weights[label] - Fraction(1, 10**30)}, N, ())


@given(inequalities(), table(LABELS, quarters(-1, 1)), st.sampled_from([0, 1]))
def test_linear(drawn, noise, share):
    """With no noise f is the multipliers' own sum of rows, where the bound is nearly reached."""
    test, multipliers = drawn
    pairs = list(zip(multipliers, test.inequalities, strict=True))
    f = {c: share * noise[c] + sum(y * row.weights[c] for y, row in pairs) for c in LABELS}
    found = least_score(test, f, N, multipliers)
    assert sum(y * row.at_least for y, row in pairs) - share * N <= found <= least(test, f)


@given(inequalities(), quarters(0, N), quarters(0, 2))
def test_the_cap_from_multipliers(drawn, cap, multiplier):
    minus = dict.fromkeys(LABELS, Fraction(0)) | dict.fromkeys(TESTS, Fraction(-1))
    test = Linear((*drawn[0].inequalities, Inequality(minus, -cap)))
    passed = COUNTS[accepted(test, LABELS, len(TESTS), COUNTS), : len(TESTS)]
    try:
        found = most_tests(test, ROUNDS, N, [*drawn[1], multiplier])
    except Rejected as error:
        assert (error.reason, len(passed)) == (Reason.EMPTY_TEST, 0)
    else:
        assert (passed.sum(axis=1) <= found).all()
    assert most_tests(test, ROUNDS, N, [0] * len(drawn[1]) + [1]) == int(cap)


def test_a_weight_above_its_score_is_named_with_the_excess():
    with rejected(Reason.WEIGHTS, "'ok' is above its proved score by 0.2500"):
        check_weights({"ok": Fraction(1)}, {"ok": Fraction(3, 4)})
