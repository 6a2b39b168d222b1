"""Each limit refuses a whole certificate, and says that it did."""

import json

import pytest

from benchmarks import worst_case as worst
from certify import limits
from certify.api import verify_certificate
from certify.errors import Reason
from certify.format.statement import read_statement
from certify.report.page import render
from certify.work import precisions
from tests.support.edited import edited
from tests.support.kernel import named
from tests.support.vectors import FOLDER, statement


def check(case):
    return verify_certificate(case if isinstance(case, str) else worst.text(case))


def vector(name):
    return lambda: (FOLDER / "invalid" / f"limit-{name}.json").read_text()


PAST = {
    "FILE_BYTES": (lambda: " " * (limits.FILE_BYTES + 1), "bytes"),
    "VALUES": (lambda: json.dumps([[]] * (limits.VALUES // 2 + 1)), "commas and closing"),
    "NUMBER_CHARACTERS": (vector("characters"), "length of witness.state[0][1]"),
    "DIGITS": (vector("digits"), "digits"),
    "EXPONENT": (vector("exponent"), "exponent"),
    "PARENTHESES": (vector("parentheses"), "parentheses"),
    "NUMBER_BITS": (vector("bits"), "bits in an exact number"),
    "DENOMINATOR_BITS": (lambda: worst.many_weights(1, 200, 30), "common denominator"),
    "FIELD_ORDER": (
        lambda: worst.qubits(state=[["zeta(37)", "0"], ["0", "zeta(41)"]]),
        "number field",
    ),
    "LOCAL_DIMENSION": (vector("local-dimension"), "length of claim.protocol.bob[1].ket"),
    "JOINT_DIMENSION": (vector("joint-dimension"), "joint dimension"),
    "OUTCOMES": (vector("outcomes"), "length of claim.protocol.bob"),
    "INTENSITIES": (vector("intensities"), "length of claim.protocol.intensities"),
    "PHOTONS": (vector("photons"), "witness.photons"),
    "SECTORS": (vector("sectors"), "number of sectors in all corners"),
    "DETECTORS": (vector("detectors"), "length of claim.protocol.bob.efficiency"),
    "PORTS": (vector("ports"), "length of claim.protocol.bob.settings[0].elements"),
    "PHOTON_DIMENSION": (vector("photon-dimension"), "size of a block"),
    "BLOCKS": (vector("blocks"), "number of blocks in all corners"),
    "PAIRS": (vector("pairs"), "sectors times blocks"),
    "PROFILE": (vector("profile"), "length of claim.honest.profile"),
    "LABELS": (vector("labels"), "number of labels"),
    "INEQUALITIES": (vector("multipliers"), "witness.multipliers"),
    "EVENT_ENTRIES": (lambda: worst.many_secrets(46, 4), "one event"),
    "NAME_CHARACTERS": (vector("name"), "protocol.name"),
    "SIGNATURES": (vector("signatures"), "signatures"),
    "LINES": (vector("signature-lines"), "sshsig"),
    "ROUNDS": (vector("rounds"), "rounds"),
    "READING": (lambda: worst.qubits(state=[["0/(zeta(1021)+2^60)"]] * 9), "work of reading"),
    "WORK": (worst.CASES["dense-400"], "estimate of the total work"),
}


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit(name):
    build, words = PAST[name]
    result = check(build())
    assert result.reason == Reason.LIMIT
    assert words in result.message
    assert f"limit of {getattr(limits, name):,}" in result.message


def test_every_limit_has_a_case():
    assert {name for name in vars(limits) if name.isupper()} == {*PAST, "PRECISIONS", "INTENSITY"}


def test_past_the_limit_on_an_intensity():
    result = check(edited("fitted-passive", {"claim.protocol.intensities.0": "100.001"}))
    assert (result.reason, f"≤ {limits.INTENSITY}" in result.message) == (Reason.RANGE, True)


def test_past_the_photons_that_a_receiver_keeps():
    result = check(vector("kept-photons")())
    assert (result.reason, "keeps: 6 is past the limit" in result.message) == (Reason.LIMIT, True)


def test_the_meter_stops_what_the_estimate_misses(monkeypatch):
    monkeypatch.setattr(limits, "WORK", 200_000)
    result = check(worst.square(6, honest=worst.state(worst.gram(36, 50, 35))))
    assert result.message == "the total work is past the limit of 200,000 steps"


def test_fractions_count_towards_the_work(monkeypatch):
    monkeypatch.setattr(limits, "WORK", 10**7)
    assert "estimate of the total work" in check(worst.many_weights(1, 200, 20)).message


def test_a_retry_that_does_not_fit_is_not_made(monkeypatch):
    """The claim stays undecided at every precision, and keeps its own reason."""
    monkeypatch.setattr(limits, "WORK", 100_000)
    case = worst.finite(worst.square(4, state=worst.dense(16)), score="1e400")
    assert check(case).reason == Reason.OPERATOR


def test_a_huge_term_is_past_a_limit():
    result = check(edited("asymptotic-bb84", {"claim.ec_efficiency": f"{'9' * 200}e400"}))
    assert (result.reason, "2^1400" in result.message) == (Reason.LIMIT, True)


def test_a_test_probability_too_long_to_print():
    """Python refuses to print an integer of more than 4,300 digits."""
    case = statement("eat-written")
    for outcome in case["claim"]["protocol"]["alice"]:
        outcome["weight"] += "+1e-400^20" if outcome["announce"] == "Z" else "-1e-400^20"
    assert check(case).reason == Reason.TEST_PROBABILITY


def test_a_report_on_a_probability_that_balls_barely_enclose():
    """A weight near 0 is the difference of two numbers past the range of a float."""
    tiny = "(sqrt(2)-1)^1000"
    weights = {"key": "1/2", "test": "1/4", "tiny": tiny}
    alice = [{"announce": a, "value": "0", "weight": w, "ket": ["1"]} for a, w in weights.items()]
    alice.append({"announce": "rest", "value": "0", "remainder": True})
    bob = [{"announce": "0", "value": "0", "ket": ["1"]}]
    case = worst.asymptotic(alice, bob, 1, key=[["key", "0"]], tradeoff={"test=0/0=0": "-1"})
    del case["claim"]["protocol"]["test_probability"], case["claim"]["entropy_upper"]
    case["claim"]["protocol"]["test"] = [["test", "0"]]
    result = check(case)
    assert result.verified
    assert "Verified" in render(result, "x")


@named(
    "dimension, name",
    {f"{name} in {d}": (d, name) for d in (17, 20) for name in ("eat-qutrit", "renyi-threshold")},
)
def test_the_estimate_admits_large_presets(dimension, name):
    protocol = {"kind": "preset", "preset": "two-mub", "p_z": "0.9", "dimension": str(dimension)}
    claim, witness = read_statement(edited(name, {"claim.protocol": protocol}))
    assert limits.PRECISIONS[0] in precisions(claim, witness)
