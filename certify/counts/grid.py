"""A table in any layout: each number is read with the headings of its row and of its column."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from certify import limits
from certify.counts.cells import Entry, Unread, check_unsplit
from certify.counts.clicks import click_tally
from certify.counts.keyed import BLANK, POOLED, TOTAL, Cells, Grid, filled, key_columns
from certify.counts.multi import is_multi
from certify.counts.patterns import fired
from certify.counts.sifted import sifted_tally
from certify.counts.tally import Tally, named
from certify.counts.terms import (
    BASIS,
    CLICKS,
    DETECTIONS,
    ERRORS,
    LEVEL,
    MULTIPLE,
    QUANTITY,
    RATE,
    ROLE,
    SENT,
    Terms,
    Vocabulary,
    key_name,
)
from certify.errors import InputError
from certify.files.tables import Record
from certify.files.text import quoted

MAX_CELLS = 16 * limits.LABELS
GAIN = re.compile(r"(?i)\bgains?\b|^\W*q([\W_μνωzx]|mu|nu|$)")
_NO_GAINS = (
    ". A gain gives no count: papers differ on whether it is taken before or after sifting, and a "
    "spec tells only the expected number of pulses of each kind. Give the detections in which both "
    "sides chose the basis: for a gain before sifting, about gain × pulses sent in that basis at "
    "that intensity × the probability that Bob measures in it"
)


def is_header(names: list[str], words: Vocabulary) -> bool:
    """Two headings, or one and a number. A title seldom has either."""
    if any(name.count("{") != name.count("}") for name in names):
        return False  # n_{Z,μ}, split at its comma
    whole = len(names) > 1 and not re.search("[;|]", names[1])
    if whole and {QUANTITY, BASIS} <= (words.terms(names[0]) or {}).keys():
        return True  # however its figure is written, this row must not be skipped as a title
    means = [str(float(mu.nominal)) for mu in words.source.intensities] if words.source else []
    numbers = [name for name in names if re.fullmatch(r"[\d.,][\d.,e_+%]*", name)]
    texts = [name for name in names if not re.search(r"[;|\t]|^[\d.,]", name)]
    headings = sum(bool(key_name(name) or words.terms(name)) for name in texts)
    headings += sum(name.replace(",", ".") in means for name in numbers)
    headings += sum(bool(GAIN.search(name)) for name in texts if len(name) < 12)
    return headings > 1 or (headings == 1 and len(names) == len(numbers) + 1 > 1)


def too_wide(place: str, cells: Sequence[str]) -> InputError:
    return InputError(
        f"{place}: the row {quoted(next(filter(None, cells), ''))} has too "
        "many cells; write counts without thousands separators"
    )


def grid_of(records: Sequence[Record], words: Vocabulary) -> Grid:
    """The cells, without the empty columns."""
    if len(records) > 1 and _lone_multi([text for text in records[0][1] if text], words):
        records = [*records[1:], records[0]]  # a total above the header
    records = _with_percent_signs(_with_one_header(records, words))
    # Below a row of bases whose last cells are merged, a row of intensities gives the width.
    width = max(len(records[0][1]), *(len(row) * bool(key_name(row[0])) for _, row in records[:2]))
    if width * len(records) > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells")
    for line, cells in records:
        if len(cells) > width:
            raise too_wide(f"line {line}", cells)
    columns = zip_longest(*(cells for _, cells in records), fillvalue="")
    used = [(k, column) for k, column in enumerate(columns, 1) if any(column)]
    if used and _is_index(used[0][1]):
        del used[0]
    return [
        [(f"line {line}, column {k}", column[r]) for k, column in used]
        for r, (line, _) in enumerate(records)
    ]


def _is_index(column: Sequence[str]) -> bool:
    """pandas and R number the rows, under an empty heading."""
    return any(list(column) == ["", *map(str, range(k, k + len(column) - 1))] for k in (0, 1))


def _with_one_header(records: Sequence[Record], words: Vocabulary) -> Sequence[Record]:
    """Z, above detections and errors, heads both: a merged cell is saved as its first."""
    (line, heads), *rows = records
    below = rows[0][1] if rows else []
    if sum(_has_quantity(words, text) for text in below) < 2 or any(x[:1].isdigit() for x in below):
        return records
    joined, above = [], ""
    for head, text in zip_longest(heads, below, fillvalue=""):
        above = head or above
        joined.append(f"{above} {text}" if _has_quantity(words, text) else text or head)
    return [(line, joined), *rows[1:]]


def _with_percent_signs(records: Sequence[Record]) -> Sequence[Record]:
    """A row of units below the header is part of it."""
    (line, heads), *rows = records
    units = [cell.strip("()[] ") for cell in rows[0][1]] if rows else []
    if "%" not in units or any(unit not in (*BLANK, "%", "counts") for unit in units):
        return records
    pairs = zip_longest(heads, units)
    return [(line, [f"{head} (%)" if unit == "%" else head for head, unit in pairs]), *rows[1:]]


def grid_tally(
    grid: Grid, words: Vocabulary, total: int | None, delimiter: str, strict: bool
) -> Tally:
    """A heading that is not understood is an error if `strict`, and else gets a note."""
    left, notes = list[Unread](), list[str]()
    entries = list(_entries(_upright(grid, words), words, left, notes)) if grid[0] else []
    skipped = [name for name, _ in left]
    if delimiter == "," and not strict:
        notes += _spills(grid, {entry.place for entry in entries})
    if any(_is_multi(entry, words) for entry in entries):  # then other doubles are just a remark
        doubt = [
            e for e in entries if e.terms.get(QUANTITY) in MULTIPLE and not _is_multi(e, words)
        ]
        notes += [f"not read: the {e.terms[QUANTITY]}, since multi is given" for e in doubt]
        places = {id(entry) for entry in doubt}
        entries = [entry for entry in entries if id(entry) not in places]
    unread = named(list(dict.fromkeys(skipped)))
    counted = any(entry.terms.get(QUANTITY) == DETECTIONS for entry in entries)
    gains = _NO_GAINS * (not counted and any(map(GAIN.search, skipped)))
    if (unread and strict) or not entries:
        raise InputError(
            (f"{unread} is not understood" if unread else "there are no counts")
            + "; give basis, intensity, detections and errors, or counts of the labels "
            + named(words.rounds.labels)
            + gains
        )
    try:
        if any(CLICKS in entry.terms for entry in entries):
            found = click_tally(entries, left, words, total, delimiter)
        else:
            found = sifted_tally(entries, words, total, delimiter)
    except InputError as error:
        raise InputError(f"{error}{unread and f'. Not read: {unread}'}{gains}") from None
    if gains and not found.key_detections:
        raise InputError(f"not read: {unread}{gains}")
    notes += [f"not read: {unread}"] * bool(unread)
    return replace(found, notes=(*found.notes, *dict.fromkeys(notes)))


def _spills(grid: Grid, read: set[str]) -> Iterator[str]:
    """Totals may leave a column empty that each other row fills, so they do not count."""
    texts = ([text.lower() for _, text in row if text] for row in grid)
    body = (row for row, x in zip(grid, texts, strict=True) if len(x) > 2 and not {*x} & {*TOTAL})
    rows = [row for row in body if any(place in read for place, _ in row)]
    for before, column in pairwise(zip(*rows, strict=True)):
        cells = zip(before, column, strict=True)
        pairs = [(place, x * (place in read), text) for (place, x), (_, text) in cells]
        yield from check_unsplit(pairs, any(place in read for place, _ in column))


def _has_quantity(words: Vocabulary, text: str) -> bool:
    return QUANTITY in (words.terms(text) or {})


def _is_multi(entry: Entry, words: Vocabulary) -> bool:
    return entry.terms.get(QUANTITY) in MULTIPLE and is_multi(entry.terms[QUANTITY], words)


def _lone_multi(texts: Sequence[str], words: Vocabulary) -> Terms | None:
    """The terms of a row such as `multi,123`, which follows no column's heading."""
    terms = words.terms(texts[0]) if len(texts) == 2 and texts[1][0].isdigit() else None
    return terms if terms and terms.get(QUANTITY) in MULTIPLE else None


def _upright(grid: Grid, words: Vocabulary) -> Grid:
    """The table with its headings on top."""
    (corner, *top), side = (text for _, text in grid[0]), [row[0][1] for row in grid[1:]]
    listed = top and all(text[:1].isdigit() for text in top) and _has_quantity(words, corner)
    named_rows = key_name(corner) or words.terms(corner) == {LEVEL: "mu"}
    quantities = {(words.terms(text) or {}).get(QUANTITY) for text in side} if named_rows else set()
    counted = quantities - {None, *MULTIPLE}
    if listed or counted or any(map(key_name, side)):
        return [list(column) for column in zip(*grid, strict=True)]
    return grid


def _entries(
    grid: Grid, words: Vocabulary, unread: list[Unread], notes: list[str]
) -> Iterator[Entry]:
    heads = [text for _, text in grid[0]]
    above = _headings(heads, words)
    # Where intensities or bases head the columns, a lone figure belongs to its column.
    by_row = any(terms and terms.keys() == {QUANTITY} for terms in above)
    rows = []
    for row in grid[1:]:
        cells = [cell for cell in row if cell[1]]
        if by_row and (lone := _lone_multi([text for _, text in cells], words)):
            yield Entry(cells[1][0], lone, cells[1][1])
        else:
            rows.append(row)
    grid = [grid[0], *rows]
    keys = key_columns(grid, above, words)
    if any((terms or {}).get(QUANTITY) in (ERRORS, RATE) for terms in above):
        for k in (k for k, head in enumerate(heads) if "counts" in head.lower().split()):
            above[k] = None if (terms := above[k]) is None else {QUANTITY: DETECTIONS, **terms}
    free = [k for k in range(len(heads)) if k not in keys]
    stubs = [k for k in free if k < 3 and not above[k] and _has_words(grid, k, words)]
    values = [k for k in free if k not in stubs]
    for row in filled(rows, keys, notes):
        said = _said(row, keys, words)
        totals = [row[k][1] for k in keys if row[k][1].lower() in TOTAL]
        # Such a row may or may not count the rounds in which the bases differ.
        summary = totals and BASIS in keys.values() and BASIS not in said
        whole = MULTIPLE if row[0][1].lower() in ("total", "sum") else (*MULTIPLE, SENT)
        if LEVEL not in said and not totals:
            for place in (row[k][0] for k in keys if keys[k] == LEVEL and not row[k][1]):
                notes.append(
                    f"{place}: the intensity is empty, so this row is read as the sum of all"
                )
        stub = " ".join(row[k][1] for k in stubs)
        beside = words.terms(stub)
        for k in (k for k in values if row[k][1] not in BLANK):
            heading = above[k] or ({} if stubs and len(values) == 1 else above[k])
            (place, text), own = row[k], {**(beside or {}), **(heading or {})}
            if summary and own.get(QUANTITY) not in whole:
                name = heads[k] if heading is None else totals[0]
                about = {} if own.get(QUANTITY) == SENT else {**said, **own}
                unread.append((name, Entry(place, about, text)))
            elif beside is None or heading is None:
                unread.append((stub if beside is None else heads[k], Entry(place, {}, text)))
            elif {QUANTITY, CLICKS} & (terms := _join(place, said, beside, heading)).keys():
                yield Entry(place, terms, text)
            else:
                unread.append(((*totals, heads[k])[0], Entry(place, {}, text)))


def _said(row: Cells, keys: Mapping[int, str], words: Vocabulary) -> Terms:
    """What the key cells of a row say. An intensity's name stands in for its value."""
    said = {name: row[k][1] for k, name in keys.items() if row[k][1].lower() not in POOLED}
    if ROLE in said and LEVEL not in said:
        said[LEVEL] = said.pop(ROLE)
    both = words.terms(said.get(LEVEL, "")) or {}  # Signal (0.5)
    return {**both, **said, LEVEL: both[LEVEL]} if both.keys() == {ROLE, LEVEL} else said


def _join(place: str, *parts: Terms) -> Terms:
    terms = {name: value for part in parts for name, value in part.items()}
    for name in (BASIS, LEVEL, QUANTITY):
        given = sorted({part[name].lower() for part in parts if name in part})
        if name == LEVEL and [x[0].isalpha() for x in given] == [False, True] and ROLE not in terms:
            terms[LEVEL], terms[ROLE] = given
        elif len(given) > 1:
            raise InputError(f"{place}: its row and its column differ in the {name}")
    return terms


def _has_words(grid: Grid, k: int, words: Vocabulary) -> bool:
    """Whether this column says what its rows are, and is not a column of remarks."""
    texts = [row[k][1] for row in grid[1:] if row[k][1]]
    understood = sum(bool(words.terms(text)) for text in texts if not text[0].isdigit())
    return understood > 0 and (k == 0 or understood == len(texts))


def _headings(heads: Sequence[str], words: Vocabulary) -> list[Terms | None]:
    """Z1 is a detector only beside other patterns: elsewhere it is Z at the first intensity."""
    patterns = [fired(head, words.optical.bob) if words.optical else None for head in heads]
    clicks = any(
        p is not None and len(p) != 1 and not words.terms(head)
        for head, p in zip(heads, patterns, strict=True)
    )
    return [
        {CLICKS: head} if clicks and p is not None else words.terms(head)
        for head, p in zip(heads, patterns, strict=True)
    ]
