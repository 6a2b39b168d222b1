"""Handing statements to the verifier until it passes one."""

from collections.abc import Iterable
from math import ceil
from typing import cast

from flint import arb

from certify.certificate import Result, check_text
from certify.errors import InputError, Reason
from certify.format.canonical import pretty
from certify.format.statement import read_statement
from certify.kernel.balls.scalar import lower
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds
from certify.kernel.verify import finite_theorem, key_terms
from numeric.errors import NoKey
from numeric.spec.model import Json
from numeric.spec.remedies import with_remedy

MARGINS = (1, 1e3, 1e6)  # factors on the room that rounding leaves, to try in turn


def terms_of(statement: Json, rounds: Rounds, honest: HonestRun | None) -> dict[str, arb]:
    """The signed terms of the key length, by the kernel's own formulas."""
    claim, witness = read_statement(statement)
    return key_terms(finite_theorem(cast(FiniteClaim, claim), witness, rounds), honest)


def length_of(terms: dict[str, arb]) -> int:
    return ceil(lower(sum(terms.values(), arb(0)))) - 1


def first_passing(statements: Iterable[Json]) -> Result:
    """Each statement leaves more room than the last, which helps only against some faults."""
    result = Result()
    for statement in statements:
        result = check_text(pretty({"statement": statement, "signatures": []}), "certificate")
        if result.verified:
            return result
        if result.reason not in (Reason.OPERATOR, Reason.MARGINAL):
            break
    if result.reason == Reason.LIMIT:
        cause = with_remedy(result.message)
        raise InputError(f"the certificate would be past a limit of the verifier: {cause}")
    raise NoKey(f"the search found no witness that the verifier passes: {result.message}")
