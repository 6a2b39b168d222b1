"""The price of a score that is chosen after the run, against a count of the list."""

from fractions import Fraction

import pytest
from flint import ctx

from certify.errors import Reason, Rejected
from certify.format.statement import read_statement
from certify.kernel.bounds.observed import choice_bits
from certify.kernel.model.acceptance import Counter, Observed
from certify.kernel.verify import verify
from tests.support import formulas
from tests.support.kernel import rejected
from tests.support.oracle import encloses
from tests.support.vectors import statement


def bits(*weights, digits=2, alpha="1.01"):
    counters = tuple(Counter((str(k),), k, Fraction(w)) for k, w in enumerate((*weights, 0)))
    n = sum(counter.count for counter in counters)
    with ctx.workprec(128):
        return choice_bits(Observed(counters, Fraction(0), digits), Fraction(alpha), n)


def listed(weight, **others):
    try:
        return bits(weight, **others).is_finite()
    except Rejected:
        return False


@pytest.mark.parametrize("digits, counters", [(1, 1), (1, 2), (3, 13), (8, 60)])
def test_the_price_is_the_logarithm_of_the_list(digits, counters):
    found = bits(*[1] * (counters - 1), digits=digits)
    assert encloses(found, formulas.choice_bits(digits, counters))


def test_no_more_weights_and_orders_pass_than_are_paid_for():
    tried = {Fraction(k) * Fraction(10) ** e for k in range(30) for e in range(-9, 16)}
    tried |= {-x for x in tried}
    assert sum(listed(x, digits=1) for x in tried) == 1 + 360
    finer = {Fraction(k, 10**e) for k in range(200) for e in range(16)}
    assert sum(listed(0, alpha=1 + x) for x in finer) == 1080


@pytest.mark.parametrize("digits", [0, 9])
def test_there_are_eight_choices_of_digits(digits):
    with rejected(Reason.RANGE, "digits must be from 1 to 8"):
        bits(0, digits=digits)


@pytest.mark.parametrize("name", ["observed-bb84", "observed-edges"])
def test_the_terms_of_a_run_that_is_over(name):
    proof, expected = verify(*read_statement(statement(name))), formulas.terms(statement(name))
    expected["entropy"] = expected.pop("score")
    assert proof.terms.keys() == expected.keys()
    assert proof.ec_efficiency is None and proof.abort_probability is None
    assert all(abs(formulas.real(proof.terms[k]) - expected[k]) < 1e-9 for k in expected)
    assert (proof.honest, proof.abort_probability) == (None, None)


@pytest.mark.parametrize("digits", range(1, 9))
def test_no_number_of_digits_reaches_below_the_least_weight(digits):
    assert listed("1e-6", digits=digits)
    assert not any(listed(x, digits=digits) for x in ("9e-7", "1e-7", "-9.9e-7"))
