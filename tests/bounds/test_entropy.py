"""The verifier's ∇W, and the tradeoff functions that it certifies, against W's definition."""

import json
from fractions import Fraction

import numpy as np
import pytest
from flint import acb_mat, ctx

from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.kernel.bounds.entropy import entropy_gradient
from certify.kernel.model.presets import Preset
from certify.kernel.model.rounds import check_protocol
from numeric.api import prove
from tests.support.definitions import apply, array, entropy, number, probabilities, rounds
from tests.support.kernel import named
from tests.support.samples import floats, random_bases, random_protocol, random_state, states_around

HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
BELL = np.array([[1, 0, 0, 1], [0, 1, 1, 0], [1, 0, 0, -1], [0, 1, -1, 0]]) / np.sqrt(2)


def gradient(protocol, state, with_tests):
    with ctx.workprec(128):
        point = acb_mat(((state + state.conj().T) / 2).tolist())
        return floats(entropy_gradient(check_protocol(protocol), point, with_tests))


@pytest.mark.parametrize("with_tests", [False, True])
@named(
    "state",
    {
        "all eigenvalues equal": np.eye(4) / 4,
        "three equal": BELL.T @ np.diag([0.97, 0.01, 0.01, 0.01]) @ BELL,
        "two pairs": BELL.T @ np.diag([0.45, 0.45, 0.05, 0.05]) @ BELL,
        "nearly pure": BELL.T @ np.diag([1, 1e-5, 1e-5, 1e-6]) @ BELL,
        "complex, of trace 5": 5 * random_state(np.random.default_rng(0), 4),
    },
)
def test_bb84_gradient_is_log_rho_less_log_of_its_pinching(state, with_tests):
    def tangent(rho, mask):
        return apply(np.log2, rho) - apply(np.log2, rho * mask)

    expected, turn = (
        0.49 * tangent(state, np.kron(np.eye(2), np.ones((2, 2)))),
        np.kron(HADAMARD, HADAMARD),
    )
    if with_tests:
        expected += 0.09 * turn @ tangent(turn @ state @ turn, np.eye(4)) @ turn
    found = gradient(Preset("bb84", Fraction(7, 10)).protocol(), state, with_tests)
    assert np.abs(found - expected).max() < 1e-9


@pytest.mark.parametrize("degenerate", [False, True])
@named(
    "alice, bob, source, coin, with_tests",
    {
        "qubits": (2, 2, False, False, True),
        "key rounds alone": (2, 3, False, False, False),
        "singular announcements": (3, 3, False, False, True),
        "coin": (3, 2, False, True, True),
        "source": (2, 3, True, True, False),
    },
)
def test_gradient_matches_finite_differences(alice, bob, source, coin, with_tests, degenerate):
    rng, size = np.random.default_rng(alice + 10 * bob), alice * bob
    protocol = random_protocol(rng, alice, bob, source, coin)
    outcomes = list(rounds(protocol))
    state = random_state(rng, size, 1 if degenerate else size) + np.eye(size) / size
    found = gradient(read_protocol(Field(protocol, "protocol")), state, with_tests)
    assert np.trace(found @ state) == pytest.approx(entropy(outcomes, state, with_tests), abs=1e-10)
    for _ in range(4):
        step = 1e-4 * (random_state(rng, size, 1) - 2 * random_state(rng, size, 1))
        up, down = (entropy(outcomes, state + sign * step, with_tests) for sign in (1, -1))
        assert np.trace(found @ step) == pytest.approx((up - down) / 2, abs=1e-10)
    for other in states_around(rng, state, count=1):
        assert np.trace(found @ other).real <= entropy(outcomes, other, with_tests) + 1e-10


@pytest.mark.parametrize("seed", [0, 2])
@named(
    "size, run",
    {
        "eat-renyi": (2, {"bound": "eat-renyi", "rounds": 10**14, "leak_bits": 0}),
        "asymptotic qubits": (2, {"rounds": "asymptotic", "ec_efficiency": 0}),
        "asymptotic qutrits": (3, {"rounds": "asymptotic", "ec_efficiency": 0}),
    },
)
def test_a_certified_tradeoff_is_never_above_w(size, run, seed):
    rng, finite = np.random.default_rng(seed), "bound" in run
    protocol = random_bases(rng, size)
    if finite:  # Few tests, or their charge takes the whole key.
        for outcome in protocol["alice"] + protocol["bob"]:
            outcome["weight"] = "0.95" if outcome["announce"] == "Z" else "0.05"
    channel = {"ket": np.eye(size, dtype=int).ravel(), "white_noise": "0.002"}
    text = prove({"protocol": protocol, "channel": channel, "run": run}).text
    statement = json.loads(text)["statement"]
    outcomes, witness = list(rounds(statement["claim"]["protocol"])), statement["witness"]
    g = {x: number(value) for x, value in witness["tradeoff"].items()}
    offset, gaps = array(witness.get("marginal", [["0"]]))[0, 0].real, []
    for state in states_around(rng, array(witness["state"])):
        q = probabilities(outcomes, state)
        mean = sum(g[x] * q[x] for x in g) / sum(q[x] for x in g)
        gaps.append(entropy(outcomes, state, finite) - mean + offset)
    assert min(gaps) > -1e-10
    if size == 2:  # The states come close enough to show a small excess.
        assert min(gaps) < 1e-4
