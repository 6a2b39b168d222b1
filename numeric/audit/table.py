"""A claims table, and the faults that stop all of it."""

import re
from dataclasses import dataclass
from pathlib import Path

from certify.errors import InputError
from certify.files.tables import Table, parse_table, with_units
from certify.files.text import OLD_OFFICE, ZIP, plain, quoted, read_bytes
from numeric.audit.columns import FIELDS, ID, LENGTH, RATE, SPEC, Column, column, is_number, is_unit
from numeric.audit.row import Row
from numeric.audit.slips import may_matter, objection, spelled
from numeric.presets.choice import PRESETS

MAX_ROWS = 10_000
MAX_COLUMNS = 200


@dataclass(frozen=True)
class Claims:
    """`extras` are the indices of the columns that are only carried through."""

    path: Path
    header: list[str]
    extras: list[int]
    rows: list[Row]
    delimiter: str
    warnings: list[str]

    @property
    def decimal_mark(self) -> str:
        """That of the table's own numbers, or else the usual one for its delimiter."""
        cells = "".join(x for row in self.rows for name, x in row.given.items() if is_number(name))
        if self.delimiter == "," or ("." in cells and "," not in cells):
            return "."
        return "," if self.delimiter == ";" or ("," in cells and "." not in cells) else "."


def read_claims(path: Path, encoding: str | None = None, sheet: str | None = None) -> Claims:
    """Raises InputError for a fault of the whole table. A row's own faults wait for its turn."""
    where = plain(str(path))
    table = _table(read_bytes(path), where, encoding, sheet)
    if len(table.names) > MAX_COLUMNS or len(table.rows) > MAX_ROWS:
        limit = f"{MAX_ROWS:,} rows and {MAX_COLUMNS} columns"
        raise InputError(f"{where}: the table is past the limit of {limit}")
    table = with_units(table, is_unit, ID)
    try:
        columns = _columns(table)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    if not table.rows:
        raise InputError(f"{where}: there is no claim below the header")
    extras = [k for k in range(len(table.names)) if k not in columns]
    header = [text or f"column_{k}" for k, text in enumerate(table.header, 1)]
    for k, found in columns.items():
        # Any other header may hold the unit of its cells, so it stays as typed.
        header[k] = found.name if found.name == table.names[k] else header[k]
    named, rows = {found.name: found for found in columns.values()}, []
    others = [k for k in extras if table.names[k] not in FIELDS]
    for number, row in enumerate(table.rows, 1):
        cells = row.cells
        given = {found.name: cells[k] for k, found in columns.items() if cells[k]}
        unused = [f"{header[k]}={cells[k]}" for k in others if may_matter(table.names[k], cells[k])]
        place = path, table.delimiter, encoding
        rows.append(Row(number, row.line, cells, given, named, unused, row.overflow, *place))
    return Claims(path, header, extras, rows, table.delimiter, table.warnings)


def _columns(table: Table) -> dict[int, Column]:
    """The columns that are read, by their place."""
    columns = {k: found for k, found in enumerate(map(column, table.header)) if found}
    first: dict[str, Column] = {}
    for found in columns.values():
        if (other := first.setdefault(found.name, found)) is not found:
            both = f"{quoted(other.header)} and {quoted(found.header)}"
            raise InputError(f"the columns {both} both give {found.name}")
    presets = _presets(table)
    for k, (name, text) in enumerate(zip(table.names, table.header, strict=True)):
        if k in columns or name in FIELDS:
            continue
        if cause := objection(name, text, [row.cells[k] for row in table.rows], presets):
            raise InputError(
                f"the column {quoted(text)} would be ignored. {cause} Mind the units. "
                "To carry it through instead, begin its name with 'note_'"
            )
    if not {RATE, LENGTH} & first.keys():
        raise InputError(f"there is no column {RATE} or {LENGTH}")
    return columns


def _table(data: bytes, where: str, encoding: str | None, sheet: str | None) -> Table:
    if data.startswith(OLD_OFFICE):
        raise InputError(
            f"{where}: this is an .xls workbook, or one with a password; save it as .xlsx or CSV"
        )
    if data.startswith(ZIP):
        from numeric.audit.workbook import parse_workbook

        return parse_workbook(data, where, _is_header, sheet)
    if sheet is not None:
        raise InputError(f"{where}: --sheet is for an .xlsx workbook, and this is not one")
    return parse_table(data, where, _is_header, encoding)


def _presets(table: Table) -> set[str]:
    columns = [k for k, name in enumerate(table.names) if name in ("preset", SPEC)]
    cells = (row.cells[k] for row in table.rows for k in columns)
    return {re.sub("[_ ]", "-", cell.casefold()) for cell in cells} & PRESETS.keys()


def _is_header(names: list[str]) -> bool:
    """A title row may hold one such word, but a claim needs two columns."""
    return sum(map(_is_known, names[:MAX_COLUMNS])) >= 2


def _is_known(name: str) -> bool:
    try:
        return bool(column(name) or spelled(name))
    except InputError:
        return True
