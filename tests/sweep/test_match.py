"""A true claim for another spec must not pass for the one that was asked for."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from numeric.api import prove_spec
from numeric.spec.load import load_spec
from numeric.sweeps import match

BASE = {"preset": "bb84", "p_z": 0.9, "qber": 0.01, "rounds": 1e8}
KINDS = {
    "threshold": {"alpha": 1.0005},
    "ball": {"tolerance": 0.005, "max_tests": "expected"},
    "asymptotic": {"rounds": "asymptotic"},
    "linear": {"alpha": 1.0005},
}
OTHERS = [
    ("threshold", {"p_z": 0.8}, "protocol"),
    ("threshold", {"preset": "optical-bb84", "qber": None}, "protocol"),
    ("threshold", {"qber": 0.02}, "channel"),
    ("threshold", {"rounds": 1e9}, "rounds"),
    ("threshold", {"rounds": "asymptotic"}, "rounds"),
    ("threshold", {"bound": "eat-renyi", "alpha": None}, "bound"),
    ("threshold", {"secrecy": 1e-12}, "secrecy"),
    ("threshold", {"correctness": 1e-12}, "correctness"),
    ("threshold", {"alpha": 1.001}, "alpha"),
    ("threshold", {"ec_efficiency": 1.2}, "leak"),
    ("threshold", {"leak_bits": 10**7}, "leak"),
    ("threshold", {"test": "none"}, "test"),
    ("threshold", {"abort_probability": 1e-6}, "abort_probability"),
    ("ball", {"tolerance": 0.01}, "tolerance"),
    ("ball", {"max_tests": None, "fixed_tests": "expected"}, "fixed_tests"),
    ("ball", {"max_tests": 10**6 + 1}, "number of tests"),
    ("linear", {"floor": 7e7}, "inequalities"),
    ("asymptotic", {"rounds": 1e8}, "rounds"),
    ("asymptotic", {"ec_efficiency": 1}, "ec_efficiency"),
    ("asymptotic", {"monitor": "all"}, "monitor"),
]


def spec(kind, floor=8e7, **changes):
    rows = [
        {"weights": {"key": 1}, "at_least": floor},
        {"weights": {"error": 1}, "at_most": 2e4},
        {"weights": {"ok": 1}, "at_least": 9e5},
    ]
    sections = {"acceptance": {"inequalities": rows}} if kind == "linear" else {}
    return load_spec(sections, BASE | KINDS[kind] | changes)


@cache
def result(kind):
    return prove_spec(spec(kind), None).result


@pytest.mark.parametrize("kind", KINDS)
def test_the_searchs_own_claim_matches(kind):
    assert match.difference(spec(kind), result(kind)) is None


@pytest.mark.parametrize(("kind", "changes", "what"), OTHERS, ids=str)
def test_another_spec_does_not(kind, changes, what):
    assert match.difference(spec(kind, **changes), result(kind)) == what


def test_a_ball_must_be_centred_on_the_honest_run():
    claim = result("ball")._claim
    test = replace(claim.acceptance, centre={"ok": Fraction(1), "error": Fraction(0)})
    moved = replace(result("ball"), _claim=replace(claim, acceptance=test))
    assert match.difference(spec("ball"), moved) == "centre"


def test_the_identity_has_the_method_but_not_the_spelling():
    plain = match.identity(spec("ball"))
    assert match.identity(spec("ball", qber="1%", method="direct")) == plain
    assert match.identity(spec("ball", method="algorithm-1")) != plain


def test_a_claim_of_another_kind_does_not_pass():
    found = replace(result("asymptotic"), _claim=object())
    assert match.difference(spec("asymptotic"), found) == "kind of claim"
