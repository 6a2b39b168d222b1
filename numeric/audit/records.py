"""A finding as fields for a program and as figures for a reader, rounded against the claim."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from certify.format.numbers import rounded_down, rounded_up
from certify.words.figures import at_least, at_most, shown_abort
from numeric.audit.columns import FIELDS, ID
from numeric.audit.figure import Measure
from numeric.audit.judge import Finding, Verdict
from numeric.audit.row import Row

FOLDER = "certificates"
# Every name that `file_name` gives, and no other: files with these names are the audit's own.
OWN_FILE = re.compile(r"row-\d{3,}(-[a-z0-9-]+)?(\.limit)?\.json")
DECIMALS = ("certified_rate", "shortfall", "limit_rate", "abort_bound", "certified_bits_per_second")
_SYMBOLS = {
    Measure.ROUND: "",
    Measure.SECOND: " bit/s",
    Measure.SIFTED: " bit/sifted bit",
    Measure.RUN: " bits",
}
_ZERO = Fraction(0)
Record = dict[str, str | int | None]


def file_name(row: Row, limit: bool = False) -> str:
    """The row's number keeps it unique, whatever the id and on any file system."""
    words = re.findall(r"[a-z0-9]+", row.given.get(ID, "").lower()[:60])
    stem = "-".join([f"row-{row.number:03}", *words])
    return f"{FOLDER}/{stem}{'.limit' * limit}.json"


def record(row: Row, finding: Finding) -> Record:
    """The shortfall is in the unit of the claim, without its prefix."""
    fields: Record = dict.fromkeys(FIELDS)
    fields |= {"verdict": finding.verdict.value, "message": "; ".join(finding.notes) or None}
    if not finding.has_figures:
        return fields
    fields["used"] = "; ".join(readings(row))
    if finding.clock_rate is not None:
        fields["certified_bits_per_second"] = rounded_down(finding.best * finding.clock_rate)
    fields |= {"certified_rate": rounded_down(finding.best), "assumed": finding.assumed or None}
    if finding.rounds is not None:
        fields["certified_length"] = floor(finding.best * finding.rounds)
    if finding.verdict != Verdict.CERTIFIED:
        gap = (finding.claimed - finding.best) / finding.worth
        fields["shortfall"] = int(gap) if finding.measure == Measure.RUN else rounded_up(gap)
    if finding.abort_probability is not None:
        fields["abort_bound"] = rounded_up(shown_abort(finding.abort_probability))
    if finding.certificate is not None:
        fields["certificate"] = file_name(row)
    if finding.limit is not None:
        fields["limit_rate"] = rounded_up(finding.limit)
        fields["limit_certificate"] = file_name(row, limit=True)
    return fields


def readings(row: Row, respelled_only: bool = False) -> list[str]:
    """Each value that was used, with the cell beside it where that was typed another way."""
    cells = ((name, value, row.typed(name)) for name, value in row.used().items())
    return [
        f"{name}={value}" + f" (typed {typed})" * (typed != value)
        for name, value, typed in cells
        if not (respelled_only and _same(typed, value))
    ]


def _same(typed: str, value: str) -> bool:
    """Whether the cell is a word, or a bare decimal of that value, which nobody could misread."""
    if all(re.fullmatch(r"\d*\.?\d+([eE][+-]?\d{1,3})?", x, re.ASCII) for x in (typed, value)):
        return Fraction(typed) == Fraction(value)
    return typed[:1].isalpha() or typed == value


def figures(row: Row, finding: Finding) -> tuple[str, str, str, str]:
    """What is claimed, certified and short, and the limit, in the claim's unit or empty."""
    if not finding.has_figures:
        return "", "", "", ""
    claimed, best = finding.claimed / finding.worth, finding.best / finding.worth
    gap, limit = claimed - best, finding.limit and finding.limit / finding.worth
    if finding.measure == Measure.RUN:
        shown = [f"{floor(x):,}" for x in (claimed, best, gap)] + [f"{ceil(limit or 0):,}"]
    else:
        shown = [at_least(claimed, 7), at_least(best, 7), at_most(gap), at_most(limit or _ZERO, 7)]
    claim, proved, short, most = (text + _SYMBOLS[finding.measure] for text in shown)
    return claim, proved, short * (gap > 0), most * (limit is not None)


def tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    others = [f"{counts[v]} {v}" for v in Verdict if counts[v] and v != Verdict.CERTIFIED]
    claims = len(findings) - counts[Verdict.NO_CLAIM]
    return ", ".join([f"{counts[Verdict.CERTIFIED]} of {claims} certified", *others])
