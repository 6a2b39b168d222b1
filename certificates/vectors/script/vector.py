"""A vector, and the ways to edit a statement into one."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from certify.format.canonical import pretty
from certify.format.numbers import rational_text
from tests.support.formulas import terms
from tests.support.oracle import mp

Json = Any
Bases = Mapping[str, Json]
Row = tuple[str, str, Json, str]  # the id, the expected reason, the statement or text, a comment
DROP = object()
HAIR = "1e-30"


@dataclass(frozen=True)
class Vector:
    id: str
    expected: str
    text: str
    comment: str
    defect: str | None = None
    concerns: str = "mathematics"
    signers: str | None = None


def document(statement: Json, *signatures: list[str]) -> str:
    return pretty({"statement": statement, "signatures": [{"sshsig": s} for s in signatures]})


def group(defect: str, concerns: str, rows: list[Row]) -> list[Vector]:
    return [
        Vector(name, reason, it if isinstance(it, str) else document(it), why, defect, concerns)
        for name, reason, it, why in rows
    ]


def edit(statement: Json, changes: Mapping[str, object]) -> Json:
    """A copy, with a value, a function of the old value, or DROP at each dotted path.

    A path that does not start with `witness` or `format` is inside the claim.
    """
    statement = deepcopy(statement)
    for path, change in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        node = statement if path.startswith(("witness", "format")) else statement["claim"]
        for key in parents:
            node = node[key]
        if change is DROP:
            del node[last]
        else:
            node[last] = change(node[last]) if callable(change) else deepcopy(change)
    return statement


def plus(amount: str | int) -> Callable[[Json], Json]:
    """Add to a number, or to each number of an object."""

    def add(old: Json) -> Json:
        if isinstance(old, dict):
            return {label: add(value) for label, value in old.items()}
        return rational_text(Fraction(old) + Fraction(amount))

    return add


def append(*items: Json) -> Callable[[Json], Json]:
    return lambda old: [*old, *items]


def diagonal(*entries: str) -> list[list[str]]:
    return [[x if i == j else "0" for j in range(len(entries))] for i, x in enumerate(entries)]


def longest(statement: Json, alphabets: tuple[int, int] = (2, 2), **replaced: Any) -> Json:
    """The statement with the key that the formula gives, once some of its terms are replaced."""
    total = sum((terms(statement, alphabets) | replaced).values())
    return edit(statement, {"key_length": str(int(mp.floor(total)))})


def lie(statement: Json, changes: Mapping[str, object]) -> Json:
    """An edit that claims all the key that the formula would then give."""
    return longest(edit(statement, changes))
