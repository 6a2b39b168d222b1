"""What one row of a claims table asks for."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.text import quoted
from numeric.audit.columns import ID, LENGTH, RATE, SPEC, UNIT, Column, is_key, is_number
from numeric.audit.figure import Figure, Measure, read_figure
from numeric.keys import cells
from numeric.keys.table import KEYS, find_key
from numeric.presets.choice import PRESETS
from numeric.spec.load import load_spec
from numeric.spec.model import Spec
from numeric.sweeps import grid

_DATE = re.compile(r"\d{4}-\d\d-\d\d\b")


@dataclass(frozen=True)
class Row:
    """`cells` are as written, and `given` holds those of known `columns` that are not empty."""

    number: int
    line: int
    cells: list[str]
    given: Mapping[str, str]
    columns: Mapping[str, Column]
    unused: Sequence[str]  # the figures in other columns, each with its header
    overflow: bool
    table: Path
    delimiter: str
    encoding: str | None  # of the tables that the row names

    @property
    def id(self) -> str:
        return self.given.get(ID, f"row-{self.number}")

    def files(self) -> dict[str, Path]:
        """The files that the row names, found from the table's folder."""
        names = [name for name in self.given if name in KEYS and KEYS[name].kind == "path"]
        if SPEC in self.given and self.given[SPEC].casefold() not in PRESETS:
            names.append(SPEC)
        paths = {name: os.path.expanduser(self.given[name].replace("\\", "/")) for name in names}
        return {name: self.table.parent / path for name, path in paths.items()}

    def values(self) -> dict[str, Any]:
        """The value of each spec key, or entry of one, that the row gives."""
        return {name: self._value(name) for name in self.given if is_key(name)}

    def _value(self, name: str) -> Any:
        column = cells.Column(find_key(name)[0], self.columns[name].symbol)
        return column.read(self._cell(name), self.delimiter, self.table.parent)

    def typed(self, name: str) -> str:
        """The cell, with the unit that it takes from elsewhere."""
        column, text = self.columns[name], self.given[name]
        if name in (RATE, LENGTH) and UNIT in self.given:
            return f"{text} beside {self.given[UNIT]}"
        return f"{text} under {column.header}" if column.symbol else text

    def used(self) -> dict[str, str]:
        """What the cells of a usable row were read as, the claim's included."""
        figure, name = self.claim(), self.claim_column
        bare = figure.measure in (Measure.ROUND, Measure.RUN) and self._is_bare(name)
        claim = grid.text(figure.amount) + f" {figure.measure}" * (not bare)
        files = {name: self.given[name] for name in self.files()}
        return {name: grid.text(x) for name, x in self.values().items()} | files | {name: claim}

    def _is_bare(self, name: str) -> bool:
        return self.typed(name) == self.given[name] and not self.given[name][-1].isalpha()

    def _cell(self, name: str) -> str:
        text = self.given[name]
        if text.startswith("=") and not (name in KEYS and KEYS[name].kind == "text"):
            raise InputError(
                f"{name}: {quoted(text)} is a formula with no saved value; "
                "recalculate the table in a spreadsheet and save it"
            )
        if _DATE.match(text) and is_number(name):
            raise InputError(
                f"{name}: {quoted(text)} is a date, which a spreadsheet makes of entries such "
                "as 1/3 or 1.5; format the cell as a number and type it again"
            )
        return text

    def spec(self, **overrides: str | None) -> Spec:
        keys, files = self.values(), self.files()
        for name, path in files.items():
            if path.exists() and not path.is_file():
                # Reading a pipe or a device could stall the whole audit.
                raise InputError(f"{name}: {quoted(self.given[name])} is not a file")
        source = files.get(SPEC) or self.given.get(SPEC)
        return load_spec(source, _gathered(keys, SPEC in files) | overrides, encoding=self.encoding)

    @property
    def claim_column(self) -> str:
        if self.overflow:
            raise InputError("more cells than columns; put a cell with a comma in quotes")
        names = [name for name in (RATE, LENGTH) if name in self.given]
        if len(names) != 1:
            raise InputError(f"give {RATE} or {LENGTH}" + ", not both" * bool(names))
        return names[0]

    def claim(self) -> Figure:
        name = self.claim_column
        text, symbol = self._cell(name), self.columns[name].symbol
        beside = self.given.get(UNIT, "") if UNIT in self.columns else None
        try:
            return read_figure(text, name == LENGTH, self.delimiter, symbol, beside)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


def _gathered(keys: dict[str, Any], has_file: bool) -> dict[str, Any]:
    """Columns for the entries 1 to n make a list, unless they are there to change one."""
    for stem in dict.fromkeys(name.partition("[")[0] for name in keys if "[" in name):
        count = sum(name.startswith(f"{stem}[") for name in keys)
        run = [f"{stem}[{k}]" for k in range(1, count + 1)]
        unbroken = count > 1 and all(name in keys for name in run)
        shares = stem.startswith("intensity_probabilities")
        changes = has_file or stem in keys
        if unbroken and (not changes or (shares and sum(keys[name] for name in run) == 1)):
            keys[stem] = tuple(keys.pop(name) for name in run)
        elif shares and count > 1:
            # Setting one probability scales the others, and would undo the cell before it.
            raise InputError(f"{stem}: give one entry, or all of them, adding up to 1")
    return keys
