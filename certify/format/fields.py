"""Typed access to JSON values. Every error names the path of its field."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sized
from contextlib import suppress
from fractions import Fraction
from typing import TypeVar

from certify import limits
from certify.errors import Reason, Rejected
from certify.frozen import Frozen
from certify.kernel.exact.field import Exact
from certify.kernel.exact.grammar import DECIMAL, parse
from certify.kernel.exact.matrix import Matrix
from certify.meter import spend

T = TypeVar("T")
S = TypeVar("S", bound=Sized)
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}
_RATIONAL = re.compile(rf"-?{DECIMAL}(?:/{DECIMAL})?")


class Field(Frozen):
    value: object
    path: str

    def error(self, cause: str) -> Rejected:
        return Rejected(Reason.MALFORMED, f"{self.path}: {cause}")

    def _as(self, kind: type[S], limit: int = limits.LABELS) -> S:
        if not isinstance(self.value, kind):
            raise self.error(f"must be {_KINDS[kind]}")
        limits.within(len(self.value), limit, f"length of {self.path}")
        return self.value

    def members(self) -> dict[str, Field]:
        return {key: self[key] for key in self._as(dict)}

    def only(self, *known: str) -> None:
        """Refuse any other field."""
        for key in sorted(self._as(dict).keys() - known):
            raise self.error(f"unknown field {key[:80]!r}; the fields here are {', '.join(known)}")

    def __contains__(self, key: str) -> bool:
        return key in self._as(dict)

    def __getitem__(self, key: str) -> Field:
        if key not in (members := self._as(dict)):
            raise self.error(f"the field {key!r} is missing")
        return Field(members[key], f"{self.path}.{key[:80]}")

    def optional(self, key: str, read: Callable[[Field], T]) -> T | None:
        return read(self[key]) if key in self else None

    def one_of(self, *keys: str) -> str:
        if len(found := [key for key in keys if key in self]) != 1:
            raise self.error(f"give exactly one of {', '.join(keys)}")
        return found[0]

    def items(self, limit: int) -> list[Field]:
        return [Field(value, f"{self.path}[{k}]") for k, value in enumerate(self._as(list, limit))]

    def text(self, limit: int = limits.NAME_CHARACTERS) -> str:
        spend(6)
        return self._as(str, limit)

    def choice(self, choices: Collection[str]) -> str:
        if (text := self.text()) not in choices:
            raise self.error(f"{text!r} is not one of {', '.join(choices)}")
        return text

    def number(self) -> Exact:
        text = self.text(limits.NUMBER_CHARACTERS)
        try:
            return parse(text)
        except Rejected as error:
            raise Rejected(error.reason, f"{self.path}: {error}") from None

    def rational(self) -> Fraction:
        plain = _RATIONAL.fullmatch(self.text(limits.NUMBER_CHARACTERS))
        if not plain or (value := self.number().fraction()) is None:
            raise self.error("must be a decimal or a fraction, such as 0.01, 1e-9 or 1/3")
        return value

    def integer(self) -> int:
        if not re.fullmatch("0|-?[1-9][0-9]*", self.text(limits.NUMBER_CHARACTERS)):
            raise self.error("must be a whole number, in plain digits")
        return int(self.rational())

    def weights(self) -> dict[str, Fraction]:
        return {label: field.rational() for label, field in self.members().items()}

    def ket(self, limit: int) -> tuple[Exact, ...]:
        with suppress(Rejected):  # an entry needs its own Field only to name its fault
            if all(isinstance(entry, str) for entry in self._as(list, limit)):
                return tuple(map(parse, self._as(list, limit)))
        return tuple(entry.number() for entry in self.items(limit))

    def matrix(self, limit: int) -> Matrix:
        rows = [row.ket(limit) for row in self.items(limit)]
        if any(len(row) != len(rows) for row in rows):
            raise self.error("must be a square matrix, as a list of rows")
        entries = {(i, j): x for i, row in enumerate(rows) for j, x in enumerate(row) if x}
        return Matrix(len(rows), entries)
