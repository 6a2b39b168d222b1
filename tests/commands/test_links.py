"""Timed and sifted runs, the costs of error bars, and sweeps of a decoy link."""

import csv
import json
from dataclasses import replace
from threading import Event

import pytest

from certify.certificate import check_file
from certify.errors import InputError
from numeric import prove, sweep
from numeric.commands import progress
from numeric.costs import kinds
from numeric.spec.load import load_spec
from numeric.sweeps import match
from tests.support.cli import certify

BB84 = ("bb84", "--qber", "1%", "--p-z", "0.9", "--alpha", "1.0005", "--unsigned")
LINK = {"p_z": "0.9", "loss_db": "10", "rounds": "1e9", "alpha": "1.0001", "test": "none"}
DECOY = LINK | {"intensities": "0.5 0.1", "intensity_probabilities": "0.8 0.2"}


def flags(keys):
    return [f"--{name}={value}" for name, value in keys.items()]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_clock_and_a_duration_give_the_rounds_and_the_speed():
    timed = ("prove", *BB84, "--clock-rate", "50", "MHz", "--duration-s", "2")
    record = json.loads(certify(*timed, "--json").out)
    result = check_file("certificate.json")
    assert result._claim.rounds == 10**8
    assert 0 <= result.key_length / 2 - float(record["bits_per_second"]) < 1e-5 * result.key_length
    assert "bits a second at 50,000,000 Hz; a run takes 2 s" in certify(*timed).out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"duration_s": 1}, "clock_rate: is missing"),
        ({"duration_s": 0.5, "clock_rate": 1}, "duration_s: times clock_rate must be from 1"),
        ({"sifted_bits": 1e30}, "sifted_bits: key rounds are so rare"),
    ],
)
def test_a_length_that_cannot_be_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        load_spec("bb84", {"qber": 0.01} | keys)


def test_sifted_bits_are_the_expected_key_rounds():
    assert load_spec("bb84", {"qber": 0.01, "p_z": 0.9, "sifted_bits": 81_000}).rounds == 10**5
    keys = {"qber": 0.01, "sifted_bits": 10**6, "test": "none"}
    found = prove("bb84", **keys)
    assert 0 <= found.result._claim.rounds * found.design["p_z"] ** 2 - 10**6 < 1
    assert found.design["p_z"] > 0.85
    assert match.difference(load_spec("bb84", keys), found.result) is None
    other = load_spec("bb84", keys | {"sifted_bits": 10**6 + 9})
    assert match.difference(other, found.result) == "rounds"


def test_a_cost_is_the_key_without_that_error_bar():
    ranged = ("prove", "decoy-bb84", *flags(DECOY), "--unsigned", "--costs")
    record = json.loads(certify(*ranged, "--intensity-tolerance", "5%", "--json").out)
    exact = prove("decoy-bb84", **DECOY).result.key_length
    assert [(x["without"], x["key_length"]) for x in record["costs"]] == [
        ("intensity", exact),
        ("all", exact),
    ]
    assert check_file("certificate.json").key_length < 0.99 * exact
    hopeless = certify(*ranged, "--intensity-tolerance", "100%", "--rounds", "asymptotic")
    assert "without intensity" in hopeless.out
    assert (certify(*ranged).status, "needs an error bar" in certify(*ranged).err) == (2, True)


def test_each_kind_of_error_bar_is_found():
    keys = {"rounds": 1e9, "receiver": "active", "dark_count_range": "0..1e-6"}
    assert kinds(load_spec("bbm92", keys)) == ["dark_count"]
    keys |= {"intensity_tolerance": 0.01, "efficiency_tolerance": "0 0.1", "decoys": 0}
    assert kinds(load_spec("decoy-bb84", keys)) == ["intensity", "efficiency", "dark_count"]


def test_a_long_search_shows_progress_in_a_log(monkeypatch):
    lines, said = [], Event()
    monkeypatch.setattr(progress, "LOG_SECONDS", 0.001)
    monkeypatch.setattr(progress, "note", lambda line: (lines.append(line), said.set()))
    with progress.Progress("searching"):
        said.wait()
    assert lines[0].startswith("still searching (")


def test_a_sweep_varies_one_intensity_and_reads_the_design_back(tmp_path):
    keys = LINK | {"intensities": "0.5 0.1", "clock_rate": "1e9"}
    rows = sweep("decoy-bb84", {"intensities[1]": "0.3,0.6"}, "out", jobs=1, **keys)
    assert [row.verdict for row in rows] == ["certified"] * 2
    assert all(0 < row.key_rate < row.asymptotic_rate for row in rows)
    result = check_file(rows[1].certificate)
    claim = result._document["statement"]["claim"]
    assert claim["protocol"]["intensities"] == ["0.6", "0.1"]
    table = list(csv.DictReader((tmp_path / "out" / "sweep.csv").read_text().splitlines()))
    shares = claim["protocol"]["intensity_probabilities"]["X"]
    assert table[1]["chosen_intensity_probabilities[2]"] == shares[1]
    assert "bits a second" in (tmp_path / "out" / "sweep.svg").read_text()
    asked = load_spec("decoy-bb84", keys | {"intensities[1]": 0.6})
    assert match.difference(asked, result) is None
    assert match.difference(load_spec("decoy-bb84", keys), result) == "protocol"
    assert match.difference(load_spec("decoy-bb84", keys | {"intensities": "1 2 3"}), result)
    darker = replace(asked, honest=asked.honest | {"dark_count": "0.1"})
    assert match.difference(darker, result) == "channel"
