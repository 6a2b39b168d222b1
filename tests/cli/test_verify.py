"""certify verify: what it prints, and how it goes through many files."""

import json
import os
from fractions import Fraction

import pytest

from certify.cli import batch
from certify.cli.main import _arguments
from certify.cli.parser import parse
from tests.support import certs
from tests.support.cli import certify


def verify(tmp_path, content, *flags):
    return certify("verify", certs.save(tmp_path / "cert.json", content), *flags)


def test_the_summary_has_what_a_person_acts_on(tmp_path):
    run, claim = verify(tmp_path, "threshold"), certs.document()["statement"]["claim"]
    assert (run.status, run.err) == (0, "")
    assert run.out.startswith("VERIFIED")
    length = f"{int(claim['key_length']):,} bits from 1,000,000 rounds\n"
    for words in ("preset bb84", length, "secrecy 1e-10", "at most 0.001", "of 1.16", "unsigned"):
        assert words in run.out
    assert "warning" not in run.out


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("variable", "at the expected counts (variable length)"),
        ("asymptotic", "not for a finite run"),
        ("noiseless", "the honest run has no errors"),
        ("written-out", 'calls it "Six-state" (free text)'),
    ],
)
def test_each_kind_is_shown_as_what_it_is(tmp_path, kind, words):
    assert words in verify(tmp_path, kind).out


def test_a_true_but_worthless_claim_gets_a_warning(tmp_path):
    never_passes = certs.document()
    never_passes["statement"]["claim"]["acceptance"]["at_least"] = "800000"
    cases = {
        "probability up to 1": never_passes,
        "below the Shannon limit": certs.with_claim(leak_bits="1000"),
        "gives no key": certs.with_claim("asymptotic", ec_efficiency="20"),
    }
    for words, document in cases.items():
        run = verify(tmp_path, document)
        assert run.status == 0
        assert words in run.out.partition("warning")[2]


def test_a_rejection_says_which_check_and_by_how_much(tmp_path):
    run = verify(tmp_path, certs.overclaimed())
    assert run.status == 1
    assert run.out.startswith("REJECTED")
    excess = float(run.out.partition("key-too-long: the claimed key is ")[2].split()[0])
    assert 999 <= excess <= 1000
    assert 'does not mean "insecure"' in run.out
    assert "key length" not in run.out
    (record,) = verify(tmp_path, certs.overclaimed(), "--json").records
    assert (record["verdict"], record["reason"]) == ("rejected", "key-too-long")
    assert not record.keys() & {"key_length", "key_rate", "terms"}


def test_json_figures_are_long_and_rounded_against_the_claim(tmp_path):
    (record,), result = verify(tmp_path, "threshold", "--json").records, certs.result()
    assert (record["verdict"], record["key_length"]) == ("verified", result.key_length)
    assert Fraction(record["key_rate"]) == Fraction(result.key_length, 10**6)
    assert len(record["key_rate"].lstrip("0.")) >= 15
    assert 0 < Fraction(record["abort_probability"]) - result.abort_probability < 1e-18
    assert 0 < result.ec_efficiency - Fraction(record["ec_efficiency"]) < 1e-15
    ends = {"entropy_lower": "2/3", "entropy_upper": "7/9"}
    (record,) = verify(tmp_path, certs.with_claim("asymptotic", **ends), "--json").records
    assert [record[end] for end in ends] == ["0.66666666666666666", "0.77777777777777778"]
    assert "key_length" not in record


def test_the_mathematics_and_the_signer_are_separate_findings(tmp_path):
    key, trusted = certs.new_signer(tmp_path)
    _, others = certs.new_signer(tmp_path, "other")
    path = certs.save_signed(tmp_path / "signed.json", key)
    assert "not checked against a trust list" in certify("verify", path).out
    run = certify("verify", path, "--signers", trusted)
    assert (run.status, "lab@example.org, on the trust list" in run.out) == (0, True)
    for refused, words in ((path, "not trusted"), (certs.save(tmp_path / "u.json"), "unsigned")):
        run = certify("verify", refused, "--signers", others)
        assert run.status == 1
        assert all(x in run.out for x in ("untrusted-signer", "mathematics      proved", words))
    edited = json.loads(path.read_text())
    edited["statement"]["claim"]["key_length"] = "1"
    run = verify(tmp_path, edited)
    assert run.status == 1
    assert all(x in run.out for x in ("bad-signature", "mathematics      not checked"))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_does_not_hide_the_others(tmp_path, jobs):
    for name in ("d.JSON", "b/deep/x.json", "a.json"):
        certs.save(tmp_path / name)
    certs.save(tmp_path / "c.json", certs.overclaimed())
    (tmp_path / "b" / "cut.json").write_text(certs.text()[:300])
    (tmp_path / "notes.txt").write_text("not a certificate")
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.json")
    (tmp_path / "empty").mkdir()
    paths = [tmp_path / name for name in ("", "a.json", "missing.json", "empty")]
    run = certify("verify", *paths, "--json", "--jobs", jobs)
    assert run.status == 2
    assert [(os.path.relpath(r["file"], tmp_path), r.get("reason")) for r in run.records] == [
        ("a.json", None),
        ("b/cut.json", "unreadable"),
        ("b/deep/x.json", None),
        ("c.json", "key-too-long"),
        ("d.JSON", None),
        ("pipe.json", "unreadable"),
        ("missing.json", "unreadable"),
        ("empty", "unreadable"),
    ]
    assert certify("verify", *paths).out.endswith("3 verified, 1 rejected, 4 unreadable\n")


def test_an_empty_folder_is_not_a_pass(tmp_path):
    run = certify("verify", tmp_path)
    assert (run.status, run.out, "no .json file" in run.err) == (2, "", True)


def test_a_crash_on_one_file_is_that_file_s_verdict(tmp_path, monkeypatch):
    def check(path, real=batch.check_file):
        if path.name == "a.json":
            raise MemoryError
        return real(path)

    monkeypatch.setattr(batch, "check_file", check)
    run = certify("verify", *(certs.save(tmp_path / n) for n in ("a.json", "b.json")), "--json")
    assert (run.status, [r["verdict"] for r in run.records]) == (2, ["rejected", "verified"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_certificate_saved_another_way_gives_the_same_result(tmp_path, encoding):
    clean = verify(tmp_path, "threshold", "--json")
    (tmp_path / "cert.json").write_text(certs.text(), encoding, newline="\r\n")
    assert certify("verify", tmp_path / "cert.json", "--json") == clean


def test_paths_alone_get_the_arguments_that_the_parser_gives():
    words = ["verify", "a.json", "some folder"]
    quick, full = (vars(read(words)) | {"run": None} for read in (_arguments, parse))
    assert quick == full
