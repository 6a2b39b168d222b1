"""Claims tables: their columns, and the ways in which they are saved."""

from fractions import Fraction

import pytest

from certify.errors import InputError
from numeric.audit.records import OWN_FILE, file_name
from numeric.audit.table import read_claims

CLEAN = "id,preset,qber,rounds,claimed_rate\na,bb84,0.015,1e8,0.5\n"
SAVED = {
    "clean": CLEAN.encode(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "semicolons": b"id;preset;qber;rounds;claimed_rate\na;bb84;0,015;1E+08;0,5\n",
    "case": b"ID,Preset,QBER,Rounds,Claimed Rate\na,BB84,1.5%,10^8,50%\n",
    "row of units": b"id,preset,qber,rounds,Key rate\n,-,[%],1,bit/pulse\na,bb84,1.5,1e8,0.5\n",
    "wide brackets": "id,preset,QBER（%）,rounds,claimed_rate\na,bb84,1.5,1e8,0.5".encode(),
    "title and gaps": b"Claimed rate\n\n" + CLEAN.replace("\n", "\n,,,,\n").encode(),
}


def read(tmp_path, data):
    path = tmp_path / "claims.csv"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return read_claims(path)


@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, name):
    (row,) = read(tmp_path, SAVED[name]).rows
    spec = row.spec()
    assert (row.id, row.claim().amount, spec.rounds) == ("a", Fraction(1, 2), 10**8)
    assert spec.honest["qber"] == "0.015"


@pytest.mark.parametrize(
    ("column", "key"),
    [
        ("secrecey", "secrecy"),
        ("qebr", "qber"),
        ("clock", "clock_rate"),
        ("Rep. rate", "clock_rate"),
        ("Rounds (×10^8)", "rounds"),
        ("Key rate", "claimed_rate"),
        ("Key rate (×10^-3)", "claimed_rate"),
        ("SKR (bits)", "claimed_rate"),
        ("Key rate (MBps)", "claimed_rate"),
        ("claimed_rate (%)", "claimed_rate"),
        ("Acquisition time", "duration_s"),
        ("Sifted rate (kbps)", "sifted_bits"),
        ("Unit of the rate", "unit"),
        ("run.alpha", "alpha"),
        ("eps_sec", "secrecy"),
        ("Security level", "secrecy"),
        ("beta", "ec_efficiency"),
        ("ec_eficiency", "ec_efficiency"),
        ("claimed_lenght", "claimed_length"),
        ("specs", "spec"),
    ],
)
def test_a_column_that_is_nearly_a_key_is_refused(tmp_path, column, key):
    with pytest.raises(InputError, match=f"claims.csv: .* Did you mean '{key}'"):
        read(tmp_path, CLEAN.replace("\n", f",{column}\n", 1))


@pytest.mark.parametrize(
    ("preset", "column", "words"),
    [
        ("pm-bb84", "link attenuation", "mean 'loss_db'"),
        ("pm-bb84", "L", "mean 'distance_km'"),
        ("pm-bb84", "eta", "mean 'loss_db' for pm-bb84"),
        ("optical-bb84", "L", "mean 'distance_km'"),
        ("Optical_BB84", "Total loss", "mean 'loss_db'"),
        ("optical-bb84", "Bob's efficiency", "mean 'detector_efficiency'"),
        ("optical-bb84", "optical error rate", "mean 'misalignment'"),
        ("bb84", "channel transmission", "not apply to bb84; 'loss_db' goes with .*pm-bb84"),
        ("optical-bb84", "e_d", "mean 'misalignment'"),
        ("bb84", "depolarising noise", "mean 'qber'"),
        ("decoy-bb84", "Signal intensity", "mean 'intensities'"),
        ("decoy-bb84", "p_mu", "mean 'intensity_probabilities'"),
        ("decoy-bb84", "Dark count rate", "mean 'dark_count'"),
        ("decoy-bb84", "Splitting ratio", "mean 'p_z_bob'"),
        ("decoy-bb84", "Afterpulse probability", "No key describes it"),
        ("decoy-bb84", "Gate (ms)", "It has a unit"),
        ("decoy-bb84", "time", "mean 'duration_s'"),
        ("optical-bb84", "μ", "mean 'mean_pairs'"),
        ("pm-bb84", "loss", "mean 'loss_db'"),
        ("bb84", "Block size N", "mean 'rounds'"),
        ("bb84", "total epsilon", "mean 'secrecy'"),
        ("bb84", "key_length", "mean 'claimed_length'"),
        ("six-four", "tan_half_rotation", "mean 'rotation_deg'"),
    ],
)
def test_a_physical_column_is_refused_with_a_key_of_the_preset(tmp_path, preset, column, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"preset,{column},claimed_rate\n{preset},1,0.5\n")


@pytest.mark.parametrize(
    "column",
    [
        *("citation", "expected_verdict", "notes", "note", "source", "year", "author", "doi"),
        *("comment", "reference", "date", "page", "figure", "table", "vendor", "model", "url"),
        *("title", "text", "description", "status", "claimed_by", "certified_rate", "note_qber"),
        *("note_loss_db", "glossary", "steps", "metadata", "abort_bound", "certified_length"),
        *("data", "time", "country", "lab", "institution", "journal", "limit_rate", "note_unit"),
    ],
)
def test_an_ordinary_column_is_not_taken_for_a_key(tmp_path, column):
    claims = read(tmp_path, f"preset,{column},claimed_rate\nbb84,some words,0.5\n")
    assert claims.extras == [1] and not claims.rows[0].unused


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("id,preset,claimed_rate\n", "no claim below the header"),
        ("id,preset\na,bb84\n", "no column claimed_rate or claimed_length"),
        ("loss_db,Loss (dB),claimed_rate\n1,2,3\n", "'loss_db' and 'Loss .dB.' both give loss_db"),
        ("id,SKR (bps),Key rate (bit/pulse)\n1,2,3\n", "both give claimed_rate"),
        ("id,Loss (%),claimed_rate\n1,2,3\n", "loss_db is in dB"),
        ("id,Misalignment (Hz),claimed_rate\n1,2,3\n", "misalignment has no unit"),
        ("id,intensities[0],claimed_rate\n1,2,3\n", "counted from 1"),
        ("id,rounds,claimed_rate\n,×10^6,\na,1,0.5\n", "'rounds .×10.6.' would be ignored"),
        ("id,claimed_rate,in\na,0.5,Mbps\n", "It holds units"),
        ("spec,claimed_rate\n" + "a,1\n" * 10_001, "past the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_an_unusable_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_file_names_are_safe_and_distinct_whatever_the_id(tmp_path):
    ids = ["a", "a", "A", "", "../../x", "C:\\nul", "a.limit", "\x1b[2J", "鍵", "x" * 999]
    rows = read(tmp_path, "id,claimed_rate\n" + "".join(f"{x},1\n" for x in ids)).rows
    names = [file_name(row, limit) for row in rows for limit in (False, True)]
    assert len({name.lower() for name in names}) == 2 * len(ids)
    for name in names:
        assert OWN_FILE.fullmatch(name.removeprefix("certificates/"))
        assert len(name) < 100
