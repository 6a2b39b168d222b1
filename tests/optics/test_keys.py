"""Optical keys against published figures, and against protocols that take another path."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import poisson

from numeric import hints, prove
from tests.support.eve import KETS

# Bits a round, read off the plot of Kamin, Burniston and Tan for a passive receiver.
PUBLISHED = {(8, 0): 0.2188, (8, 20): 0.001196, (10, 0): 0.2222, (10, 10): 0.01915}
PUBLISHED |= {(10, 30): 1.319e-4, (10, 40): 1.411e-6}


@pytest.mark.parametrize(("digits", "loss"), PUBLISHED)
def test_a_passive_receiver_keeps_up_with_the_published_rates(digits, loss):
    laser = {"intensities": [0.8, 0.2], "intensity_probabilities": {"Z": [1, 0], "X": [0.5, 0.5]}}
    link = {"loss_db": loss, "misalignment": 0.0009, "dark_count": 0, "receiver": "passive"}
    run = {"secrecy": 5e-81, "correctness": 5e-81, "ec_efficiency": 1.1, "test": "none"}
    found = prove("decoy-bb84", p_z=0.8, rounds=10**digits, **laser, **link, **run)
    ratio = found.result.key_length / 10**digits / PUBLISHED[digits, loss]
    assert ratio > 1 if loss else ratio == pytest.approx(1, abs=0.015)


def test_pairs_on_ideal_detectors_come_close_to_the_squashed_model():
    keys = {"p_z": 0.9, "mean_pairs": 0.02, "loss_db": 20, "rounds": 10**10, "test": "none"}
    keys |= {"detector_efficiency": 1, "dark_count": 0}
    squashed = prove("optical-bb84", **keys).result.key_length
    for receiver, within in (("identical", 1e-5), ("passive", 3e-3), ("active", 0.03)):
        found = prove("bbm92", receiver=receiver, **keys).result.key_length
        assert found == pytest.approx(squashed, rel=within)


LEVELS, SHARES, P_Z, ETA, ERROR = (0.4, 0.1), (0.75, 0.25), 0.8, 0.1, 0.02
SIGNALS = [
    {"announce": f"{basis}{k + 1}", "value": bit, "ket": ket, "level": k + 1}
    | {"probability": round((P_Z if basis == "Z" else 1 - P_Z) * SHARES[k] / 2, 12)}
    for k in range(2)
    for (basis, bit), ket in zip(KETS, ([1, 0], [0, 1], [1, 1], [1, -1]), strict=True)
]


def _arrives(ket, weights):
    """Bob's vacuum and qubit, if the photons' numbers have these weights."""
    m, weights = np.arange(len(weights)), weights / weights.sum()
    silent, no_wrong, no_right = (weights @ (1 - ETA * x) ** m for x in (1, ERROR, 1 - ERROR))
    bias = no_wrong - no_right
    return block_diag(silent, bias * np.outer(ket, ket) + (1 - silent - bias) * np.eye(2) / 2)


def _as_one_matrix():
    """Vacuum, a qubit, a tag for the mode of two photons, and a tag for each signal's tail."""
    source, outputs = [], [_arrives(ket, np.eye(3)[2]) for ket in KETS.values()]
    for i, signal in enumerate(SIGNALS):
        ket, w = list(KETS.values())[i % 4], poisson(LEVELS[i // 4]).pmf(np.arange(30))
        outputs.append(_arrives(ket, w * (np.arange(30) > 2)))
        tags = np.diag([*w[2] * np.eye(4)[i % 4], *w[3:].sum() * np.eye(8)[i]])
        matrix = block_diag(w[0], w[1] * np.outer(ket, ket), tags)
        names = {name: signal[name] for name in ("announce", "value")}
        source.append(names | {"weight": signal["probability"], "matrix": matrix})
    pair = np.array([0, 1, 0, 0, 0, 1])
    qubit = ETA * (1 - 2 * ERROR) * np.outer(pair, pair)
    qubit += np.diag([1 - ETA, ETA * ERROR, ETA * ERROR] * 2)
    bob = [{"announce": "lost", "ket": [1, 0, 0]}] + [
        {"announce": basis, "value": bit, "ket": [0, *signal["ket"]]}
        | {"weight": P_Z if basis == "Z" else 0.2}
        for (basis, bit), signal in zip(KETS, SIGNALS, strict=False)
    ]
    return {"source": source, "bob": bob}, block_diag(np.diag([1, 0, 0]), qubit, *outputs)


def test_a_laser_agrees_with_the_same_source_written_as_one_matrix(monkeypatch):
    monkeypatch.setattr(hints, "photons", lambda source, gain: 2)
    tests = [[a, b] for a in ("Z1", "Z2", "X1", "X2") for b in ("Z", "X", "lost")][1:]
    pairs = {"key": [["Z1", "Z"]], "test": tests, "statistics": "full"}
    run = {"rounds": 10**10, "alpha": "1.0001", "test": "none"}
    laser = {
        "protocol": pairs | {"p_z_bob": P_Z},
        "laser": {"intensities": LEVELS, "signals": SIGNALS},
        "channel": {"transmittance": ETA, "misalignment": ERROR, "dark_count": 0},
    }
    sides, choi = _as_one_matrix()
    plain = {"protocol": pairs | sides, "channel": {"matrix": choi}}
    ours, other = (prove(spec, **run).result.key_length for spec in (laser, plain))
    assert ours == pytest.approx(other, rel=1e-4)
