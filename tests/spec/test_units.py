"""Units in flags, cells and headers, and suggestions by meaning."""

from fractions import Fraction as F
from pathlib import Path

import pytest

from certify.errors import InputError
from numeric.keys.cells import column
from numeric.keys.synonyms import suggest_key
from numeric.keys.table import KEYS, parse_value
from numeric.keys.units import BIT_RATE, read_quantity
from numeric.spec.settings import Settings
from tests.support.cli import certify

SEVERAL = [
    ("distance_km", "25/25", 1),
    ("distance_km", "100-50", 50),
    ("loss_db", "10+3 dB", 13),
    ("detector_efficiency", "0.6/0.65", F(12, 13)),
    ("detector_efficiency", "60/65", F(12, 13)),
    ("dark_count", "2e-7-1e-7", F(1, 10**7)),
    ("qber", "0.02/0.04", F(1, 2)),
    ("p_z", "10/90", F(1, 9)),
]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("distance_km", "50 km", 50),
        ("distance_km", "1 500\u00a0m", F(3, 2)),
        ("loss_db", "10,5dB", F(21, 2)),
        ("loss_db", "10 DB", 10),
        ("fibre_loss_db_per_km", "0.16 dB / km", F(4, 25)),
        ("rotation_deg", "-10°", -10),
        ("rotation_deg", "10 deg", 10),
        ("clock_rate", "1.25 GHz", 1_250_000_000),
        ("clock_rate", "2×10^8 hz", 2 * 10**8),
        ("duration_s", "1.5 h", 5400),
        ("duration_s", "250 ms", F(1, 4)),
        ("leak_bits", "1.5 kbit", 1500),
        ("sifted_bits", "1,000 bits", 1000),
        ("p_z", "1/3", F(1, 3)),
        ("p_z", "29/30", F(29, 30)),
        ("p_z", "1 - 1/30", F(29, 30)),
        ("secrecy", "1e-10/2", F(1, 2 * 10**10)),
    ],
)
@pytest.mark.parametrize("delimiter", [None, ","])
def test_a_key_reads_its_unit(name, text, value, delimiter):
    assert parse_value(name, text, delimiter) == value


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("loss_db", "90%", "unit is dB, not a percentage"),
        ("loss_db", "50 km", "unit is dB, not 'km'"),
        ("loss_db", "3 dBm", "unit is dB"),
        ("distance_km", "30 miles", "km or m"),
        ("distance_km", "1501000 m", "at most 1500"),
        ("rotation_deg", "0.1 rad", "degrees"),
        ("clock_rate", "1 mHz", "MHz"),
        ("leak_bits", "1 kB", "kbit"),
        ("leak_bits", "1.0005 kbit", "whole number"),
        ("misalignment", "100 Hz", "no unit"),
        ("transmittance", "20 dB", "no unit"),
    ],
)
def test_another_unit_is_refused(name, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_value(name, text)


@pytest.mark.parametrize(("name", "text", "value"), SEVERAL)
def test_arithmetic_is_refused_in_a_cell_and_noted_elsewhere(name, text, value):
    with pytest.raises(InputError, match="ambiguous"):
        parse_value(name, text, ",")
    settings = Settings({}, {name: text})
    assert settings.optional(name) == value
    (note,) = settings.notes
    assert text in note
    assert f"{float(value):.6g}" in note


def test_a_fraction_from_python_gets_no_note():
    assert Settings({}, {"loss_db": F(1, 3), "p_z": "1/3"}).notes == []


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Loss (dB)", "10", "loss_db", 10),
        ("Attenuation [dB/km]", "0.25", "fibre_loss_db_per_km", F(1, 4)),
        ("distance_m", "500", "distance_km", F(1, 2)),
        ("Fiber length in m", "2 km", "distance_km", 2),
        ("Repetition rate / MHz", "5", "clock_rate", 5 * 10**6),
        ("QBER (%)", "2", "qber", F(1, 50)),
        ("QBER, %", "2%", "qber", F(1, 50)),
        ("Detector efficiency (%)", "50 25", "detector_efficiency", (F(1, 2), F(1, 4))),
        ("counts", r"runs\a.csv", "counts", Path("here/runs/a.csv")),
    ],
)
def test_a_header_gives_the_unit(header, cell, name, value):
    found = column(header)
    assert (found.key.name, found.read(cell, ",", Path("here"))) == (name, value)


def test_every_key_is_its_own_header():
    assert [column(name).key.name for name in KEYS] == list(KEYS)


@pytest.mark.parametrize("header", ["Loss", "Time (s)", "Wavelength (nm)", "note_loss (dB)", ""])
def test_a_doubtful_header_is_no_key(header):
    assert column(header) is None


@pytest.mark.parametrize("header", ["Loss (%)", "Distance (mi)", "Dark count (km)", "rounds (%)"])
def test_a_header_with_another_unit_is_refused(header):
    with pytest.raises(InputError, match="cannot be in"):
        column(header)


def test_a_rate_is_read_in_bits_a_second():
    assert read_quantity("1.2 kbps", BIT_RATE, ",") == 1200
    assert read_quantity("0,5", BIT_RATE, ";", "Mbit/s") == 500_000
    with pytest.raises(InputError, match="Mbps"):
        read_quantity("1 MB/s", BIT_RATE)


@pytest.mark.parametrize(
    ("word", "key"),
    [
        ("attenuation", "loss_db"),
        ("length", "distance_km"),
        ("pulses", "rounds"),
        ("mu", "intensities"),
        ("Repetition Rate", "clock_rate"),
        ("dark_counts", "dark_count"),
        ("qbr", "qber"),
    ],
)
def test_suggestions_go_by_meaning_first(word, key):
    assert suggest_key(word, KEYS).startswith(f" Did you mean '{key}'")


def test_flags_and_specs_are_suggested_by_meaning():
    assert "'--transmittance'" in certify("prove", "bb84", "--transmission", "0.1").err
    with pytest.raises(InputError, match="'distance_km'"):
        Settings({"channel": {"length": 5}}, {})
