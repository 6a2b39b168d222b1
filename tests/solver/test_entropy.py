"""The search's float entropy, held to the verifier's and to its own derivatives."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb_mat

from certify.kernel.bounds.entropy import entropy_gradient
from certify.kernel.bounds.operators import Operators, measurement
from certify.kernel.bounds.renyi import renyi_tangent
from numeric.search.run import Runs
from numeric.search.search import arithmetic
from numeric.solver.entropy import VON_NEUMANN, Entropy
from numeric.solver.pattern import Pattern
from numeric.spec.load import load_spec
from tests.support.samples import floats, random_protocol, random_state

ORDERS = [VON_NEUMANN, 1e-8, 1e-3, 0.4]


@pytest.fixture(params=[(0, 2, 2), (1, 3, 2), (2, 2, 3)], ids=str)
def case(request):
    """Random elements of mixed ranks, and a random state."""
    seed, a, b = request.param
    rng = np.random.default_rng(seed)
    protocol = random_protocol(rng, a, b, coin=True)
    del protocol["kind"]
    spec = load_spec({"protocol": protocol, "channel": {"ket": [1] * (a * b)}}, {"rounds": 1000})
    with arithmetic():
        honest = spec.setup().check()
        model = Runs(spec, honest).model({})
        yield honest.rounds, model, random_state(rng, a * b), rng


@pytest.mark.parametrize("with_tests", [False, True])
def test_the_gradient_is_the_verifiers(case, with_tests):
    rounds, model, state, _ = case
    proved = floats(entropy_gradient(rounds, acb_mat(state.tolist()), with_tests))
    ours = Entropy(model.events(with_tests), state, VON_NEUMANN).gradient
    assert abs(proved).max() > 1e-3
    np.testing.assert_allclose(ours, proved, atol=1e-11)


@pytest.mark.parametrize("a", [Fraction(1, 10**9), Fraction(1, 1000), Fraction(2, 5)], ids=str)
def test_the_renyi_gradient_is_the_verifiers(case, a):
    rounds, model, state, _ = case
    total = acb_mat(len(state), len(state))
    for key in (event for event in rounds.events if event.is_key):
        event = measurement(key, Operators(rounds.alice), Operators(rounds.bob))
        tangent = renyi_tangent(event, acb_mat(state.tolist()), 1 / (1 - a))
        total += event.lift(1 - tangent) * float(key.weight)
    ours = Entropy(model.events(False), state, float(a)).gradient
    np.testing.assert_allclose(ours, floats(total) / (float(a) * np.log(2)), atol=1e-11)


@pytest.mark.parametrize("a", ORDERS)
@pytest.mark.parametrize("degenerate", [False, True])
def test_the_hessian_is_the_gradients_derivative(case, a, degenerate):
    _, model, state, rng = case
    size, events = len(state), model.events(True)
    if degenerate:
        state = random_state(rng, size, rank=1) + np.eye(size)
    root, direction = np.linalg.cholesky(state), random_state(rng, size) - np.eye(size) / size
    step = 1e-5 * root @ direction @ root.conj().T
    up, down = (Entropy(events, state + sign * step, a).gradient for sign in (1, -1))
    expected = root.conj().T @ (up - down) @ root / 2e-5
    np.testing.assert_allclose(
        Entropy(events, state, a).hessian(root)(direction), expected, atol=1e-8
    )


@pytest.mark.parametrize("real", [False, True])
def test_a_pattern_has_orthonormal_coordinates(real):
    linked = np.zeros((5, 5), bool)
    linked[0, 3] = linked[3, 4] = True
    pattern = Pattern(linked, real)
    assert [list(block) for block in pattern.blocks] == [[0, 3, 4], [1], [2]]
    assert pattern.dimension == (8 if real else 11)
    flat = pattern.basis.reshape(pattern.dimension, -1)
    np.testing.assert_allclose(flat @ flat.conj().T, np.eye(pattern.dimension), atol=1e-15)
    state = pattern.confine(random_state(np.random.default_rng(0), 5))
    np.testing.assert_allclose(pattern.unpack(pattern.pack(state)), state, atol=1e-15)


def test_two_bases_split_into_real_blocks_by_the_difference_of_the_values():
    spec = load_spec("two-mub", {"dimension": 5, "qber": "0.01", "rounds": 1000, "p_z": "0.9"})
    with arithmetic():
        pattern = Runs(spec, spec.setup().check()).model({}).pattern(True, True)
    assert pattern.real
    assert sorted({(k // 5 - k % 5) % 5 for k in block}.pop() for block in pattern.blocks) == [
        *range(5)
    ]
    assert {len(block) for block in pattern.blocks} == {5}
