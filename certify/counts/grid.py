"""A table in any layout: each number is read with the headings of its row and of its column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from certify import limits
from certify.counts.clicks import click_tally, fired
from certify.counts.sifted import Entry, sifted_tally
from certify.counts.tally import Tally, named
from certify.counts.terms import (
    BASIS,
    CLICKS,
    DETECTIONS,
    ERRORS,
    LEVEL,
    QUANTITY,
    RATE,
    STATE,
    Terms,
    Vocabulary,
    key_name,
)
from certify.errors import InputError
from certify.files.tables import Record
from certify.files.text import quoted

MAX_CELLS = 16 * limits.LABELS
NUMERIC = re.compile(r"[-+]?\d[\d\s.,'’_]*([eE][-+]?\d+)?")
_BLANK = ("", "-", "–", "—")
_POOLED = (*_BLANK, "all", "total", "sum", "any")

Grid = list[list[tuple[str, str]]]  # each cell's place, and its text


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
    return headings > 1 or (headings == 1 and len(names) == len(numbers) + 1 > 1)


def too_wide(place: str, cells: Sequence[str]) -> InputError:
    return InputError(
        f"{place}: the row {quoted(next(filter(None, cells), ''))} has too "
        "many cells; write counts without thousands separators"
    )


def grid_of(records: Sequence[Record], words: Vocabulary) -> Grid:
    """The cells, without the empty columns."""
    records = _with_percent_signs(_with_one_header(records, words))
    width = len(records[0][1])
    if width * len(records) > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells")
    for line, cells in records:
        if len(cells) > width:
            raise too_wide(f"line {line}", cells)
    columns = zip_longest(*(cells for _, cells in records), fillvalue="")
    used = [(k, column) for k, column in enumerate(columns, 1) if any(column)]
    return [
        [(f"line {line}, column {k}", column[r]) for k, column in used]
        for r, (line, _) in enumerate(records)
    ]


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
    if "%" not in units or any(unit not in (*_BLANK, "%", "counts") for unit in units):
        return records
    pairs = zip_longest(heads, units)
    return [(line, [f"{head} (%)" if unit == "%" else head for head, unit in pairs]), *rows[1:]]


def grid_tally(
    grid: Grid, words: Vocabulary, total: int | None, delimiter: str, strict: bool
) -> Tally:
    """A heading that is not understood is an error if `strict`, and else gets a note."""
    skipped, notes = list[str](), list[str]()
    entries = list(_entries(_upright(grid, words), words, skipped, notes)) if grid[0] else []
    unread = named(list(dict.fromkeys(skipped)))
    if (unread and strict) or not entries:
        raise InputError(
            (f"{unread} is not understood" if unread else "there are no counts")
            + "; give basis, intensity, detections and errors, or counts of the labels "
            + named(words.rounds.labels)
        )
    read = click_tally if any(CLICKS in entry.terms for entry in entries) else sifted_tally
    try:
        found = read(entries, words, total, delimiter)
    except InputError as error:
        raise InputError(f"{error}{unread and f'. Not read: {unread}'}") from None
    notes += [f"not read: {unread}"] * bool(unread)
    return replace(found, notes=(*found.notes, *notes))


def _has_quantity(words: Vocabulary, text: str) -> bool:
    return QUANTITY in (words.terms(text) or {})


def _is_level(words: Vocabulary, text: str) -> bool:
    return (words.terms(text) or {}).keys() == {LEVEL}


def _upright(grid: Grid, words: Vocabulary) -> Grid:
    """The table with its headings on top."""
    (corner, *top), side = (text for _, text in grid[0]), [row[0][1] for row in grid[1:]]
    listed = top and all(text[:1].isdigit() for text in top) and _has_quantity(words, corner)
    named_rows = key_name(corner) or words.terms(corner) == {LEVEL: "mu"}
    counted = named_rows and any(_has_quantity(words, text) for text in side)
    if listed or counted or any(map(key_name, side)):
        return [list(column) for column in zip(*grid, strict=True)]
    return grid


def _entries(grid: Grid, words: Vocabulary, unread: list[str], notes: list[str]) -> Iterator[Entry]:
    heads = [text for _, text in grid[0]]
    keys = {k: name for k, head in enumerate(heads) if (name := key_name(head))}
    above = _headings(heads, words)
    if any(QUANTITY in (terms or {}) for terms in above):  # then a column μ holds intensities
        keys |= {k: LEVEL for k, terms in enumerate(above) if terms == {LEVEL: "mu"}}
    for k in (k for k in keys if keys[k] == STATE):  # as in "decoy state"
        if all(row[k][1][:1].isalpha() and _is_level(words, row[k][1]) for row in grid[1:]):
            keys[k] = LEVEL
    if any((terms or {}).get(QUANTITY) in (ERRORS, RATE) for terms in above):
        for k in (k for k, head in enumerate(heads) if "counts" in head.lower().split()):
            above[k] = None if (terms := above[k]) is None else {QUANTITY: DETECTIONS, **terms}
    if len(set(keys.values())) < len(keys):
        raise InputError(f"two of {named([heads[k] for k in keys])} mean the same")
    free = [k for k in range(len(heads)) if k not in keys]
    stubs = [k for k in free if k < 3 and not above[k] and _has_words(grid, k, words)]
    values = [k for k in free if k not in stubs]
    for row in grid[1:]:
        if row[0][1].lower() in ("total", "sum") and keys.get(0) == BASIS:
            unread.append(row[0][1])
            continue
        said = [{name: row[k][1] for k, name in keys.items() if row[k][1].lower() not in _POOLED}]
        for place in (row[k][0] for k in keys if keys[k] == LEVEL and not row[k][1]):
            notes.append(f"{place}: the intensity is empty, so this row is read as the sum of all")
        stub = " ".join(row[k][1] for k in stubs)
        beside = words.terms(stub)
        for k in (k for k in values if row[k][1] not in _BLANK):
            heading = above[k] or ({} if stubs and len(values) == 1 else above[k])
            if beside is None or heading is None:
                unread.append(stub if beside is None else heads[k])
            elif {QUANTITY, CLICKS} & (terms := _join(row[k][0], *said, beside, heading)).keys():
                yield Entry(row[k][0], terms, row[k][1])
            else:
                unread.append(heads[k])


def _join(place: str, *parts: Terms) -> Terms:
    for name in (BASIS, LEVEL, QUANTITY):
        if len({part[name].lower() for part in parts if name in part}) > 1:
            raise InputError(f"{place}: its row and its column differ in the {name}")
    return {name: value for part in parts for name, value in part.items()}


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
