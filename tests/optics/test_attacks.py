"""A certificate's score, averaged over an attack, is at most the entropy that the attack leaves."""

import json
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest

from numeric import NoKey, prove
from tests.support.eve import Laser, Receiver, resending, splitting

LASER = Laser(0.8, (0.5, 0.1), (0.7, 0.3))
RECEIVER = Receiver(0.8, (0.7, 0.65, 0.6, 0.7), (1e-5,) * 4)
TRANSMITTANCE, ERROR = 0.05, 0.01
KEYS = {
    "p_z": LASER.p_z,
    "intensities": LASER.intensities,
    "intensity_probabilities": LASER.probabilities,
    "receiver": "passive",
    "detector_efficiency": RECEIVER.efficiency,
    "dark_count": RECEIVER.dark_count,
    "transmittance": TRANSMITTANCE,
    "misalignment": ERROR,
    "rounds": 10**13,
    "alpha": "1.000001",
    "test": "none",
}


@cache
def scores(**ranges):
    weights = json.loads(prove("decoy-bb84", **KEYS, **ranges).text)["statement"]["claim"]
    return {c: float(Fraction(w)) for c, w in weights["acceptance"]["weights"].items()}


def share(attack, **ranges):
    """The score over the entropy."""
    q, entropy = attack
    assert sum(q.values()) == pytest.approx(1, abs=1e-12)
    return sum(scores(**ranges)[label] * chance for label, chance in q.items()) / entropy


def scaled(values, factors):
    return tuple(np.array(values) * factors)


def test_the_score_is_nearly_all_of_the_entropy_for_the_stated_devices():
    assert 0.85 < share(splitting(LASER, [RECEIVER], TRANSMITTANCE, ERROR)) < 1


def test_a_ranged_score_holds_for_devices_drawn_inside_the_ranges():
    ranges = {"intensity_tolerance": 0.02, "efficiency_tolerance": 0.03}
    ranges["dark_count_tolerance"] = (0.5, 0, 0.5, 0)
    rng, shares = np.random.default_rng(1), []

    def drawn(values, width):  # two in three are at an end, where the score is tightest
        return scaled(values, 1 + np.clip(rng.uniform(-3, 3, len(values)), -1, 1) * width)

    for _ in range(25):
        laser = Laser(LASER.p_z, drawn(LASER.intensities, 0.02), LASER.probabilities)
        dark = drawn(RECEIVER.dark_count, np.array(ranges["dark_count_tolerance"]))
        receiver = Receiver(RECEIVER.p_z, drawn(RECEIVER.efficiency, 0.03), dark)
        attack = splitting(laser, [receiver], rng.uniform(0.02, 1), rng.uniform(0.005, 0.02))
        shares.append(share(attack, **ranges))
    assert 0.7 < max(shares) < 1


def test_a_decoy_at_the_edge_of_its_range_fools_only_a_score_without_the_range():
    lasers = (
        Laser(LASER.p_z, scaled(LASER.intensities, edge), LASER.probabilities)
        for edge in product((0.9, 1.1), repeat=2)
    )
    attacks = [splitting(laser, [RECEIVER], TRANSMITTANCE, ERROR) for laser in lasers]
    assert max(share(x, intensity_tolerance=0.1) for x in attacks) < 1 < max(map(share, attacks))


def test_a_time_shift_fools_only_a_score_without_the_range():
    early, late = (
        Receiver(RECEIVER.p_z, scaled(RECEIVER.efficiency, factors), RECEIVER.dark_count)
        for factors in ((1.4, 0.6, 1, 1), (0.6, 1.4, 1, 1))
    )
    attack = splitting(LASER, [early, late], TRANSMITTANCE, ERROR)
    assert share(attack, efficiency_tolerance=(0.4, 0.4, 0, 0)) < 1 < share(attack)


@pytest.mark.parametrize("photons", [1, 2, 3, 10, 1000])
@pytest.mark.parametrize("turn", [0, np.pi / 8, np.pi / 4])
def test_bright_pulses_earn_nothing(photons, turn):
    assert share(resending(LASER, RECEIVER, photons, turn)) < 1


def test_with_no_decoy_splitting_leaves_no_key():
    # Two or more photons, 9% of the pulses, can give all of the 0.5% that are detected.
    with pytest.raises(NoKey, match=r"0 bits of proved entropy.*add a decoy"):
        prove("decoy-bb84", intensities=[0.5], p_z=0.9, loss_db=20, dark_count=0, rounds=10**14)
