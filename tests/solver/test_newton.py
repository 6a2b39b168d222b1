"""The solver on problems whose answer is known."""

import numpy as np
import pytest

from numeric import prove
from numeric.solver import step
from tests.support.definitions import binary_entropy
from tests.support.samples import random_bases

TIGHT = 1e-8


@pytest.mark.parametrize("dense", [0, 10**9], ids=["krylov", "dense"])
@pytest.mark.parametrize(("d", "qber"), [(2, 0.11), (3, 1e-6), (5, 0.05)])
def test_both_linear_solvers_reach_the_closed_form(monkeypatch, dense, d, qber):
    monkeypatch.setattr(step, "DENSE", dense)
    result = prove("two-mub", dimension=d, qber=qber, p_z=0.5, rounds="asymptotic").result
    entropy = (np.log2(d) - binary_entropy(qber) - qber * np.log2(d - 1)) / 4
    assert entropy - TIGHT < result.entropy_lower < entropy < result.entropy_upper < entropy + TIGHT


@pytest.mark.parametrize("noise", ["0.002", "1e-5"])
@pytest.mark.parametrize(("seed", "d"), [(0, 3), (1, 3), (2, 4)])
def test_the_enclosure_closes_when_the_best_state_is_singular(seed, d, noise):
    """Both ends are proved, so a narrow enclosure shows that the solver converged."""
    channel = {"ket": np.eye(d).ravel(), "white_noise": noise}
    spec = {"protocol": random_bases(np.random.default_rng(seed), d), "channel": channel}
    result = prove(spec, rounds="asymptotic").result
    assert result.entropy_upper - result.entropy_lower < TIGHT


@pytest.mark.parametrize(("kept", "lost"), [(0.96, 0.28), (0.8, 0.6)])
def test_a_state_of_low_rank_does_not_jam_at_the_edge(kept, lost):
    """Amplitude damping. The statistics fix the real part of the state, and so its entropy."""
    kets = {("Z", 0): [1, 0], ("Z", 1): [0, 1], ("X", 0): [1, 1], ("X", 1): [1, -1]}
    source, bob = (
        [{"announce": a, "value": v, "weight": w[a], "ket": ket} for (a, v), ket in kets.items()]
        for w in ({"Z": 0.45, "X": 0.05}, {"Z": 0.9, "X": 0.1})
    )
    spec = {
        "protocol": {"source": source, "bob": bob, "key": [["Z", "Z"]]},
        "channel": {"kraus": [[[1, 0], [0, kept]], [[0, lost], [0, 0]]]},
    }
    entropy = 0.81 * (1 + binary_entropy(lost**2) / 2 - binary_entropy(lost**2 / 2))
    assert entropy - 1e-5 < prove(spec, rounds="asymptotic").result.entropy_lower < entropy


def test_without_noise_there_is_a_lower_end_alone():
    certificate = prove("bb84", qber=0, p_z=0.5, rounds="asymptotic")
    assert 0.25 - TIGHT < certificate.result.entropy_lower <= 0.25
    assert certificate.result.entropy_upper is None
    assert any("no upper end" in warning for warning in certificate.warnings)


def test_a_solver_that_stops_early_gives_a_weaker_claim_and_a_warning(monkeypatch):
    monkeypatch.setattr("numeric.solver.newton._STEPS", 4)
    certificate = prove("bb84", qber=0.01, p_z=0.5, rounds="asymptotic")
    assert 0 < certificate.result.entropy_lower < (1 - binary_entropy(0.01)) / 4 - TIGHT
    assert any("stopped short" in warning for warning in certificate.warnings)


@pytest.mark.parametrize(("d", "qber"), [(7, 0.05), (8, 0.07), (9, 0.1)])
def test_the_state_does_not_drift_to_the_edge_where_the_entropy_is_flat(d, qber):
    result = prove("two-mub", dimension=d, qber=qber, p_z=0.5, rounds="asymptotic").result
    assert result.entropy_upper - result.entropy_lower < TIGHT / 10
