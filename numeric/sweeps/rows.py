"""What became of each point, as a row for Python, for the CSV and for JSON."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Literal

from certify.errors import InputError
from certify.files.tables import write_table
from certify.format.numbers import rational_text, rounded_down, rounded_up
from certify.words.figures import shown_abort
from numeric.batch.pool import explain
from numeric.errors import NoKey
from numeric.presets.base import Design
from numeric.search.search import STOPPED_SHORT
from numeric.sweeps import grid
from numeric.sweeps.store import FOLDER, Proved

Verdict = Literal["certified", "no-key", "invalid", "failed"]


@dataclass(frozen=True)
class SweepRow:
    """One point. Every figure comes from a verified certificate, rounded against the claim."""

    point: grid.Point  # the varied keys
    verdict: Verdict
    message: str = ""
    key_length: int | None = None
    key_rate: Fraction | None = None
    abort_probability: Fraction | None = None
    design: Design = field(default_factory=dict)  # what the search chose
    certificate: Path | None = None
    reused: bool = False
    asymptotic_rate: Fraction | None = None
    asymptotic_certificate: Path | None = None
    clock_rate: Fraction | None = None  # in Hz, as the spec states it

    @property
    def bits_per_second(self) -> Fraction | None:
        return _times(self.key_rate, self.clock_rate)

    @property
    def asymptotic_bits_per_second(self) -> Fraction | None:
        return _times(self.asymptotic_rate, self.clock_rate)


def _times(rate: Fraction | None, clock: Fraction | None) -> Fraction | None:
    return None if rate is None or clock is None else rate * clock


def row(
    point: grid.Point, found: Proved | Exception, limit: Proved | Exception | None = None
) -> SweepRow:
    own = _failed(point, found) if isinstance(found, Exception) else _certified(point, found)
    remarks = [own.message, STOPPED_SHORT * (isinstance(found, Proved) and found.stopped_short)]
    if isinstance(limit, Proved):
        own = replace(own, asymptotic_rate=limit.key_rate, asymptotic_certificate=limit.path)
        if limit.stopped_short and limit is not found:
            remarks.append("the search for the asymptotic rate stopped short, so it may be too low")
    elif limit is not None and limit is not found:
        remarks.append(f"no asymptotic rate: {explain(limit)}")
    return replace(own, message="; ".join(filter(None, remarks)))


def _failed(point: grid.Point, error: Exception) -> SweepRow:
    if isinstance(error, NoKey):
        return SweepRow(point, "no-key", explain(error))
    return SweepRow(point, "invalid" if isinstance(error, InputError) else "failed", explain(error))


def _certified(point: grid.Point, proved: Proved) -> SweepRow:
    has_key = proved.key_rate > 0  # an asymptotic claim is true without one
    return SweepRow(
        point,
        "certified" if has_key else "no-key",
        "; ".join(proved.cautions) if has_key else "no key: error correction takes all the entropy",
        proved.key_length,
        proved.key_rate,
        proved.abort_probability,
        proved.design,
        proved.path,
        proved.reused,
    )


def record(each: SweepRow) -> dict[str, object]:
    """The row for JSON. Paths start from the output folder."""
    point = {name: grid.text(value) for name, value in each.point.items()}
    design = {name: rational_text(value) for name, value in each.design.items()}
    return {"point": point, **_findings(each), "design": design, "reused": each.reused}


def _findings(each: SweepRow) -> dict[str, str | int | None]:
    rate, limit, abort = each.key_rate, each.asymptotic_rate, each.abort_probability
    paths = {"certificate": each.certificate, "asymptotic_certificate": each.asymptotic_certificate}
    return {
        "verdict": each.verdict,
        "key_length": each.key_length,
        "key_rate": None if rate is None else rounded_down(rate),
        "asymptotic_rate": None if limit is None else rounded_down(limit),
        "abort_bound": None if abort is None else rounded_up(shown_abort(abort)),
        **{name: f"{FOLDER}/{path.name}" if path else None for name, path in paths.items()},
        "message": each.message or None,
    } | (_speeds(each) if each.clock_rate else {})


def _speeds(each: SweepRow) -> dict[str, str | int | None]:
    speeds = {
        "bits_per_second": each.bits_per_second,
        "asymptotic_bits_per_second": each.asymptotic_bits_per_second,
    }
    return {name: None if x is None else rounded_down(x) for name, x in speeds.items()}


def write_csv(path: Path, rows: Sequence[SweepRow]) -> None:
    chosen = list(dict.fromkeys(name for each in rows for name in each.design))
    header = [*rows[0].point, *_findings(rows[0]), *(f"chosen_{name}" for name in chosen)]
    write_table(path, header, (_cells(each, chosen) for each in rows))


def _cells(each: SweepRow, chosen: list[str]) -> list[str]:
    return [
        *map(grid.text, each.point.values()),
        *("" if x is None else str(x) for x in _findings(each).values()),
        *(rational_text(each.design[name]) if name in each.design else "" for name in chosen),
    ]
