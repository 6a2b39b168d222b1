"""What kind of value a key takes, and how one is read from a spec, a flag or a cell."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

from certify import limits
from certify.errors import InputError
from certify.files.text import quoted
from certify.files.toml import suggest
from numeric.keys.lists import NO_RANGE, split_list
from numeric.keys.rates import HINT, Rate, split_rate
from numeric.keys.units import (
    COUNT_RATE,
    PERCENT,
    Unit,
    is_arithmetic,
    read_number,
    read_quantity,
    split_unit,
    unit_of,
)


@dataclass(frozen=True)
class Key:
    """A number or an integer lies in the interval `within`, or is one of the words in `choices`."""

    name: str
    section: str
    kind: Literal["number", "integer", "choice", "text", "range", "path"]
    help: str
    default: str | None = None
    within: str = ""
    choices: tuple[str, ...] = ()
    unit: Unit | None = None
    shape: Literal["one", "list", "either"] = "one"
    most: int = limits.OUTCOMES  # entries of a list
    per_second: bool = False  # whether counts a second may stand for a probability in a round

    @property
    def path(self) -> str:
        return f"{self.section}.{self.name}"


class Range(NamedTuple):
    """Both ends may be a `Rate` until the settings have divided them by the clock."""

    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class Reader:
    """Reads one key. A list becomes a tuple, in which None stands for an entry with no range."""

    key: Key
    delimiter: str | None = None  # of the table, if the text is a cell
    symbol: str = ""  # the unit of a bare number, from the cell's header
    notes: list[str] = field(default_factory=list)

    def read(self, value: object) -> Any:
        """From text, or from lists of text. The InputError names the key, not the file."""
        try:
            return self._text(value) if isinstance(value, str) else self._items(value)
        except InputError as error:
            raise InputError(f"{self.key.path}: {error}") from None

    def _text(self, text: str) -> object:
        if self.key.shape == "one":
            return self._one(text)
        if self.key.shape == "either" and self.key.kind == "number" and self._is_number(text):
            return self._one(text)
        entries = split_list(text, self.delimiter)
        if self.key.shape == "either" and len(entries) == 1 and "[" not in text:
            return self._one(entries[0])
        return self._items(entries)

    def _is_number(self, text: str) -> bool:
        if self.key.per_second and re.search(r"(?<![\d.])[1-9]\d*[ ,]\d{3}", text):
            return False  # 80 120 may be two detectors
        with suppress(InputError):
            read_number(split_unit(split_rate(text)[0])[0], delimiter=self.delimiter)
            return True
        return False

    def _items(self, items: object) -> object:
        key = self.key
        if key.shape == "one":
            one = "the path of a file" if key.kind == "path" else "one number or word"
            raise InputError(f"must be {one}, not a list, table or boolean")
        if not isinstance(items, list):
            raise InputError(f"must be a list of {key.kind}s, not a table or boolean")
        if not 1 <= len(items) <= key.most:
            raise InputError(f"must have from 1 to {key.most} entries, not {len(items)}")
        if key.kind == "range" and len(items) == 2 and all(map(_is_end, items)):
            return self._range(items)
        return tuple(self._entry(number, item) for number, item in enumerate(items, 1))

    def _entry(self, number: int, item: object) -> object:
        try:
            if self.key.kind == "range" and isinstance(item, list):
                return self._range(item) if item else None
            if not isinstance(item, str):
                raise InputError(f"must be one {self.key.kind}, not a list, table or boolean")
            return self._one(item)
        except InputError as error:
            raise InputError(f"entry {number}: {error}") from None

    def _one(self, text: str) -> object:
        key = self.key
        if key.kind == "text":
            return text
        if key.kind == "path":
            if not text.strip() or "\0" in text:
                raise InputError(f"{quoted(text)} is not the path of a file")
            return Path(os.path.expanduser(text))
        if key.kind == "range":
            return None if _is_no_range(text) else self._range([*text.split("..")])
        word = "-".join(text.casefold().replace("_", " ").replace("é", "e").split())
        if word in key.choices:
            return word
        if key.kind == "choice":
            cause = f"{quoted(text)} is not one of {', '.join(key.choices)}"
            raise InputError(f"{cause}.{suggest(text, key.choices)}")
        if (rate := self._rate(text)) is not None:
            return rate
        value = self._in_range(text)
        return int(value) if key.kind == "integer" else value

    def _rate(self, text: str) -> Rate | None:
        number, symbol = split_rate(text)
        if not symbol and not split_unit(text)[1] and self.symbol != PERCENT:
            symbol = self.symbol
        if not (self.key.per_second and symbol):
            return None
        factor = COUNT_RATE.require(symbol)
        value = read_quantity(number, COUNT_RATE, self.delimiter) * factor
        if value < 0:
            raise InputError(f"must be at least 0, not {quoted(text)}")
        return Rate(value)

    def _range(self, ends: list[Any]) -> Range:
        # In 0...5 the third point could belong to either end.
        if len(ends) != 2 or not all(map(_is_end, ends)) or ends[1].startswith("."):
            raise InputError(f"write a range as [0, 0.002] or 0..0.002, and {NO_RANGE} for none")
        low, high = ends
        rates = [self._rate(low), self._rate(high)]
        if rates[1] and not rates[0] and not self._number(low):
            rates[0] = Rate(Fraction(0))
        if rates.count(None) == 1:
            raise InputError("give both ends of a range their unit, or neither")
        if PERCENT in high and PERCENT not in low + self.symbol and self._number(low):
            raise InputError("give both ends of a range their % sign, or neither")
        both: list[Any] = rates if all(rates) else [self._in_range(low), self._in_range(high)]
        found = Range(*both)
        if found.low > found.high:
            raise InputError(f"the low end {quoted(low)} is above the high end {quoted(high)}")
        return found

    def _in_range(self, text: str) -> Fraction:
        key = self.key
        try:
            value = self._number(text)
        except InputError as error:
            words = "".join(f" (or write {word})" for word in key.choices)
            raise InputError(f"{error}{words}") from None
        if fault := _range_fault(key.within, value):
            pure = key.kind != "integer" and not key.unit and self.symbol != PERCENT
            share = pure and value >= 1 and not _range_fault(key.within, value / 100)
            hint = '. A percentage needs its sign: 1% is 0.01, or "1%"' if share else ""
            if key.per_second and value >= 1 and PERCENT not in text + self.symbol:
                hint = f". {HINT}"
            raise InputError(f"must be {fault}, not {quoted(text)}{hint}")
        return value

    def _number(self, text: str) -> Fraction:
        key, integer = self.key, self.key.kind == "integer"
        number, own = split_unit(text)
        if key.unit:
            value = read_quantity(text, key.unit, self.delimiter, self.symbol, integer)
        elif key.per_second and unit_of(own):
            raise InputError(f"is a probability, or in {COUNT_RATE.listed}, but not in {own}")
        elif unit_of(own):
            raise InputError(f"is a pure number with no unit, but {quoted(text)} is in {own}")
        else:
            signed = text + self.symbol if PERCENT not in text else text
            value = read_number(signed, integer, self.delimiter)
        if is_arithmetic(number) and (key.unit or self._may_be_several(number, own or self.symbol)):
            if self.delimiter is not None:
                several = "; put spaces between the entries of a list" * (key.shape != "one")
                cause = "it may be two values, a range or arithmetic; write one number"
                raise InputError(f"{quoted(text)} is ambiguous: {cause}{several}")
            shown = f"{_rounded(value)} {key.unit.symbol if key.unit else ''}".strip()
            self.notes.append(f"{key.path}: {quoted(text)} is read as arithmetic, giving {shown}")
        return value

    def _may_be_several(self, number: str, symbol: str) -> bool:
        """True of 0.6/0.65, 60/65 for detectors and the split 10/90. False of 1/3 and 1 - 1/30."""
        try:
            parts = [read_number(part) for part in re.split(r"/|(?<![eE^(])[-+]", number)]
        except InputError:
            return False
        if symbol == PERCENT:
            return True
        if re.fullmatch(r"\d+ ?/ ?\d+", number):
            percentages = self.key.shape == "either" and all(10 <= x < 100 for x in parts)
            return percentages or (sum(parts) == 100 and parts[0] > 1)
        return len(parts) > 1 and not any(_range_fault(self.key.within, x) for x in parts)


def _rounded(value: Fraction) -> str:
    return f"{float(value):.6g}" if abs(value) < 10**300 else "more than 1e300"


def _is_no_range(text: str) -> bool:
    return text.strip() in (NO_RANGE, "–", "—")


def _is_end(item: object) -> bool:
    return isinstance(item, str) and ".." not in item and not _is_no_range(item)


def _range_fault(interval: str, value: Fraction) -> str | None:
    low, high = interval[1:-1].split(", ")
    if low != "-inf" and (value < Fraction(low) or (value == Fraction(low) and interval[0] == "(")):
        return f"{'above' if interval[0] == '(' else 'at least'} {low}"
    if high != "inf" and (
        value > Fraction(high) or (value == Fraction(high) and interval[-1] == ")")
    ):
        return f"{'below' if interval[-1] == ')' else 'at most'} {high}"
    return None
