"""Outcomes, their names, and the pairs and maps that are made of those names."""

import re

from certify import limits
from certify.format.fields import Field
from certify.kernel.exact.field import ONE
from certify.kernel.model.protocol import Operator, Outcome, Pair

NO_VALUE = "none"  # ⊥, in a key map
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def read_outcome(field: Field, *others: str) -> Outcome:
    kind = field.one_of("ket", "matrix", *() if others else ("remainder",))
    announce, value = _name(field["announce"]), field.optional("value", _name)
    if kind == "remainder":
        field.only("announce", "value", kind)
        if field[kind].value is not True:
            raise field[kind].error("must be true, or be left out")
        return Outcome(announce, value, None)
    field.only("announce", "value", "weight", kind, *others)
    weight = field["weight"].number() if "weight" in field else ONE
    return Outcome(announce, value, read_operator(field, kind, limits.LOCAL_DIMENSION), weight)


def read_operator(field: Field, kind: str, limit: int) -> Operator:
    return field[kind].ket(limit) if kind == "ket" else field[kind].matrix(limit)


def _name(field: Field) -> str:
    """Labels are made by joining names with / : and =, and must tell outcomes apart."""
    name = field.text()
    if name in ("", NO_VALUE) or set(name) & set("/:="):
        raise field.error(f"{name!r} cannot be a name: it is empty or 'none', or holds / : or =")
    if _CONTROL.search(name):
        raise field.error(f"{name!r} cannot be a name: it holds a control character")
    return name


def _pair(field: Field) -> Pair:
    names = field.items(limits.OUTCOMES)
    if len(names) != 2:
        raise field.error("must be a pair: Alice's announcement and Bob's")
    return _name(names[0]), _name(names[1])


def read_pairs(field: Field) -> tuple[Pair, ...]:
    return tuple(map(_pair, field.items(limits.LABELS)))


def read_key_map(field: Field) -> dict[Pair, dict[str | None, str]]:
    maps = {}
    for entry in field.items(limits.LABELS):
        entry.only("pair", "map")
        pair, symbols = _pair(entry["pair"]), entry["map"].members().items()
        if pair in maps:
            raise entry.error(f"{list(pair)} has two key maps")
        maps[pair] = {
            None if value == NO_VALUE else _name(Field(value, entry["map"].path)): _name(to)
            for value, to in symbols
        }
    return maps
