"""Written-out protocols: from Python, from the presets, and the examples."""

import tomllib
from decimal import Decimal
from fractions import Fraction
from math import exp, prod
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest

from certify.errors import InputError
from certify.format.setup import PRESETS
from numeric.spec.load import load_spec
from numeric.spec.presets import describe_presets, written_out

EXAMPLES = Path(__file__).parents[2] / "examples" / "protocols"
REST = {"announce": "Z", "value": 1, "remainder": True}


def side(**first):
    return [{"announce": "Z", "value": 0} | first, REST]


def document(**protocol):
    plain = {"alice": side(ket=(1, 0)), "bob": side(ket=(1, 0)), "key": [("Z", "Z")]}
    return {"protocol": plain | protocol, "channel": {"ket": [1, 0, 0, 1]}, "run": {"rounds": 99}}


def test_numpy_kets_and_key_maps_become_text():
    key_map = [{"pair": ("Z", "Z"), "map": {0: 1, None: 0}}]
    alice = [side(ket=np.array([0.5, -0.25j]))[0], REST | {"value": None}]
    spec = load_spec(document(alice=alice, key_map=key_map))
    assert spec.protocol["alice"] == [
        {"announce": "Z", "value": "0", "ket": ["0.5", "0-0.25*i"]},
        {"announce": "Z", "remainder": True},
    ]
    assert spec.protocol["key_map"] == [{"pair": ["Z", "Z"], "map": {"0": "1", "none": "0"}}]
    assert spec.open == ("test_probability",)


def test_floats_need_be_hermitian_only_to_rounding():
    spec = load_spec(document(bob=side(matrix=np.array([[0.5, 0.1 + 2e-15], [0.1, 0.5]]))))
    assert spec.protocol["bob"][0]["matrix"][1] == ["0.100000000000001", "0.5"]


def test_a_weight_may_be_a_percentage():
    spec = load_spec(document(bob=side(ket=[1, 0], weight="20%")))
    assert spec.protocol["bob"][0]["weight"] == "0.2"


@pytest.mark.parametrize(("shift", "notes"), [(0, 0), (-1, 1)])
def test_a_vacuum_that_is_not_at_index_0_gets_a_note(shift, notes):
    spec = tomllib.loads((EXAMPLES / "flawed-source.toml").read_text("utf-8"))
    for outcome in spec["protocol"]["bob"]:
        outcome["ket"] = np.roll(outcome["ket"], shift)
    assert sum("the vacuum is index 0" in note for note in load_spec(spec).notes) == notes


def test_a_coin_displaces_the_test_pairs():
    spec = load_spec(EXAMPLES / "six-state.toml", {"test_probability": "1%"})
    assert "test" not in spec.protocol and spec.protocol["test_probability"] == "0.01"


UNEQUAL = [*side(ket=[1, 0], weight=0.5)[:1], {"announce": "X", "remainder": True}]
SKEW = [*side(ket=[1, 0], weight=0.5)[:1], *side(ket=[1, 1], weight=0.5)[:1], UNEQUAL[1]]
EAT = {"bound": "eat-renyi"}
REFUSED = {
    "two-senders": ({"source": []}, {}, "not both"),
    "no-bob": ({"bob": None}, {}, "protocol.bob: is missing"),
    "bare-pair": ({"key": ["Z", "Z"]}, {}, "protocol.key: must be a list of pairs"),
    "unknown-pair": ({"key": [["Z", "X"]]}, {}, "no outcomes announce"),
    "misspelt": ({"bob": side(kett=[1])}, {}, r"^protocol.bob\[0\]: .*Did you mean 'ket'"),
    "not-a-table": ({"bob": [1]}, {}, "must be a table"),
    "column": ({"bob": side(ket=[[1], [0]])}, {}, r"ket\[0\]: must be one number"),
    "not-a-number": ({"bob": side(ket=["one", 0])}, {}, r"^protocol.bob\[0\].ket\[0\]: 'one'"),
    "incomplete": ({"bob": side(ket=[1, 0])[:1]}, {}, "do not sum to the identity"),
    "negative": ({"bob": side(matrix=[[1, 0], [0, "-1e-17"]])}, {}, "not positive"),
    "skew-floats": ({"bob": side(matrix=[[0.5, 1e-12], [0, 0.5]])}, {}, "not Hermitian"),
    "skew-text": ({"bob": side(matrix=[["0.5", "1e-16"], [0, "0.5"]])}, {}, "not Hermitian"),
    "over": ({"bob": side(ket=[1, 0], weight=1.5)[:1]}, {}, r"is over by 0\.500"),
    "cosine": ({"bob": side(ket=["cos(pi/4)", 1])}, {}, "no trigonometric .* a decimal will do"),
    "bad-percent": ({"bob": side(ket=[1, 0], weight="x%")}, {}, r"bob\[0\].weight: 'x%'"),
    "source-sum": (
        {"alice": None, "source": side(ket=[1, 0], weight=0.9)[:1]},
        {},
        r"their sum, 0\.90*, is short by 0\.100",
    ),
    "too-wide": ({"bob": side(ket=[1] * 33)}, {}, "limit of 32"),
    "too-large": ({"alice": side(ket=[1] * 21), "bob": side(ket=[1] * 21)}, {}, "limit of 400"),
    "p_z": ({}, {"p_z": 0.5}, "does not apply to a written-out protocol"),
    "no-tests": ({}, {"test_probability": 0}, "above 0 in a finite run"),
    "tests-never-occur": (
        {"bob": [*side(ket=[1, 0]), {"announce": "X", "weight": 0, "ket": [1, 0]}]}
        | {"test": [["Z", "X"]]},
        {},
        "never occur",
    ),
    "state-dependent-tests": ({"bob": UNEQUAL, "test": [["Z", "X"]]}, EAT, "multiple of the id"),
    "strong-dependence": (
        {"bob": [SKEW[0], SKEW[1] | {"value": 1}, SKEW[2]]},
        EAT,
        "weak dependence",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_protocol_is_refused(case):
    protocol, overrides, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        load_spec(document(**protocol), overrides)


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("bb84", {"p_z": "2/3", "qber": 0.02, "tolerance": 0.01, "max_tests": "expected"}),
        ("six-four", {"rotation_deg": 11, "rounds": "asymptotic"}),
        ("two-mub", {"dimension": 5, "leak_bits": 1200000}),
        ("two-mub", {"dimension": 6}),
        ("optical-bb84", {"distance_km": 33}),
        ("pm-bb84", {"loss_db": 7, "test": "none"}),
    ],
)
def test_a_written_out_preset_is_the_preset(name, overrides):
    copy = load_spec(tomllib.loads(written_out(name, overrides), parse_float=Decimal))
    channel = {"mean_pairs": 0.1} if name == "optical-bb84" else {"qber": 0.01}
    preset = load_spec(name, {"p_z": 0.9, "rounds": 1e8} | channel | overrides)
    ours, theirs = copy.setup().check(), preset.setup().check()
    assert (ours.state, ours.table) == (theirs.state, theirs.table)
    for part in ("alice", "bob", "cells", "events"):
        assert getattr(ours.rounds, part) == getattr(theirs.rounds, part)
    for field in ("rounds", "bound", "test", "secrecy", "leak_bits", "tolerance", "max_tests"):
        assert getattr(copy, field) == getattr(preset, field)
    assert not copy.notes


def test_a_state_too_long_to_read_back_is_not_written_out():
    with pytest.raises(InputError, match="fewer digits"):
        written_out("optical-bb84", {"distance_km": 1433, "mean_pairs": 0.123456789012345})


def test_the_listing_has_each_preset_with_labels_and_defaults():
    blocks = {block.partition(":")[0]: block for block in describe_presets().split("\n\n")}
    assert blocks.keys() == set(PRESETS)
    assert "ok, error, no_click" in blocks["pm-bb84"] and "default 1e-7" in blocks["optical-bb84"]


# A label of each example, with its honest probability worked out by hand.
PROBABILITIES = {
    "six-state": ("Y/Y:error", Fraction("0.05") ** 2 * Fraction("0.02")),
    "qutrit": ("X2/X2:error", Fraction("0.05") ** 2 * Fraction("0.02")),
    "measured-bb84": ("key", Fraction("0.806565134175")),
    "b92": ("key", Fraction("0.9") * (Fraction("0.995") * Fraction("0.32") + Fraction("0.0025"))),
    "flawed-source": ("undetected", Fraction("0.9") * Fraction("0.9")),
    "fixed-device-test": ("error", Fraction("0.0001")),
}


def dark(mean, *dark_counts):
    """The chance of no click, if this many photons are seen on average."""
    return exp(-mean) * prod(1 - d for d in dark_counts)


def over_the_pass():
    rows = (EXAMPLES / "satellite-pass.csv").read_text().split()[1:]
    losses = [float(row.partition(",")[2]) for row in rows]
    return fmean(dark(0.5 * 0.6 * 10 ** (-loss / 10), 5e-8, 5e-8) for loss in losses)


# The share of Z1 and, for those pulses, the chance of no click. An open design has its stand-ins.
SEEN = (0.612 + 0.004 + 0.0362 + 0.0318, 0.003 + 0.587 + 0.0341 + 0.0334)
MEASURED = [dark(0.5 * 10**-1.8 * x, 1e-7, 2e-7, 1e-7, 3e-7) for x in SEEN]
LOST = {
    "laser-three-states": (0.63, dark(0.005, 1e-7, 1e-7)),
    "laser-flawed-states": (0.72, dark(0.005, 1e-7, 1e-7)),
    "laser-uneven-intensities": (0.72, fmean(dark(x, 1e-7, 1e-7) for x in (0.0051, 0.0049))),
    "measured-receiver": (0.63, fmean(MEASURED)),
    "data-sheet": (0.7 / 3, dark(0.5 * 0.8 * 10**-1.8, 1e-7, 1e-7)),
    "satellite-pass": (0.7 / 3, over_the_pass()),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_an_example_has_the_statistics_that_it_describes(path):
    run = load_spec(path).setup().check()
    if path.stem in LOST:
        share, silent = LOST[path.stem]
        clicks = 1 - float(run.probability("Z1/lost").fraction()) / share
        assert clicks == pytest.approx(1 - silent, rel=1e-5)
    else:
        label, probability = PROBABILITIES[path.stem]
        assert run.probability(label).fraction() == probability
