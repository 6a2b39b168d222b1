"""Every figure of a proof is rounded against the claim."""

from fractions import Fraction

import pytest

from certificates.vectors.script.vector import DROP, diagonal, edit
from certify.kernel import verify
from tests.support.formulas import log2, real, terms
from tests.support.samples import check
from tests.support.vectors import statement

HONEST = {"ok": "0.0099", "error": "0.0001", "key": "0.81", "discarded": "0.18"}


def test_the_room_in_the_key_is_rounded_down():
    certificate = statement("renyi-threshold")
    room = sum(terms(certificate).values()) - int(certificate["claim"]["key_length"])
    assert 0 < room - real(check(certificate)._proof.margins["key_length"]) < 1e-20


def test_honest_probabilities_are_rounded_down():
    found = check(statement("renyi-threshold"))._proof.expected
    assert all(0 < Fraction(q) - found[label] < 1e-30 for label, q in HONEST.items())


def test_asymptotic_margins_are_rounded_down():
    """At ρ = I/4 the gradient is 0, so a constant score of −0.1 leaves that much room."""
    changes = {
        "witness.state": diagonal(*["0.25"] * 4),
        "witness.tradeoff": {"ok": "-0.1", "error": "-0.1"},
        "witness.marginal": DROP,
        "entropy_lower": "-0.2",
        "entropy_upper": DROP,
    }
    margins = check(edit(statement("asymptotic-bb84"), changes))._proof.margins
    for name in ("operator_inequality", "entropy_lower"):
        assert 0 < Fraction(1, 10) - margins[name] < 1e-30


@pytest.mark.parametrize("efficiency", ["0", "1.16"])
def test_the_asymptotic_leak_is_rounded_up(efficiency):
    certificate, q = edit(statement("asymptotic-bb84"), {"ec_efficiency": efficiency}), real("0.01")
    leak = real(efficiency) * real("0.81") * -(q * log2(q) + (1 - q) * log2(1 - q))
    proof = check(certificate)._proof
    assert proof.terms["entropy"] == Fraction(certificate["claim"]["entropy_lower"])
    assert 0 <= -real(proof.terms["error_correction"]) - leak < 1e-30
    assert proof.key_rate == sum(proof.terms.values())


def test_a_variable_length_aborts_below_the_score_of_one_bit(monkeypatch):
    tests, certificate = [], statement("renyi-variable")
    monkeypatch.setattr(verify, "abort_probability", lambda test, *_: tests.append(test))
    check(certificate)
    needed = 1 - sum(terms(certificate, expected=dict.fromkeys(HONEST, 0)).values())
    assert 0 < real(tests[0].inequality.at_least) - needed < 1e-20
