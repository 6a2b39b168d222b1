"""The findings as text for a terminal."""

from collections.abc import Iterator, Sequence

from certify.files.text import plain
from numeric.audit.judge import Finding
from numeric.audit.records import figures, readings, tally
from numeric.audit.table import Claims
from numeric.keys.table import KEYS

_HEADER = ("verdict", "claimed", "certified", "shortfall", "limit")
_DEVICE = ("channel", "detectors")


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
        if device := _device_defaults(finding):
            yield f"  - by default {device}"
        yield from (f"  - {plain(note)}" for note in finding.notes)
    yield f"\n{tally(findings)}"


def _device_defaults(finding: Finding) -> str:
    """An empty cell can mean a perfect link, which nobody should have to open a file to see."""
    stated = finding.defaults.items()
    return "; ".join(f"{name}={x}" for name, x in stated if KEYS[name].section in _DEVICE)
