"""A true claim must not mislead: what it rests on is shown with it."""

import json
import shutil
from fractions import Fraction
from types import SimpleNamespace

import pytest

from certify import verify_certificate, verify_file
from certify.report.page import render
from certify.words.claims import acceptance_lines
from certify.words.findings import cautions
from certify.words.premises import premises
from numeric.audit import records
from numeric.audit.judge import Finding, Verdict
from tests.support import certs, guides
from tests.support.cli import certify
from tests.support.vectors import FOLDER


def shown(path):
    return certify("verify", path).out, certify("verify", path, "--json").records[0]


def valid(name):
    return FOLDER / "valid" / f"{name}.json"


def test_fixed_tests_by_announcement_need_shared_randomness(tmp_path):
    text, record = shown(certs.save(tmp_path / "c.json", "fixed-tests"))
    claim = certs.result("fixed-tests")._claim
    assert "exactly 10,000 tests" in text.partition("warning")[0]
    (warning,) = [each for each in record["warnings"] if "exactly" in each]
    for words in (
        warning,
        acceptance_lines(claim, {})[0],
        dict(premises(claim))["A fixed number of tests"],
    ):
        assert "shared secret randomness" in words and "abort bound" in words
    assert "jointly" not in render(certs.result("ball"), "c")


def test_the_raw_key_is_the_most_that_can_be_claimed():
    document = json.loads((FOLDER / "invalid" / "longer-than-the-raw-key.json").read_bytes())
    assert "longer than the raw key" in verify_certificate(document).message
    claim = document["statement"]["claim"]
    claim["key_length"] = claim["rounds"]
    assert verify_certificate(document).abort_probability == 1


def test_the_honest_run_is_shown(tmp_path):
    text, record = shown(certs.save(tmp_path / "c.json"))
    assert "honest run       qber = 0.01; 0.81 of the rounds are key rounds" in text
    share = Fraction(record["honest"].pop("key_round_share"))
    assert 0 <= Fraction(81, 100) - share < 1e-15
    assert Fraction(record["honest"].pop("error_rate")) == Fraction(1, 100)
    assert record["honest"] == {"kind": "preset", "parameters": {"qber": "0.01"}, "loss_db": "0"}
    text, record = shown(valid("renyi-written"))
    assert "a state written out" in text and record["honest"]["kind"] == "written-out"


@pytest.mark.parametrize("name", ["secrecy", "correctness"])
@pytest.mark.parametrize(("epsilon", "count"), [("0.001", 0), ("0.0011", 1)])
def test_keylength_shows_epsilon_and_the_cautions(tmp_path, name, epsilon, count):
    path = certs.save(tmp_path / "c.json", certs.with_claim(**{name: epsilon}))
    counts = tmp_path / "counts.csv"
    counts.write_text("ok,9900\nerror,100\nkey,810000\ndiscarded,180000\n")
    run = certify("keylength", path, counts)
    assert run.out.splitlines()[0] == str(certs.result().key_length)
    assert f"{name} {epsilon}" in run.err and run.err.count(f"warning: the {name}") == count
    run = certify("keylength", path, counts, "--json")
    (record,) = run.records
    assert (Fraction(record[name]), run.err) == (Fraction(epsilon), "")
    assert record["warnings"] == cautions(verify_file(path)) and len(record["warnings"]) == count


@pytest.mark.parametrize(
    ("name", "words", "labels"),
    [
        ("asymptotic-bb84", "the test labels", "tests"),
        ("asymptotic-all-labels", "all labels", "all"),
    ],
)
def test_an_enclosure_says_what_it_is_given(name, words, labels):
    text, record = shown(valid(name))
    assert f"statistics of {words}" in text and record["labels"] == labels


def test_the_abort_bound_says_what_it_counts_and_does_not_underflow(tmp_path):
    wide = json.loads(valid("renyi-threshold").read_bytes())
    claim = wide["statement"]["claim"]
    claim["acceptance"]["at_least"], claim["key_length"] = "20000000", "1"
    result = verify_certificate(wide)
    assert 0 < result.abort_probability < Fraction("1e-300")
    text, record = shown(certs.save(tmp_path / "c.json", wide))
    assert Fraction(record["abort_probability"]) == Fraction("1e-300")
    for page in (text, render(result, "c")):
        assert "at most 1e-300, not counting failed error correction" in page


@pytest.mark.parametrize(
    ("bound", "written"), [("3.62e-422", "1e-300"), ("2e-300",) * 2, ("0",) * 2]
)
def test_an_audit_writes_an_abort_bound_that_a_spreadsheet_can_hold(bound, written):
    finding = Finding(Verdict.CERTIFIED, abort_probability=Fraction(bound))
    row = SimpleNamespace(used=dict)
    assert Fraction(records.record(row, finding)["abort_bound"]) == Fraction(written)


def test_a_guide_is_skipped_without_ssh_keygen(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(pytest.skip.Exception, match="needs ssh-keygen"):
        guides.run_guide("docs/gate-in-ci.md", tmp_path, copy=())


@pytest.mark.parametrize(
    ("name", "words"),
    [("pm-bb84", "a loss of 30 dB,"), ("optical-bb84", "a loss of 3.938 dB over both arms")],
)
def test_the_loss_that_a_policy_compares_is_shown(name, words):
    """The transmittances are 0.001, and 0.635463 in each arm."""
    path = guides.ROOT / "certificates" / "gallery" / f"{name}-weighted-renyi.json"
    assert words in certify("verify", path).out
