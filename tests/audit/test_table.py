"""Claims tables: their columns, and the ways in which they are saved."""

from fractions import Fraction

import pytest

from certify.errors import InputError
from numeric.audit.columns import meant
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
    assert (row.id, row.claim(), spec.rounds) == ("a", Fraction(1, 2), 10**8)
    assert spec.honest["qber"] == "0.015"


@pytest.mark.parametrize(
    ("column", "key"),
    [
        ("secrecey", "secrecy"),
        ("qebr", "qber"),
        ("QBER (%)", "qber"),
        ("pz", "p_z"),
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
        ("pm-bb84", "L (km)", "mean 'loss_db' for pm-bb84"),
        ("optical-bb84", "L (km)", "mean 'distance_km'"),
        ("Optical_BB84", "Total loss [dB]", "mean 'distance_km' for optical-bb84"),
        ("optical-bb84", "Bob's efficiency", "mean 'detector_efficiency'"),
        ("optical-bb84", "optical error rate", "mean 'misalignment'"),
        ("bb84", "channel transmission", "not apply to bb84; pm-bb84 takes 'loss_db'"),
        ("optical-bb84", "e_d", "mean 'misalignment'"),
        ("bb84", "depolarising noise", "mean 'qber'"),
        ("pm-bb84", "Loss (dB)", "mean 'loss_db'"),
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
    ],
)
def test_an_ordinary_column_is_not_taken_for_a_key(column):
    assert meant(column) is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("id,preset,claimed_rate\n", "no claim below the header"),
        ("id,preset\na,bb84\n", "no column claimed_rate or claimed_length"),
        ("spec,claimed_rate\n" + "a,1\n" * 10_001, "past the limit"),
    ],
    ids=["empty", "header alone", "no claim", "too long"],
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
