"""The findings as text for a terminal."""

from collections.abc import Iterator, Sequence

from certify.files.text import plain
from numeric.audit.judge import Finding
from numeric.audit.records import figures, readings, tally
from numeric.audit.table import Claims

_HEADER = ("verdict", "claimed", "certified", "shortfall", "limit")


def lines(claims: Claims, findings: Sequence[Finding]) -> Iterator[str]:
    """A user's text never starts a line, where a CI runner would take it for a command."""
    pairs = list(zip(claims.rows, findings, strict=True))
    cells = [(finding.verdict.value, *figures(row, finding)) for row, finding in pairs]
    widths = [max(map(len, column)) + 2 for column in zip(_HEADER, *cells, strict=True)]
    yield "".join(map(str.ljust, _HEADER, widths)) + "id"
    for (row, finding), shown in zip(pairs, cells, strict=True):
        yield "".join(map(str.ljust, shown, widths)) + plain(row.id)
        if finding.has_figures and (read := readings(row, respelled_only=True)):
            yield f"  - used {plain('; '.join(read))}"
        yield from (f"  - {plain(note)}" for note in finding.notes)
    yield f"\n{tally(findings)}"
