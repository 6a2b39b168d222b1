"""The report, on certificates that pass and on those that do not."""

import json
import re
import subprocess
import sys
from base64 import b64encode
from dataclasses import replace
from fractions import Fraction
from hashlib import sha256
from math import exp

import pytest

from certify.certificate import Result, Signer, check_text
from certify.errors import Reason
from certify.kernel.exact.field import ONE, exact, sqrt, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Outcome, Protocol
from certify.kernel.model.rounds import check_protocol
from certify.report.markup import tag
from certify.report.operators import sides
from certify.report.page import render
from tests.support import certs, devices
from tests.support.pages import Page

HOSTILE = '<script>alert(1)</script>"><img src=x onerror=alert(1)>\x1b[2J\u202e'
SHOWN = '<script>alert(1)</script>"><img src=x onerror=alert(1)>\\x1b[2J\\u202e'
SECTIONS = (
    "Where the bits went",
    "What you must still vouch for",
    "The protocol",
    "The acceptance test",
    "The checks",
    "Signer and digest",
)


def page_of(result, name="cert.json"):
    return Page(render(result, name))


def checked(document):
    return check_text(json.dumps(document), "cert.json")


def operators(protocol):
    return Page(tag("div", sides(check_protocol(protocol))).source)


@pytest.mark.parametrize("kind", certs.KINDS)
def test_every_kind_of_claim_gets_a_whole_report(kind):
    result, claim = certs.result(kind), certs.document(kind)["statement"]["claim"]
    page = page_of(result)
    assert page.is_inert()
    assert [piece for piece in page.pieces if piece in SECTIONS] == list(SECTIONS)
    assert page.all("header") == [{"class": "pass"}]
    for words in (result.digest, "unsigned", "theorem", "device model", "squashing", "leak cap"):
        assert words in page.text
    if kind == "asymptotic":
        assert "no key length for a finite run" in page.text
    else:
        assert f"{int(claim['key_length']):,} bits" in page.text.partition(SECTIONS[0])[0]
        assert ("Key at the expected counts" in page.text) == (kind == "variable")


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("drifting", "Z2 1 (0, 1) 0.09 0.1 0.097 to 0.103"),
        ("passive", "X1 0.98 0.931 to 1 0.000001 exactly 0.000001"),
        ("pairs", "Alice's detectors"),
    ],
)
def test_real_devices_are_listed_with_their_ranges(kind, words):
    page = page_of(devices.result(kind))
    assert page.is_inert() and words in page.text and "Not covered: dead time" in page.text
    assert [piece for piece in page.pieces if piece in SECTIONS] == list(SECTIONS)
    assert ("receiver squashes" in page.text) == (kind == "passive")
    assert ("Key rounds by photon number" in page.text) == (kind != "pairs")


@pytest.mark.parametrize("kind", ["decoy", "passive"])
def test_the_shares_of_vacuum_and_single_photons_match_the_textbook_yields(kind):
    if kind == "decoy":
        eta, quiet, mixture = 10**-1.3, (1 - 1e-5) ** 2, ((0.5, 0.7), (0.1, 0.2), (0.001, 0.1))
        weights = [sum(p * exp(-mu) * mu**m for mu, p in mixture) for m in (0, 1)]
        silent, sifted = sum(p * exp(-mu * eta) for mu, p in mixture), 0.81
    else:  # a Z detector must fire and no X detector, and two photons have the chance g²μ²/2
        eta, quiet, weights = 0.98 * 10**-0.3, (1 - 1e-6) ** 2, [0.8002, 0.1996]
        sifted = 0.9 * quiet
    away = 0.1 * eta * (kind == "passive")
    vacuum = weights[0] * (1 - quiet)
    single = weights[1] * (1 - away - quiet * (1 - eta))
    if kind == "decoy":
        total = 1 - quiet * silent
    else:
        total = vacuum + single + 0.0002 * ((1 - away) ** 2 - quiet * (1 - eta) ** 2)
    result = devices.result(kind)
    text = page_of(result).text
    shown = re.search(r"Vacuum (\S+)% .*?One photon (\S+)% .*?vacuum at most (\S+)%", text)
    credit = sifted * vacuum * 10**10 / result.terms["entropy"]
    expected = [100 * x for x in (vacuum / total, single / total, credit)]
    assert list(map(float, shown.groups())) == pytest.approx(expected, rel=0.01)


def test_a_claim_about_one_run_shows_its_counts_and_no_abort_bound():
    page = page_of(checked(devices.observed("bb84")))
    assert "Verified: a claim about one run" in page.text and "error 10,000" in page.text
    assert "Choosing the score after the run" in page.text and "True counts" in page.text
    assert "honest" not in page.text.lower() and "Abort at" not in page.text
    assert "no link" in page_of(checked(devices.observed())).text


def test_the_policy_forbids_every_fetch_and_allows_the_style():
    page = page_of(certs.result())
    (policy,) = (meta["content"] for meta in page.all("meta") if "http-equiv" in meta)
    digest = b64encode(sha256(page.style.encode()).digest()).decode()
    assert policy.startswith(f"default-src 'none'; style-src 'sha256-{digest}';")


def test_the_chart_takes_each_term_from_what_is_left():
    result = certs.result("eat")
    page = page_of(result)
    bars = [bar for bar in page.all("rect") if bar["class"] != "track"]
    entropy, *costs, key = ((float(b["x"][:-1]), float(b["width"][:-1])) for b in bars)
    assert entropy == (0, 100) and len(costs) == 5
    left = 100
    for x, width in costs:
        assert x + width == pytest.approx(left, abs=0.06)
        left = x
    assert key == (0, pytest.approx(left, abs=0.06))
    assert left == pytest.approx(100 * result.key_length / result.terms["entropy"], abs=0.01)
    # Error correction is the cap and ⌈log₂ 10¹⁰⌉ = 34 bits of hash.
    assert f"Error correction −{result._claim.leak_bits + 34:,}" in page.text


def test_a_preset_shows_its_matrices_and_the_expected_counts():
    text = page_of(certs.result()).text
    assert "announces Z , value 0 0.9 0 0 0" in text
    assert "announces X , value 1 0.05 −0.05 −0.05 0.05" in text
    assert "error yes 0.0001 100 key no 0.81 810,000" in text


def test_a_signal_is_shown_as_sent_and_a_rounded_entry_is_marked():
    half = exact(Fraction(1, 2))
    alice = (
        Outcome("Y", "0", (ONE, zeta(4)), half),
        Outcome("Y", "1", (ONE, sqrt(Fraction(2))), half),
    )
    bob = (Outcome("Y", "0", Matrix.identity(2)),)
    text = operators(Protocol(alice, bob, (("Y", "Y"),), None, Fraction(1, 2), source=True)).text
    assert "value 0 0.25 −0.25i 0.25i 0.25" in text
    assert "value 1 1/6 ≈0.2357 ≈0.2357 1/3" in text


def test_a_large_protocol_is_cut_short_and_says_so():
    page = operators(Preset("two-mub", Fraction(1, 2), 20).protocol())
    assert "24 more outcomes were checked, and are not shown" in page.text
    assert len(page.text) < 10_000


def test_a_test_that_always_aborts_is_flagged_before_the_details():
    text = page_of(certs.result("ball", tolerance="1e-4")).text
    assert "Caution: an honest run may abort" in text.partition(SECTIONS[0])[0]


def test_a_signer_is_trusted_only_by_a_list():
    signers = (Signer("SHA256:abc"),)
    text = page_of(replace(certs.result(), signers=signers)).text
    assert "SHA256:abc, not checked against a trust list" in text


REJECTED = {
    "too long": lambda: checked(certs.overclaimed()),
    "malformed": lambda: checked({"statement": {"format": HOSTILE}, "signatures": []}),
    "no statement": lambda: checked([]),
    "unreadable": lambda: Result(Reason.UNREADABLE, HOSTILE),
    "broken signature": lambda: checked(certs.document() | {"signatures": [{"sshsig": ["x"]}]}),
    "bad preset": lambda: checked(
        certs.with_claim(protocol={"kind": "preset", "preset": "bb84", "p_z": "7"})
    ),
    "proved, but untrusted": lambda: replace(certs.result(), reason=Reason.SIGNER, message="who?"),
}


@pytest.mark.parametrize("name", REJECTED)
def test_a_rejection_cannot_be_taken_for_a_pass(name):
    result = REJECTED[name]()
    page = page_of(result)
    assert page.is_inert() and not page.all("svg")
    assert page.text.startswith("REJECTED") and result.reason in page.text
    assert page.all("header") == [{"class": "fail"}]
    assert "verified" not in page.text.lower() and "✓" not in page.text
    for length in (certs.result().key_length, certs.result().key_length + 1000):
        assert f"{length:,}" not in page.text


def test_hostile_names_stay_text():
    document = certs.document("written-out")
    document["statement"]["claim"]["protocol"]["name"] = HOSTILE.replace('"', "")
    result = checked(document)
    source = render(result, HOSTILE)
    assert result.verified and Page(source).is_inert()
    assert SHOWN in Page(source).text and SHOWN.replace('"', "") in Page(source).text
    assert "\x1b" not in source and "\u202e" not in source


def test_attributes_are_escaped_too():
    assert Page(tag("a", href=HOSTILE).source).elements == [("a", {"href": SHOWN})]


def test_the_report_needs_nothing_of_the_search():
    code = (
        "import sys, certify.report.page; sys.exit(bool({'numpy', 'numeric'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_top_names_the_devices_the_link_and_the_signer():
    top = page_of(devices.result("passive")).text.partition(SECTIONS[0])[0]
    for words in ("Receiver passive", "proved for", "a loss of 3 dB", "Signer unsigned"):
        assert words in top


def test_a_variable_length_comes_with_what_to_take_from_the_score():
    result = certs.result("variable")
    cost = int(
        re.search(r"keep at most .* - ([\d,]+) bits", page_of(result).text)[1].replace(",", "")
    )
    assert abs(result.terms["entropy"] - cost - result.key_length) < 1  # both are whole bits


def test_the_slope_of_the_score_is_shown_without_a_warning():
    text = page_of(certs.result()).text
    assert "can move the score by" in text and "Caution" not in text


@pytest.mark.parametrize("reason", [Reason.POLICY, Reason.KEY_LENGTH])
def test_only_a_missed_policy_still_shows_the_devices_and_the_premises(reason):
    result = replace(devices.result("decoy"), reason=reason, message="short")
    text = page_of(result).text
    assert "Do not rely" in text and f"{devices.result('decoy').key_length:,}" not in text
    for shown in ("intensities 0.5, 0.1, 0.001", "What you must still vouch for"):
        assert (shown in text) == (reason == Reason.POLICY)
