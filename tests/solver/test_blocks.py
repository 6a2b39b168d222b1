"""The shortcuts for large states give what the plain formulas give."""

from dataclasses import replace

import numpy as np
import pytest

from numeric.bounds.renyi import WeightedRenyi
from numeric.search.goal import Goal
from numeric.search.run import Runs
from numeric.search.search import arithmetic
from numeric.solver.entropy import VON_NEUMANN, Entropy
from numeric.solver.pattern import Pattern
from numeric.spec.load import load_spec
from tests.support.samples import random_state


@pytest.fixture(scope="module")
def run():
    spec = load_spec("two-mub", {"dimension": 6, "qber": 0.02, "p_z": 0.8, "rounds": 10**6})
    with arithmetic():
        return Runs(spec, spec.setup().check()).at(Goal.of(spec, []), {})


@pytest.mark.parametrize("a", [VON_NEUMANN, 0.3])
def test_events_in_pieces_have_the_same_gradient_and_hessian(run, a):
    pattern, rng = run.model.pattern(with_tests=True, all_labels=False), np.random.default_rng(0)
    state, root, direction = (pattern.confine(random_state(rng, 36)) for _ in range(3))
    pieces = run.model.events(True, pattern)
    assert [group.pieces for group in pieces] == [6, 1]  # the X test spans the blocks
    cut, whole = (Entropy(events, state, a) for events in (pieces, run.model.events(True)))
    np.testing.assert_allclose(cut.gradient, whole.gradient, atol=1e-12)
    expected = whole.hessian(root)(direction)
    np.testing.assert_allclose(
        cut.hessian(root)(direction), expected, atol=1e-9 * abs(expected).max()
    )


@pytest.mark.parametrize("a", [VON_NEUMANN, 0.3])
def test_the_hessian_in_the_states_eigenbasis_is_the_gradients_derivative(run, a):
    """There the key event's factor is diagonal, and its products are skipped."""
    rng, events = np.random.default_rng(2), run.model.events(False)
    state, direction = random_state(rng, 36) + np.eye(36) / 36, random_state(rng, 36)
    values, vectors = np.linalg.eigh(state)
    root = vectors * np.sqrt(values)
    step = 1e-4 * root @ direction @ root.conj().T
    up, down = (Entropy(events, state + sign * step, a).gradient for sign in (1, -1))
    expected = root.conj().T @ (up - down) @ root / 2e-4
    entropy = Entropy(events, state, a, (values, vectors))
    assert [group.plain for group in events] == [True]
    np.testing.assert_allclose(entropy.gradient, Entropy(events, state, a).gradient, atol=1e-12)
    found = entropy.hessian(root)(direction)
    np.testing.assert_allclose(found, expected, atol=1e-6 * abs(expected).max())


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("blocks", [1, 3])
def test_operators_of_any_rank_turn_as_by_a_plain_product(run, real, blocks):
    rng, owners = np.random.default_rng(1), np.arange(36) % blocks
    pattern = Pattern(owners == owners[:, None], real)
    ket = rng.normal(size=(36, 2)) @ [1, 0 if real else 1j] * (owners == 0)
    pure, mixed = np.outer(ket, ket.conj()), random_state(rng, 36)
    operators = pattern.confine(np.array([pure, mixed, 0 * pure, pure + 1e-9 * mixed, -pure]))
    root = pattern.confine(rng.normal(size=(36, 36, 2)) @ [1, 1j])
    problem = replace(
        WeightedRenyi().pose(run, 0.1, 0.1)[0].problem, pattern=pattern, operators=operators
    )
    turned = pattern.unpack(problem.turned(np.arange(5), root))
    np.testing.assert_allclose(turned, root.conj().T @ operators @ root, atol=1e-11)
