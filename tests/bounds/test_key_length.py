"""Each bound term by term against mpmath, and the edge of what the verifier accepts."""

from fractions import Fraction
from math import log1p

import pytest

from certificates.vectors.script.vector import diagonal, edit, plus
from certify.errors import Reason
from tests.support.formulas import log2, real, terms
from tests.support.kernel import named
from tests.support.oracle import mp
from tests.support.samples import check
from tests.support.vectors import VECTORS, statement

FINITE = [v["id"] for v in VECTORS if v["valid"] and v["id"].startswith(("eat", "smooth", "renyi"))]
ALPHABETS = {
    "eat-qutrit": (3, 3),
    "eat-hidden-loss": (3, 2),
    "eat-key-symbols": (4, 2),
    "eat-no-values": (2, 1),
}
HONEST = {"ok": "0.0099", "error": "0.0001", "key": "0.81", "discarded": "0.18"}


def formula(name, certificate):
    return terms(certificate, ALPHABETS.get(name, (2, 2)), HONEST)


@pytest.mark.parametrize("name", FINITE)
def test_terms_match_and_one_more_bit_is_rejected(name):
    expected = formula(name, statement(name))
    longest = edit(statement(name), {"key_length": str(int(sum(expected.values())))})
    found = dict(check(longest).terms)
    found["score"] = found.pop("entropy") + found.pop("statistics", 0)
    assert found.keys() == expected.keys()
    for term, value in expected.items():
        assert 0 <= value - real(found[term]) + 1e-100 < 1e-15, term
    assert check(edit(longest, {"key_length": plus(1)})).reason == Reason.KEY_LENGTH


@pytest.mark.parametrize("name", ["eat-ball", "eat-delta-ball", "smooth-ball"])
@pytest.mark.parametrize("beta", ["1.01", "1.5", "1.99"])
def test_terms_match_at_large_orders(name, beta):
    """Here K is large and there is no key, so the bound is read from the message."""
    certificate = edit(statement(name), {"witness.beta": beta, "key_length": "1"})
    short = 1 - sum(formula(name, certificate).values())
    assert float(check(certificate).message.split()[4]) == pytest.approx(float(short), rel=1e-3)


@named(
    "correctness, bits",
    {"a power of 2": ("1/1024", 10), "just below": ("1/1025", 11), "near 1": ("0.999", 1)},
)
def test_the_hash_is_rounded_up(correctness, bits):
    result = check(edit(statement("eat-ball"), {"correctness": correctness, "leak_bits": "0"}))
    assert result.terms["error_correction"] == -bits


def test_the_efficiency_is_the_leak_over_the_shannon_limit():
    certificate, q = statement("eat-ball"), real("0.01")
    limit = 10**8 * real("0.81") * -(q * log2(q) + (1 - q) * log2(1 - q))
    expected = int(certificate["claim"]["leak_bits"]) / limit
    assert 0 <= expected - real(check(certificate).ec_efficiency) < 1e-30


@pytest.mark.parametrize(
    "name",
    [
        "eat-ball",
        "eat-coin",
        "eat-optical",
        "smooth-linear",
        "renyi-linear",
        "renyi-long",
        "renyi-optical",
    ],
)
def test_scores_may_rise_by_their_margin_and_no_more(name):
    certificate = edit(statement(name), {"key_length": "1"})
    margin = float(check(certificate)._proof.margins["operator_inequality"])
    if alpha := certificate["claim"]["bound"].get("alpha"):
        margin = -log1p(-margin) / float(mp.ln2) / float(1 - 1 / Fraction(alpha))
    for rise, reason in ((0.99 * margin, None), (margin + 1e-9, Reason.OPERATOR)):
        assert check(edit(certificate, {"witness.tradeoff": plus(f"{rise:.6g}")})).reason == reason


@named(
    "room, precision",
    {
        "128 bits": ("1e-20", 128),
        "256 bits": ("1e-50", 256),
        "512 bits": ("1e-120", 512),
        "false at 256 bits": ("-1e-50", None),
        "false at 512 bits": ("-1e-120", None),
        "true but too close to tell": ("1e-160", None),
    },
)
def test_a_close_call_is_retried_at_higher_precision(room, precision):
    certificate = statement("renyi-threshold")
    found = terms(certificate)
    needed = int(certificate["claim"]["key_length"]) - sum(found.values()) + found["score"]
    result = check(edit(certificate, {"acceptance.at_least": mp.nstr(needed + real(room), 175)}))
    if precision:
        assert result._proof.precision == precision
    else:
        assert result.reason == Reason.KEY_LENGTH
        assert ("too close to tell" in result.message) == (room == "1e-160")


@pytest.mark.parametrize("name", ["eat-written", "renyi-irrational"])
@named(
    "least, reason",
    {"resolved": ("1e-60", Reason.OPERATOR), "not": ("1e-300", Reason.WITNESS_STATE)},
)
def test_a_nearly_singular_state_is_retried_and_then_refused(name, least, reason):
    """The state is positive but fits no score, so a verifier that resolves it says the latter."""
    turned = {"protocol": statement("renyi-irrational")["claim"]["protocol"]}
    changes = turned | {"witness.state": diagonal("1", least, least, least)}
    assert check(edit(statement(name), changes)).reason == reason
