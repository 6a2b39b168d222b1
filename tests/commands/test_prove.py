"""certify prove and certify presets, as a user calls them."""

import json
import subprocess
import sys
from math import log2

import pytest

import numeric
from certify.certificate import check_file
from certify.signing.keys import default_key, load_key
from certify.signing.sshsig import PublicKey
from numeric.keys.table import KEYS
from tests.support.cli import certify

QUICK = ("bb84", "--rounds", "1e8", "--qber", "1%", "--p-z", "0.9", "--alpha", "1.0005")
SPEC = '[protocol]\npreset = "bb84"\np_z = 0.9\n[channel]\nqber = 0.02\n[run]\nrounds = 1e6\n'


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_default_is_a_signed_certificate_with_all_choices_shown():
    run = certify("prove", "bb84", "--rounds", "1e8", "--qber", "0.01", "--secrecy", "1e-9")
    result = check_file("certificate.json")
    limit = 1 + 2.16 * (0.01 * log2(0.01) + 0.99 * log2(0.99))
    assert run.status == 0
    assert 0.85 * limit < result.key_rate < limit
    assert result.signers[0].fingerprint == PublicKey.of(load_key(default_key()[0])).fingerprint
    preamble = run.out.partition("VERIFIED")[0]
    assert "correctness = 1e-10" in preamble
    assert "secrecy" not in preamble
    assert f"p_z = {result._document['statement']['claim']['protocol']['p_z']}" in preamble


def test_flags_override_a_spec_in_either_spelling(tmp_path):
    (tmp_path / "spec.toml").write_text(SPEC)
    flags = ("--p_z", "0.8", "--ec-efficiency=0.9", "--unsigned", "--json")
    run = certify("prove", "spec.toml", *flags, "-o", "new/c.json")
    document = json.loads((tmp_path / "new/c.json").read_text())
    assert document["statement"]["claim"]["protocol"]["p_z"] == "0.8"
    assert document["signatures"] == []
    (record,) = run.records
    assert record["key_length"] == int(document["statement"]["claim"]["key_length"])
    assert record["defaults"]["bound"] == "weighted-renyi"
    assert "below 1" in record["notes"][0]
    assert "below 1" in run.err


def test_a_test_that_aborts_is_certified_with_a_warning():
    test = ("--tolerance", "0", "--max-tests", "expected")
    run = certify("prove", *QUICK[:-2], *test, "--unsigned")
    assert run.status == 0
    assert "likely to abort" in run.err


def test_no_key_leaves_an_earlier_file_alone(tmp_path):
    (tmp_path / "certificate.json").write_text("earlier")
    run = certify("prove", *QUICK, "--qber", "0.2")
    assert (run.status, run.out) == (1, "")
    assert "no key" in run.err
    assert "ec_efficiency = 1.16" in run.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


REFUSED = {
    "no spec": (["prove"], "name a spec file or a preset"),
    "abbreviation": (["prove", "bb84", "--round", "1e8"], "Did you mean '--rounds'?"),
    "misspelt flag": (["prove", "bb84", "--qbre=0.1"], "Did you mean '--qber'?"),
    "bad value": (["prove", "spec.toml", "--qber", "high"], "channel.qber"),
    "onto the spec": (["prove", "spec.toml", "-o", "./spec.toml"], "is an input"),
    "onto a link to the spec": (["prove", "spec.toml", "-o", "link"], "is an input"),
    "onto a private key": (["prove", "spec.toml", "-o", "secret"], "private key"),
    "onto a folder": (["prove", "spec.toml", "-o", "."], "it is a folder"),
    "a folder's name": (["prove", "spec.toml", "-o", "out/"], "needs the name of a file"),
    "under a file": (["prove", "spec.toml", "-o", "spec.toml/c.json"], "not a folder"),
    "missing key": (["prove", "spec.toml", "--key", "absent"], "absent: cannot be read"),
    "key and unsigned": (["prove", "spec.toml", "--key", "k", "--unsigned"], "not allowed"),
    "unknown preset": (["presets", "bb48"], "Did you mean 'bb84'?"),
    "flags for no preset": (["presets", "--qber", "0.1"], "need the name of a preset"),
}


@pytest.mark.parametrize(("arguments", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_call_is_refused_before_the_search(arguments, message, tmp_path, monkeypatch):
    monkeypatch.setattr("numeric.api.search", lambda *_: pytest.fail("the search started"))
    (tmp_path / "spec.toml").write_text(SPEC)
    (tmp_path / "link").symlink_to("spec.toml")
    (tmp_path / "secret").write_bytes(default_key()[0].read_bytes())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = certify(*arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_help_has_every_key():
    text = certify("prove", "--help").out
    assert [name for name in KEYS if f"--{name.replace('_', '-')} " not in text] == []


def test_a_written_out_preset_gives_the_presets_key(tmp_path):
    assert all(f"{name}: " in certify("presets").out for name in KEYS["preset"].choices)
    (tmp_path / "mine.toml").write_text(certify("presets", *QUICK).out, "utf-8")
    written, preset = (certify("prove", *a, "--json").records[0] for a in (["mine.toml"], QUICK))
    assert written["key_length"] == pytest.approx(preset["key_length"], rel=1e-6)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["--help"], ["numpy"]), (["prove", *QUICK], ["scipy", "cvxpy", "matplotlib", "tqdm"])],
    ids=["help", "prove"],
)
def test_a_command_imports_only_what_it_needs(arguments, absent):
    code = (
        f"import sys; from certify.cli.main import main; status = main({arguments});"
        f"sys.exit(status or [name for name in {absent} if name in sys.modules] or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr


def test_the_public_names():
    assert [getattr(numeric, name).__name__ for name in numeric.__all__] == numeric.__all__
    assert not hasattr(numeric, "prove_spec")


def test_another_spec_is_not_overwritten(tmp_path):
    other = tmp_path / "other.toml"
    other.write_text("kept")
    run = certify("prove", "bb84", "--qber", "0.01", "--rounds", "1e6", "-o", other)
    assert (run.status, other.read_text()) == (2, "kept")


@pytest.mark.parametrize("angle", ["-1e-2", "-1/3"])
def test_a_negative_value_is_not_taken_for_a_flag(tmp_path, angle):
    flags = ("--qber", "0.01", "--rounds", "asymptotic", "--p-z", "0.9", "--unsigned", "--json")
    run = certify("prove", "six-four", *flags, "--rotation-deg", angle, "-o", tmp_path / "c.json")
    assert run.records[0]["honest"]["parameters"]["tan_half_rotation"].startswith("-")
