"""A claims table, and what one of its rows asks for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.tables import Table, parse_cell, parse_table
from certify.files.text import OLD_OFFICE, ZIP, plain, quoted, read_bytes
from certify.kernel.model.presets import CHANNELS
from numeric.audit.columns import ID, KNOWN, LENGTH, RATE, SPEC, advice, meant, spelled
from numeric.spec.keys import KEYS, parse_value
from numeric.spec.load import load_spec
from numeric.spec.model import Spec
from numeric.sweeps import grid

MAX_ROWS = 10_000
MAX_COLUMNS = 200

# How programs, spreadsheets and papers mark a point that has no key.
_NO_NUMBER = re.compile(r"[+-]?nan|[-−]inf(inity)?|#?n/?a|#num!|[-–—−]+", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d\b")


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

    def values(self) -> dict[str, Any]:
        """The value of each spec key that the row gives."""
        names = (name for name in self.given if name in KEYS)
        return {name: parse_value(name, self._cell(name), self.delimiter) for name in names}

    def used(self) -> dict[str, str]:
        """What the cells of a usable row were read as, the claim's included."""
        claims = {name: self.claim() for name in (RATE, LENGTH) if name in self.given}
        return {name: grid.text(value) for name, value in (self.values() | claims).items()}

    def _cell(self, name: str) -> str:
        text = self.given[name]
        if name not in KEYS or KEYS[name].kind != "text":
            if text.startswith("="):
                raise InputError(
                    f"{name}: {quoted(text)} is a formula with no saved value; "
                    "recalculate the table in a spreadsheet and save it"
                )
            if _DATE.match(text):
                raise InputError(
                    f"{name}: {quoted(text)} is a date, which a spreadsheet makes of entries such "
                    "as 1/3 or 1.5; format the cell as a number and type it again"
                )
        return text

    def spec(self, **overrides: str) -> Spec:
        keys, source = self.values(), self.source
        if isinstance(source, Path) and source.exists() and not source.is_file():
            # Reading a pipe or a device could stall the whole audit.
            raise InputError(f"{SPEC}: {quoted(self.given[SPEC])} is not a file")
        return load_spec(source, keys | overrides)

    def claim(self) -> Fraction:
        """Bits a round, or bits if the row gives a length. It is 0 if no key is claimed."""
        if self.overflow:
            raise InputError("more cells than columns; put a cell with a comma in quotes")
        columns = [name for name in (RATE, LENGTH) if name in self.given]
        if len(columns) != 1:
            raise InputError(f"give {RATE} or {LENGTH}" + ", not both" * bool(columns))
        (name,) = columns
        text = self._cell(name)
        if _NO_NUMBER.fullmatch(text):
            return Fraction(0)
        whole = name == LENGTH and not text.startswith(("-", "−"))
        try:
            return max(parse_cell(text, whole, self.delimiter), Fraction(0))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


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
        names = {*KEYS, RATE} - {"name"}
        cells = "".join(x for row in self.rows for name, x in row.given.items() if name in names)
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
    return Claims(path, header, extras, rows, table.delimiter, table.warnings)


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
    return {re.sub("[_ ]", "-", cell.casefold()) for cell in cells} & CHANNELS.keys()


def _is_header(names: list[str]) -> bool:
    """A title row may hold one such word, but a claim needs two columns."""
    return sum(spelled(name) is not None for name in names[:MAX_COLUMNS]) >= 2
