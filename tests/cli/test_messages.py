"""What the verifier's commands say when something is amiss, and what they show of a run."""

import json
from math import log2

import pytest

from tests.support import certs, guides
from tests.support.cli import certify

ENTROPY = -0.01 * log2(0.01) - 0.99 * log2(0.99)


def keylength(tmp_path, kind, ok, error, *flags, key=810000, total=10**6):
    path = tmp_path / "counts.csv"
    path.write_text(f"ok,{ok}\nerror,{error}\nkey,{key}\ndiscarded,{total - ok - error - key}")
    return certify("keylength", certs.save(tmp_path / "c.json", kind), path, *flags)


@pytest.mark.parametrize(
    ("kind", "ok", "error", "size", "words"),
    [
        ("threshold", 9000, 1000, {}, "N(error)"),
        ("ball", 9799, 201, {}, "|N(ok)"),
        ("ball", 10396, 105, {}, "at most 10,500 (it has 10,501)"),
        ("fixed-tests", 9899, 100, {}, "exactly 10,000 (it has 9,999)"),
        ("linear", 98500, 1500, {"key": 8089999, "total": 10**7}, "8,090,000 (missed by 1)"),
    ],
)
def test_an_abort_names_the_failed_condition_first(tmp_path, kind, ok, error, size, words):
    verdict, reason, condition, cap = keylength(tmp_path, kind, ok, error, **size).out.splitlines()
    assert verdict == "abort" and "fail the acceptance test" in reason
    assert words in condition and "leak cap" in cap


@pytest.mark.parametrize(("extra", "warned"), [(0, True), (1, False)])
def test_a_leak_below_the_shannon_limit_gets_a_warning(tmp_path, extra, warned):
    run = keylength(tmp_path, "variable", 9900, 100, "--leak-bits", int(810000 * ENTROPY) + extra)
    assert (run.status, "Shannon limit" in run.err) == (0, warned)


def test_the_example_counts_pass_the_first_certificate(tmp_path):
    path = tmp_path / "c.json"
    flags = ("--rounds", "1e8", "--qber", "0.01", "--unsigned", "--json", "-o", path)
    (record,) = certify("prove", "bb84", *flags).records
    run = certify("keylength", path, guides.ROOT / "examples" / "counts.csv")
    assert (run.status, run.out.split()[0]) == (0, str(record["key_length"]))


def test_a_written_out_state_shows_the_noise_of_its_key_rounds(tmp_path):
    spec = tmp_path / "spec.toml"
    spec.write_text('protocol.preset = "bb84"\nchannel = {ket = [1, 0, 0, 1], white_noise = 0.02}')
    flags = ("--rounds", "asymptotic", "--p-z", "0.9", "--unsigned", "-o", tmp_path / "c.json")
    assert certify("prove", spec, *flags).status == 0
    text = certify("verify", tmp_path / "c.json").out
    assert f"error rate of 0.01 and H(key | Bob) = {ENTROPY:.4g} bits" in text


def test_only_a_failed_proof_is_called_not_established(tmp_path):
    key, trusted = certs.new_signer(tmp_path)
    plain, signed, policy = (
        certs.save(tmp_path / "a.json"),
        tmp_path / "b.json",
        tmp_path / "p.toml",
    )
    policy.write_text("min_key_rate = 1")
    certify("sign", plain, "--key", key, "-o", signed)
    document = json.loads(signed.read_bytes())
    document["statement"]["claim"]["key_length"] = "1"
    cases = {
        "bad-signature": [certs.save(signed, document)],
        "untrusted-signer": [plain, "--signers", trusted],
        "policy": [plain, "--policy", policy],
        "key-too-long": [certs.save(tmp_path / "c.json", certs.overclaimed())],
    }
    for reason, arguments in cases.items():
        page = tmp_path / f"{reason}.html"
        certify("report", *arguments, "-o", page)
        for text in (certify("verify", *arguments).out, page.read_text(encoding="utf-8")):
            assert reason in text
            assert ("insecure" in text) == ("not established" in text) == (reason == "key-too-long")


@pytest.mark.parametrize("flag", ["--policy", "--signers"])
def test_a_second_requirement_does_not_replace_the_first(tmp_path, flag):
    run = certify("verify", certs.save(tmp_path / "c.json"), flag, "strict", flag, "lax")
    assert run.status == 2
    assert f"{flag}: is given twice" in run.err


def test_an_unknown_rule_lists_the_rules(tmp_path):
    (tmp_path / "p.toml").write_text("max_secrecey = 0.02")
    run = certify("verify", certs.save(tmp_path / "c.json"), "--policy", tmp_path / "p.toml")
    assert "Did you mean 'max_secrecy'? The rules are signers, min_key_length" in run.err


@pytest.mark.parametrize("text", ['{"statement": {"cla', '{"statement": {\n'])
def test_a_truncated_certificate_gets_a_whole_sentence(tmp_path, text):
    (tmp_path / "c.json").write_text(text)
    assert certify("verify", tmp_path / "c.json").err.endswith("; is the file cut short?\n")
