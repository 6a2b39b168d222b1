"""A receiver's blocks, against photons that are sent through its optics in Fock space."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, product
from math import factorial, prod, sqrt

import numpy as np
import pytest

from certificates.vectors.script.devices import IDENTICAL, ranged, receiver, switch
from certify.errors import Reason
from certify.kernel.model.receiver import Squashing
from tests.support.kernel import named, rejected
from tests.support.optics import built, floats

HAIR, T = Fraction(1, 10**30), 0.75
BRAS = {"Z": np.eye(2), "X": np.array([[1, 1], [1, -1]]) / sqrt(2)}
BRAS["Y"] = np.array([[1, -1j], [1, 1j]]) / sqrt(2)
# Each setting has a probability, and the share of the light that goes to each basis.
SPLITTER, SWITCH = [(1, {"Z": T, "X": 1 - T})], [(T, {"Z": 1}), (1 - T, {"X": 1})]
LOST, MULTI = ("lost", None), ("multi", None)


def blocks(json, kappa="1", photons=1, flag="0"):
    return built(json).blocks(Squashing(Fraction(kappa), photons, Fraction(flag)))


def in_fock_space(settings, efficiencies, dark, random, state, times):
    """Each outcome's probability for Σ state[i, j, …] a†(i, times[0]) a†(j, times[1]) … |0⟩.

    Photon r meets efficiencies[r]. A detector is ideal, behind a beam splitter that loses the rest.
    """
    found = Counter()
    for probability, split in settings:
        ports = [(basis, str(bit)) for basis in split for bit in (0, 1)]
        optics = np.vstack([sqrt(share) * BRAS[basis] for basis, share in split.items()])
        out = state
        for eta in map(np.array, efficiencies):
            both = np.vstack([np.sqrt(x)[:, None] * optics for x in (eta, 1 - eta)])
            out = np.tensordot(out, both, (0, 1))
        amplitudes = defaultdict(complex)
        for modes in np.ndindex(out.shape):
            amplitudes[tuple(sorted(zip(modes, times, strict=True)))] += out[modes]
        for modes, amplitude in amplitudes.items():
            p = probability * abs(amplitude) ** 2 * prod(map(factorial, Counter(modes).values()))
            for noise in product((0, 1), repeat=len(ports)):
                q = p * prod(d if x else 1 - d for d, x in zip(dark, noise, strict=True))
                fired = [o for j, o in enumerate(ports) if noise[j] or j in dict(modes)] or [LOST]
                if len(fired) > 1 and not (random and len({basis for basis, _ in fired}) == 1):
                    fired = [MULTI]
                found.update(dict.fromkeys(fired, q / len(fired)))
    return {outcome: p / found.total() for outcome, p in found.items()}


def assert_same(block, settings, efficiencies, dark, random, together=False):
    k, draw = len(efficiencies), np.random.default_rng(len(efficiencies)).normal
    state = np.array(draw(size=(2,) * k) + 1j * draw(size=(2,) * k))
    state = state + state.T if together else state
    ket, times = state.ravel() / np.linalg.norm(state), [0] * k if together else range(k)
    expected = in_fock_space(settings, efficiencies, dark, random, state, times)
    found = [ket.conj() @ floats(element) @ ket for element in block.elements]
    assert found == pytest.approx([expected.get(o, 0) for o in block.outcomes], abs=1e-13)


def circular():
    json = switch(["0.8", "0.5"], "random")
    for element, phase in zip(json["settings"][1]["elements"], ("i", "-i"), strict=True):
        element |= {"announce": "Y", "ket": ["1", phase]}
    return json


RECEIVERS = {
    "passive": (
        receiver("passive", ["0.8", "0.7", "0.6", "0.5"], ["0.01", "0.02", "0.03", "0.04"]),
        SPLITTER,
        True,
    ),
    "active": (receiver("active", ["0.8", "0.5"], ["0.01", "0.02"]), SWITCH, False),
    "circular, with a coin": (circular(), [(0.5, {"Z": 1}), (0.5, {"Y": 1})], True),
}


@named("json, settings, random", RECEIVERS)
def test_photons_in_different_modes_or_in_one(json, settings, random):
    efficiency = [float(x) / 0.9 for x in json["efficiency"]]
    dark, found = list(map(float, json["dark_count"])), blocks(json, "0.9", 3)
    for k in range(4):
        assert_same(found[k], settings, [efficiency] * k, dark, random)
    assert_same(found[2], settings, [efficiency] * 2, dark, random, together=True)


def test_each_photon_meets_a_corner_of_its_own():
    efficiency = [ranged("0.6", "0.7", "0.8"), ranged("0.5", "0.5", "0.9")]
    found = blocks(receiver("active", efficiency, [ranged("0", "0", "0.1"), "0.2"]), photons=2)
    corners = list(product((0.6, 0.8), (0.5, 0.9)))
    photons = [x for k in range(3) for x in combinations_with_replacement(corners, k)]
    assert len(found) == 2 * (1 + 4 + 10) + 6
    for block, (met, dark) in zip(found, product(photons, (0, 0.1)), strict=False):
        assert_same(block, SWITCH, met, (dark, 0.2), False)


def test_the_nominal_receiver_keeps_its_loss():
    json = receiver("active", [ranged("0.6", "0.7", "0.8"), "0.5"], [ranged("0", "0.1", "1"), "0"])
    assert_same(built(json).nominal(), SWITCH, [(0.7, 0.5)], (0.1, 0), False)


def test_identical_has_the_vacuum_and_one_ideal_photon():
    vacuum, photon = built(IDENTICAL).blocks(None)
    assert photon.outcomes == (("Z", "0"), ("Z", "1"), ("X", "0"), ("X", "1"), LOST)
    assert_same(vacuum, SWITCH, [], (0, 0), True)
    assert_same(photon, SWITCH, [(1, 1)], (0, 0), True)


def test_identical_alone_goes_without_hints():
    with rejected(Reason.SQUASHING, "needs hints"):
        built(receiver("active", ["1", "1"])).blocks(None)
    with rejected(Reason.SQUASHING, "takes none"):
        blocks(IDENTICAL, 1, 1, 0)


def test_every_outcome_has_a_flag():
    flags = blocks(receiver("passive", ["1"] * 4), flag="0.25")[2:]
    assert flags[0].outcomes[-2:] == (LOST, MULTI)
    found = [[floats(element).item() for element in flag.elements] for flag in flags]
    assert (found == 0.75 * np.eye(6) + 0.25 * np.eye(6)[-1]).all()


@named(
    "kind, t, photons, floor",
    {
        f"2t(1 − t) at {t}": ("passive", t, 1, 2 * t * (1 - t))
        for t in (Fraction(1, 2), Fraction(9, 10))
    }
    | {
        "three photons at a splitter": ("passive", Fraction(3, 4), 2, 1 - Fraction(27 + 1, 64)),
        "one photon": ("passive", Fraction(3, 4), 0, 0),
        "two photons at a switch": ("active", Fraction(1, 2), 1, 0),
        # The single clicks of Z and of X span two planes, at an angle whose cosine is 1/2.
        "three photons at a switch": ("active", Fraction(1, 2), 2, Fraction(1, 4)),
    },
)
def test_the_floor_on_multi_is_met_exactly(kind, t, photons, floor):
    json = receiver(kind, ["0.5"] * (4 if kind == "passive" else 2)) | {"p_z": str(t)}
    assert blocks(json, "0.5", photons, floor)
    with rejected(Reason.SQUASHING, f"{photons + 1} photons can give multi"):
        blocks(json, "0.5", photons, floor + HAIR)


@named("json", {name: case[0] for name, case in RECEIVERS.items()})
def test_a_further_photon_never_lowers_multi(json):
    multi = [floats(block.elements[-1]) for block in blocks(json, photons=3)[:4]]
    for fewer, more in pairwise(multi):
        assert np.linalg.eigvalsh(more - np.kron(fewer, np.eye(2)))[0] > -1e-15


def test_kappa_covers_the_sum_over_a_setting():
    """Behind the splitter |0⟩ is seen with 0.75·0.8 + 0.25·0.4, and no state more often."""
    json = receiver("passive", [ranged("0.1", "0.2", "0.8"), "0.6", "0.4", "0.4"])
    assert blocks(json, "0.7")
    with rejected(Reason.SQUASHING, "than kappa"):
        blocks(json, Fraction("0.7") - HAIR)


def test_an_efficiency_is_a_factor_that_may_pass_one():
    assert built(receiver("passive", ["0.5", "0.5", "2.5", "2.5"]))
    with rejected(Reason.SQUASHING, "over a photon"):
        built(receiver("passive", ["0.5", "0.5", "2.5", "2.501"]))
