"""CSV as spreadsheets save it, and numbers as people type them into cells."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from pathlib import Path

from certify import limits
from certify.errors import InputError
from certify.files.text import NAME_IT, decode_as, plain, quoted, read_bytes, write_atomic

MAX_CELLS = 10**6
HEADER_WITHIN = 100

IsHeader = Callable[[list[str]], bool]
Record = tuple[int, list[str]]  # a line, and its cells up to the last that is not empty

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# The rules and fences of a table that was copied from Markdown.
_DECORATION = re.compile(r"[-–—:| ]*|```\w*")
_FORMULA = ("=", "+", "-", "@")
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
    (?: (?P<digits>[\d.,](?:[\d.,_'\ ]*[\d.,])?)
        (?: e(?P<exponent>[+-]?\d+) | \ ?/\ ?(?P<denominator>\d+) )? )??
    (?: (?(digits)\ ?[x×*·⋅]\ ?) (?P<base>10|2) \ ?\^\ ? [({]? (?P<power>[+-]?\d+) [)}]? )?
    (?P<percent>\ ?%)?""",
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class Row:
    """One stripped cell for each column. `overflow` says that more stood past the last column."""

    line: int
    cells: list[str]
    overflow: bool = False


@dataclass(frozen=True)
class Table:
    """The header as written, its normalised names, and the rows below it that are not empty."""

    header: list[str]
    names: list[str]
    rows: list[Row]
    delimiter: str
    guessed: str | None = None  # the encoding, if the file did not show it and none was named

    @property
    def warnings(self) -> list[str]:
        if self.guessed is None:
            return []
        cells = (cell for row in (Row(0, self.header), *self.rows) for cell in row.cells)
        odd = next((cell for cell in cells if not cell.isascii()), None)
        sample = f", which gives {quoted(odd)}" if odd else ""
        return [
            f"the encoding was guessed to be {self.guessed}{sample}; if that is wrong, {NAME_IT}"
        ]


def read_table(path: Path, is_header: IsHeader, encoding: str | None = None) -> Table:
    """Read the table whose header is the first row with names that `is_header` accepts."""
    return parse_table(read_bytes(path), plain(str(path)), is_header, encoding)


def parse_table(data: bytes, name: str, is_header: IsHeader, encoding: str | None) -> Table:
    text, guessed = decode_as(data, name, encoding, legacy=True, hint=NAME_IT)
    try:
        delimiter, header = _find_header(text, name, is_header)
    except InputError as error:
        if guessed is None:
            raise
        raise InputError(
            f"{error}. It was read as {guessed}; if that is wrong, {NAME_IT}"
        ) from None
    table = table_below(header, _records(text, name, delimiter), name, delimiter)
    return replace(table, guessed=guessed)


def header_among(records: Iterable[Record], is_header: IsHeader) -> Record | None:
    first = islice(records, HEADER_WITHIN)
    return next((each for each in first if is_header(_normalise([x for x in each[1] if x]))), None)


def table_below(top: Record, records: Iterable[Record], name: str, delimiter: str) -> Table:
    start, header = top
    names = _normalise(header)
    for column, count in Counter(names).items():
        if column and count > 1:
            raise InputError(f"{name}, line {start}: the column {quoted(column)} appears twice")
    width = len(header)
    rows: list[Row] = []
    for line, cells in records:
        if line > start:
            rows.append(Row(line, (cells + [""] * width)[:width], len(cells) > width))
        if len(rows) * width > MAX_CELLS:
            raise InputError(f"{name}: the table is past the limit of {MAX_CELLS:,} cells")
    # A table need not start in the sheet's first column.
    used = [i for i in range(width) if header[i] or any(row.cells[i] for row in rows)]
    rows = [Row(row.line, [row.cells[i] for i in used], row.overflow) for row in rows]
    return Table([header[i] for i in used], [names[i] for i in used], rows, delimiter)


def with_units(table: Table, is_unit: Callable[[str], bool], skip: str | None = None) -> Table:
    """A row of units below the header is part of it. The column `skip` may hold any title."""
    if not table.rows:
        return table
    cells = [cell.strip("()[] ") for cell in table.rows[0].cells]
    marked = [cell for name, cell in zip(table.names, cells, strict=True) if name != skip]
    units = [cell for cell in marked if is_unit(cell) or re.match("[×x] ?10", cell)]
    data = (cell for cell in marked if cell not in (*units, "1"))
    if not units or any(re.search(r"\d|^nan$|^n/a$", cell, re.IGNORECASE) for cell in data):
        return table
    header, names = list(table.header), list(table.names)
    for k, cell in enumerate(cells):
        if cell.strip("-–—1") and names[k] != skip and not header[k].strip(")]").endswith(cell):
            header[k], names[k] = f"{header[k]} ({cell})", f"{names[k]}_({cell.lower()})"
    return replace(table, header=header, names=names, rows=table.rows[1:])


def dialect_of(cells: Iterable[str], delimiter: str) -> str:
    """The delimiter to give `parse_cell`: where 41.5 stands in a column, 31.125 is a decimal."""
    sure = r"[-+−]?(?:0|\d+(?![.,]\d{3}$))([.,])\d+"
    marks = {found[1] for cell in cells if (found := re.fullmatch(sure, cell))}
    return {".": ",", ",": ";"}[marks.pop()] if len(marks) == 1 else delimiter


def _normalise(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _find_header(text: str, name: str, is_header: IsHeader) -> tuple[str, Record]:
    """The delimiter and the header. The delimiter that splits it most wins."""
    declared = re.match(r'"?sep=([^\r\n"])', text, re.IGNORECASE)
    found, faults = [], []
    for delimiter in declared[1] if declared else ",;\t|":
        try:
            if header := header_among(_records(text, name, delimiter), is_header):
                found.append((delimiter, header))
        except InputError as fault:
            faults.append(fault)
    if found:
        return max(found, key=lambda candidate: len(candidate[1][1]))
    if faults:
        raise faults[0]
    if not text.strip():
        raise InputError(f"{name}: the file is empty")
    first = quoted(text.strip().splitlines()[0])
    raise InputError(f"{name}: no header row names the expected columns; the file begins {first}")


def _records(text: str, name: str, delimiter: str) -> Iterator[Record]:
    """The line and cells of each row that holds something, without its empty cells at the end."""
    # Decoded text holds no zero, so this last line is a row of its own unless a quote is open.
    lines = io.StringIO(text + "\n\0", newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                raise InputError(f"{name}, line {line}: a quotation mark is never closed")
            while cells and not cells[-1].strip():
                cells.pop()
            if not all(map(_DECORATION.fullmatch, cells)):
                yield line, [_restore(cell.strip()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: not valid CSV: {error}") from None


def parse_cell(text: str, integer: bool = False, delimiter: str = ",") -> Fraction:
    """The exact number in a cell. The file's `delimiter` tells which decimal mark is usual in it.

    The message of the InputError quotes the cell; the caller adds the file, line and column.
    """
    try:
        value, _ = _number(text, integer, delimiter)
    except ValueError as error:
        raise InputError(f"{quoted(text)} {error}") from None
    if integer and value.denominator != 1:
        raise InputError(f"{quoted(text)} is not a whole number")
    return value


def last_place(text: str, integer: bool = False, delimiter: str = ",") -> Fraction:
    """What a 1 in the last digit is worth, in a cell that `parse_cell` has read."""
    return _number(text, integer, delimiter)[1]


def _number(text: str, integer: bool, delimiter: str) -> tuple[Fraction, Fraction]:
    if len(text) > limits.NUMBER_CHARACTERS or sum(map(str.isdigit, text)) > limits.DIGITS:
        raise ValueError(f"is past the limit of {limits.DIGITS} digits")
    match = _NUMBER.fullmatch(_respell(text))
    if not match or not (match["digits"] or match["base"]):
        raise ValueError("is not a number; write it like 0.015, 1.5%, 1e8 or 1/3")
    exponent, power = int(match["exponent"] or 0), int(match["power"] or 0)
    if abs(exponent) + abs(power) > limits.EXPONENT:
        raise ValueError(f"has an exponent past the limit of ±{limits.EXPONENT}")
    denominator = int(match["denominator"] or 1) * (100 if match["percent"] else 1)
    if denominator == 0:
        raise ValueError("divides by zero")
    digits = match["digits"] or "1"
    if not (match["exponent"] or match["base"] or match["percent"]):
        digits = _settle_mark(digits, integer, delimiter)
    scale = Fraction(10) ** exponent * Fraction(match["base"] or 1) ** power / denominator
    before, _, after = _decimal(digits).partition(".")
    unit = scale / 10 ** len(after)
    return int(before + after) * (-unit if match["sign"] == "-" else unit), unit


def _respell(text: str) -> str:
    """One spelling for powers, minus signs, apostrophes and spaces."""
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text).replace("**", "^")
    # Other compatibility forms would change the value: 1½ would become 11/2.
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹！-～]", lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return " ".join(re.sub("[−–‐‑]", "-", text).replace("’", "'").split())


def _settle_mark(digits: str, integer: bool, delimiter: str) -> str:
    """Read 1,234 or 1.234 only when the file's convention and the kind of number agree."""
    if not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return digits
    whole, mark, rest = digits[:-4], digits[-4], digits[-3:]
    usually_groups = mark == ("." if delimiter == ";" else ",")
    if usually_groups != integer:
        raise ValueError(
            f"is ambiguous: '{mark}' may mark thousands or decimals; "
            f"write {whole}{rest} or {whole}.{rest}0"
        )
    return whole + rest if integer else digits


def _decimal(digits: str) -> str:
    """The digits with a point as their only mark."""
    if re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", digits):
        return digits.replace(",", ".")
    grouped = re.fullmatch(r"([1-9]\d{0,2}([.,_' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", digits)
    if not grouped:
        raise ValueError("is not a number: its separators do not mark groups of three digits")
    return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or ''}"


def write_table(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[str]], delimiter: str = ","
) -> None:
    """Write CSV in which a spreadsheet finds no formula, whether it splits on , or on ;"""
    lines = (delimiter.join(_written(x, delimiter) for x in row) for row in (header, *rows))
    write_atomic(path, "".join(f"{line}\n" for line in lines))


def _written(cell: str, delimiter: str) -> str:
    cell = plain(cell)
    if _PLAIN_NUMBER.fullmatch(cell) and delimiter not in cell:
        return cell
    if cell.lstrip().startswith(_FORMULA):
        cell = f"'{cell}"
    # Quotes do not help under the other delimiter, where they stand in the middle of a cell.
    others = ",;".replace(delimiter, "")
    cell = re.sub(rf"""(?<=[{others}])(?=[\s"]*[=+@-])""", "'", cell)
    return '"{}"'.format(cell.replace('"', '""')) if set(cell) & {*',;"', delimiter} else cell


def _restore(cell: str) -> str:
    """Take off the apostrophes that `_written` put on, so that a label such as +x reads back."""
    return re.sub(r"""(^|[,;])'(?=[\s"]*[=+@-])""", r"\1", cell) if "'" in cell else cell
