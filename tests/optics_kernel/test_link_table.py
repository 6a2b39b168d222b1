"""A link's probabilities, against closed forms and against counting photons."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import exp, log2, prod

import pytest
from flint import ctx

from certificates.vectors.script.devices import (
    IDEAL,
    IDENTICAL,
    PAIRS,
    bbm92,
    decoy,
    emitter,
    laser,
    ranged,
    receiver,
    switch,
)
from certificates.vectors.script.fitted import LINK
from certify.format.fields import Field
from certify.format.setup import read_setup
from tests.support.formulas import real
from tests.support.oracle import encloses, mp

SPREAD = {"detector_efficiency": "0.8", "dark_count": "0.01"}
ACTIVE = receiver(
    "active", [ranged("0.1", "0.8", "0.9"), "0.6"], [ranged("0", "0.01", "1"), "0.02"]
)


@pytest.fixture(autouse=True)
def precision():
    """Finer than the table, so that a ball encloses only if it holds the table's error."""
    with ctx.workprec(400):
        yield


def run(json, link):
    """The transmittance is 0.5 and the misalignment 0.01, unless the link says otherwise."""
    link = LINK | link
    if "profile" in link:
        del link["transmittance"]
    return read_setup(Field({"protocol": json, "honest": link}, "claim")).check()


def table(json, link=None):
    found = run(json, link or {})
    alice, bob = found.rounds.alice.outcomes, found.rounds.bob.outcomes
    return {(*alice[i], *bob[j]): float(p.fraction()) for (i, j), p in found.table.items()}


def test_a_laser_has_the_textbook_gain_and_error_rate():
    found = run(decoy(IDENTICAL, ranged("0.1", "0.5", "0.9"), "0.1"), SPREAD)
    q, quiet, e = found.distribution(), real("0.99"), real("0.01")
    for k, mu, share in ((1, "0.5", "0.75"), (2, "0.1", "0.25")):
        arriving = real(mu) * real("0.4")
        right, wrong = (1 - quiet * mp.exp(-arriving * x) for x in (1 - e, e))
        gain = 1 - quiet**2 * mp.exp(-arriving)
        assert encloses(q[f"Z{k}/Z"], real(share) * 9 / 16 * gain)
        assert encloses(q[f"Z{k}/X"], real(share) * 3 / 16 * gain)
        assert encloses(q[f"X{k}/lost"], real(share) / 4 * (1 - gain))
        assert encloses(q[f"X{k}/X:error"], real(share) / 16 * wrong * (1 - right / 2))
        assert q[f"X{k}/X:error"].rad() < 1e-70


def test_error_correction_costs_the_binary_entropy_of_each_intensity():
    found, expected = run(decoy(IDENTICAL, "0.5", "0.1"), SPREAD), 0
    for mu, share in ((0.5, 0.75), (0.1, 0.25)):
        right, wrong = (1 - 0.99 * exp(-0.4 * mu * x) for x in (0.99, 0.01))
        gain = right + wrong - right * wrong
        e = wrong * (1 - right / 2) / gain
        expected -= share * 9 / 16 * gain * (e * log2(e) + (1 - e) * log2(1 - e))
    assert float(found.correction_entropy()) == pytest.approx(expected, rel=1e-12)


def test_the_four_detectors_of_a_passive_receiver_fire_independently():
    figures = ["0.8", "0.7", "0.6", "0.5"], ["0.01", "0.02", "0.03", "0.04"]
    found = table(decoy(receiver("passive", *figures), "0.5"))
    light = (0.75 * 0.99, 0.75 * 0.01, 0.125, 0.125)
    rows = zip(light, *figures, strict=True)
    silent = [(1 - float(d)) * exp(-0.25 * x * float(eta)) for x, eta, d in rows]
    z, x = prod(silent[:2]), prod(silent[2:])
    expected = {
        ("Z", "0"): x * (1 - silent[0]) * (1 + silent[1]) / 2,
        ("X", "1"): z * (1 - silent[3]) * (1 + silent[2]) / 2,
        ("lost", None): z * x,
        ("multi", None): (1 - z) * (1 - x),
    }
    for outcome, p in expected.items():
        assert found["Z1", "0", *outcome] == pytest.approx(0.375 * p, rel=1e-12)


def clicks(sent, reach, dark):
    """The chance of each pair of clicks. sent[k] photons each reach detector j with reach[k][j]."""

    def silent(*detectors):
        missed = (
            (1 - sum(row[j] for j in detectors)) ** n for row, n in zip(reach, sent, strict=True)
        )
        return prod(missed) * prod(1 - dark[j] for j in detectors)

    none, first, second = silent(0, 1), silent(1), silent(0)
    return {"lost": none, "0": first - none, "1": second - none, "multi": 1 + none - first - second}


def test_a_single_photon_source_sends_up_to_two():
    found, expected = table(emitter(ACTIVE, ranged("0.1", "0.6", "0.7"), "0.5")), Counter()
    for n, p in enumerate((0.49, 0.42, 0.09)):
        for outcome, q in clicks([n], [(0.4 * 0.01, 0.3 * 0.99)], (0.01, 0.02)).items():
            expected[outcome] += p * q
    for bit in "01":
        assert found["X", "1", "X", bit] == pytest.approx(expected[bit] / 32, rel=1e-12)


def test_a_rotation_turns_the_signal_forwards():
    """tan(θ/2) = 1/3 gives U|0⟩ = (4|0⟩ + 3|1⟩)/5, whose overlap with |+⟩ is 0.98."""
    link = {"tan_half_rotation": "1/3", "misalignment": "0.1", "transmittance": "1"}
    found = table(emitter(receiver("active", ["1", "1"])), link)
    assert found["Z", "0", "Z", "1"] == pytest.approx(9 / 32 * (0.8 * 0.36 + 0.1))
    assert found["Z", "0", "X", "0"] == pytest.approx(3 / 32 * (0.8 * 0.98 + 0.1))
    assert found["Z", "1", "X", "0"] == pytest.approx(3 / 32 * (0.8 * 0.02 + 0.1))


@pytest.mark.parametrize("json, link", [(decoy(ACTIVE, "0.5"), {}), (bbm92(ACTIVE, ACTIVE), PAIRS)])
def test_a_fading_link_is_the_mean_of_its_parts(json, link):
    parts = {"0.25": "0.9", "0.75": "0.1"}
    profile = [{"share": share, "transmittance": eta} for share, eta in parts.items()]
    first, second = (table(json, link | {"transmittance": eta}) for eta in parts.values())
    expected = {cell: first[cell] / 4 + 3 * second[cell] / 4 for cell in first}
    assert table(json, link | {"profile": profile}) == pytest.approx(expected, rel=1e-12)


def test_a_pair_source_fills_two_thermal_modes():
    """In one basis, n pairs have the value 0 and m the value 1, each with the mean 0.15."""
    link = {"mean_pairs": "0.3", "transmittance_alice": "0.9"}
    found, expected = table(bbm92(receiver("active", ["1", "0.5"]), ACTIVE), link), Counter()
    for sent in product(range(20), repeat=2):
        p = prod(0.15**n / 1.15 ** (n + 1) for n in sent)
        alice = clicks(sent, [(0.9, 0), (0, 0.45)], (0, 0))
        bob = clicks(sent, [(0.4 * 0.99, 0.3 * 0.01), (0.4 * 0.01, 0.3 * 0.99)], (0.01, 0.02))
        expected.update({(x, y): p * alice[x] * bob[y] for x, y in product("01", repeat=2)})
    for (x, y), p in expected.items():
        assert found["Z", x, "Z", y] == pytest.approx(9 / 16 * p, rel=1e-11)
        assert found["X", x, "X", y] == pytest.approx(p / 16, rel=1e-11)
    assert sum(found.values()) == pytest.approx(1, rel=1e-14)


def test_a_pair_source_has_the_gain_of_ma_fung_and_lo():
    link = SPREAD | {"mean_pairs": "0.2", "transmittance_alice": "0.25"}
    q = run(bbm92(IDENTICAL, IDENTICAL), link).distribution()
    a, b, quiet, mean = real("0.2"), real("0.4"), real("0.99") ** 2, real("0.1")
    gain = 1 - sum(quiet / (1 + eta * mean) ** 2 for eta in (a, b))
    gain += quiet**2 / (1 + (a + b - a * b) * mean) ** 2
    assert encloses(q["Z/Z"], gain * 9 / 16)


def circular():
    json = switch(["1", "1"]) | {"dark_count": ["0", "0"]}
    for element, phase in zip(json["settings"][1]["elements"], ("i", "-i"), strict=True):
        element["ket"] = ["1", phase]
    return json


def test_a_circular_signal_arrives_as_it_is_and_a_circular_pair_is_opposite():
    json, link = laser(circular()), {"misalignment": "0"}
    json["signals"][2]["ket"] = ["1", "i"]
    found = table(json, link)
    assert (found["X", "0", "X", "0"], found["X", "0", "X", "1"]) == pytest.approx(
        ((1 - exp(-0.25)) / 16, 0)
    )
    link |= {"transmittance": "1", "mean_pairs": "0.1", "transmittance_alice": "1"}
    found = table(bbm92(circular(), circular()), link)
    assert (found["X", "0", "X", "1"], found["X", "0", "X", "0"]) == pytest.approx(
        (0.05 / 1.05**2 / 4, 0)
    )


@pytest.mark.parametrize("mean", ["0.1", "0.2", "0.3", "1/3", "0.4", "0.6", "0.7", "0.9"])
def test_the_error_covers_the_rounding_of_every_cell(mean):
    """An ideal source and receiver have rational cells, which the table misses either way."""
    found = run(emitter(IDENTICAL, mean), IDEAL | {"misalignment": "0", "transmittance": "1"})
    sent, seen = {"Z": Fraction(3, 8), "X": Fraction(1, 8)}, Fraction(mean)
    for (i, j), p in found.table.items():
        (a, x), (b, y) = found.rounds.alice.outcomes[i], found.rounds.bob.outcomes[j]
        share = 1 - seen if b == "lost" else seen * sent[b] * (2 * (x == y) if a == b else 1)
        assert abs(p.fraction() - sent[a] * share) <= found.error < 2**-256
