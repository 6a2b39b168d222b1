"""Lasers, receivers and links, from a spec's keys to a claim's fields."""

import tomllib
from fractions import Fraction
from math import cos, exp, radians, sin

import numpy as np
import pytest

from certify.errors import InputError
from certify.kernel.model.presets import Preset
from numeric.presets.choice import PRESETS
from numeric.solver.arrays import to_array
from numeric.spec.load import load_spec
from numeric.spec.presets import written_out

FIXED = {"p_z": 0.9, "intensities": [0.5, 0.1, 0], "intensity_probabilities": [0.7, 0.2, 0.1]}
SHARES = tuple(f"intensity_probabilities[{k}]" for k in (1, 2, 3, 4, 5))
KETS = {("Z", 0): [1, 0], ("Z", 1): [0, 1], ("X", 0): [1, 1], ("X", 1): [1, -1]}


def load(source="decoy-bb84", **keys):
    return load_spec(source, {"rounds": 1e9} | keys)


def q(spec):
    return {label: float(x) for label, x in spec.setup().check().distribution().items()}


def ends(figure):
    return (figure["low"], figure["high"]) if isinstance(figure, dict) else figure


def elements(**first):
    found = [{"announce": a, "value": v, "weight": 0.5, "ket": k} for (a, v), k in KETS.items()]
    if first.keys() & {"matrix", "amplitudes"}:
        found[0] |= {"ket": None, "weight": None}
    return [found[0] | first, *found[1:]]


def measured(**first):
    return {"protocol": {"preset": "decoy-bb84"}, "detectors": {"elements": elements(**first)}}


def laser(**first):
    common = {"probability": 0.25, "intensity": 0.5}
    signals = [{"announce": a, "value": v, "ket": k} | common for (a, v), k in KETS.items()]
    protocol = {"key": [["Z", "Z"]], "test": [["X", "X"]], "p_z_bob": 0.5}
    return {"protocol": protocol, "laser": {"signals": [signals[0] | first, *signals[1:]]}}


@pytest.mark.parametrize(
    ("keys", "left_open", "intensities"),
    [
        ({}, ("intensities[1]", "intensities[2]", *SHARES[:3]), ["0.5", "0.1", "0.001"]),
        ({"decoys": 1}, ("intensities[1]", "intensities[2]", *SHARES[:2]), ["0.5", "0.1"]),
        ({"decoys": 0}, ("intensities[1]",), ["0.5"]),
        ({"intensities": "4 3 2 1 0"}, SHARES, ["4", "3", "2", "1", "0"]),
        (
            {"intensity_probabilities": "0.8 0.2"},
            ("intensities[1]", "intensities[2]"),
            ["0.5", "0.1"],
        ),
    ],
)
def test_what_is_left_out_is_open(keys, left_open, intensities):
    spec = load(p_z=0.9, **keys)
    assert (spec.open, spec.fields()["protocol"]["intensities"]) == (left_open, intensities)


def test_a_tolerance_follows_the_design_and_so_does_bob():
    spec = load(intensity_tolerance="2%", intensity_range="- - 0..0.002")
    design = spec.family.stand_in(spec.open) | {
        "intensities[1]": Fraction(1),
        "p_z": Fraction(3, 4),
    }
    fields = spec.fields(design)
    expected = [("0.98", "1.02"), ("0.098", "0.102"), ("0", "0.002")]
    assert list(map(ends, fields["protocol"]["intensities"])) == expected
    assert fields["protocol"]["bob"]["p_z"] == "0.75"
    assert load(p_z_bob=0.5).fields(design)["protocol"]["bob"]["p_z"] == "0.5"
    assert spec.family.design({"protocol": spec.protocol}, fields, spec.open) == design


def test_ends_take_in_a_tolerance_and_a_range_and_stop_at_one():
    keys = {"receiver": "active", "detector_efficiency": "0.5 0.98", "efficiency_tolerance": 0.1}
    bob = load(**keys, efficiency_range="0.4..0.52 -", dark_count_range=[0, 1e-6]).protocol["bob"]
    assert list(map(ends, bob["efficiency"])) == [("0.4", "0.55"), ("0.882", "1")]
    assert [tuple(map(Fraction, ends(x))) for x in bob["dark_count"]] == [(0, Fraction("1e-6"))] * 2


def test_a_factor_on_lossy_elements_is_not_cut():
    lossy = measured()
    for element in lossy["detectors"]["elements"]:
        element["weight"] = 0.1
    for source, high in ((measured(), "1"), (lossy, "1.05")):
        bob = load(source, efficiency_tolerance=0.05).protocol["bob"]
        assert ends(bob["efficiency"][0]) == ("0.95", high)


@pytest.mark.parametrize(
    "keys",
    [
        {"loss_db": 20},
        {"transmittance": "1%"},
        {"distance_km": 100},
        {"distance_km": 50, "fibre_loss_db_per_km": 0.4},
        {"loss_db": 10, "detector_efficiency": 0.1},
    ],
)
def test_each_form_of_the_loss_gives_the_gain(keys):
    assert q(load(**FIXED, **keys, dark_count=0))["Z1/lost"] == pytest.approx(0.63 * exp(-0.005))


@pytest.mark.parametrize("degrees", [10, -10, 170, 90, 370])
def test_a_rotation_gives_the_square_of_its_sine(degrees):
    keys = {"mean_photons": 1, "g2": 0, "dark_count": 0, "misalignment": 0, "p_z": 0.5}
    found = q(load("single-photon-bb84", **keys, rotation_deg=degrees))
    assert 4 * found["X/X:error"] == pytest.approx(sin(radians(degrees)) ** 2)


def test_each_side_of_a_pair_source_has_its_arm_and_its_detectors():
    keys = {"receiver": "active", "loss_db_alice": 10, "loss_db_bob": 20}
    spec = load("bbm92", **keys, detector_efficiency="0.1 0.2 0.3 0.4", dark_count="0 0.5")
    assert (spec.honest["transmittance_alice"], spec.honest["transmittance"]) == ("0.1", "0.01")
    assert spec.protocol["bob"]["efficiency"] == ["0.3", "0.4"]
    assert (
        spec.protocol["bob"]["dark_count"] == spec.protocol["alice"]["dark_count"] == ["0", "0.5"]
    )
    assert load("bbm92", loss_db=20).honest["transmittance_alice"] == "0.1"


def test_the_arms_of_optical_bb84():
    def state(**keys):
        return to_array(load("optical-bb84", mean_pairs=0.2, **keys).setup().check().state)

    even = load("optical-bb84", distance_km=100).honest
    assert load("optical-bb84", loss_db=20).honest == even
    assert load("optical-bb84", loss_db_alice=10, loss_db_bob=10).honest == even
    assert state(loss_db_alice=10, loss_db_bob="10.000000001") == pytest.approx(state(loss_db=20))
    # Each side's clicks depend on its own arm alone.
    uneven = state(loss_db_alice=0, loss_db_bob=10).diagonal().real.reshape(3, 3)
    for silent, eta in ((uneven[0].sum(), 0.8), (uneven[:, 0].sum(), 0.08)):
        assert silent == pytest.approx((1 - 1e-7) / (1 + 0.1 * eta) ** 2)
    assert isinstance(load("optical-bb84", loss_db=3).setup().protocol, Preset)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("decoy-bb84", {"loss_db": 20, "p_z_bob": 0.8, "intensity_range": "- - 0..0.002"}),
        ("decoy-bb84", {"receiver": "passive", "efficiency_tolerance": "1%", "decoys": 1}),
        ("single-photon-bb84", {"receiver": "active", "dark_count": "1e-6 2e-6"}),
        ("bbm92", {"loss_db_alice": 3, "p_z_bob": 0.5}),
        ("bbm92", {"receiver": "passive", "p_z_bob": 0.5, "distance_km": 10}),
        ("bbm92", {"receiver": "active", "statistics": "full", "rotation_deg": 2}),
    ],
)
def test_a_written_out_preset_is_the_same_protocol(name, keys):
    written = load_spec(tomllib.loads(written_out(name, keys)))
    preset = load(name, **PRESETS[name].examples(keys) | keys)
    assert "preset" not in written.protocol
    assert q(written) == pytest.approx(q(preset), rel=1e-12)
    own, theirs = written.setup().protocol, preset.setup().protocol
    assert (own.bob.efficiency, own.bob.random) == (theirs.bob.efficiency, theirs.bob.random)
    assert not own.source or own.alice.intensities == theirs.alice.intensities


def test_equal_intensities_are_shared_unless_one_has_its_own_error_bar():
    protocol = load(laser(intensity_range=[0.4, 0.5]), intensity_tolerance=0.02).protocol
    assert [signal["intensity"] for signal in protocol["signals"]] == ["1", "0", "0", "0"]
    assert list(map(ends, protocol["intensities"])) == [("0.49", "0.51"), ("0.4", "0.5")]


def test_amplitudes_keep_their_length_and_may_be_pairs():
    bob = load(measured(amplitudes=[[0.3, 0.4], [0, 0]], dark_count=0.25)).setup().protocol.bob
    assert to_array(bob.elements[0][0]) == pytest.approx(np.diag([0.25, 0]))
    assert [x.nominal for x in bob.dark_count[:2]] == [Fraction(1, 4), Fraction("1e-7")]


def test_elements_of_floats_are_mended():
    source, turns = measured(), [0.3 + np.pi / 4 * k for k in (0, 2, 1, 3)]
    kets = [np.array([cos(x), 1j * sin(x)]) for x in turns]
    for element, ket in zip(source["detectors"]["elements"], kets, strict=True):
        element |= {"ket": None, "matrix": np.outer(ket, ket.conj())}
    spec = load(source)
    assert any("rounding of floats" in note for note in spec.notes)
    for element, ket in zip(spec.setup().protocol.bob.elements[0], kets, strict=True):
        assert abs(to_array(element) - np.outer(ket, ket.conj()) / 2).max() < 2e-11


ALL_RANGES = {"receiver": "passive", "efficiency_tolerance": 0.1, "dark_count_tolerance": 0.1}
FIVE = {"intensities": "1 0.5 0.2 0.1 0.01", "intensity_tolerance": 0.01, "loss_db": 30}


@pytest.mark.parametrize(
    ("source", "keys", "words"),
    [
        ("decoy-bb84", {"efficiency_tolerance": 0.1}, "efficiency_tolerance: .* passive or active"),
        ("decoy-bb84", {"dark_count": "1e-7 2e-7"}, "dark_count: .* passive or active"),
        ("decoy-bb84", {"receiver": "passive", "dark_count": "0 0"}, "2 entries, .* 4 detectors"),
        ("decoy-bb84", {"double_clicks": "multi"}, "double_clicks: .* write the receiver out"),
        ("decoy-bb84", {"bound": "eat-renyi"}, "run.bound: only weighted-renyi"),
        ("decoy-bb84", {"method": "algorithm-1"}, "run.method: only the direct"),
        ("decoy-bb84", {"test": "ball"}, "acceptance.test: the ball test"),
        ("decoy-bb84", {"tolerance": 0.02}, "tolerance: .* use intensity_tolerance"),
        ("decoy-bb84", {"qber": 0.01}, "qber: does not apply .* misalignment"),
        ("decoy-bb84", {"intensity_range": "0..1"}, r"intensities\[1\] is left to the search"),
        ("decoy-bb84", FIXED | {"intensity_range": "0..0.2"}, "entry 1, .* nominal value 0.5"),
        ("decoy-bb84", FIXED | {"decoys": 1}, "decoys: does not fit the 3"),
        ("decoy-bb84", FIXED | {"intensities": "0.5 0.1"}, "3 entries, but there are 2"),
        ("decoy-bb84", {"intensities": "0"}, "greatest must be above 0"),
        ("decoy-bb84", {"intensity_probabilities": "0.33 0.33 0.33"}, "add up to 0.99,"),
        ("decoy-bb84", {"intensity_probabilities": "0.25 0.25 0.25 0.25"}, "chooses 3, not 4"),
        ("decoy-bb84", {"distance_km": 1000, "fibre_loss_db_per_km": 1}, "limit of 300 dB"),
        ("decoy-bb84", FIVE | ALL_RANGES, "too many corners.* Drop intensity_tolerance"),
        (
            "decoy-bb84",
            FIVE | ALL_RANGES | {"loss_db": 0, "intensities": "0.5 0.2 0.1 0.05 0.01"},
            "sides make .* Drop dark_count_tolerance",
        ),
        ("single-photon-bb84", {"mean_photons": 0.5}, "laser.g2: is missing"),
        ("bbm92", {"loss_db": 3, "loss_db_bob": 3}, "each arm or loss_db, not both"),
        ("optical-bb84", {"loss_db_bob": 3}, "mean_pairs: is missing; .* bbm92"),
        ("bb84", {"qber": 0, "intensities": "0.5"}, "intensities: does not apply"),
        (laser(probability=0.3), {}, "laser.signals: the probabilities add up to 1.05"),
        (laser(level=1), {}, r"signals\[0\]: give exactly one of intensity, level"),
        (laser(level=2, intensity=None), {"intensities": "1"}, "level: must name one of the 1"),
        (laser(ket=[0, 0]), {}, r"laser.signals\[0\]: the ket is zero"),
        (laser(ket=[1, 0, 0]), {}, "ket: must have two entries"),
        (laser(value=1), {}, "laser.signals: two have the same"),
        (laser(intensity_range=[0, 0.1]), {}, "does not hold the nominal value"),
        (measured(weight=0.6), {}, "elements: .* more than a whole photon"),
        (measured(matrix=[[0.1, 0.04], [0.04, 0.015]]), {}, "add 0.001 to its diagonal"),
        (measured(matrix=[[0.1, 0.01], [0, 0.1]]), {}, r"elements\[0\].matrix: .* not Hermitian"),
        (measured(announce="lost"), {}, "list only the detectors"),
        (measured(detector=2), {}, "lead to the same detector"),
        (measured(detector=5), {}, "no element leads to detector 1"),
        (measured(side="bob"), {}, "side: goes with a pair source"),
        (measured(), {"receiver": "active"}, "receiver: does not apply"),
    ],
)
def test_a_refusal_names_the_key_and_the_cause(source, keys, words):
    with pytest.raises(InputError, match=words):
        load(source, **keys)
