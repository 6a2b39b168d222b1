"""Each rule of a policy, at its edge."""

import pytest

from certify import InputError, verify_certificate, verify_file
from tests.support import certs, guides
from tests.support.cli import certify
from tests.support.pages import Page

# Claims may always be weakened, which gives round figures to test against.
ROUND = {"key_length": "500000", "secrecy": "2e-10", "correctness": "3e-10"}
OTHER = "0" * 64


@pytest.fixture
def check(tmp_path):
    def apply(policy, content="threshold"):
        (tmp_path / "policy.toml").write_text(policy, "utf-8")
        certificate = certs.text(content) if isinstance(content, str) else content
        return verify_certificate(certificate, policy=tmp_path / "policy.toml")

    return apply


@pytest.mark.parametrize(
    ("rule", "met", "missed", "words"),
    [
        ("min_key_length", "5e5", "500_001", "at least 500,001, actual 500,000"),
        ("min_key_rate", '"1/2"', "0.50000000000000000001", "01, actual 0.5"),
        ("max_secrecy", "2e-10", "1.99e-10", "at most 1.99e-10, actual 2e-10"),
        ("max_correctness", "3e-10", "2e-10", "at most 2e-10, actual 3e-10"),
        ("max_abort_probability", "1e-3", "1e-4", "at most 0.0001, actual 0.001"),
        ("min_ec_efficiency", "1.16", "1.17", "at least 1.17, actual 1.16"),
        ("bounds", '["eat-renyi", "Weighted-Renyi"]', '"eat-renyi"', "actual weighted-renyi"),
        ("presets", '["bb84"]', '["pm-bb84"]', "required pm-bb84, actual bb84"),
    ],
)
def test_a_rule_at_its_edge(check, rule, met, missed, words):
    assert check(f"{rule} = {met}", certs.with_claim(**ROUND))
    result = check(f"{rule} = {missed}", certs.with_claim(**ROUND))
    assert (result.reason, result.key_length) == ("policy", None)
    assert result.message.startswith(f"{rule}: required") and words in result.message


@pytest.mark.parametrize(
    ("kind", "rule", "remedy"),
    [
        ("asymptotic", "min_key_length = 0", None),
        ("asymptotic", "max_secrecy = 1", None),
        ("asymptotic", "max_correctness = 1", None),
        ("asymptotic", "max_abort_probability = 1", None),
        ("asymptotic", "min_key_rate = 0.5", 'bounds = ["asymptotic"]'),
        ("variable", "min_key_length = 1", "use_expected_length = true"),
        ("variable", "min_key_rate = 0.5", "use_expected_length = true"),
        ("noiseless", "min_ec_efficiency = 1", None),
    ],
)
def test_a_rule_that_cannot_be_evaluated_fails(check, kind, rule, remedy):
    assert "actual unknown" in check(rule, kind).message
    if remedy:
        assert check(f"{rule}\n{remedy}", kind)
        assert not check(f"{rule}e9\n{remedy}", kind)


def test_a_protocol_is_pinned_by_preset_or_digest_and_never_by_name(check):
    named, digest = certs.document("written-out"), certs.result("written-out").protocol_digest
    named["statement"]["claim"]["protocol"]["name"] = "bb84"
    assert "actual a written-out protocol" in check('presets = ["bb84"]', named).message
    assert f"actual {digest}" in check(f'protocol_digests = ["{OTHER}"]', named).message
    either = f'presets = ["bb84"]\nprotocol_digests = ["{digest.upper()}"]'
    assert check(either, named) and check(either, "threshold")
    assert len(check(either, "lossy").policy_failures) == 2


def test_signers_are_found_beside_the_policy_and_both_lists_count(tmp_path):
    (key, _), (other, others) = (certs.new_signer(tmp_path, name) for name in ("lab", "other"))
    policy, path = tmp_path / "policy.toml", tmp_path / "cert.json"
    policy.write_text('signers = "lab_signers"')
    result = verify_file(certs.save_signed(path, key), policy=policy)
    assert result and result.signers[0].principals == "lab@example.org"
    assert verify_file(path, policy=policy, signers=others).reason == "untrusted-signer"
    result = verify_file(certs.save_signed(path, other), policy=policy, signers=others)
    assert result.message.startswith("signers: required") and "not listed" in result.message


def test_every_failure_of_the_documented_policy_is_listed(tmp_path):
    policy = tmp_path / "policy.toml"
    policy.write_text(guides.blocks("docs/policy.md", "toml")[0], "utf-16", newline="\r\n")
    key, _ = certs.new_signer(tmp_path, "allowed")
    paths = certs.save_signed(tmp_path / "a.json", key), certs.save(tmp_path / "b.json", "lossy")
    run = certify("verify", *paths, "--policy", policy, "--json", "--jobs", 2)
    good, bad = run.records
    assert (run.status, good["verdict"], bad["proved"]) == (1, "verified", True)
    failed = [failure.partition(":")[0] for failure in bad["policy_failures"]]
    assert failed == ["signers", "min_key_length", "min_key_rate", "presets"]


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ("min_key_lenght = 1", "Did you mean 'min_key_length'"),
        ("[policy]\nmin_key_length = 1", "no sections"),
        ("# nothing", "no rule"),
        ("use_expected_length = true", "no rule"),
        ('use_expected_length = "false"', "true or false"),
        ('bounds = ["eat-reny"]', "Did you mean 'eat-renyi'"),
        ('presets = ["Seven-state"]', "not one of"),
        ("presets = []", "one or more"),
        ("bounds = [1]", "one or more strings"),
        ('protocol_digests = ["abc"]', "64 hexadecimal"),
        ("max_secrecy = 1e10", "at most 1"),
        ("min_key_rate = -1", "negative"),
        ("min_key_rate = true", "must be a number"),
        ('min_key_rate = "high"', "not a number"),
        ("min_key_length = 500.000", "ambiguous"),
        ('min_key_length = "500.000"', "ambiguous"),
        ("min_key_length = 0.5", "whole number"),
        ('signers = "missing"', "cannot be read"),
        ('signers = ["a"]', "must be the path"),
    ],
)
def test_a_faulty_policy_is_an_error(check, policy, words):
    with pytest.raises(InputError, match=f"policy.toml: .*{words}"):
        check(policy)


def test_a_pass_says_which_rules_were_asked(tmp_path):
    path, policy = certs.save(tmp_path / "c.json", certs.document()), tmp_path / "policy.toml"
    policy.write_text('presets = ["bb84", "bbm92"]\nmin_key_rate = 0.25\nobserved = "forbidden"')
    rules = ["min_key_rate = 0.25", "presets = bb84 or bbm92", "observed = forbidden"]
    line = f"met: {'; '.join(rules)}"
    assert certify("verify", path, "--policy", policy, "--json").records[0]["policy_met"] == rules
    assert line in certify("report", path, "--policy", policy).out
    assert line in Page(path.with_suffix(".html").read_text("utf-8")).text
    assert "policy_met" not in certify("verify", path, "--json").records[0]
    policy.write_text("min_key_rate = 0.25\nmin_key_length = 1e9")
    assert "met:" not in certify("verify", path, "--policy", policy).out.split()
