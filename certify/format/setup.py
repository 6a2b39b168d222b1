"""The `protocol` and `honest` fields of a claim."""

from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.optics import OPTICAL_KINDS, read_link, read_optical, read_optical_preset
from certify.format.outcomes import read_key_map, read_operator, read_outcome, read_pairs
from certify.kernel.model.claim import Setup
from certify.kernel.model.honest import State
from certify.kernel.model.optical import OPTICAL_PRESETS, Optical
from certify.kernel.model.presets import CHANNELS, Preset
from certify.kernel.model.protocol import Protocol

PRESET, ENTANGLED, PREPARED = "preset", "entanglement-based", "prepare-and-measure"
PRESETS = (*CHANNELS, *OPTICAL_PRESETS)


def read_setup(claim: Field) -> Setup:
    protocol = read_protocol(claim["protocol"])
    if "honest" not in claim:  # the claim's reader says when it may be left out
        return Setup(protocol, None)
    honest = claim["honest"]
    if isinstance(protocol, Optical):
        return Setup(protocol, read_link(honest, protocol))
    kind = honest["kind"].choice((PRESET, "ket", "matrix"))
    if kind != PRESET:
        honest.only("kind", kind, "white_noise")
        noise = honest.optional("white_noise", Field.rational) or Fraction(0)
        return Setup(protocol, State(read_operator(honest, kind, limits.JOINT_DIMENSION), noise))
    if not isinstance(protocol, Preset):
        raise honest.error("a written-out protocol needs a ket or a matrix")
    honest.only("kind", *CHANNELS[protocol.name])
    return Setup(protocol, {name: honest[name].rational() for name in CHANNELS[protocol.name]})


def read_protocol(field: Field) -> Preset | Protocol | Optical:
    kind = field["kind"].choice((PRESET, ENTANGLED, PREPARED, *OPTICAL_KINDS))
    if kind in OPTICAL_KINDS:
        return read_optical(field, kind)
    if kind == PRESET and field["preset"].choice(PRESETS) in OPTICAL_PRESETS:
        return read_optical_preset(field)
    if kind == PRESET:
        return _preset(field)
    party = "source" if kind == PREPARED else "alice"
    field.only(
        "kind", "name", party, "bob", "key", "test", "test_probability", "statistics", "key_map"
    )
    return Protocol(
        alice=tuple(map(read_outcome, field[party].items(limits.OUTCOMES))),
        bob=tuple(map(read_outcome, field["bob"].items(limits.OUTCOMES))),
        key=read_pairs(field["key"]),
        test=field.optional("test", read_pairs),
        test_probability=field.optional("test_probability", Field.rational),
        statistics=field["statistics"].choice(("full", "errors")),
        key_map=field.optional("key_map", read_key_map) or {},
        source=kind == PREPARED,
        name=field.optional("name", Field.text) or "",
    )


def _preset(field: Field) -> Preset:
    name = field["preset"].text()
    if name != "two-mub":
        field.only("kind", "preset", "p_z")
        return Preset(name, field["p_z"].rational())
    field.only("kind", "preset", "p_z", "dimension")
    dimension = field["dimension"].integer()
    limits.within(dimension * abs(dimension), limits.JOINT_DIMENSION, "joint dimension")
    return Preset(name, field["p_z"].rational(), dimension)
