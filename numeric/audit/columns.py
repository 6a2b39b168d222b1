"""What a header of a claims table stands for."""

import re
from dataclasses import dataclass

from certify import limits
from certify.errors import InputError
from certify.files.text import quoted
from numeric.audit.figure import Measure, unit_named
from numeric.keys import cells
from numeric.keys.synonyms import letters
from numeric.keys.table import KEYS, find_key
from numeric.keys.units import PERCENT, unit_of

ID, SPEC, RATE, LENGTH, UNIT = "id", "spec", "claimed_rate", "claimed_length", "unit"
KNOWN = (ID, SPEC, RATE, LENGTH, UNIT, *KEYS)
NOTE = "note_"
# The columns that the audit adds. Its own table may come back to it with them.
FIELDS = (
    "verdict",
    "certified_rate",
    "certified_length",
    "shortfall",
    "limit_rate",
    "abort_bound",
    "certificate",
    "limit_certificate",
    "assumed",
    "message",
    "used",
    "certified_bits_per_second",
)

_OWN = {letters(name): name for name in (ID, SPEC, RATE, LENGTH)}
_BRACKETS = str.maketrans("（）［］", "()[]")
_UNIT = re.compile(r"(claim|claimed)?(key)?(rate|length)?units?")
_ENTRY = re.compile(r"(.+?) ?(\[ ?-?\d{1,9} ?\])(.*)")
# A name for the claim, and then what may be its unit.
_CLAIM = re.compile(
    r"(?P<name>(claimed )?(((secret|secure|final) )?key( ?rate| length)?|skr)"
    r"|claimed( rate| length)?)(,? in\b|,)? ?([(\[](in )?(?P<inside>.+)[)\]]|(?P<after>.+))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    """`name` is one of KNOWN, or one entry of a list, as in `intensities[2]`."""

    name: str
    header: str
    symbol: str = ""  # the unit of a cell that names none


def is_key(name: str) -> bool:
    return name.partition("[")[0] in KEYS


def is_number(name: str) -> bool:
    """Whether the cells of a known column hold numbers."""
    if is_key(name):
        return find_key(name)[0].kind in ("number", "integer", "range")
    return name in (RATE, LENGTH)


def is_unit(symbol: str) -> bool:
    return symbol == PERCENT or bool(unit_of(symbol) or unit_named(symbol))


def column(header: str) -> Column | None:
    """None unless the meaning is sure. Raises InputError for a unit that the key cannot have."""
    narrow = header[: limits.NAME_CHARACTERS].translate(_BRACKETS)
    text = " ".join(narrow.replace("_", " ").split())
    if not re.search("[%％]", text):
        if name := _OWN.get(letters(text)):
            return Column(name, header)
        if _UNIT.fullmatch(letters(text)):
            return Column(UNIT, header)
    if claim := _claim_column(text, header):
        return claim
    entry = _ENTRY.fullmatch(text)
    key = cells.column(entry[1] + entry[3] if entry else narrow)
    if key is None or entry is None:
        return Column(key.key.name, header, key.symbol) if key else None
    try:
        number = find_key(key.key.name + entry[2])[1]
    except InputError as error:
        raise InputError(f"the column {quoted(header)}: {error}") from None
    return Column(f"{key.key.name}[{number}]", header, key.symbol)


def _claim_column(text: str, header: str) -> Column | None:
    """`Key rate (kbps)` is the claim. Without its unit, `Key rate` could be in any."""
    if not (found := _CLAIM.fullmatch(text)):
        return None
    stated = found["inside"] or found["after"]
    for symbol in (stated, stated.lstrip("/ ")):
        if unit := unit_named(symbol):
            length = unit.measure == Measure.RUN
            clash = re.search("rate|skr" if length else "length", found["name"], re.IGNORECASE)
            return None if clash else Column(LENGTH if length else RATE, header, symbol)
    return None
