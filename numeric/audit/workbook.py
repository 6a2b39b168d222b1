"""A table from an .xlsx workbook. Each cell becomes the text that a CSV file would hold."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple

from certify.errors import InputError
from certify.files.tables import IsHeader, Record, Table, header_among, table_below
from certify.files.text import plain, quoted

MAX_UNPACKED = 32 * 2**20
MAX_SHEETS = 200
MAX_ROWS = 2**21  # twice a full sheet
MAX_SCANNED = 10**7  # cells, with the empty ones before a row's last, and their characters

_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+):[A-Z]+(\d+)")
_UNCALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")
# In a number format: quoted text, an escaped character, padding, a colour or locale, a percentage.
_FORMAT = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*]|(%)')


def parse_workbook(data: bytes, name: str, is_header: IsHeader, sheet: str | None) -> Table:
    """The table on `sheet`, or on the one visible sheet that has such a header."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _Workbook(data, name).table(is_header, sheet)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"{name}: this is not an .xlsx workbook, or it is damaged ({plain(str(error)[:100])}); "
            "save it as .xlsx or CSV"
        ) from None


class _Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self.name, self.archive = name, ZipFile(io.BytesIO(data))
        self.rows = self.scanned = 0
        # zipfile never unpacks more than the size that an entry states.
        if sum(entry.file_size for entry in self.archive.infolist()) > MAX_UNPACKED:
            raise self._past(f"{MAX_UNPACKED:,} bytes when unpacked")
        self.uncalculated = bool(_UNCALCULATED.search(self.archive.read("xl/workbook.xml")))
        self.values = self._load(data, values=True)
        if len(self.values.sheetnames) > MAX_SHEETS:
            raise self._past(f"{MAX_SHEETS} sheets")
        self.formulas = self._load(data, values=False)

    @staticmethod
    def _load(data: bytes, values: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    def _past(self, limit: str) -> InputError:
        return InputError(f"{self.name}: the workbook is past the limit of {limit}")

    def _count(self, text: str) -> str:
        """Many cells may share one stored text, so the file's size does not bound them."""
        self.scanned += 1 + len(text)
        if self.scanned > MAX_SCANNED:
            raise self._past(f"{MAX_SCANNED:,} cells and characters")
        return text

    def table(self, is_header: IsHeader, wanted: str | None) -> Table:
        sheets = self.values.worksheets
        if wanted is None:
            titles = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
        else:
            titles = [each.title for each in sheets if each.title.casefold() == wanted.casefold()]
            if not titles:
                known = ", ".join(quoted(sheet.title) for sheet in sheets)
                raise InputError(f"{self.name}: there is no sheet {quoted(wanted)}, only {known}")
        found = {}
        for title in titles:
            records = self._records(title)
            if header := header_among(records, is_header):
                found[title] = header, records
        if not found:
            read = ", ".join(map(quoted, titles))
            raise InputError(f"{self.name}: no header row names the expected columns in {read}")
        if len(found) > 1:
            listed = ", ".join(map(quoted, found))
            raise InputError(f"{self.name}: {listed} each hold a table; choose one with --sheet")
        ((title, (header, records)),) = found.items()
        return table_below(header, self._filled(title, records), self.name, ",")

    def _records(self, title: str) -> Iterator[Record]:
        sheets = self.values[title], self.formulas[title]
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state a wrong size, which would hide rows
        for line, (values, formulas) in enumerate(zip(*sheets, strict=True), 1):
            self.rows += 1
            cells = [self._count(self._text(*pair)) for pair in zip(values, formulas, strict=True)]
            if self.rows > MAX_ROWS:
                raise self._past(f"{MAX_ROWS:,} rows")
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells

    def _filled(self, title: str, records: Iterator[Record]) -> Iterator[Record]:
        """A cell that is merged downwards holds for each of its rows, not for the first alone."""
        ends: dict[int, dict[int, int]] = {}
        # In read-only mode, openpyxl does not give the merged cells.
        for first, last in _MERGED.findall(self.archive.read(self.values[title]._worksheet_path)):
            row, column = coordinate_to_tuple(first.decode())
            ends.setdefault(row, {})[column - 1] = int(last)
        held: dict[int, tuple[int, str]] = {}
        for line, cells in records:
            held = {k: (end, text) for k, (end, text) in held.items() if end >= line}
            for k, (_, text) in held.items():
                cells += map(self._count, [""] * (k + 1 - len(cells)))
                cells[k] = self._count(text)
            held |= {k: (end, cells[k]) for k, end in ends.get(line, {}).items() if k < len(cells)}
            yield line, cells

    def _text(self, cell: Any, source: Any) -> str:
        value = cell.value
        if source.data_type == "f":
            # A program that cannot calculate leaves no value, or 0 and a request to calculate.
            missing = value is None and cell.data_type != "str"
            if missing or (self.uncalculated and value == 0):
                return str(getattr(source.value, "text", source.value) or "=")
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            return _number(value, cell.number_format or "")
        if isinstance(value, datetime) and value.time() == time():
            return str(value.date())
        return "" if value is None else str(value).strip()


def _number(value: float, style: str) -> str:
    """The shortest decimal of the stored number, with any % or unit that its format shows."""
    style = style[:255].partition(";")[0]
    number, parts = Decimal(repr(value)), _FORMAT.findall(style)
    if any(percent for _, _, percent in parts):
        return f"{number.scaleb(2):f}%"
    unit = "".join(text + escaped for text, escaped, _ in parts).strip()
    # Each comma after the last digit shows the number a thousand times smaller, to suit the unit.
    if unit and (commas := re.search(r"[0#?](,+)[^0#?]*$", _FORMAT.sub("", style))):
        return f"{number.scaleb(-3 * len(commas[1])).normalize():f} {unit}"
    return f"{repr(value).removesuffix('.0')} {unit}".strip()
