"""A table of time and loss, as the shares of a run and their transmittances."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import median

from certify.errors import InputError
from certify.files.tables import Table, dialect_of, read_table, with_units
from certify.files.text import plain, quoted
from numeric.keys.reading import Reader
from numeric.keys.table import KEYS
from numeric.keys.units import PERCENT, split_header, unit_of
from numeric.presets.base import Keys
from numeric.presets.devices.times import time_reader
from numeric.presets.figures import rounded, transmittance

BINS = 24
MOST_ROWS = 200_000
_GAP = 20  # a step of this many usual ones may be a pause
_TIME = re.compile(r"t|utc|seconds?|secs?|date_?time|(\w+_)?time(_?stamp)?(_\w+)?")
_LOSS = re.compile(r"(\w+_)?(loss(es)?|attenuation)|db")
_SHARE = re.compile(r"(\w+_)?(transmittance|transmission|transmissivity)|eta|η")
Part = tuple[Fraction, Fraction]  # a share, and its transmittance


def read_profile(settings: Keys) -> list[Part]:
    path: Path = settings.optional("loss_profile")
    try:
        table = read_table(path, _is_header, settings.encoding)
        table = with_units(table, lambda cell: cell == PERCENT or bool(unit_of(cell)))
        samples = _samples(table, plain(str(path)))
    except InputError as error:
        hint = ". Name two columns, such as time_s and loss_db" * ("no header row" in str(error))
        raise settings.error("loss_profile", f"{error}{hint}") from None
    times = sorted(samples)
    steps = [later - time for time, later in pairwise(times)] or [Fraction(1)]
    if max(steps) > _GAP * median(steps):
        settings.notes.append(
            f"channel.loss_profile: one step in time is over {_GAP} times the usual one. The rows "
            "on either side stand for all of it, so take out any pause in which nothing is sent"
        )
    # A row stands for half of the step on either side, so that even steps give equal shares.
    spans = (a + b for a, b in pairwise([steps[0], *steps, steps[-1]]))
    return _binned([(span, samples[time]) for span, time in zip(spans, times, strict=False)])


def _stem(header: str) -> str:
    return re.sub(r"[\W_]+", "_", split_header(header)[0].lower()).strip("_")


def _matching(pattern: re.Pattern[str], header: list[str]) -> list[int]:
    return [k for k, cell in enumerate(header) if pattern.fullmatch(_stem(cell))]


def _is_header(names: list[str]) -> bool:
    return bool(_matching(_TIME, names) and (_matching(_LOSS, names) or _matching(_SHARE, names)))


def _columns(table: Table, name: str) -> tuple[int, int, bool]:
    """The column of the time, that of the link, and whether it is a loss."""
    losses = _matching(_LOSS, table.header)
    links = losses or _matching(_SHARE, table.header)
    times = [k for k in _matching(_TIME, table.header) if k not in links]
    if len(links) > 1 or not links or not times:
        listed = " and ".join(quoted(table.header[k]) for k in links[:4])
        raise InputError(f"{name}: of {listed}, keep the one column that is the whole link's")
    return times[0], links[0], bool(losses)


def _samples(table: Table, name: str) -> dict[Fraction, Fraction]:
    """The transmittance at each time."""
    when, link, is_loss = _columns(table, name)
    if not 1 <= len(table.rows) <= MOST_ROWS:
        raise InputError(f"{name}: must have from 1 to {MOST_ROWS:,} rows below its header")
    times, samples = [row.cells[when] for row in table.rows], dict[Fraction, Fraction]()
    try:
        read, symbol = _link_reader(table, link, is_loss), split_header(table.header[when])[1]
        read_time = time_reader(times, dialect_of(times, table.delimiter), symbol)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for row in table.rows:
        column = when
        try:
            if row.overflow:
                raise InputError("has more cells than the header; is a decimal comma not quoted?")
            time, column = read_time(row.cells[when]), link
            eta, column = read(row.cells[link]), when
            if samples.setdefault(time, eta) != eta:
                raise InputError(f"{quoted(row.cells[when])} stands in an earlier row too")
        except InputError as error:
            cause = str(error) if row.cells[column] else "is empty"
            cause = re.sub(r"^channel\.\w+: ", "", cause)
            where = f"{name}, line {row.line}, column {quoted(table.header[column])}"
            raise InputError(f"{where}: {cause}") from None
    return samples


def _link_reader(table: Table, column: int, is_loss: bool) -> Callable[[str], Fraction]:
    symbol = split_header(table.header[column])[1]
    symbol = "" if symbol in ("-", "1") else symbol
    in_db = is_loss or symbol.lower() == "db"
    if not in_db and symbol not in ("", PERCENT):
        raise InputError(f"the unit of {quoted(table.header[column])} must be dB, % or none")
    key = KEYS["loss_db"] if in_db else replace(KEYS["transmittance"], within="[0, 1]")
    cells = [row.cells[column] for row in table.rows]
    reader = Reader(key, dialect_of(cells, table.delimiter), symbol)
    # A link budget writes a loss of 30 dB as −30 dB.
    gains = in_db and all(re.match(r"[-−–]|0+([.,]0*)?$", cell) for cell in cells)
    known: dict[str, Fraction] = {}

    def read(cell: str) -> Fraction:
        if cell not in known:
            value = reader.read(cell.lstrip("-−–") if gains else cell)
            known[cell] = rounded(transmittance(value)) if in_db else value
        return known[cell]

    return read


def _binned(parts: list[Part]) -> list[Part]:
    """A click's probability is nearly linear in η, so each bin keeps its mean of η."""
    few, top = len({eta for _, eta in parts}) <= BINS, max(eta for _, eta in parts)
    bins: dict[Fraction | int, list[Part]] = defaultdict(list)
    for span, eta in parts:
        bins[eta if few else min(int(BINS * eta / top), BINS - 1)].append((span, eta))
    total, found = sum(span for span, _ in parts), list[Part]()
    for _, members in sorted(bins.items()):
        span = sum((span for span, _ in members), Fraction(0))
        mean = sum(span * eta for span, eta in members) / span
        found.append((round(span / total, 9), Fraction(f"{float(mean):.9g}")))
    largest = found.index(max(found))
    share, eta = found[largest]
    found[largest] = share + 1 - sum(share for share, _ in found), eta
    return [(share, eta) for share, eta in found if share]
