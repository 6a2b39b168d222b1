"""From an optical spec to a verified statement."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import cast

from certify.certificate import Result
from certify.errors import InputError
from certify.format.numbers import rational_text
from certify.format.statement import FORMAT, read_statement
from certify.kernel.balls.scalar import lower
from certify.kernel.bounds.asymptotic import Asymptotic as AsymptoticTheorem
from certify.kernel.model.claim import AsymptoticClaim
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.optical import Optical
from numeric.bounds.asymptotic import Asymptotic
from numeric.bounds.passing import MARGINS, first_passing, length_of, terms_of
from numeric.bounds.renyi import renyi_claim
from numeric.errors import NoKey
from numeric.optics import advice
from numeric.optics.design import Landscape
from numeric.optics.draft import Draft, Setting, Task, draft_of
from numeric.optics.station import Station
from numeric.optics.witness import settle
from numeric.solver.decimals import places_for, round_down, texts
from numeric.spec.model import Json, Spec

ACCURACY = 2e-7  # the gap to reach, as a share of the probability of a key round
SHORT = 1e-4  # a gap past which the user is warned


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
    draft = _final(exact.setting(point, rounded=True))
    if task.finite and (missed := task.test.missed(draft.setting.statistics())):
        raise NoKey(f"no key: {missed}")
    statements = _statements(spec, draft)
    first = next(statements, None) if draft.rate > 0 or not task.finite else None
    if first is None:
        remedies = advice.remedies(rough, spec) if advise else ()
        # With no key, an open design drifts to where the figures would tell the user nothing.
        typical = rough.draft(rough.guess()) if spec.open else draft
        raise NoKey(" ".join([advice.shortfall(typical), *remedies]))
    return first_passing(chain([first], statements)), draft


def _final(setting: Setting) -> Draft:
    """Where the floats give out on the way to one accuracy, a lower one may still be reached."""
    drafts = []
    for accuracy in (ACCURACY, 15 * ACCURACY, 300 * ACCURACY):
        drafts.append(draft_of(setting, accuracy))
        if drafts[-1].solved.solution.gap <= SHORT * setting.run.scale:
            break
    return min(drafts, key=lambda draft: draft.solved.solution.gap)


def _statements(spec: Spec, draft: Draft) -> Iterator[Json]:
    """With ever more room to spare, as long as some key is left."""
    design = draft.setting.run.design
    setup, fields = spec.setup(design), spec.fields(design)
    honest, protocol = setup.check(), cast(Optical, setup.protocol)
    write = _finite if draft.setting.task.finite else _asymptotic
    for margin in MARGINS:
        if (statement := write(draft, protocol, fields, honest, margin)) is not None:
            yield statement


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
    length = length_of(terms_of(statement, honest.rounds, honest))
    return statement | {"claim": claim | {"key_length": str(length)}} if length > 0 else None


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
