"""Dark counts in counts a second, and the insertion loss of a receiver."""

import tomllib
from fractions import Fraction
from pathlib import Path

import pytest

from certify.errors import InputError
from numeric.commands.options import _with_units
from numeric.keys.cells import column
from numeric.spec.load import load_spec
from numeric.spec.presets import written_out
from numeric.sweeps.grid import values
from tests.spec.test_devices import FIXED, load, measured

ACTIVE = {"receiver": "active", "clock_rate": "1.25 GHz"}
DARK = [Fraction("6.4e-8"), Fraction("9.6e-8")]  # 80 and 120 in 1.25e9


def figures(spec, name="dark_count", side="bob"):
    return getattr(getattr(spec.setup().protocol, side), name)


@pytest.mark.parametrize(
    "given",
    [
        ["80 cps", "120 Hz"],
        ["0.08 kcps", 9.6e-8],
        "80 cps 120 cps",
        "80/s, 120 /s",
        "[80 counts/s; 0,12 kHz]",
        "80 s^-1; 120 s⁻¹",
        _with_units(["80", "cps,", "120", "cps"]),
    ],
)
def test_counts_a_second_are_divided_by_the_clock(given):
    spec = load(dark_count=given, **ACTIVE)
    assert [x.nominal for x in figures(spec)] == DARK
    assert any("80 cps is 6.4e-08" in note for note in spec.notes)


@pytest.mark.parametrize(
    "ends", ["0..120 cps", [0, "120 Hz"], "0 cps..0.12 kcps", ["0..120/s"] * 2]
)
def test_a_range_in_counts_a_second(ends):
    spec = load(dark_count="80 cps", dark_count_range=ends, **ACTIVE)
    assert {(x.low, x.nominal, x.high) for x in figures(spec)} == {(0, *DARK)}


def test_the_clock_that_wins_is_the_one_that_divides():
    document = {"protocol": {"preset": "decoy-bb84"}, "detectors": {"dark_count": "80 cps"}}
    spec = load(document | {"run": {"clock_rate": 1e6}}, clock_rate="76 MHz")
    assert Fraction(spec.honest["dark_count"]) == Fraction(80, 76 * 10**6)
    assert figures(load(measured(dark_count="80 cps"), clock_rate=1.25e9))[0].nominal == DARK[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Dark count rate (Hz)", "80; 120"),
        ("DCR [kcps]", "0.08 0.12"),
        ("dark_count_cps", "80; 0.12 kHz"),
        ("Dark counts (1/s)", "80; 120"),
        ("dark_count", "80 cps 120 cps"),
    ],
)
def test_a_cell_takes_the_unit_of_its_header(header, cell):
    value = column(header).read(cell, ",", Path())
    assert [x.nominal for x in figures(load(dark_count=value, **ACTIVE))] == DARK


def test_a_sweep_keeps_the_unit():
    assert values("dark_count", "10 cps:1 kHz:log:3") == ["10 cps", "100 cps", "1000 cps"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"dark_count": "80 cps", "clock_rate": None}, "dark_count: 80 cps .* give clock_rate"),
        ({"dark_count": 80}, "not '80'. A figure in counts a second"),
        ({"dark_count": [80, "120 cps"]}, "entry 1: .* counts a second"),
        ({"dark_count": "80 120 cps"}, "ambiguous"),
        ({"dark_count": "2000 MHz"}, "not below clock_rate"),
        ({"dark_count": "-1 cps"}, "at least 0"),
        ({"dark_count": "80 mHz"}, "the unit is cps"),
        ({"dark_count": "80 km"}, "is a probability, or in cps"),
        ({"dark_count_range": [0, 200]}, "counts a second"),
        ({"dark_count_range": "1e-8..200 cps"}, "both ends"),
        ({"dark_count_range": "1 kcps..200 cps"}, "above the high end"),
        ({"dark_count_tolerance": "20 cps"}, "no unit"),
        ({"insertion_loss_db": 2}, "Did you mean 'receiver_loss_db'"),
        ({"receiver_loss_db": -2}, "at least 0"),
    ],
)
def test_what_is_wrong_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        load(**ACTIVE | keys)


def test_insertion_loss_scales_each_efficiency_after_the_cut_at_one():
    keys = {"detector_efficiency": [0.5, 1], "efficiency_tolerance": "10%"} | ACTIVE
    spec = load(receiver_loss_db="10 dB", **keys)
    found = [(1000 * x.low, 1000 * x.nominal, 1000 * x.high) for x in figures(spec, "efficiency")]
    assert found == [(45, 50, 55), (90, 100, 100)]
    assert any("multiplied by 0.1," in note for note in spec.notes)


def test_insertion_loss_of_each_kind_of_receiver():
    half = Fraction("0.501187233627272")  # 10^-0.3
    assert Fraction(load(receiver_loss_db=3).honest["detector_efficiency"]) == half
    assert (
        figures(load(measured(efficiency=0.5), receiver_loss_db=3), "efficiency")[0].low == half / 2
    )
    pair = load("bbm92", receiver_loss_db=3, **ACTIVE)
    assert {x.high for s in ("alice", "bob") for x in figures(pair, "efficiency", s)} == {half}
    with pytest.raises(InputError, match="receiver_loss_db: does not apply"):
        load("bb84", qber=0.01, receiver_loss_db=3)


def test_both_survive_being_written_out():
    keys = FIXED | ACTIVE | {"receiver_loss_db": 3, "dark_count": "80 cps"}
    again = load_spec(tomllib.loads(written_out("decoy-bb84", keys)))
    for name in ("efficiency", "dark_count"):
        assert figures(again, name) == figures(load(**keys), name)
