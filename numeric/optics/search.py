"""From an optical spec to a verified statement."""

from fractions import Fraction
from math import ceil
from typing import cast

from flint import arb

from certify.certificate import Result, check_text
from certify.errors import InputError, Reason
from certify.format.canonical import pretty
from certify.format.numbers import rational_text
from certify.format.statement import FORMAT, read_statement
from certify.kernel.balls.scalar import lower
from certify.kernel.bounds.asymptotic import Asymptotic as AsymptoticTheorem
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.optical import Optical
from certify.kernel.verify import finite_theorem, key_terms
from numeric.bounds.asymptotic import Asymptotic
from numeric.bounds.renyi import renyi_claim
from numeric.errors import NoKey
from numeric.optics import advice
from numeric.optics.design import Landscape
from numeric.optics.draft import Draft, Task, draft_of
from numeric.optics.station import Station
from numeric.optics.witness import MARGINS, settle
from numeric.solver.decimals import places_for, round_down, texts
from numeric.spec.model import Json, Spec

ACCURACY = 2e-7  # the gap to reach, as a share of the probability of a key round


def prove(spec: Spec, advise: bool) -> tuple[Result, Draft]:
    """Raises NoKey if there is none. With `advise`, its message says what would give one."""
    task, rounds = Task.of(spec), spec.setup().rounds()
    if task.finite and task.test.stated and spec.open:
        cause = f"a {task.test.kind} test is for a fixed design; give {', '.join(spec.open)}"
        raise InputError(f"acceptance.test: {cause}")
    rough = Landscape(task, Station(spec.fields, rounds, rough=True), spec.open)
    if not rough.setting(rough.guess()).run.scale > 1e-29:
        raise NoKey("no key: the honest run has no key rounds")
    point = rough.best()
    exact = Landscape(task, Station(spec.fields, rounds), spec.open)
    draft = draft_of(exact.setting(point, rounded=True), ACCURACY)
    if task.finite and (missed := task.test.missed(draft.setting.statistics())):
        raise NoKey(f"no key: {missed}")
    result = _finish(spec, draft) if draft.rate > 0 or not task.finite else None
    if result is None:
        remedies = advice.remedies(rough, point, spec) if advise else ()
        raise NoKey(" ".join([advice.shortfall(draft), *remedies]))
    return result, draft


def _finish(spec: Spec, draft: Draft) -> Result | None:
    """Back the scores off by a growing margin until the verifier passes them."""
    design, result = draft.setting.run.design, Result()
    setup, fields = spec.setup(design), spec.fields(design)
    honest, protocol = setup.check(), cast(Optical, setup.protocol)
    for margin in MARGINS:
        write = _finite if draft.setting.task.finite else _asymptotic
        if (statement := write(draft, protocol, fields, honest, margin)) is None:
            return None
        result = check_text(pretty({"statement": statement, "signatures": []}), "certificate")
        if result.verified:
            return result
        if result.reason not in (Reason.OPERATOR, Reason.MARGINAL):
            break
    if result.reason == Reason.LIMIT:
        raise InputError(f"the certificate would be past a limit of the verifier: {result.message}")
    raise NoKey(f"the search found no witness that the verifier passes: {result.message}")


def _finite(
    draft: Draft, protocol: Optical, fields: Json, honest: HonestRun, margin: float
) -> Json | None:
    setting, task, q = draft.setting, draft.setting.task, honest.distribution()
    alpha = task.alpha or 1 + Fraction(repr(setting.order))
    scores, witness = settle(draft.solved, protocol, alpha, margin)
    acceptance, hints = task.test.write(setting.statistics(), scores, q, draft.rate)
    claim = renyi_claim(task.block, alpha, fields, acceptance, honest)
    statement = {
        "format": FORMAT,
        "claim": claim,
        "witness": {"tradeoff": texts(scores)} | hints | witness,
    }
    length = key_length(statement, honest)
    return statement | {"claim": claim | {"key_length": str(length)}} if length > 0 else None


def key_length(statement: Json, honest: HonestRun) -> int:
    """By the kernel's own formulas."""
    claim, witness = read_statement(statement)
    theorem = finite_theorem(cast(FiniteClaim, claim), witness, honest.rounds)
    return ceil(lower(sum(key_terms(theorem, honest).values(), arb(0)))) - 1


def _asymptotic(
    draft: Draft, protocol: Optical, fields: Json, honest: HonestRun, margin: float
) -> Json:
    task, rounds = draft.setting.task, honest.rounds
    scores, witness = settle(draft.solved, protocol, None, margin)
    if not task.all_labels:  # the score that the other labels share moves into b or Λ
        shift = next(scores[c] for c in rounds.labels if c not in rounds.tests)
        scores = {c: scores[c] - shift for c in rounds.tests}
        name = "baseline" if protocol.source else "marginals"
        witness[name] = [rational_text(Fraction(x) - shift) for x in witness[name]]
    claim = Asymptotic("all" if task.all_labels else "tests").claim(task.block, fields)
    statement = {"format": FORMAT, "claim": claim, "witness": {"tradeoff": texts(scores)} | witness}
    read, hints = read_statement(statement)
    places = places_for(1e-12 * draft.setting.run.scale)
    least = lower(AsymptoticTheorem(cast(AsymptoticClaim, read), hints, honest).lower())
    end = round_down(least - Fraction(1, 10**places), places)
    return statement | {"claim": claim | {"entropy_lower": rational_text(end)}}
