"""The two commands that write a file for one certificate."""

import json

from tests.support import certs
from tests.support.cli import certify


def test_each_key_signs_once_and_earlier_signatures_stay(tmp_path):
    path = certs.save(tmp_path / "cert.json")
    signers = [certs.new_signer(tmp_path, name) for name in ("lab", "auditor")]
    for key, _ in (*signers, signers[0]):
        assert certify("sign", path, "--key", key).status == 0
    signed = json.loads(path.read_text())
    assert (len(signed["signatures"]), signed["statement"]) == (2, certs.document()["statement"])
    assert [certify("verify", path, "--signers", x).status for _, x in signers] == [0, 0]


def test_the_default_key_is_announced_once(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    path, copy = certs.save(tmp_path / "cert.json"), tmp_path / "copy.json"
    assert "made a signing key" in certify("sign", path, "-o", copy).err
    assert certify("sign", path, "-o", copy).err == ""
    assert path.read_text() == certs.text()
    assert len(certify("verify", copy, "--json").records[0]["signers"]) == 1


def test_a_false_claim_is_not_signed(tmp_path):
    path = certs.save(tmp_path / "cert.json", certs.overclaimed())
    before, run = path.read_bytes(), certify("sign", path)
    assert (run.status, path.read_bytes(), "key-too-long" in run.out) == (1, before, True)


def test_a_report_is_written_for_any_verdict(tmp_path):
    good = certs.save(tmp_path / "good.json")
    bad = certs.save(tmp_path / "bad.json", certs.overclaimed())
    assert [certify("report", path).status for path in (good, bad)] == [0, 1]
    assert "key-too-long" in (tmp_path / "bad.html").read_text()
    assert f"{certs.result().key_length:,}" in (tmp_path / "good.html").read_text()
    policy, page = tmp_path / "policy.toml", tmp_path / "page.html"
    policy.write_text("min_key_rate = 1")
    assert certify("report", good, "--policy", policy, "-o", page).status == 1
    assert "min_key_rate" in page.read_text()
    assert certify("report", good, "--signers", certs.new_signer(tmp_path)[1]).status == 1


def test_no_output_replaces_an_input(tmp_path):
    path, link = certs.save(tmp_path / "cert.json"), tmp_path / "link.html"
    key, trusted = certs.new_signer(tmp_path)
    link.symlink_to(path)
    before = {file: file.read_bytes() for file in (path, key, trusted)}
    for arguments in (
        ("report", path, "-o", path),
        ("report", path, "-o", link),
        ("report", path, "--signers", trusted, "-o", trusted),
        ("sign", path, "--key", key, "-o", key),
        ("verify", tmp_path, "--junit", path),
    ):
        run = certify(*arguments)
        assert (run.status, "this is an input" in run.err) == (2, True)
    assert before == {file: file.read_bytes() for file in before}
