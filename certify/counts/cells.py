"""One number of a table, and what its way of writing may hide."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from certify.counts.tally import whole
from certify.counts.terms import ERRORS, PERCENT, QUANTITY, RATE, Terms
from certify.errors import InputError
from certify.files.tables import last_place, parse_cell
from certify.files.text import quoted
from certify.frozen import Frozen

NUMERIC = re.compile(r"[-+]?\d[\d\s.,'’_]*([eE][-+]?\d+)?")


class Entry(Frozen):
    """One number of a table as it is written, where it stands, and what it is about."""

    place: str
    terms: Terms
    text: str

    @property
    def is_bare(self) -> bool:
        """Whether no percent sign stands in the cell or over it."""
        return PERCENT not in self.terms and "%" not in self.text

    @property
    def quantity(self) -> str:
        quantity, percent = self.terms[QUANTITY], not self.is_bare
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
    return [f"counts such as {quoted(short[0])} {note}"] if short else []


def check_unsplit(column: Sequence[tuple[str, str, str]], is_read: bool) -> list[str]:
    """1,100 may have spilled into the next column, in a file with commas.

    For each row: the place and the text of the count before this column, or "", and its own cell.
    """
    numbers = [(place, f"{x},{text}") for place, x, text in column if NUMERIC.fullmatch(text)]
    split = [(place, text) for place, text in numbers if re.fullmatch(r"\d{1,3},\d{3}", text)]
    has_room = len(numbers) < len(column)  # else a row with a separator would be too wide
    if not split or (is_read and not has_room):
        return []
    (place, text), cure = split[0], "write counts without thousands separators"
    if has_room and not is_read:
        raise InputError(
            f"{place}: {quoted(text)} is ambiguous: it may be one count or two cells; {cure}, or "
            "remove the column that is not read"
        )
    note = f"{place}: {quoted(text)} is read as two cells. If it is one count, {cure}"
    return [note] * (split == numbers)
