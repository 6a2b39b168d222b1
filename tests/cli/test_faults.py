"""True certificates that were made to mislead."""

from fractions import Fraction
from pathlib import Path

import pytest

from certify import verify_certificate, verify_file
from certify.report.page import render
from certify.words.findings import cautions
from tests.support import certs, devices
from tests.support.cli import certify
from tests.support.pages import Page

FOLDER = Path(__file__).parent / "faults"
LONG = f"{10**150 + 1}/{3 * 10**152}"


def test_a_long_epsilon_is_rounded_up():
    path = FOLDER / "long-epsilon.json"
    text, page = certify("verify", path).out, Page(render(verify_file(path), "c")).text
    # The certificate states a little over 1/1001 = 0.000999000999.
    assert "secrecy 0.000999001," in text and "0.000999001-secret" in page
    assert max(map(len, f"{text} {page}".split())) == 64


def test_no_long_number_reaches_a_reader(tmp_path):
    document = certs.with_claim(secrecy=LONG, correctness=LONG, key_length="1")
    claim = document["statement"]["claim"]
    claim["honest"]["qber"] = LONG
    claim["acceptance"]["at_least"] = f"{18 * 10**154 + 1}/{3 * 10**149}"
    path = certs.save(tmp_path / "c.json", document)
    text, page = certify("verify", path).out, Page(render(verify_file(path), "c")).text
    assert "its ε is 0.00333334" in text and "qber ≈ 0.00333333" in text
    assert max(map(len, f"{text} {page}".split())) <= max(64, len(str(path)))
    (record,) = certify("verify", path, "--json").records
    assert Fraction(record["acceptance"]["at_least"]) == Fraction(claim["acceptance"]["at_least"])


def test_a_test_that_the_honest_run_misses_is_called_so():
    (warning,) = cautions(verify_file(FOLDER / "never-passes.json"))
    assert warning.startswith("the honest run is expected to fail")


@pytest.mark.parametrize(
    ("kind", "change", "expected"),
    [
        ("eat", {"max_tests": "9999"}, True),
        ("eat", {"max_tests": "10000"}, False),
        ("ball", {"max_tests": "9999"}, True),
        ("ball", {"max_tests": "10000"}, False),
        ("fixed-tests", {"centre": {"ok": "0.995", "error": "0.005"}, "tolerance": "0.009"}, True),
        ("fixed-tests", {"centre": {"ok": "0.995", "error": "0.005"}, "tolerance": "0.01"}, False),
    ],
)
def test_each_condition_is_tried_on_the_expected_counts(kind, change, expected):
    document = certs.with_claim(kind, key_length="1")
    document["statement"]["claim"]["acceptance"] |= change
    warning = cautions(verify_certificate(document))[0]
    assert ("expected to fail" in warning, "may abort" in warning) == (expected, not expected)


def test_a_leak_of_one_bit_is_warned_of_and_fails_a_rule_on_the_error_rate(tmp_path):
    path, policy = FOLDER / "one-bit-leak.json", tmp_path / "policy.toml"
    (warning,) = cautions(verify_file(path))
    assert "the leak cap is tiny" in warning
    policy.write_text("min_ec_efficiency = 1.1\nmin_error_rate = 0.005")
    failure = "min_error_rate: required at least 0.005, actual 1e-9"
    assert verify_file(path, policy=policy).policy_failures == (failure,)


@pytest.mark.parametrize(("name", "label"), [("lever", "discarded"), ("empty-label", "undetected")])
def test_a_score_that_leans_is_warned_of_and_fails_a_strict_policy(tmp_path, name, label):
    path, policy = FOLDER.parents[1] / "counts" / "data" / f"{name}.json", tmp_path / "policy.toml"
    (record,) = certify("verify", path, "--json").records
    (warning,) = record["warnings"]
    assert f"most on '{label}': a 0.01% error" in warning
    if (
        name == "lever"
    ):  # 18% of the rounds are discarded, and each scores 3,658 more than a key round
        share = 1e-4 * 0.18 * 3658 / 0.6531
        assert float(record["leverage"]) == pytest.approx(share, rel=0.01)
        assert "by 10.1% of the key" in warning
    policy.write_text("max_leverage = 0.01")
    assert verify_file(path, policy=policy).message.startswith("max_leverage: required at most")
    for kind in ("threshold", "variable", "ball"):
        assert verify_certificate(certs.text(kind), policy=policy)
    assert "actual unknown" in verify_certificate(certs.text("asymptotic"), policy=policy).message


@pytest.mark.parametrize(
    ("kind", "moved", "label"),
    [("bb84", {"discarded": -(10**6)}, "discarded"), ("decoy", {"Z2/Z": 10**6}, "Z2/")],
)
def test_counts_that_no_attack_gives_are_warned_of_and_fail_any_policy(
    tmp_path, kind, moved, label
):
    policy = tmp_path / "policy.toml"
    policy.write_text("max_secrecy = 1")
    assert verify_certificate(devices.observed(kind), policy=policy)
    path = certs.save(tmp_path / "c.json", devices.observed(kind, moved=moved))
    (record,) = certify("verify", path, "--json").records
    assert record["warnings"][0].startswith("NO ATTACK") and label in record["warnings"][0]
    assert record["observed"]["fits"] is False
    assert "the key must not be used" in certify("verify", path).out.splitlines()[1]
    page = Page(render(verify_file(path), "c"))
    assert page.all("header") == [{"class": "fail"}] and "may keep" not in page.text
    (failure,) = verify_file(path, policy=policy).policy_failures
    assert failure.startswith("counts: required a run that fits") and label in failure
