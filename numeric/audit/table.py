"""A claims table, and what one of its rows asks for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from certify.errors import InputError
from certify.files.tables import Table, parse_cell, read_table
from certify.files.text import plain, quoted
from certify.kernel.model.presets import CHANNELS
from numeric.audit.columns import ID, KNOWN, LENGTH, RATE, SPEC, advice, meant, spelled
from numeric.spec.keys import KEYS, parse_value
from numeric.spec.load import load_spec
from numeric.spec.model import Spec

MAX_ROWS = 10_000
MAX_COLUMNS = 200


@dataclass(frozen=True)
class Row:
    """`cells` are as written, and `given` holds those of known columns that are not empty."""

    number: int
    line: int
    cells: list[str]
    given: Mapping[str, str]
    overflow: bool
    table: Path
    delimiter: str

    @property
    def id(self) -> str:
        return self.given.get(ID, f"row-{self.number}")

    @property
    def source(self) -> Path | str | None:
        """The spec file, found from the table's folder, or a preset's name."""
        text = self.given.get(SPEC)
        if text is None or text.casefold() in CHANNELS:
            return text
        return self.table.parent / text.replace("\\", "/")

    def spec(self, **overrides: str) -> Spec:
        texts = ((name, text) for name, text in self.given.items() if name in KEYS)
        keys = {name: parse_value(name, text, self.delimiter) for name, text in texts}
        source = self.source
        if isinstance(source, Path) and source.exists() and not source.is_file():
            # Reading a pipe or a device could stall the whole audit.
            raise InputError(f"{SPEC}: {quoted(self.given[SPEC])} is not a file")
        return load_spec(source, keys | overrides)

    def claim(self) -> Fraction:
        """Bits a round, or bits if the row gives a length."""
        if self.overflow:
            raise InputError("more cells than columns; put a cell with a comma in quotes")
        columns = [name for name in (RATE, LENGTH) if name in self.given]
        if len(columns) != 1:
            raise InputError(f"give {RATE} or {LENGTH}" + ", not both" * bool(columns))
        (name,) = columns
        try:
            value = parse_cell(self.given[name], name == LENGTH, self.delimiter)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if value <= 0:
            raise InputError(f"{name}: must be above 0, not {quoted(self.given[name])}")
        return value


@dataclass(frozen=True)
class Claims:
    """`extras` are the indices of the columns that are only carried through."""

    path: Path
    header: list[str]
    extras: list[int]
    rows: list[Row]


def read_claims(path: Path) -> Claims:
    """Raises InputError for a fault of the whole table. A row's own faults wait for its turn."""
    table, where = read_table(path, _is_header), plain(str(path))
    if len(table.names) > MAX_COLUMNS or len(table.rows) > MAX_ROWS:
        limit = f"{MAX_ROWS:,} rows and {MAX_COLUMNS} columns"
        raise InputError(f"{where}: the table is past the limit of {limit}")
    extras = [k for k, name in enumerate(table.names) if name not in KNOWN]
    for k in extras:
        if known := meant(table.names[k]):
            raise InputError(
                f"{where}: the column {quoted(table.header[k])} would be ignored. "
                f"{advice(known, _presets(table))} Mind the units. To carry it through instead, "
                "begin its name with 'note_'"
            )
    if not {RATE, LENGTH} & set(table.names):
        raise InputError(f"{where}: there is no column {RATE} or {LENGTH}")
    if not table.rows:
        raise InputError(f"{where}: there is no claim below the header")
    rows = []
    for number, row in enumerate(table.rows, 1):
        given = {k: x for k, x in zip(table.names, row.cells, strict=True) if x and k in KNOWN}
        rows.append(Row(number, row.line, row.cells, given, row.overflow, path, table.delimiter))
    header = [
        name if name in KNOWN else text or f"column_{k}"
        for k, (name, text) in enumerate(zip(table.names, table.header, strict=True), 1)
    ]
    return Claims(path, header, extras, rows)


def _presets(table: Table) -> set[str]:
    columns = [k for k, name in enumerate(table.names) if name in ("preset", SPEC)]
    cells = (row.cells[k] for row in table.rows for k in columns)
    return {re.sub("[_ ]", "-", cell.casefold()) for cell in cells} & CHANNELS.keys()


def _is_header(names: list[str]) -> bool:
    """A title row may hold one such word, but a claim needs two columns."""
    return sum(spelled(name) is not None for name in names[:MAX_COLUMNS]) >= 2
