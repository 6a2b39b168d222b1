"""What a command may write over, and what it leaves behind."""

import pytest
from junitparser import JUnitXml

from tests.support import certs
from tests.support.cli import certify

WRITERS = {"verify": "--junit", "report": "-o", "sign": "-o"}


@pytest.fixture
def certificate(tmp_path):
    return certs.save(tmp_path / "c.json")


@pytest.mark.parametrize(("command", "flag"), WRITERS.items())
def test_a_key_or_a_trust_list_is_not_replaced(certificate, tmp_path, command, flag):
    for path, words in zip(certs.new_signer(tmp_path), ("private key", "this is not"), strict=True):
        before = path.read_bytes()
        run = certify(command, certificate, flag, path)
        assert (run.status, path.read_bytes()) == (2, before)
        assert words in run.err


@pytest.mark.parametrize(("command", "flag"), WRITERS.items())
def test_an_empty_file_or_an_earlier_output_is_replaced(certificate, tmp_path, command, flag):
    (target := tmp_path / "out").touch()
    assert [certify(command, certificate, flag, target).status for _ in range(2)] == [0, 0]
    assert target.stat().st_size


def test_a_sweep_does_not_replace_a_key(tmp_path):
    key = certs.new_signer(tmp_path)[0].rename(tmp_path / "sweep.csv")
    before = key.read_bytes()
    run = certify("sweep", "bb84", "--qber", "0.01", "--vary", "rounds=1e8", "-o", tmp_path)
    assert (run.status, key.read_bytes()) == (2, before)


def test_a_certificate_is_signed_in_place_under_any_name_and_encoding(certificate, tmp_path):
    (saved := tmp_path / "saved.txt").write_text(certificate.read_text(), encoding="utf-16")
    assert certify("sign", saved).status == 0


def test_a_forgotten_junit_name_does_not_swallow_a_certificate(certificate, tmp_path):
    false = certs.save(tmp_path / "a.json", certs.overclaimed())
    before = false.read_bytes()
    assert certify("verify", "--junit", false, certificate).status == 2
    assert false.read_bytes() == before


def test_an_earlier_pass_does_not_outlive_a_failed_run(certificate, tmp_path):
    call = ("verify", certificate, "--junit", report := tmp_path / "junit.xml")
    assert (certify(*call).status, JUnitXml.fromfile(str(report)).errors) == (0, 0)
    assert certify(*call, "--policy", tmp_path / "missing.toml").status == 2
    assert JUnitXml.fromfile(str(report)).errors == 1
