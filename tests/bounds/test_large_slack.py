"""Past size 32 the operator inequality is proved without measuring its margin."""

from fractions import Fraction

import pytest

from benchmarks.worst_case import asymptotic, basis, matrix
from certify.errors import Reason
from certify.report.checks import checks_section
from tests.support.samples import check

SIZES = pytest.mark.parametrize("alice, bob", [(4, 8), (3, 11)])


def flat(alice, bob, score):
    """Each outcome scores the same. At ρ = I/d the gradient is 0, so the left side is −score."""
    size = alice * bob
    state = matrix(size, lambda i, j: Fraction(i == j, size))
    statement = asymptotic(basis(alice), basis(bob), size, state=state)
    statement["witness"]["tradeoff"] = dict.fromkeys(statement["witness"]["tradeoff"], score)
    return statement


@SIZES
def test_the_report_has_the_check_with_or_without_a_margin(alice, bob):
    proof = check(flat(alice, bob, "-0.1"))._proof
    assert str(checks_section(proof)).count("The operator inequality holds") == 1
    if alice * bob <= 32:
        assert 0 < Fraction(1, 10) - proof.margins["operator_inequality"] < 1e-30
    else:
        assert "operator_inequality" not in proof.margins


@SIZES
def test_a_score_just_too_high_is_rejected(alice, bob):
    result = check(flat(alice, bob, "1e-20"))
    assert (result.verified, result.reason) == (False, Reason.OPERATOR)
    assert result.message == "the operator inequality fails by 1.000e-20"
