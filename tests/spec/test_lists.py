"""Lists, ranges, paths and alternatives, on their way to the settings."""

import argparse
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from certify.errors import InputError
from numeric.commands import options
from numeric.keys.table import parse_value
from numeric.spec.load import load_spec
from numeric.spec.settings import Settings

HALF, TENTH, MILLI = F(1, 2), F(1, 10), F(1, 1000)
SHARES, Z, X = (f"intensity_probabilities{end}" for end in ("", "_z", "_x"))
LASER = {"laser": {"intensities": [0.5, 0.1], SHARES: [0.9, 0.1]}}


@pytest.mark.parametrize(
    "text",
    [
        "0.5 0.1 0.001",
        "[0.5, 0.1, 1e-3]",
        "(0.5,0.1,0.001)",
        "0.5,0.1,0.001",
        "0.5; 0.1;0.001;",
        "0,5 0,1 0,001",
        "0,5, 0,1, 0,001",
        "[0,5; 0,1; 0,001]",
        "50 % 1/10 1 x 10^-3",
    ],
)
@pytest.mark.parametrize("delimiter", [None, ",", ";"])
def test_a_list_is_read(text, delimiter):
    assert parse_value("intensities", text, delimiter) == (HALF, TENTH, MILLI)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("intensities", "0.5", (HALF,)),
        (Z, "[1,0]", (1, 0)),
        (Z, "1 0", (1, 0)),
        ("detector_efficiency", "0,5", HALF),
        ("detector_efficiency", "1 - 1/2", HALF),
        ("detector_efficiency", "0.5 1/10", (HALF, TENTH)),
        ("detector_efficiency", "[0.5]", (HALF,)),
        ("dark_count", "1e-3,1e-1", (MILLI, TENTH)),
        ("dark_count_range", "0..0,001", (0, MILLI)),
        ("dark_count_range", "[0, 1e-3]", (0, MILLI)),
        ("intensity_range", "- - 0 .. 0.001", (None, None, (0, MILLI))),
        ("intensity_range", "[[0.1, 0.5], []]", ((TENTH, HALF), None)),
    ],
)
def test_one_or_many(name, text, value):
    assert parse_value(name, text) == value


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("intensities", "0,5,0,1", "ambiguous"),
        (Z, "1,0", "ambiguous"),
        ("intensities", "0.5 0.000 001", "groups of three"),
        ("intensities", "1 000", "groups of three"),
        ("intensities", "0.5;;0.1", "empty entry"),
        ("intensities", "[]", "from 1 to 5 entries"),
        ("intensities", "1 1 1 1 1 1", "from 1 to 5 entries"),
        ("intensities", "0.5 -0.1", "entry 2: must be at least 0"),
        ("intensities", "[[1]]", "two ends"),
        ("intensity_range", "0.5..0.1", "low end"),
        ("intensity_range", "0...5", "write a range"),
        ("intensity_range", "0.1", "write a range"),
        ("efficiency_range", "0.5..90%", "both ends"),
        ("efficiency_range", "0.5..1.5", "at most 1"),
        ("intensities[0]", "1", "counted from 1"),
        ("qber[1]", "0.1", "not a list"),
    ],
)
def test_a_bad_list_is_refused(name, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(name, text)


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("--dark-count 1e-7 bb84", {"dark_count": F(1, 10**7)}),
        ("--dark-count 0.1 2024-spec.toml", {"dark_count": TENTH}),
        ("--intensities 0.5 0.1 bb84", {"intensities": (HALF, TENTH)}),
        ("--intensities=0,5 0,1 bb84", {"intensities": (HALF, TENTH)}),
        ("bb84 --intensities [0.5, 0.1] --g2 0", {"intensities": (HALF, TENTH), "g2": 0}),
        ("--intensity-range - 0..0.1 bb84", {"intensity_range": (None, (0, TENTH))}),
        ("--distance-km 500 m bb84", {"distance_km": HALF}),
        ("--fiber-loss-db-per-km 0.1 bb84", {"fibre_loss_db_per_km": TENTH}),
    ],
)
def test_a_flag_takes_its_list_and_leaves_the_spec(words, keys):
    top = argparse.ArgumentParser()
    parser = options.add_command(top.add_subparsers(), "try", print, "", "", "")
    options.add_source(parser)
    options.add_spec_flags(parser)
    args = top.parse_args(["try", *words.split()])
    assert args.spec in ("bb84", "2024-spec.toml")
    assert {k: parse_value(k, text) for k, text in options.overrides(args).items()} == keys


@pytest.mark.parametrize(
    ("document", "overrides", "values"),
    [
        ({"source": {"g2": 0.1}}, {}, {"g2": TENTH}),
        ({"detectors": {"dark_count": [0.1, 0]}}, {}, {"dark_count": (TENTH, 0)}),
        ({}, {"intensities": np.array([0.5, 0.1])}, {"intensities": (HALF, TENTH)}),
        ({}, {"intensity_range": [None, [], (0, 1)]}, {"intensity_range": (None, None, (0, 1))}),
        ({"laser": {SHARES: {"Z": [1, 0], "x": [0, 1]}}}, {}, {Z: (1, 0), X: (0, 1), SHARES: None}),
        ({"laser": {Z: [1], X: [1]}}, {SHARES: "1 0"}, {Z: None, X: None, SHARES: (1, 0)}),
        (LASER, {Z: "1 0"}, {Z: (1, 0), X: (1 - TENTH, TENTH), SHARES: None}),
        (LASER, {Z: "1 0", X: "0 1"}, {Z: (1, 0), X: (0, 1), SHARES: None}),
        (LASER, {"intensities[2]": 0}, {"intensities": (HALF, 0)}),
        (LASER, {f"{SHARES}[1]": 0.5}, {SHARES: (HALF, HALF)}),
        ({"run": {"rounds": 5}}, {"duration_s": "2 min"}, {"rounds": None, "duration_s": 120}),
        (
            {"channel": {"distance_km": 5, "fiber_loss_db_per_km": 1}},
            {"transmittance": 0.1},
            {"distance_km": None, "fibre_loss_db_per_km": None, "transmittance": TENTH},
        ),
    ],
)
def test_values_reach_the_settings(document, overrides, values):
    settings = Settings(document, overrides)
    assert {name: settings.optional(name) for name in values} == values


@pytest.mark.parametrize(
    ("document", "overrides", "cause"),
    [
        ({"channel": {"dark_count": 0}, "detectors": {"dark_count": 0}}, {}, "given again"),
        ({"detectors": {"dark_count": 2}}, {}, "detectors.dark_count: must be below 1"),
        ({"channel": {"loss_db": 1, "transmittance": 1}}, {}, "not both"),
        ({"laser": {SHARES: {"Z": [1]}}}, {}, "one list for Z and one for X"),
        ({"laser": {SHARES: [1], Z: [1], X: [1]}}, {}, "not both"),
        ({"laser": {"intensities": True}}, {}, "must be a list"),
        ({}, {Z: [1]}, "_x: is missing"),
        ({}, {"intensities[1]": 1}, "give the whole list"),
        (LASER, {"intensities[3]": 1}, "counted from 1"),
        ({}, {"counts": ""}, "not the path"),
    ],
)
def test_the_settings_refuse(document, overrides, cause):
    with pytest.raises(InputError, match=cause):
        Settings(document, overrides)


def test_a_path_starts_from_where_it_was_written(tmp_path):
    settings = Settings({"channel": {"loss_profile": "a.csv"}}, {"counts": Path("b")}, tmp_path)
    assert settings.optional("loss_profile") == tmp_path / "a.csv"
    assert settings.optional("counts") == Path.cwd() / "b"


def test_counts_may_be_written_out():
    counts = Settings({"observed": {"counts": [{"errors": 3}]}}, {}).optional("counts")
    assert counts.items(1)[0]["errors"].integer() == 3


@pytest.mark.parametrize("keys", [{"intensities": [1]}, {"decoys": 1}, {"receiver": "active"}])
def test_a_device_that_the_protocol_lacks_is_refused(keys):
    with pytest.raises(InputError, match="does not apply"):
        load_spec("bb84", {"qber": 0.01, "rounds": 1e6, "clock_rate": "1 GHz"} | keys)
