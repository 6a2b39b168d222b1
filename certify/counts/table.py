"""A run's counts, from a file or from the rows of a spec, as counters for one protocol."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import SupportsIndex

from certify import limits
from certify.counts.cells import NUMERIC, at, check_unsplit, count_in, rounded_counts
from certify.counts.grid import GAIN, grid_of, grid_tally, is_header, too_wide
from certify.counts.multi import check_name
from certify.counts.tally import Count, Figure, Tally, by_label, fold, kinds_of, named, tally, whole
from certify.counts.terms import MULTIPLE, OUTCOME, QUANTITY, Vocabulary, key_name, stem
from certify.errors import InputError
from certify.files.tables import (
    HEADER_WITHIN,
    IsHeader,
    Record,
    Row,
    Table,
    _find_header,
    _records,
    parse_cell,
    parse_table,
)
from certify.files.text import NAME_IT, decode_as, plain, quoted, read_bytes
from certify.kernel.model.claim import FiniteClaim, Setup
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import MULTI
from certify.kernel.model.rounds import Rounds

__all__ = ["Count", "Tally", "label_tally", "parse_tally", "read_tally", "rows_tally"]

_HEADER = ("label", "count")


def read_tally(path: Path, setup: Setup, total: int | None, encoding: str | None = None) -> Tally:
    """`total` is the number of rounds, or None to take it from a table that counts them all."""
    return parse_tally(read_bytes(path), plain(str(path)), setup, total, encoding)


def missing_labels(found: Tally, rounds: Rounds) -> list[str]:
    """The labels of the key and of the tests' verdicts that the table does not count."""
    sides, keys = (rounds.alice.outcomes, rounds.bob.outcomes), set(rounds.key_labels)

    def is_needed(label: str) -> bool:
        pairs = ((*sides[0][i], *sides[1][j]) for i, j in rounds.cells[label])
        compared = any(None not in (x, y) and stem(a) == stem(b) for a, x, b, y in pairs)
        return label in keys or (compared and label in rounds.tests)

    return list(filter(is_needed, found.rest))


def check_complete(found: Tally, rounds: Rounds) -> Tally:
    """Refuse a table that is cut short."""
    if missing := missing_labels(found, rounds):
        raise InputError(f"no count is given for {named(missing)}; write 0 if there were none")
    return found


def mapping_tally(counts: Mapping[str, SupportsIndex], claim: FiniteClaim, rounds: Rounds) -> Tally:
    """From integers that a program gives, by label or under names such as n_Z_mu."""
    if _are_labels(counts, words := _vocabulary(claim.setup, rounds)):
        return check_complete(_named_tally(counts.items(), words, claim.rounds), rounds)
    return check_complete(rows_tally(counts, claim.setup, claim.rounds), rounds)


def _are_labels(names: Collection[str], words: Vocabulary) -> bool:
    known = set(map(fold, words.rounds.labels))
    return any(fold(str(x)) in known for x in names) or not any(words.terms(str(x)) for x in names)


def parse_tally(
    data: bytes, name: str, setup: Setup, total: int | None, encoding: str | None = None
) -> Tally:
    words = _vocabulary(setup)
    known = set(map(_loose, words.rounds.labels))

    def lists_labels(names: list[str]) -> bool:
        titled = set(_HEADER) <= set(names) or any(_loose(name) in known for name in names)
        return len(names) > 1 and (titled or _is_entry(names))

    records, delimiter, notes = _records_of(
        data, name, lambda names: lists_labels(names) or is_header(names, words), encoding
    )
    cells = [cell for _, row in records[:HEADER_WITHIN] for cell in row if cell]
    keyed = any(key_name(cell) not in (None, OUTCOME) for cell in cells)
    labelled = any(_loose(cell) in known for cell in cells)
    figures = (QUANTITY in (words.terms(cell) or {}) or GAIN.search(cell) for cell in cells)
    if keyed or (not labelled and any(figures)):
        with at(name):
            found = grid_tally(grid_of(records, words), words, total, delimiter, strict=False)
    else:
        table = parse_table(data, name, lists_labels, encoding)
        with at(name):
            found = _named_tally(list(_label_counts(table)), words, total)
            notes += _spills(table)
        notes += rounded_counts((text for _, _, text in _label_cells(table)), table.delimiter)
    return replace(found, notes=(*notes, *found.notes))


def _records_of(
    data: bytes, name: str, starts: IsHeader, encoding: str | None
) -> tuple[list[Record], str, list[str]]:
    """The rows from the header on, the delimiter and the warnings. A heading may be repeated."""
    text, guessed = decode_as(data, name, encoding, legacy=True, hint=NAME_IT)
    try:
        delimiter, (start, header) = _find_header(text, name, starts)
    except InputError as error:
        guess = f". It was read as {guessed}; if that is wrong, {NAME_IT}" if guessed else ""
        raise InputError(f"{error}{guess}") from None
    records = [record for record in _records(text, name, delimiter) if record[0] >= start]
    rows = [Row(line, cells) for line, cells in records]
    return records, delimiter, Table(header, [], rows, delimiter, guessed).warnings


def rows_tally(rows: object, setup: Setup, total: int | None, where: str = "counts") -> Tally:
    """From a list of rows, each a mapping from heading to cell, or from one mapping of counts."""
    words = _vocabulary(setup)
    with at(where):
        if isinstance(rows, Mapping):
            given = {str(name): _text(count) for name, count in rows.items()}
            if _are_labels(given, words):
                return _named_tally(list(_parsed(given.items())), words, total)
            rows = [rows]
        if not isinstance(rows, list | tuple) or not all(isinstance(r, Mapping) for r in rows):
            raise InputError("give a list of rows, or a count for each label")
        heads = list(dict.fromkeys(head for row in rows for head in row))
        if set(heads) == set(_HEADER):
            pairs = [(str(row.get("label")), _text(row.get("count", ""))) for row in rows]
            return _named_tally(list(_parsed(pairs)), words, total)
        grid = [[("its keys", str(head)) for head in heads]]
        for k, row in enumerate(rows, 1):
            grid.append([(f"row {k}, {plain(str(h))}", _text(row.get(h, ""))) for h in heads])
        return grid_tally(grid, words, total, ",", strict=True)


def label_tally(
    given: Iterable[tuple[str, SupportsIndex]],
    rounds: Rounds,
    total: int | None,
    pooled: Iterable[Figure] = (),
) -> Tally:
    counts = by_label(given, rounds.labels)
    figures = (Figure(c, kinds_of(rounds, [c]), n) for c, n in counts.items())
    return tally((*figures, *pooled), rounds, total)


def _named_tally(
    given: Iterable[tuple[str, SupportsIndex]], words: Vocabulary, total: int | None
) -> Tally:
    """Counts by label, beside which `multi` may stand for all the labels that hold it."""
    labelled, pooled, notes = [], [], list[str]()
    for name, count in given:
        terms = words.terms(str(name)) or {}
        if terms.keys() == {QUANTITY} and terms[QUANTITY] in MULTIPLE and "/" not in str(name):
            notes += check_name(terms[QUANTITY], words)
            count = whole(count, f"the count of {quoted(name)}")
            pooled.append(Figure(MULTI, words.kinds({}, None, MULTI), count))
        else:
            labelled.append((name, count))
    if len(pooled) > 1:
        raise InputError(f"{quoted(MULTI)} is given twice")
    return replace(label_tally(labelled, words.rounds, total, pooled), notes=tuple(notes))


def _vocabulary(setup: Setup, rounds: Rounds | None = None) -> Vocabulary:
    optical = setup.protocol if isinstance(setup.protocol, Optical) else None
    return Vocabulary(rounds or setup.rounds(), optical)


def _text(value: object) -> str:
    if isinstance(value, int) and abs(value) > limits.ROUNDS:
        raise InputError("a count is past the limit on rounds")
    # An exponent says that the point marks no thousands.
    return f"{Decimal(str(value)):e}" if isinstance(value, float | Decimal) else str(value).strip()


def _parsed(given: Iterable[tuple[str, str]]) -> Iterator[tuple[str, int]]:
    for label, text in given:
        with at(f"the count of {quoted(label)}"):
            yield label, count_in(text, ",")


def _loose(label: str) -> str:
    return re.sub("[_-]+", "_", fold(label))


def _is_entry(cells: list[str]) -> bool:
    """Whether this is a label and a count: a misspelt first row must not pass for a title."""
    return len(cells) == 2 and cells[1].isdigit() and not re.search("[,;|]", cells[0])


def _label_counts(table: Table) -> Iterator[tuple[str, int]]:
    for line, label, text in _label_cells(table):
        with at(f"{_place(line)}: the count of {quoted(label)}"):
            yield label, int(parse_cell(text, True, table.delimiter))


def _spills(table: Table) -> list[str]:
    if table.delimiter != "," or not set(_HEADER) <= set(table.names):
        return []
    label, k = map(table.names.index, _HEADER)
    rows = table.rows if label != k + 1 < len(table.names) else []
    return check_unsplit([(_place(x.line), x.cells[k], x.cells[k + 1]) for x in rows], False)


def _label_cells(table: Table) -> Iterator[tuple[int, str, str]]:
    """label,count rows with or without a header, or one wide row."""
    for row in table.rows:
        if row.overflow:
            raise too_wide(_place(row.line), row.cells)
    if set(_HEADER) <= set(table.names):
        label, count = map(table.names.index, _HEADER)
        yield from ((row.line, row.cells[label], row.cells[count]) for row in table.rows)
    elif NUMERIC.fullmatch(table.header[-1]):
        for row in (Row(0, table.header), *table.rows):
            if len(row.cells) != 2:
                raise too_wide(_place(row.line), row.cells)
            yield row.line, row.cells[0], row.cells[1]
    elif len(table.rows) == 1:
        (row,) = table.rows
        yield from ((row.line, x, n) for x, n in zip(table.header, row.cells, strict=True) if x)
    else:
        raise InputError(
            "give label,count rows, or one row of labels and one of counts; there are "
            f"{len(table.rows)} rows below {quoted(table.delimiter.join(table.header))}"
        )


def _place(line: int) -> str:
    return f"line {line}" if line else "first row"
