"""The figure that a row claims, and the units in which papers state one."""

import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from certify import limits
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from numeric.keys.units import BIT, BIT_RATE, PERCENT, is_arithmetic


class Measure(StrEnum):
    ROUND = "bits a round"
    SECOND = "bits a second"
    SIFTED = "bits a sifted bit"
    RUN = "bits"


@dataclass(frozen=True)
class Figure:
    """An amount of 0 claims no key. With the amount 1 or 1000, this is also a unit."""

    amount: Fraction
    measure: Measure = Measure.ROUND


# How programs, spreadsheets and papers mark a point that has no key.
_NO_NUMBER = re.compile(r"[+-]?nan|[-−]inf(inity)?|#?n/?a|#num!|[-–—−]+", re.IGNORECASE)
_PER = {
    "round|pulse|signal|(channel )?use|clock cycle": (Measure.ROUND, 1),
    "sifted( key)? bit": (Measure.SIFTED, 1),
    "s|sec|second": (Measure.SECOND, 1),
    "min|minute": (Measure.SECOND, 60),
    "h|hr|hour": (Measure.SECOND, 3600),
}
_QUOTIENT = re.compile(r"(\w*?) ?(?:/|\b(?:per|an?)\b) ?(.+)", re.IGNORECASE)
_INVERSE = re.compile(r"[ ·⋅.](\w+)\^?[-−]1$")
# After a number, a letter or /letter that is not part of 1e-3 or 2x10^3.
_UNIT_START = re.compile(r"(?<=[\d.)}%⁰¹²³⁴-⁹])\s*(?![eE][-−+]?\d|[xX] ?\d)(?=[A-Za-z]|/ ?[a-z])")
_UNITS = {
    False: "bit/round, bit/sifted bit, or bps, kbps, Mbps or Gbps",
    True: BIT.listed,
}


def unit_named(text: str) -> Figure | None:
    """What one `kbps`, `bits per pulse`, `/sifted bit` or `Mbit` is."""
    text = unicodedata.normalize("NFKC", text[: limits.NAME_CHARACTERS])
    text = _INVERSE.sub(r"/\1", " ".join(text.replace("_", " ").split()))
    for unit, measure in ((BIT, Measure.RUN), (BIT_RATE, Measure.SECOND)):
        if factor := unit.factor(text):
            return Figure(factor, measure)
    found = _QUOTIENT.fullmatch("bit/pulse" if text.lower() == "bpp" else text)
    if found and (factor := BIT.factor(found[1] or "bit")):
        for words, (measure, size) in _PER.items():
            if re.fullmatch(words, found[2], re.IGNORECASE):
                return Figure(factor / size, measure)
    return None


def read_unit(text: str, length: bool) -> Figure:
    unit = unit_named(text)
    if unit is None or (unit.measure == Measure.RUN) != length:
        raise InputError(f"the unit is {_UNITS[length]}, not {quoted(text)}")
    return unit


def read_figure(text: str, length: bool, delimiter: str, header: str, beside: str | None) -> Figure:
    """A unit may stand in the cell, in the `header`, or in a unit column `beside` it."""
    if _NO_NUMBER.fullmatch(text):
        return Figure(Fraction(0))
    number, own = [*_UNIT_START.split(text[: limits.NUMBER_CHARACTERS + 1], 1), ""][:2]
    stated = [symbol for symbol in (own or header, beside) if symbol]
    units = {read_unit(symbol, length) for symbol in stated}
    if len(units) > 1:
        raise InputError(f"it has two units, {' and '.join(map(quoted, stated))}")
    unit = units.pop() if units else Figure(Fraction(1), Measure.RUN if length else Measure.ROUND)
    whole = length and unit.amount == 1 and not number.startswith(("-", "−"))
    amount = parse_cell(number, whole, delimiter) * unit.amount
    if amount <= 0:
        return Figure(Fraction(0))
    if beside == "" and not stated:
        raise InputError(f"its cell in the unit column is empty; give {_UNITS[length]}")
    if PERCENT in unicodedata.normalize("NFKC", number) and not _is_share(unit):
        raise InputError(f"{quoted(text)} is a percentage, but counts in {unit.measure}")
    if is_arithmetic(number) and not (_is_share(unit) and re.fullmatch(r"\d+ ?/ ?\d+", number)):
        raise InputError(f"{quoted(text)} is ambiguous: it may be two values; write one number")
    if length and amount.denominator != 1:
        raise InputError(f"{quoted(text)} is not a whole number of bits")
    return Figure(amount, unit.measure)


def _is_share(unit: Figure) -> bool:
    return unit.amount == 1 and unit.measure in (Measure.ROUND, Measure.SIFTED)
