"""The verdict on one row. Every comparison is exact, and against a verified certificate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from pathlib import Path

from flint import ctx

from certify import limits
from certify.errors import CertifyError, InputError
from certify.files.text import quoted
from certify.format.statement import ASYMPTOTIC
from certify.kernel.balls.scalar import lower
from certify.kernel.model.optical import Optical
from certify.kernel.verify import PRECISION_LOCK
from numeric.api import Certificate
from numeric.audit.figure import Measure
from numeric.audit.resume import Searches
from numeric.audit.row import Row
from numeric.audit.scale import Scale
from numeric.errors import Misfit, NoKey
from numeric.spec.model import Spec
from numeric.sweeps import grid

_ENDLESS = {"rounds": ASYMPTOTIC, "monitor": "all", "method": "direct"} | dict.fromkeys(
    ("duration_s", "sifted_bits")
)


class Verdict(StrEnum):
    CERTIFIED = "certified"
    NOT_CERTIFIED = "not-certified"
    MISFIT = "misfit"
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
    measure: Measure = Measure.ROUND
    worth: Fraction = Fraction(1)  # one of the claim's own unit, in bits a round
    clock_rate: Fraction | None = None
    design: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    certificate: str | None = None
    limit: Fraction | None = None
    limit_certificate: str | None = None
    reused: bool = False

    @property
    def assumed(self) -> str:
        return "; ".join(f"{name}={x}" for name, x in {**self.design, **self.defaults}.items())

    @property
    def has_figures(self) -> bool:
        return self.verdict not in (Verdict.NO_CLAIM, Verdict.ERROR)


def all_certified(findings: Iterable[Finding]) -> bool:
    """Whether some row claims a key, and each that does is certified."""
    return {finding.verdict for finding in findings} - {Verdict.NO_CLAIM} == {Verdict.CERTIFIED}


def judge(row: Row, folder: Path | None = None) -> Finding:
    """The certificates are unsigned. Raises InputError if the row cannot be used."""
    if not row.claim().amount:
        typed = row.given[row.claim_column]
        return Finding(Verdict.NO_CLAIM, (f"the figure {quoted(typed)} claims no key",))
    searches = Searches(folder)
    finding = _judge(row, searches)
    if row.unused:
        finding = _noted(finding, f"not used, as no key has the name: {', '.join(row.unused)}")
    return replace(finding, reused=not searches.searched)


def _judge(row: Row, searches: Searches) -> Finding:
    figure, spec = row.claim(), row.spec()
    scale = Scale.of(spec)
    try:
        scale.check(figure)
    except InputError as error:
        raise InputError(f"{row.claim_column}: {error}") from None
    finding = Finding(Verdict.NOT_CERTIFIED, spec.notes, defaults=spec.defaults)
    try:
        found = searches.prove(spec)
    except NoKey as error:
        verdict = Verdict.MISFIT if isinstance(error, Misfit) else finding.verdict
        finding = replace(_noted(finding, str(error)), verdict=verdict)
    else:
        finding, scale = _proved(finding, spec, found), Scale.of(spec, found)
    least, worth = scale.worth(figure.measure)
    finding = replace(
        _noted(finding, *scale.remarks(figure)),
        claimed=figure.amount * worth,
        measure=figure.measure,
        worth=worth,
        rounds=scale.rounds,
        clock_rate=scale.clock_rate,
    )
    if finding.certificate is not None and finding.best >= finding.claimed:
        return replace(finding, verdict=Verdict.CERTIFIED)
    if spec.observed is not None:
        return finding
    if cause := _without_limit(spec):
        return _noted(finding, f"no limit is proved {cause}")
    finding = _with_limit(finding, row, spec, searches)
    above = finding.limit is not None and figure.amount * least > finding.limit
    return replace(finding, verdict=Verdict.ABOVE_LIMIT) if above else finding


def _noted(finding: Finding, *notes: str) -> Finding:
    return replace(finding, notes=(*finding.notes, *notes))


def _proved(finding: Finding, spec: Spec, found: Certificate) -> Finding:
    return replace(
        _noted(finding, *_caveats(spec, found), *found.warnings),
        best=max(found.result.key_rate or Fraction(0), Fraction(0)),
        abort_probability=found.result.abort_probability,
        design={name: grid.text(value) for name, value in found.design.items()},
        certificate=found.text,
    )


def _caveats(spec: Spec, found: Certificate) -> list[str]:
    if spec.rounds is None:
        return ["asymptotic: no finite run is certified"]
    notes = ["variable length: the figure is for the expected counts"] * (spec.test == "none")
    if spec.observed is not None:
        run = f"for this one run of {spec.rounds:,} rounds, on its own counts"
        return [f"{run}, if error correction sent at most {spec.leak_bits:,} bits"]
    efficiency = found.result.ec_efficiency
    if spec.leak_bits is not None and efficiency is not None and efficiency < 1:
        notes.append("leak_bits is below the Shannon limit: no code corrects the errors with it")
    return notes


def _without_limit(spec: Spec) -> str | None:
    if isinstance(spec.setup().protocol, Optical):
        return "for lasers and threshold detectors, whose entropy has no proved upper end"
    return f"while {spec.open[0]} is left open" if spec.open else None


def _with_limit(finding: Finding, row: Row, spec: Spec, searches: Searches) -> Finding:
    """A finite bound may use every label's count, so the limit must hold them all fixed."""
    try:
        endless = row.spec(**_ENDLESS)
        found = searches.prove(endless)
    except CertifyError as error:
        return _noted(finding, f"no limit could be proved: {error}")
    if found.result.entropy_upper is None:
        return _noted(finding, "no limit could be proved: the entropy has no proved upper end")
    limit = max(found.result.entropy_upper - _least_leak(spec), Fraction(0))
    return replace(finding, limit=limit, limit_certificate=found.text)


def _least_leak(spec: Spec) -> Fraction:
    """The row's leak in bits a round, rounded down. The verifier's own figure is rounded up."""
    if spec.leak_bits is not None and spec.rounds is not None:
        return Fraction(spec.leak_bits, spec.rounds)
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
        return spec.ec_efficiency * lower(spec.setup().check().correction_entropy())
