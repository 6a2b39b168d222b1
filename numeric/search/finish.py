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
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim
from certify.kernel.model.honest import HonestRun
from certify.kernel.verify import finite_theorem, key_terms
from numeric.bounds import rounding
from numeric.bounds.base import Draft
from numeric.bounds.matrices import Rows, state_rows
from numeric.errors import NoKey
from numeric.solver.arrays import inner
from numeric.solver.decimals import places_for, round_down
from numeric.solver.entropy import VON_NEUMANN, Entropy
from numeric.spec.model import Json
from numeric.spec.remedies import with_remedy

MARGIN = 1e-12  # bits of score for each key round
_SMALL = 16  # up to this dimension, the offset in high precision costs next to nothing


class ShortOfKey(NoKey):
    """The bound is below one bit. `terms` are its signed terms."""

    def __init__(self, terms: dict[str, Fraction]) -> None:
        super().__init__("no key")
        self.terms = terms


def finish(draft: Draft, setup: Json, honest: HonestRun) -> Result:
    """Back the scores off by a growing margin until the verifier passes them.

    `setup` holds the claim's `protocol` and `honest`.
    """
    draft = replace(draft, state=rounding.definite(draft.state))
    state, result = state_rows(draft.state), Result()
    for least, margin in _offsets(draft, setup, honest, state):
        for statement in _statements(draft, setup, honest, state, least - Fraction(margin), margin):
            document = pretty({"statement": statement, "signatures": []})
            limits.within(len(document), limits.FILE_BYTES, "bytes in the certificate")
            result = check_text(document, "certificate")
            if result.reason == Reason.LIMIT and statement["claim"].pop("entropy_upper", None):
                statement["witness"].pop("mixing", None)  # the lower end alone is far less work
                document = pretty({"statement": statement, "signatures": []})
                result = check_text(document, "certificate")
            if result.verified:
                return result
            if result.reason != Reason.ENTROPY:
                break
        if result.reason not in (Reason.OPERATOR, Reason.ENTROPY, Reason.KEY_LENGTH):
            break
    if result.reason == Reason.LIMIT:
        cause = with_remedy(result.message)
        raise InputError(f"the certificate would be past a limit of the verifier: {cause}")
    raise NoKey(f"the search found no witness that the verifier passes: {result.message}")


def _offsets(
    draft: Draft, setup: Json, honest: HonestRun, state: Rows
) -> Iterator[tuple[Fraction, float]]:
    """Estimates of the slack's least eigenvalue, each with the margin to leave."""
    margin = MARGIN * draft.run.scale
    least, noise = rounding.float_least(draft)
    if len(state) > _SMALL and noise < 1e3 * margin:
        yield Fraction(least), margin + noise
    exact = Fraction(least) + _proved_least(draft, setup, honest, state, Fraction(least), margin)
    for factor in (1, 1e3, 1e6):
        yield exact, margin * factor


def _statement(
    draft: Draft, setup: Json, honest: HonestRun, state: Rows, least: Fraction, margin: float
) -> Json:
    places = places_for(margin)
    rounded = rounding.settle(draft, honest.rounds, least, places)
    claim, witness = draft.bound.write(draft, rounded, setup, honest)
    return {"format": FORMAT, "claim": claim, "witness": witness | {"state": state}}


def _proved_least(
    draft: Draft, setup: Json, honest: HonestRun, state: Rows, least: Fraction, margin: float
) -> Fraction:
    """What the verifier finds left in the slack once `least` has been taken out."""
    claim, witness = read_statement(_statement(draft, setup, honest, state, least, margin * 1e-3))
    with ctx.workprec(limits.PRECISIONS[1]):
        theorem = (
            Asymptotic(claim, witness, honest)
            if isinstance(claim, AsymptoticClaim)
            else finite_theorem(claim, witness, honest.rounds)
        )
        (slack,) = theorem.slacks([witness.states[0].ball()])
        found = lower(spectrum(slack).least())
    return round_down(found * draft.bound.slack_factor(draft, least), 60)


def _statements(
    draft: Draft, setup: Json, honest: HonestRun, state: Rows, least: Fraction, margin: float
) -> Iterator[Json]:
    """The statement with its result filled in. For an enclosure, weaker ones follow."""
    statement = _statement(
        draft, setup, honest, [], least, margin
    )  # no formula here reads the state
    claim, witness = read_statement(statement)
    fields, hints = statement["claim"], statement["witness"] | {"state": state}
    if isinstance(claim, FiniteClaim):
        terms = key_terms(finite_theorem(claim, witness, honest.rounds), honest)
        length = ceil(lower(sum(terms.values(), arb(0)))) - 1
        if length < 1:
            raise ShortOfKey({name: lower(term) for name, term in terms.items()})
        yield statement | {"claim": fields | {"key_length": str(length)}, "witness": hints}
        return
    places = places_for(margin) + 2
    low = round_down(
        lower(Asymptotic(claim, witness, honest).lower()) - Fraction(1, 10**places), places
    )
    ends = {"entropy_lower": rational_text(low)}
    for high, mixing in _upper_ends(draft, setup, honest, statement | {"witness": hints}, margin):
        both = ends | {"entropy_upper": rational_text(-round_down(-high, places))}
        extra = {"mixing": rational_text(mixing)} if mixing else {}
        yield statement | {"claim": both | fields | both, "witness": extra | hints}
    yield statement | {"claim": fields | ends, "witness": hints}


def _upper_ends(
    draft: Draft, setup: Json, honest: HonestRun, statement: Json, margin: float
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
            yield upper(theorem.upper(witness.states[0].ball())) + Fraction(margin), mixing
        except Rejected:
            continue
