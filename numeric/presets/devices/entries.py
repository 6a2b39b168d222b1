"""What the tables of a written-out laser and of a written-out receiver share."""

from collections.abc import Mapping
from typing import Any, Literal

from certify import limits
from certify.errors import InputError
from certify.format.fields import Field
from certify.format.numbers import exact_text
from certify.kernel.exact.field import Exact, zeta
from numeric.keys.reading import Key, Reader
from numeric.presets.base import Json


def names(field: Field) -> Json:
    return {x: str(field[x].text()) for x in ("announce", "value") if x in field or x != "value"}


def ket(field: Field) -> list[str]:
    """An entry may be a pair of its real and imaginary parts, as JSON files have them."""
    return [
        exact_text(_complex(x))
        if isinstance(x.value, list)
        else str(x.text(limits.NUMBER_CHARACTERS))
        for x in field.items(limits.LOCAL_DIMENSION)
    ]


def _complex(field: Field) -> Exact:
    parts = field.items(limits.LABELS)
    if len(parts) != 2:
        raise field.error('must be a number, such as "0.3-0.1*i", or a pair, such as [0.3, -0.1]')
    return parts[0].number() + parts[1].number() * zeta(4)


def figure(
    field: Field,
    within: str,
    kind: Literal["number", "integer", "range"] = "number",
    per_second: bool = False,
) -> Any:
    """One value in this interval, read as a spec key's would be."""
    shape: Literal["either", "one"] = "either" if kind == "range" else "one"
    key = Key("", "", kind, "", within=within, shape=shape, per_second=per_second)
    try:
        return Reader(key).read(field.value)
    except InputError as error:
        raise field.error(str(error).removeprefix(f"{key.path}: ")) from None


def one_of(field: Field, members: Mapping[str, Field], *choices: str) -> str:
    given = [name for name in choices if name in members]
    if len(given) != 1:
        raise field.error(f"give exactly one of {', '.join(choices)}")
    return given[0]
