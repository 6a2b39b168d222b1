"""The verdict on one row. Every comparison is exact, and against a verified certificate."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from pathlib import Path

from flint import ctx

from certify import limits
from certify.errors import CertifyError, InputError
from certify.files.text import quoted
from certify.format.numbers import rational_text
from certify.format.statement import ASYMPTOTIC
from certify.kernel.balls.scalar import lower
from certify.kernel.verify import PRECISION_LOCK
from numeric.api import Certificate
from numeric.audit.columns import LENGTH, RATE
from numeric.audit.resume import Searches
from numeric.audit.table import Row
from numeric.errors import NoKey
from numeric.spec.model import Spec


class Verdict(StrEnum):
    CERTIFIED = "certified"
    NOT_CERTIFIED = "not-certified"
    ABOVE_LIMIT = "above-limit"
    NO_CLAIM = "no-claim"
    ERROR = "error"


@dataclass(frozen=True)
class Finding:
    """Rates are in bits a round. `certificate` and `limit_certificate` are the files' texts."""

    verdict: Verdict
    notes: tuple[str, ...] = ()
    claimed: Fraction = Fraction(0)
    best: Fraction = Fraction(0)
    rounds: int | None = None
    abort_probability: Fraction | None = None
    assumed: str = ""
    certificate: str | None = None
    limit: Fraction | None = None
    limit_certificate: str | None = None
    reused: bool = False

    @property
    def has_figures(self) -> bool:
        return self.verdict not in (Verdict.NO_CLAIM, Verdict.ERROR)


def all_certified(findings: Iterable[Finding]) -> bool:
    """Whether some row claims a key, and each that does is certified."""
    return {finding.verdict for finding in findings} - {Verdict.NO_CLAIM} == {Verdict.CERTIFIED}


def judge(row: Row, folder: Path | None = None) -> Finding:
    """The certificates are unsigned. Raises InputError if the row cannot be used."""
    if not row.claim():
        typed = row.given.get(RATE) or row.given[LENGTH]
        return Finding(Verdict.NO_CLAIM, (f"the figure {quoted(typed)} claims no key",))
    searches = Searches(folder)
    finding = _judge(row, searches)
    return replace(finding, reused=not searches.searched)


def _judge(row: Row, searches: Searches) -> Finding:
    claimed, spec = row.claim(), row.spec()
    if LENGTH in row.given:
        if spec.rounds is None:
            raise InputError(f"{LENGTH}: an asymptotic run has no length; give {RATE}")
        claimed /= spec.rounds
    finding = _best(spec, claimed, searches)
    if finding.certificate is not None and finding.best >= claimed:
        return replace(finding, verdict=Verdict.CERTIFIED)
    if spec.open:
        return _noted(finding, f"no limit is proved while {' and '.join(spec.open)} is left open")
    return _against_limit(finding, row, spec, searches)


def _noted(finding: Finding, note: str) -> Finding:
    return replace(finding, notes=(*finding.notes, note))


def _best(spec: Spec, claimed: Fraction, searches: Searches) -> Finding:
    assumed = [f"{name}={value}" for name, value in spec.defaults.items()]
    finding = Finding(
        Verdict.NOT_CERTIFIED, spec.notes, claimed, rounds=spec.rounds, assumed="; ".join(assumed)
    )
    try:
        found = searches.prove(spec)
    except NoKey as error:
        return _noted(finding, str(error))
    chosen = [f"{name}={rational_text(value)}" for name, value in found.design.items()]
    return replace(
        finding,
        notes=(*spec.notes, *_caveats(spec, found), *found.warnings),
        best=max(found.result.key_rate or Fraction(0), Fraction(0)),
        abort_probability=found.result.abort_probability,
        assumed="; ".join(chosen + assumed),
        certificate=found.text,
    )


def _caveats(spec: Spec, found: Certificate) -> list[str]:
    if spec.rounds is None:
        return ["asymptotic: no finite run is certified"]
    notes = ["variable length: the figure is for the expected counts"] * (spec.test == "none")
    efficiency = found.result.ec_efficiency
    if spec.leak_bits is not None and efficiency is not None and efficiency < 1:
        notes.append("leak_bits is below the Shannon limit: no code corrects the errors with it")
    return notes


def _against_limit(finding: Finding, row: Row, spec: Spec, searches: Searches) -> Finding:
    """A finite bound may use every label's count, so the limit must hold them all fixed."""
    try:
        endless = row.spec(rounds=ASYMPTOTIC, monitor="all", method="direct")
        found = searches.prove(endless)
    except CertifyError as error:
        return _noted(finding, f"no limit could be proved: {error}")
    if found.result.entropy_upper is None:
        return _noted(finding, "no limit could be proved: the entropy has no proved upper end")
    limit = max(found.result.entropy_upper - _least_leak(spec), Fraction(0))
    verdict = Verdict.ABOVE_LIMIT if finding.claimed > limit else Verdict.NOT_CERTIFIED
    return replace(finding, verdict=verdict, limit=limit, limit_certificate=found.text)


def _least_leak(spec: Spec) -> Fraction:
    """The row's leak in bits a round, rounded down. The verifier's own figure is rounded up."""
    if spec.leak_bits is not None and spec.rounds is not None:
        return Fraction(spec.leak_bits, spec.rounds)
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
        return spec.ec_efficiency * lower(spec.setup().check().correction_entropy())
