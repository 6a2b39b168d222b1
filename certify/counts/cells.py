"""One number of a table: its count or its rate, and what its way of writing may hide."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from math import ceil

from certify.counts.tally import named, whole
from certify.counts.terms import ERRORS, PERCENT, QUANTITY, RATE, Terms
from certify.errors import InputError
from certify.files.tables import last_place, parse_cell
from certify.files.text import quoted
from certify.frozen import Frozen

NUMERIC = re.compile(r"[-+]?\d[\d\s.,'’_]*([eE][-+]?\d+)?")
_SHARE_OR_PERCENT = (
    "is ambiguous: as a share it is above one half; for a percentage, put % in the cell or in its "
    "heading"
)


class Entry(Frozen):
    """One number of a table as it is written, where it stands, and what it is about."""

    place: str
    terms: Terms
    text: str

    @property
    def quantity(self) -> str:
        quantity, percent = self.terms[QUANTITY], not _is_bare(self)
        if percent and quantity not in (ERRORS, RATE):
            raise InputError(f"{self.place}: the {quantity} must be a count, not a percentage")
        return RATE if percent else quantity


Unread = tuple[str, Entry]  # a cell that is skipped, after the word that caused it


@contextmanager
def at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def count_in(text: str, delimiter: str) -> int:
    return whole(int(parse_cell(text, True, delimiter)), quoted(text))


def rounded_counts(texts: Iterable[str], delimiter: str) -> list[str]:
    """A spreadsheet saves what it shows, so 28277190 may come as 2.83E+07."""
    short = [text for text in texts if last_place(text, True, delimiter) > 1]
    note = "are taken as exact. If they are rounded, the key may be overstated: give every digit"
    return [f"counts such as {named(short[:1])} {note}"] if short else []


def check_unsplit(column: Sequence[tuple[str, str, str]]) -> None:
    """Refuse 1,100 that has spilled into a column of remarks, in a file with commas.

    For each row of a column that is not read: its place, the cell before, and the cell.
    """
    if all(NUMERIC.fullmatch(text) for _, _, text in column):
        return  # the column is full, so such a row would have been too wide
    for place, before, text in column:
        if re.fullmatch(r"\d{1,3},\d{3}", joined := f"{before},{text}"):
            raise InputError(
                f"{place}: {quoted(joined)} is ambiguous: it may be one count or two cells; write "
                "counts without thousands separators, or remove the column that is not read"
            )


def rate_in(entry: Entry, detections: int, delimiter: str) -> tuple[Fraction, Fraction]:
    """The errors that a rate stands for, and how many a 1 in its last digit does."""
    text = entry.text + ("%" if PERCENT in entry.terms and "%" not in entry.text else "")
    rate = parse_cell(text, False, delimiter)
    if not 0 <= rate <= 1:
        raise InputError(
            f"the error rate {quoted(entry.text)} is not from 0 to 1; "
            "for a percentage, put % in the cell or in its heading"
        )
    # Noise takes a vacuum's rate past one half, but not by six standard deviations.
    if _is_bare(entry) and rate > 0.5 and (2 * rate - 1) ** 2 * detections > 36:
        raise InputError(f"the error rate {quoted(entry.text)} {_SHARE_OR_PERCENT}")
    return rate * detections, last_place(text, False, delimiter) * detections


def rounded_rates(units: Sequence[tuple[Fraction, str]]) -> list[str]:
    """From each rate of a test that gave a count: its last digit in errors, and its text."""
    if not units:
        return []
    note, (unit, text) = "the tests' errors are their rates times their detections", max(units)
    if unit <= 1:
        return [f"{note}, to the nearest 1"]
    return [
        f"{note}. If {quoted(text)} is rounded, it may hide {ceil(unit / 2):,} more, and the key "
        "may be overstated: give the errors as counts"
    ]


def check_unit(rates: Sequence[Entry], delimiter: str) -> list[str]:
    """Percentages may have lost their sign, and shares may stand under one."""
    bare = list(filter(_is_bare, rates))
    if bare and all(parse_cell(entry.text, False, delimiter) > 0.5 for entry in bare):
        place, text = bare[0].place, quoted(bare[0].text)
        raise InputError(f"{place}: the error rate {text} {_SHARE_OR_PERCENT}")
    headed = [e.text for e in rates if PERCENT in e.terms and "%" not in e.text]
    values = sorted((x, text) for text in headed if (x := parse_cell(f"{text}%", False, delimiter)))
    if values and values[0][0] < 0.001 and values[-1][0] < 0.006:
        return [
            f"the error rate {quoted(values[0][1])} is read as a percentage, as its heading says. "
            "If these are shares, the key is overstated: take the % off the heading"
        ]
    return []


def _is_bare(entry: Entry) -> bool:
    return PERCENT not in entry.terms and "%" not in entry.text
