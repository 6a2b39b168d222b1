"""The search's float formulas against the kernel's, and its small optimisers."""

from fractions import Fraction

import cvxpy
import numpy as np
import pytest
from scipy.stats import binom

from certify import InputError
from numeric import prove
from numeric.acceptance.caps import cap_for
from numeric.bounds.eat_costs import second_order
from numeric.search.climb import squeezed, stretched
from numeric.search.finish import finish
from numeric.search.goal import Goal
from numeric.search.methods import DIRECT
from numeric.search.run import Runs
from numeric.search.search import arithmetic, best_draft
from numeric.solver.ascent import ascend
from numeric.solver.scalar import lowest
from numeric.spec.load import load_spec

BB84 = {"qber": "0.01", "rounds": 10**7, "p_z": "0.9"}
BALL = {"tolerance": "0.01", "max_tests": 102000}


@pytest.mark.parametrize(
    "keys",
    [
        {"test": "none"},
        {"test": "threshold"},
        BALL,
        BALL | {"max_tests": 200000},
        BALL | {"bound": "eat-smooth"},
        BALL | {"method": "algorithm-2"},
        {"tolerance": "0.01", "fixed_tests": 100100},
        {"tolerance": "0.01", "fixed_tests": 10**14 + 10**7, "rounds": 10**16},
    ],
    ids=str,
)
def test_the_float_rate_is_the_proved_rate(keys):
    spec = load_spec("bb84", BB84 | keys)
    with arithmetic():
        honest = spec.setup().check()
        draft = best_draft(Goal.of(spec, []), Runs(spec, honest))
        proved = finish(draft, spec.fields(), honest).key_length
    assert proved == pytest.approx(draft.rate * spec.rounds, abs=3, rel=1e-9)


@pytest.mark.parametrize("x", [1e-6, 0.3])
def test_the_second_order_term_has_the_derivatives_that_it_states(x):
    spec = load_spec("bb84", BB84 | BALL)
    with arithmetic():
        run = Runs(spec, spec.setup().check()).at(Goal.of(spec, []), {})
    here, up, down = (np.array(second_order(run, x, 3 + h)) for h in (0, 1e-5, -1e-5))
    np.testing.assert_allclose(here[1:], (up - down)[:2] / 2e-5, rtol=1e-7)


@pytest.mark.parametrize(("n", "gamma"), [(50, 0.5), (10**4, 0.001), (10**12, 0.01)])
def test_a_cap_is_passed_seldom_and_is_not_wasteful(n, gamma):
    with arithmetic():
        cap = cap_for(n, gamma, 1e-3)
    assert 1e-5 < binom.sf(cap, n, gamma) <= 1e-3


def test_ascend_follows_a_ridge_to_the_edge_of_its_box():
    def hill(x):
        ridge = np.sinh(x[0] - x[1])
        slope = np.array([-ridge, ridge - 0.2 * (x[1] - 5)])
        return -np.cosh(x[0] - x[1]) - 0.1 * (x[1] - 5) ** 2, lambda: slope

    top = ascend(hill, np.array([-6.0, 0]), np.array([(-9, 9), (-9, 2)]), np.ones(2), 1e-8)
    np.testing.assert_allclose(top, [2, 2], atol=1e-2)


@pytest.mark.parametrize(
    "keys", [{}, {"bound": "eat-renyi"}, {"bound": "eat-smooth", "tolerance": "0.01"}], ids=str
)
def test_the_multipliers_give_the_slope_that_new_solves_give(keys):
    spec = load_spec("bb84", {"qber": "0.01", "rounds": 10**12} | keys)
    with arithmetic():
        goal, runs = Goal.of(spec, []), Runs(spec, spec.setup().check())

        def setting(t):
            return runs.at(goal, {"p_z": Fraction(0.9 + t / 10)}), 1e-4 * (1 + t), 0.5 + t

        draft = DIRECT.draft(goal.bound, setting(0))
        solved = [DIRECT.draft(goal.bound, setting(t)).rate for t in (-0.01, 0.01)]
        spared = [DIRECT.rate_beside(draft, setting(t)) for t in (-0.01, 0.01)]
    assert np.diff(spared) == pytest.approx(np.diff(solved), rel=2e-3)


def test_squeezing_undoes_stretching():
    for t in (1 + 1e-6, 2, 4 - 1e-6):
        assert squeezed(stretched(t, (1, 4)), (1, 4)) == pytest.approx(t, abs=1e-12)
    assert 1 < squeezed(stretched(0, (1, 4)), (1, 4)) < 1.1


def test_lowest_finds_a_narrow_valley():
    assert lowest(lambda t: abs(t - 0.123456) ** 0.1, (-14, 3)) == pytest.approx(0.123456, abs=1e-5)


class Panic(BaseException):
    pass


@pytest.mark.parametrize("fault", [cvxpy.SolverError, Panic, None])
def test_a_failing_sdp_solver_gives_a_certified_key_and_says_so(monkeypatch, fault):
    def solve(self, *_):
        if fault:
            raise fault

    monkeypatch.setattr(cvxpy.Problem, "solve", solve)
    found = prove("bb84", method="algorithm-2", **BB84, **BALL)
    assert found.result.verified
    assert any("Clarabel failed" in warning for warning in found.warnings)


def test_an_inaccurate_sdp_solver_gives_a_weaker_certified_key(monkeypatch):
    best, solve = prove("bb84", **BB84, **BALL).result.key_length, cvxpy.Problem.solve

    def careless(self, *arguments):
        solve(self, *arguments)
        g = next(variable for variable in self.variables() if variable.size == 2)
        g.value = g.value + np.array([0.01, 0.5])

    monkeypatch.setattr(cvxpy.Problem, "solve", careless)
    assert 0 < prove("bb84", method="algorithm-2", **BB84, **BALL).result.key_length < best


def test_an_sdp_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("numeric.search.algorithms.LARGEST_BLOCK", 1)
    with pytest.raises(InputError, match='method = "direct"'):
        prove("bb84", method="algorithm-1", **BB84, **BALL)
