"""The wording that the terminal and the report share."""

from dataclasses import replace
from fractions import Fraction

import pytest

from certify.kernel.exact.matrix import Matrix
from certify.words.claims import acceptance_lines, claim_sentence, protocol_sentence
from certify.words.figures import TERM_NAMES, at_least, at_most
from certify.words.premises import premises
from tests.support import certs


def with_protocol(kind, **changes):
    claim = certs.result(kind)._claim
    protocol = replace(claim.setup.written_out(), **changes)
    return replace(claim, setup=replace(claim.setup, protocol=protocol))


@pytest.mark.parametrize(
    ("value", "down", "up"),
    [
        ("2/3", "0.666", "0.667"),
        ("-2/3", "-0.667", "-0.666"),
        ("100", "100", "100"),
        ("1.0001e-10", "1e-10", "1.01e-10"),
        ("0", "0", "0"),
    ],
)
def test_rounding_errs_against_the_claim(value, down, up):
    assert (at_least(Fraction(value), 3), at_most(Fraction(value), 3)) == (down, up)


def test_a_name_never_reads_as_a_preset():
    sentence = protocol_sentence(with_protocol("threshold", name='x" preset bb84\n'))
    assert sentence.startswith("written out")
    assert sentence.endswith('calls it "x\\" preset bb84\\n" (free text)')


def test_a_backslash_cannot_undo_the_escape_of_a_quote():
    sentence = protocol_sentence(with_protocol("threshold", name='x\\" y\\'))
    assert sentence.endswith(r'calls it "x\\\" y\\" (free text)')


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("linear", "N(ok) + N(error) ≤ 102,000"),
        ("linear", "0.015·N(ok) - 0.985·N(error) ≥ 0"),
        ("ball", "|N(ok) - 0.99·m| + |N(error) - 0.01·m| ≤ 0.02·m"),
        ("fixed-tests", "exactly 10,000"),
        ("eat", "test rounds"),
        ("variable", "at the expected counts"),
        ("asymptotic", "no key length for a finite run"),
    ],
)
def test_the_claim_and_its_test_in_words(kind, words):
    result = certs.result(kind)
    assert words in "\n".join(
        [claim_sentence(result._claim), *acceptance_lines(result._claim, result.terms)]
    )
    assert result.terms.keys() <= TERM_NAMES.keys()


def test_premises_follow_the_claim():
    found = {kind: dict(premises(certs.result(kind)._claim)) for kind in ("eat", "lossy")}
    assert "2203.06554" in found["eat"]["The theorem"]
    assert "2502.02563" in found["lossy"]["The theorem"]
    assert found["lossy"].keys() - found["eat"].keys() == {"Squashing", "The source"}
    assert "Fixed before the run" in found["eat"]
    signal = certs.result("lossy")._claim.setup.written_out().alice[0]
    mixed = with_protocol("lossy", alice=(replace(signal, operator=Matrix.identity(2)),))
    assert dict(premises(mixed)).keys() >= {"Mixed signals", "Squashing"}
