"""The columns of a table that hold spec keys, with the units that their headers name."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.text import quoted
from numeric.keys.reading import Key, Reader
from numeric.keys.synonyms import letters, meanings
from numeric.keys.table import KEYS
from numeric.keys.units import COUNT_RATE, PERCENT, split_header, unit_of

_NAMES = {letters(name): key for name, key in KEYS.items()}
_VAGUE = ("time", "frequency", "angle", "rawkey")  # good for a suggestion, but not sure


@dataclass(frozen=True)
class Column:
    key: Key
    symbol: str = ""  # the unit of a cell that names none

    def read(self, text: str, delimiter: str, folder: Path) -> Any:
        """The cell's value, fit to be an override. A path starts from the table's `folder`."""
        if self.key.kind == "path":
            path: Path = Reader(self.key).read(text.replace("\\", "/"))
            return folder / path
        return Reader(self.key, delimiter, self.symbol).read(text)


def column(header: str) -> Column | None:
    """The key under a header such as `loss_db`, `Loss (dB)` or `QBER [%]`, if it surely is one.

    Another name for a key counts only with that key's unit. Raises InputError if the header names
    a key with a unit that it cannot have.
    """
    name, symbol = split_header(header)
    if symbol != PERCENT and letters(header) in _NAMES:
        return Column(_NAMES[letters(header)])
    if not symbol or letters(name) in _VAGUE:
        return None
    named = _NAMES.get(letters(name))
    keys = [named] if named else [KEYS[k] for k in meanings(name) if _has_unit(KEYS[k], symbol)]
    if key := next((key for key in keys if _takes(key, symbol)), None):
        return Column(key, symbol)
    key = next((key for key in keys if letters(key.name).startswith(letters(name))), None)
    if key and (key.unit or symbol == PERCENT or unit_of(symbol)):
        takes = f"is in {key.unit.listed}" if key.unit else "has no unit"
        takes = f"is a probability or in {COUNT_RATE.listed}" if key.per_second else takes
        cause = f"{key.name} {takes}, so it cannot be in {quoted(symbol)}"
        raise InputError(f"the column {quoted(header)}: {cause}")
    return None


def _has_unit(key: Key, symbol: str) -> bool:
    return bool(key.unit or (key.per_second and COUNT_RATE.factor(symbol)))


def _takes(key: Key, symbol: str) -> bool:
    if key.per_second and COUNT_RATE.factor(symbol):
        return True
    if key.unit:
        return key.unit.factor(symbol) is not None
    return symbol == PERCENT and key.kind in ("number", "range")
