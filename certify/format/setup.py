"""The `protocol` and `honest` fields of a claim."""

import re
from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.kernel.exact.field import ONE
from certify.kernel.model.claim import Setup
from certify.kernel.model.honest import State
from certify.kernel.model.presets import CHANNELS, Preset
from certify.kernel.model.protocol import Operator, Outcome, Pair, Protocol

PRESET, ENTANGLED, PREPARED = "preset", "entanglement-based", "prepare-and-measure"
NO_VALUE = "none"  # ⊥, in a key map
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def read_setup(claim: Field) -> Setup:
    protocol, honest = read_protocol(claim["protocol"]), claim["honest"]
    kind = honest["kind"].choice((PRESET, "ket", "matrix"))
    if kind != PRESET:
        honest.only("kind", kind, "white_noise")
        noise = honest.optional("white_noise", Field.rational) or Fraction(0)
        return Setup(protocol, State(_operator(honest, kind, limits.JOINT_DIMENSION), noise))
    if not isinstance(protocol, Preset):
        raise honest.error("a written-out protocol needs a ket or a matrix")
    honest.only("kind", *CHANNELS[protocol.name])
    return Setup(protocol, {name: honest[name].rational() for name in CHANNELS[protocol.name]})


def read_protocol(field: Field) -> Preset | Protocol:
    kind = field["kind"].choice((PRESET, ENTANGLED, PREPARED))
    if kind == PRESET:
        return _preset(field)
    party = "source" if kind == PREPARED else "alice"
    field.only(
        "kind", "name", party, "bob", "key", "test", "test_probability", "statistics", "key_map"
    )
    return Protocol(
        alice=tuple(map(read_outcome, field[party].items(limits.OUTCOMES))),
        bob=tuple(map(read_outcome, field["bob"].items(limits.OUTCOMES))),
        key=_pairs(field["key"]),
        test=field.optional("test", _pairs),
        test_probability=field.optional("test_probability", Field.rational),
        statistics=field["statistics"].choice(("full", "errors")),
        key_map=field.optional("key_map", _key_map) or {},
        source=kind == PREPARED,
        name=field.optional("name", Field.text) or "",
    )


def _preset(field: Field) -> Preset:
    name = field["preset"].choice(CHANNELS)
    if name != "two-mub":
        field.only("kind", "preset", "p_z")
        return Preset(name, field["p_z"].rational())
    field.only("kind", "preset", "p_z", "dimension")
    dimension = field["dimension"].integer()
    limits.within(dimension * abs(dimension), limits.JOINT_DIMENSION, "joint dimension")
    return Preset(name, field["p_z"].rational(), dimension)


def read_outcome(field: Field) -> Outcome:
    kind = field.one_of("ket", "matrix", "remainder")
    announce, value = _name(field["announce"]), field.optional("value", _name)
    if kind == "remainder":
        field.only("announce", "value", kind)
        if field[kind].value is not True:
            raise field[kind].error("must be true, or be left out")
        return Outcome(announce, value, None)
    field.only("announce", "value", "weight", kind)
    weight = field["weight"].number() if "weight" in field else ONE
    return Outcome(announce, value, _operator(field, kind, limits.LOCAL_DIMENSION), weight)


def _operator(field: Field, kind: str, limit: int) -> Operator:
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


def _pairs(field: Field) -> tuple[Pair, ...]:
    return tuple(map(_pair, field.items(limits.LABELS)))


def _key_map(field: Field) -> dict[Pair, dict[str | None, str]]:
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
