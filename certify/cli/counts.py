"""A run's counts in CSV: label,count rows with or without a header, or one wide row."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from certify.cli.console import note
from certify.errors import InputError
from certify.files.tables import Row, Table, parse_cell, read_table
from certify.files.text import quoted
from certify.keylength import fold

Cell = tuple[int, str, str]  # a line, a label and its count, as written

_HEADER = ("label", "count")
_NUMERIC = re.compile(r"[-+]?\d[\d\s.,'’_]*([eE][-+]?\d+)?")


def read_counts(
    path: Path, labels: Sequence[str], encoding: str | None = None
) -> list[tuple[str, int]]:
    """The labels as written, with their counts. The caller checks them against the claim."""
    known = set(map(_loose, labels))

    def starts_table(names: list[str]) -> bool:
        named = set(_HEADER) <= set(names) or any(_loose(name) in known for name in names)
        return len(names) > 1 and (named or _is_entry(names))

    table, counts = read_table(path, starts_table, encoding), []
    for warning in table.warnings:
        note(f"warning: {path}: {warning}")
    for line, label, count in _cells(table, path):
        try:
            counts.append((label, int(parse_cell(count, True, table.delimiter))))
        except InputError as error:
            raise InputError(
                f"{_place(path, line)}: the count of {quoted(label)}: {error}"
            ) from None
    return counts


def _loose(label: str) -> str:
    return re.sub("[_-]+", "_", fold(label))


def _is_entry(cells: list[str]) -> bool:
    """Whether this is a label and a count: a misspelt first row must not pass for a title."""
    return len(cells) == 2 and cells[1].isdigit() and not re.search("[,;|]", cells[0])


def _cells(table: Table, path: Path) -> Iterator[Cell]:
    for row in table.rows:
        if row.overflow:
            raise _too_wide(path, row)
    if set(_HEADER) <= set(table.names):
        label, count = map(table.names.index, _HEADER)
        yield from ((row.line, row.cells[label], row.cells[count]) for row in table.rows)
    elif _NUMERIC.fullmatch(table.header[-1]):
        for row in (Row(0, table.header), *table.rows):
            if len(row.cells) != 2:
                raise _too_wide(path, row)
            yield row.line, row.cells[0], row.cells[1]
    elif len(table.rows) == 1:
        (row,) = table.rows
        yield from ((row.line, x, n) for x, n in zip(table.header, row.cells, strict=True) if x)
    else:
        raise InputError(
            f"{path}: give label,count rows, or one row of labels and one of counts; there are "
            f"{len(table.rows)} rows below {quoted(table.delimiter.join(table.header))}"
        )


def _too_wide(path: Path, row: Row) -> InputError:
    return InputError(
        f"{_place(path, row.line)}: the row {quoted(next(filter(None, row.cells), ''))} has too "
        "many cells; write counts without thousands separators"
    )


def _place(path: Path, line: int) -> str:
    return f"{path}, line {line}" if line else f"{path}, first row"
