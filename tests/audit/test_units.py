"""What a row's cells are read as, with units in the cell, in the header or in a column."""

from fractions import Fraction

import pytest

from certify.errors import InputError
from numeric.audit.figure import Figure, Measure
from numeric.audit.table import read_claims

ROUND, SECOND, SIFTED, RUN = Measure


@pytest.fixture
def row(tmp_path):
    def read(cells):
        cells = {"id": "a"} | cells
        (tmp_path / "c.csv").write_text(f"{','.join(cells)}\n{','.join(cells.values())}", "utf-8")
        return read_claims(tmp_path / "c.csv").rows[0]

    return read


@pytest.mark.parametrize(
    ("cells", "amount", "measure"),
    [
        ({"claimed_rate": "1.2e-3"}, "0.0012", ROUND),
        ({"claimed_rate": "1.2 x 10^-3 bit/pulse"}, "0.0012", ROUND),
        ({"claimed_rate": "1.2×10⁻³ bits per pulse"}, "0.0012", ROUND),
        ({"claimed_rate": "1/3"}, "1/3", ROUND),
        ({"claimed_rate": "1.2 kbps"}, "1200", SECOND),
        ({"claimed_rate": "1.2E+3Mb/s"}, "1.2e9", SECOND),
        ({"claimed_rate": "3 kbit s⁻¹"}, "3000", SECOND),
        ({"claimed_rate": "36 kbit/h"}, "10", SECOND),
        ({"claimed_rate": "30% per sifted bit"}, "0.3", SIFTED),
        ({"claimed_rate": "0.5", "Units": "Mbps"}, "5e5", SECOND),
        ({"claimed_rate": "0.5 Mbps", "Rate unit": "Mbit/s"}, "5e5", SECOND),
        ({"claimed_rate": "0.5 Mbps", "unit": ""}, "5e5", SECOND),
        ({"Key rate (kbps)": "1.2"}, "1200", SECOND),
        ({"Key rate (kbps)": "80 bps"}, "80", SECOND),
        ({"Secret key rate [bit/pulse]": "1e-5"}, "1e-5", ROUND),
        ({"SKR / Mbps": "2"}, "2e6", SECOND),
        ({"key_rate_per_pulse": "0.1"}, "0.1", ROUND),
        ({"Key rate/pulse": "0.1"}, "0.1", ROUND),
        ({"Secure key rate in bits per second": "7"}, "7", SECOND),
        ({"claimed_rate_kbps": "7"}, "7000", SECOND),
        ({"claimed_rate_per_sifted_bit": "0.3"}, "0.3", SIFTED),
        ({"Key length (Mbit)": "1.5"}, "1.5e6", RUN),
        ({"claimed_length": "1.5", "unit": "kbit"}, "1500", RUN),
        ({"claimed_rate": "0 kbps"}, "0", ROUND),
        ({"claimed_rate": "-3", "unit": ""}, "0", ROUND),
        ({"Key rate (kbps)": "NaN"}, "0", ROUND),
    ],
)
def test_a_claim_is_read_in_its_unit(row, cells, amount, measure):
    assert row(cells).claim() == Figure(Fraction(amount), measure)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"claimed_rate": "1 MBps"}, "not 'MBps'"),
        ({"claimed_rate": "1 kB/s"}, "not 'kB/s'"),
        ({"claimed_rate": "1 kHz"}, "not 'kHz'"),
        ({"claimed_rate": "1 bit"}, "not 'bit'"),
        ({"claimed_rate": "0.1 bit/detection"}, "not 'bit/detection'"),
        ({"claimed_rate": "0.5", "unit": "dB"}, "not 'dB'"),
        ({"claimed_length": "5 kbps"}, "the unit is bit, kbit"),
        ({"claimed_length": "0.0005 kbit"}, "not a whole number"),
        ({"claimed_rate": "0.5", "unit": ""}, "unit column is empty"),
        ({"claimed_rate": "0.5 kbps", "unit": "Mbps"}, "two units"),
        ({"Key rate (kbps)": "0.5", "unit": "Mbps"}, "two units"),
        ({"Key rate (kbps)": "5%"}, "is a percentage"),
        ({"Key rate (kbps)": "12/15"}, "is ambiguous"),
        ({"claimed_length": "1000/500"}, "is ambiguous"),
        ({"claimed_rate": "0.5/2"}, "is ambiguous"),
    ],
)
def test_a_claim_in_an_unsure_unit_is_refused(row, cells, cause):
    with pytest.raises(InputError, match=cause):
        row(cells).claim()


@pytest.mark.parametrize(
    ("header", "cell", "name", "value"),
    [
        ("Loss (dB)", "10", "loss_db", "10"),
        ("loss_db", "10 dB", "loss_db", "10"),
        ("Distance [km]", "50", "distance_km", "50"),
        ("Distance [m]", "500", "distance_km", "0.5"),
        ("Distance [m]", "2 km", "distance_km", "2"),
        ("Loss (dB/km)", "0.16", "fibre_loss_db_per_km", "0.16"),
        ("QBER (%)", "1.5", "qber", "0.015"),
        ("QBER (%)", "1.5%", "qber", "0.015"),
        ("rotation_deg", "10°", "rotation_deg", "10"),
        ("Repetition rate (GHz)", "1.25", "clock_rate", "1.25e9"),
        ("Duration (min)", "5", "duration_s", "300"),
        ("Sifted key (Mbit)", "2", "sifted_bits", "2e6"),
        ("transmittance", "10%", "transmittance", "0.1"),
        ("intensities", "0.5 0.1 0.001", "intensities", "[0.5; 0.1; 0.001]"),
        ("Intensities[2]", "0.1", "intensities[2]", "0.1"),
        ("intensity_probabilities[1] (%)", "70", "intensity_probabilities[1]", "0.7"),
    ],
)
def test_a_key_is_read_in_its_unit(row, header, cell, name, value):
    assert row({header: cell, "claimed_rate": "1"}).used()[name] == value


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("loss_db", "90%", "not a percentage"),
        ("Loss (dB)", "50 km", "the unit is dB"),
        ("distance_km", "25/25", "ambiguous"),
        ("Distance [km]", "100-50", "ambiguous"),
        ("detector_efficiency", "0.6/0.65", "ambiguous"),
    ],
)
def test_a_cell_that_could_mean_something_else_is_refused(row, header, cell, cause):
    with pytest.raises(InputError, match=cause):
        row({header: cell, "claimed_rate": "1"}).values()


LASER = {"preset": "decoy-bb84", "p_z": "0.9", "rounds": "1e9", "claimed_rate": "1e-3"}
WHOLE = {"intensities": "0.5 0.2 0", "intensity_probabilities": "0.6 0.3 0.1"}


def entries(name, *values):
    return {f"{name}[{k}]": value for k, value in enumerate(values, 1)}


@pytest.mark.parametrize(
    "cells",
    [
        entries("intensities", "0.5", "0.2", "0", "") | {"intensities": ""},
        {"intensities": "0.5 0.1 0", "intensities[2]": "0.2"},
        entries("intensity_probabilities", "0.6", "0.3", "0.1")
        | {"intensity_probabilities": "0.1 0.1 0.8"},
    ],
)
def test_columns_for_entries_make_a_list_or_change_one(row, cells):
    assert row(LASER | WHOLE | cells).spec().protocol == row(LASER | WHOLE).spec().protocol


def test_two_probabilities_that_would_move_each_other_are_refused(row):
    with pytest.raises(InputError, match="give one entry, or all"):
        row(LASER | WHOLE | entries("intensity_probabilities", "0.5", "0.2")).spec()
