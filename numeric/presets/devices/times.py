"""A column of times, as loggers, orbit programs and spreadsheets write them."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from fractions import Fraction

from certify.errors import InputError
from certify.files.text import quoted
from numeric.keys.units import SECOND, read_quantity

_DAY = 86_400
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,9})?", re.ASCII)
_DATED = re.compile(
    r"(?P<date>\w{1,9}[-./ ]\w{1,9},?[-./ ]\d{1,4}),? +(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d{1,9})?))? ?(?P<half>[AP]M)?(?: UTC)?",
    re.ASCII | re.IGNORECASE,
)
_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y")
_ISO = "a time like 2025-01-31 23:59:00"


def time_reader(cells: Sequence[str], delimiter: str, symbol: str) -> Callable[[str], Fraction]:
    """Reads these cells, in their order. Only the ratios of the steps matter."""
    dates = _days({found["date"] for found in map(_DATED.fullmatch, cells) if found})
    last, midnights = Fraction(0), 0

    def read(cell: str) -> Fraction:
        nonlocal last, midnights
        if clock := _CLOCK.fullmatch(cell):
            whole = 60 * int(clock[1]) + int(clock[2])
            whole = 60 * whole + int(clock[3]) if clock[3] else whole
            time = whole + _decimal(clock[4])
            midnights, last = midnights + (last - time > _DAY / 2), time
            return time + midnights * _DAY
        if (dated := _DATED.fullmatch(cell)) and dated["date"] in dates:
            hour = int(dated["hour"])
            if dated["half"]:
                hour = hour % 12 + 12 * (dated["half"].upper() == "PM")
            minutes = 60 * (24 * dates[dated["date"]] + hour) + int(dated["minute"])
            return 60 * minutes + _decimal(dated["second"])
        if dated or re.match(r"\d{4}-\d\d-\d\d", cell):
            return _iso(cell)
        return read_quantity(cell, SECOND, delimiter, symbol if SECOND.factor(symbol) else "")

    return read


def _decimal(text: str | None) -> Fraction:
    return Fraction((text or "0").replace(",", "."))


def _iso(cell: str) -> Fraction:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        raise InputError(f"{quoted(cell)} is not {_ISO}") from None
    since = moment.replace(tzinfo=None) - datetime.min - (moment.utcoffset() or timedelta())
    return Fraction(since // timedelta(microseconds=1), 10**6)


def _days(dates: Collection[str]) -> dict[str, int]:
    """Each date's day, if one order fits them all. Two orders must agree on the steps."""
    readings, listed = [], sorted(dates)
    for order in _ORDERS:
        with suppress(ValueError):
            found = (datetime.strptime(re.sub("[-./, ]+", " ", x), order) for x in listed)
            readings.append([day.toordinal() - 1 for day in found])
    if len({tuple(day - days[0] for day in days) for days in readings}) > 1:
        raise InputError(f"in {quoted(listed[-1])} the day or the month may be first; write {_ISO}")
    return dict(zip(listed, readings[0], strict=True)) if readings else {}
