"""From a draft to a statement that the verifier has passed."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import cast

import numpy as np
from flint import arb, ctx

from certify import limits
from certify.certificate import Result, check_text
from certify.errors import InputError, Reason, Rejected
from certify.format.canonical import pretty
from certify.format.numbers import rational_text
from certify.format.statement import FORMAT, read_statement
from certify.kernel.balls.scalar import lower, upper
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.model.claim import WEIGHTED_RENYI, AsymptoticClaim, FiniteClaim
from certify.kernel.model.honest import HonestRun
from certify.kernel.verify import finite_theorem, key_terms
from numeric.errors import NoKey
from numeric.search import claims, rounding
from numeric.search.direct import Draft
from numeric.solver.arrays import inner
from numeric.solver.entropy import VON_NEUMANN, Entropy
from numeric.spec.model import Json

MARGIN = 1e-12  # bits of score for each key round
_SMALL = 16  # up to this dimension, the offset in high precision costs next to nothing


class ShortOfKey(NoKey):
    """The bound is below one bit. `terms` are its signed terms."""

    def __init__(self, terms: dict[str, Fraction]) -> None:
        super().__init__("no key")
        self.terms = terms


def finish(draft: Draft, honest: HonestRun) -> Result:
    """Back the scores off by a growing margin until the verifier passes them."""
    draft = replace(draft, state=rounding.definite(draft.state))
    state, result = rounding.state_rows(draft.state), Result()
    for least, margin in _offsets(draft, honest, state):
        for statement in _statements(draft, honest, state, least - Fraction(margin), margin):
            document = pretty({"statement": statement, "signatures": []})
            limits.within(len(document), limits.FILE_BYTES, "bytes in the certificate")
            result = check_text(document, "certificate")
            if result.verified:
                return result
            if result.reason != Reason.ENTROPY:
                break
        if result.reason not in (Reason.OPERATOR, Reason.ENTROPY, Reason.KEY_LENGTH):
            break
    if result.reason == Reason.LIMIT:
        raise InputError(f"the certificate would be past a limit of the verifier: {result.message}")
    raise NoKey(f"the search found no witness that the verifier passes: {result.message}")


def _offsets(
    draft: Draft, honest: HonestRun, state: rounding.Rows
) -> Iterator[tuple[Fraction, float]]:
    """Estimates of the slack's least eigenvalue, each with the margin to leave."""
    margin = MARGIN * draft.run.scale
    least, noise = rounding.float_least(draft)
    if len(state) > _SMALL and noise < 1e3 * margin:
        yield Fraction(least), margin + noise
    exact = Fraction(least) + _proved_least(draft, honest, state, Fraction(least), margin)
    for factor in (1, 1e3, 1e6):
        yield exact, margin * factor


def _statement(
    draft: Draft, honest: HonestRun, state: rounding.Rows, least: Fraction, margin: float
) -> Json:
    places = rounding.places_for(margin)
    rounded = rounding.settle(draft, honest.rounds, least, places)
    if draft.run.spec.rounds is None:
        claim, witness = claims.asymptotic_fields(draft, rounded)
    else:
        claim, witness = claims.finite_fields(draft, rounded, honest, places)
    return {"format": FORMAT, "claim": claim, "witness": witness | {"state": state}}


def _proved_least(
    draft: Draft, honest: HonestRun, state: rounding.Rows, least: Fraction, margin: float
) -> Fraction:
    """What the verifier finds left in the slack once `least` has been taken out."""
    claim, witness = read_statement(_statement(draft, honest, state, least, margin * 1e-3))
    with ctx.workprec(limits.PRECISIONS[1]):
        if isinstance(claim, AsymptoticClaim):
            slack = Asymptotic(claim, witness, honest).slack(witness.state.ball())
        else:
            slack = finite_theorem(claim, witness, honest).slack(witness.state.ball())
        found = lower(spectrum(slack).least())
    if isinstance(claim, FiniteClaim) and claim.bound.kind == WEIGHTED_RENYI:
        # The verifier's slack is the search's times b, over the trace that Λ was divided by.
        b = rounding.rate_of(draft)
        found *= (1 - b * least * int(draft.posed.problem.trace)) / b
    return rounding.round_down(found, 60)


def _statements(
    draft: Draft, honest: HonestRun, state: rounding.Rows, least: Fraction, margin: float
) -> Iterator[Json]:
    """The statement with its result filled in. For an enclosure, weaker ones follow."""
    statement = _statement(draft, honest, [], least, margin)  # no formula here reads the state
    claim, witness = read_statement(statement)
    fields, hints = statement["claim"], statement["witness"] | {"state": state}
    if isinstance(claim, FiniteClaim):
        terms = key_terms(finite_theorem(claim, witness, honest), honest)
        length = ceil(lower(sum(terms.values(), arb(0)))) - 1
        if length < 1:
            raise ShortOfKey({name: lower(term) for name, term in terms.items()})
        yield statement | {"claim": fields | {"key_length": str(length)}, "witness": hints}
        return
    places = rounding.places_for(margin) + 2
    low = rounding.round_down(
        lower(Asymptotic(claim, witness, honest).lower()) - Fraction(1, 10**places), places
    )
    ends = {"entropy_lower": rational_text(low)}
    for high, mixing in _upper_ends(draft, honest, statement | {"witness": hints}, margin):
        both = ends | {"entropy_upper": rational_text(-rounding.round_down(-high, places))}
        extra = {"mixing": rational_text(mixing)} if mixing else {}
        yield statement | {"claim": both | fields | both, "witness": extra | hints}
    yield statement | {"claim": fields | ends, "witness": hints}


def _upper_ends(
    draft: Draft, honest: HonestRun, statement: Json, margin: float
) -> Iterator[tuple[Fraction, Fraction]]:
    """Upper ends of the entropy, each with the share of the honest state that it needs."""
    problem, model = draft.posed.problem, draft.run.model
    if len(draft.state) > _SMALL:
        # W is flat along the constraints, so correcting the state moves it by the scores alone.
        entropy = inner(Entropy(problem.events, draft.state, VON_NEUMANN).gradient, draft.state)
        change = draft.scores @ inner(problem.operators, model.honest - draft.state)
        yield Fraction(float(entropy + change) + 100 * margin), Fraction(0)
    claim, witness = read_statement(statement)
    definite = np.linalg.eigvalsh(model.honest)[0] > 1e-15 * draft.run.scale
    mixings = [Fraction(0)] + [Fraction(1, 10**k) for k in (10, 9, 8, 6, 3, 0) if definite]
    for mixing in mixings:
        try:
            theorem = Asymptotic(
                cast(AsymptoticClaim, claim), replace(witness, mixing=mixing), honest
            )
            yield upper(theorem.upper(witness.state.ball())) + Fraction(margin), mixing
        except Rejected:
            continue
