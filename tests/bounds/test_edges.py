"""Checks that another check usually hides, and terms that are usually too small to see."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb_mat, arb, ctx

from certificates.vectors.script.vector import DROP, diagonal, edit
from certify.errors import Reason
from certify.kernel import verify
from certify.kernel.balls.matrix import identity
from certify.kernel.bounds.eat import _log_binomial
from certify.kernel.bounds.operators import Measurement, Operators, _factor, measurement
from certify.kernel.bounds.renyi import renyi_tangent
from certify.kernel.bounds.score import most_tests
from certify.kernel.exact.field import ONE, ZERO
from certify.kernel.model.acceptance import Inequality, Linear
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Side
from certify.kernel.model.rounds import check_protocol
from tests.support.formulas import real, terms
from tests.support.kernel import matrix, named, rejected
from tests.support.oracle import encloses
from tests.support.samples import check
from tests.support.vectors import statement

PINCHING = [acb_mat([[1, 0]]), acb_mat([[0, 1]])]


@pytest.mark.parametrize("name", ["eat-ball", "renyi-threshold", "asymptotic-bb84"])
def test_the_state_is_checked_before_it_is_used(name):
    result = check(edit(statement(name), {"witness.state": diagonal("1", "1", "1", "-1")}))
    assert result.message == "witness.state is not positive definite"


def test_a_source_is_told_that_its_marginal_is_missing():
    result = check(edit(statement("renyi-source"), {"witness.marginal": DROP}))
    assert result.message == "witness.marginal is missing, and a source needs it"


def test_no_renyi_tangent_at_a_singular_state():
    event = Measurement(identity(2), PINCHING)
    with rejected(Reason.WITNESS_STATE, "witness.state is singular"):
        renyi_tangent(event, acb_mat([[1, 0], [0, 0]]), Fraction(3, 2))


def test_no_renyi_tangent_at_a_ratio_of_zero(monkeypatch):
    monkeypatch.setattr(Measurement, "pinch", lambda *_: acb_mat(2, 2))
    with rejected(Reason.WITNESS_STATE, "witness.state is singular"):
        renyi_tangent(Measurement(identity(2), PINCHING), identity(2), Fraction(3, 2))


def test_an_indefinite_element_has_no_factor():
    with rejected(Reason.NOT_POSITIVE):
        _factor(Side(2, (("Z", "0"),), (matrix("1,0; 0,-1"),)), (0,))


@pytest.mark.parametrize("party", ["alice", "bob"])
def test_an_event_whose_element_is_zero_is_left_out(party):
    protocol = Preset("bb84", Fraction(1, 2)).protocol()
    outcomes = tuple(
        replace(o, weight=ONE if o.announce == "Z" else ZERO) for o in getattr(protocol, party)
    )
    rounds = check_protocol(replace(protocol, **{party: outcomes}))
    sides = Operators(rounds.alice), Operators(rounds.bob)
    assert sorted(measurement(event, *sides) is None for event in rounds.events) == [False, True]


def test_an_inverse_that_cannot_be_enclosed_is_not_finite():
    rounds = check_protocol(Preset("bb84", Fraction(1, 2)).protocol())
    alice, bob = Operators(rounds.alice), Operators(rounds.bob)
    bob.factor = lambda _: acb_mat([[arb(0, 1), 0]])
    assert not measurement(rounds.events[-1], alice, bob).secrets[0][0, 0].is_finite()


def test_the_chain_rule_at_a_large_smoothing():
    changes = {"secrecy": "0.9", "witness.smoothing": "0.4", "witness.hashing": "0.1"}
    certificate = edit(statement("smooth-ball"), changes)
    found = real(check(certificate).terms["test_rounds"])
    assert 0 <= terms(certificate)["test_rounds"] - found < 1e-20


@named("gamma, bits", {"a fair coin": (Fraction(1, 2), -10), "always": (Fraction(1), 0)})
def test_every_round_is_a_test(gamma, bits):
    with ctx.workprec(128):
        found = _log_binomial(10, 10, gamma)
    assert encloses(found, real(bits))
    assert found.rad() < 1e-30


@named("multiplier, cap", {"none": (0, 100), "half": (Fraction(1, 2), 55), "whole": (1, 10)})
def test_a_small_multiplier_proves_a_weak_cap(multiplier, cap):
    """With y times the row m ≤ 10 in 100 rounds, m ≤ 10y + 100(1 − y)."""
    rounds = check_protocol(Preset("bb84", Fraction(1, 2)).protocol())
    row = Inequality({c: -Fraction(c in rounds.tests) for c in rounds.labels}, Fraction(-10))
    assert most_tests(Linear((row,)), rounds, 100, [multiplier]) == cap


@named("symbols, bits", {"one symbol": ("00", 0), "two symbols": ("01", 1)})
def test_no_key_is_longer_than_the_raw_key(symbols, bits, monkeypatch):
    """The bound is made huge, as it is by a test that only impossible counts pass."""
    monkeypatch.setattr(verify, "_operator_inequality", lambda *_: ({}, None))
    monkeypatch.setattr(verify, "key_terms", lambda *_: {"entropy": arb(10**20)})
    key_map = [{"pair": ["Z", "Z"], "map": dict(zip("01", symbols, strict=True))}]
    certificate = edit(statement("renyi-written"), {"protocol.key_map": key_map})
    raw = bits * int(certificate["claim"]["rounds"])
    assert "raw key" in check(edit(certificate, {"key_length": str(raw + 1)})).message
    assert check(edit(certificate, {"key_length": str(raw)})).verified == (raw > 0)
