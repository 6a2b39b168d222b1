"""Units and their multiples, as people write them after a number or in a column's header."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from certify import limits
from certify.errors import InputError, Rejected
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.kernel.exact.grammar import parse

PERCENT = "%"
# In these the letter case matters: millihertz, bytes, a bare mega, and b beside B.
_EXACT_CASE = re.compile(r"mHz|Ms|M|[kKmMgGtT]?(B|Bps|B/s|b)")
_SYMBOL = re.compile(r"(?<=[\d.)\s])(%|°|[^\W\d_]+(?: ?/ ?[^\W\d_]+)?)\Z")
_HEADER = re.compile(r"(.+?)[\s_,]*[(\[](?:in )?([^()\[\]]+)[)\]]")


@dataclass(frozen=True)
class Unit:
    """`listed` names the multiples for a message, and `factors` holds each of their spellings."""

    symbol: str
    listed: str
    factors: Mapping[str, Fraction] = field(hash=False)

    def factor(self, symbol: str) -> Fraction | None:
        """How many of this unit make one `symbol`, or None if that is no multiple of it."""
        symbol = re.sub(" ?/ ?", "/", unicodedata.normalize("NFKC", symbol.strip()))
        if symbol in self.factors or _EXACT_CASE.fullmatch(symbol):
            return self.factors.get(symbol)
        return next((x for s, x in self.factors.items() if s.lower() == symbol.lower()), None)

    def require(self, symbol: str) -> Fraction:
        if (factor := self.factor(symbol)) is None:
            other = "a percentage" if symbol == PERCENT else quoted(symbol)
            raise InputError(f"the unit is {self.listed}, not {other}")
        return factor


def _unit(symbol: str, listed: str, spellings: Mapping[str, str]) -> Unit:
    return Unit(symbol, listed, {s: Fraction(x) for k, x in spellings.items() for s in k.split()})


def _multiples(*symbols: str) -> dict[str, str]:
    powers = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
    return {prefix + s: f"1e{power}" for prefix, power in powers.items() for s in symbols}


KILOMETRE = _unit("km", "km or m", {"km": "1", "m": "1e-3"})
DECIBEL = _unit("dB", "dB", {"dB": "1"})
DECIBEL_PER_KM = _unit("dB/km", "dB/km", {"dB/km": "1", "dB/m": "1e3"})
DEGREE = _unit("°", "degrees (° or deg)", {"° deg degree degrees": "1"})
HERTZ = _unit("Hz", "Hz, kHz, MHz, GHz or THz", _multiples("Hz"))
SECOND = _unit(
    "s",
    "s, ms, min or h",
    {
        "s sec second seconds": "1",
        "ms": "1e-3",
        "min minute minutes": "60",
        "h hr hour hours": "3600",
    },
)
BIT = _unit("bit", "bit, kbit, Mbit, Gbit or Tbit", _multiples("bit", "bits", "b"))
BIT_RATE = _unit(
    "bps", "bps, kbps, Mbps, Gbps or Tbps", _multiples("bps", "bit/s", "bits/s", "b/s")
)
COUNT_RATE = _unit(
    "cps",
    "cps, kcps, Hz, kHz or /s",
    _multiples("cps", "Hz") | {"/s /sec 1/s c/s cts/s counts/s counts/sec s^-1 s−1 s-1": "1"},
)
UNITS = (KILOMETRE, DECIBEL, DECIBEL_PER_KM, DEGREE, HERTZ, SECOND, BIT, BIT_RATE, COUNT_RATE)


def unit_of(symbol: str) -> Unit | None:
    return next((unit for unit in UNITS if unit.factor(symbol)), None)


def split_unit(text: str) -> tuple[str, str]:
    """`50 km` as ("50", "km"). The symbol need not be a known one, and is empty if none stands."""
    text = " ".join(text.replace("％", PERCENT).replace("º", "°").replace("˚", "°").split())
    found = _SYMBOL.search(text) if len(text) <= limits.NUMBER_CHARACTERS else None
    if found is None or not re.search(r"\d", text[: found.start()]):
        return text, ""
    return text[: found.start()].strip(), found[1]


def split_header(header: str) -> tuple[str, str]:
    """`Loss (dB)` as ("Loss", "dB"). Without brackets, only a known symbol is split off."""
    header = " ".join(header[: limits.NAME_CHARACTERS].replace("º", "°").split())
    if found := _HEADER.fullmatch(header):
        return found[1], _percent(found[2].strip())
    for gap in re.finditer(r"[ _]in[ _]|[ _,/]+|(?=[%°])", header):
        name, symbol = header[: gap.start()], _percent(header[gap.end() :])
        if name and (symbol == PERCENT or unit_of(symbol)):
            return name, symbol
    return header, ""


def _percent(symbol: str) -> str:
    return PERCENT if symbol.lower() in ("％", "percent", "pct") else symbol


def read_quantity(
    text: str, unit: Unit, delimiter: str | None = None, symbol: str = "", integer: bool = False
) -> Fraction:
    """The value in `unit`. A bare number counts in `symbol`, as from a header, or else in `unit`.

    A `delimiter` says that the text is a cell of a table, where 25/25 or 100-50 may be two values.
    """
    number, own = split_unit(text)
    symbol = own or symbol
    factor = unit.require(symbol) if symbol else Fraction(1)
    value = read_number(number, integer and factor == 1, delimiter) * factor
    if delimiter is not None and is_arithmetic(number):
        raise InputError(
            f"{quoted(text)} is ambiguous: it may be two values, a range or arithmetic; "
            f"write one number, in {unit.listed}"
        )
    if integer and value.denominator != 1:
        raise InputError(f"{quoted(text)} is not a whole number")
    return value


def read_number(text: str, integer: bool = False, delimiter: str | None = None) -> Fraction:
    """A number as in a cell, or else the value of an expression such as 1 - 1/30."""
    try:
        return parse_cell(text, integer, delimiter or ",")
    except InputError:
        if integer or (value := _expression(text)) is None:
            raise
        return value


def is_arithmetic(number: str) -> bool:
    """Whether text that `read_number` takes is more than one number. 2×10^8 is one number."""
    for delimiter in ",;":
        with suppress(InputError):
            parse_cell(number, delimiter=delimiter)
            return "/" in unicodedata.normalize("NFKC", number)
    return True


def _expression(text: str) -> Fraction | None:
    if not set(text) & set("+-*/^("):
        return None
    try:
        value = parse(text).fraction()
    except Rejected:
        return None
    fits = value is not None and max(abs(value.numerator), value.denominator) < 10**limits.DIGITS
    return value if fits else None
