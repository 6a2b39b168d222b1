"""The slope of a score, for scores that were made to lean and for the search's own."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from certify import verify_file
from certify.counts.leverage import leverage
from certify.kernel.model.acceptance import Inequality, Linear
from tests.support import certs

DATA = Path(__file__).parent / "data"


def test_a_weight_on_unequal_bases():
    found = leverage(verify_file(DATA / "lever.json")._proof)
    # 18% of 10¹² rounds lie 3,657.6 bits above the median, and the tests add a thousandth of that.
    assert found.bits == pytest.approx(1e-4 * 0.18e12 * 3657.6, rel=1e-3)
    assert (found.share, found.label, found.leans) == (found.bits / 653135422533, "discarded", True)


def test_a_weight_on_an_empty_label():
    found = leverage(verify_file(DATA / "empty-label.json")._proof)
    assert found.bits == pytest.approx(81 * 1e7, rel=1e-3)
    assert (found.label, found.leans) == ("undetected", True)


@pytest.mark.parametrize("kind", ["threshold", "variable", "eat", "noiseless", "lossy", "linear"])
def test_the_searchs_own_scores_do_not_lean(kind):
    found = leverage(certs.result(kind)._proof)
    assert 0 < found.share < 1e-3 and not found.leans


@pytest.mark.parametrize("scale", [1, Fraction(1, 10**9)])
def test_a_lever_cannot_hide_in_the_unit_of_a_linear_test(scale):
    proof = verify_file(DATA / "lever.json")._proof
    row = proof.claim.acceptance.inequality
    test = Linear(
        (Inequality({c: w * scale for c, w in row.weights.items()}, row.at_least * scale),)
    )
    found = leverage(replace(proof, claim=replace(proof.claim, acceptance=test)))
    assert float(found.bits) == pytest.approx(float(leverage(proof).bits))


@pytest.mark.parametrize("kind", ["ball", "asymptotic"])
def test_claims_without_a_score(kind):
    assert leverage(certs.result(kind)._proof) is None
