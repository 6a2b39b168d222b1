"""The [protocol] section, as the `protocol` field of a claim."""

from certify import limits
from certify.format.fields import Field
from certify.format.numbers import rational_text
from certify.format.optics import PAIR_SOURCE
from certify.format.setup import ENTANGLED, PREPARED
from numeric.keys.values import (
    distance,
    has_floats,
    hermitian_part,
    ket_texts,
    matrix_texts,
    only,
    without_percent,
)
from numeric.presets.base import stated
from numeric.presets.choice import PRESETS
from numeric.presets.devices.receiver import is_written_out, receivers, written_receivers
from numeric.presets.devices.signals import SIGNALS, source_fields
from numeric.spec.model import Json
from numeric.spec.settings import Settings

FLOAT_ASYMMETRY = 1e-14
_OUTCOME_KEYS = ("announce", "value", "weight", "ket", "matrix", "remainder")


def protocol_field(settings: Settings) -> Json:
    preset = settings.optional("preset")
    field = PRESETS[preset].protocol(settings) if preset else _written_out(settings)
    settings.finish("protocol", f"the preset {preset}" if preset else "a written-out protocol")
    return field


def _written_out(settings: Settings) -> Json:
    parties = [party for party in ("alice", "source") if f"protocol.{party}" in settings]
    field: Json = {"kind": None} | (
        {"name": settings.optional("name")} if "name" in settings else {}
    )
    field |= _sides(settings, parties) if parties else _devices(settings)
    field["key"] = _pairs(settings.required("protocol.key", 'list its pairs, as in [["Z", "Z"]]'))
    if "protocol.test" in settings:
        field["test"] = _pairs(settings.optional("protocol.test"))
    elif not parties:
        raise settings.error("protocol.test", 'is missing; list its pairs, as in [["X", "X"]]')
    else:
        field |= stated({"test_probability": settings.design("test_probability")})
    field["statistics"] = settings.get("statistics")
    if "protocol.key_map" in settings:
        maps = settings.optional("protocol.key_map")
        for entry in maps.items(limits.LABELS):
            only(entry, ("pair", "map"))
        field["key_map"] = maps.value
    return field


def _sides(settings: Settings, parties: list[str]) -> Json:
    if len(parties) > 1:
        raise settings.error("protocol.source", "give this or protocol.alice, not both")
    field: Json = {"kind": PREPARED if parties == ["source"] else ENTANGLED}
    for party in (*parties, "bob"):
        outcomes = settings.required(f"protocol.{party}", "list the outcomes of the measurement")
        field[party] = [_outcome(outcome) for outcome in outcomes.items(limits.OUTCOMES)]
    return field


def _devices(settings: Settings) -> Json:
    """Signals and a receiver, or else a pair source between two receivers."""
    written = is_written_out(settings)
    if SIGNALS in settings:
        field, parties = source_fields(settings), {"bob": "p_z_bob"}
    elif "protocol.key" in settings and (written or "receiver" in settings):
        if given := settings.unused("laser"):
            raise settings.error(SIGNALS, f"is missing; with no preset, {given[0]} needs them")
        field, parties = {"kind": PAIR_SOURCE}, {"alice": "p_z", "bob": "p_z_bob"}
    else:
        cause = "is missing; name one, or write out alice (or source) and bob, or a laser's signals"
        raise settings.error("preset", cause)
    if "protocol.bob" in settings:
        cause = "does not apply to pulses of light; describe Bob's receiver in [detectors]"
        raise settings.error("protocol.bob", cause)
    if written:
        return field | written_receivers(settings, *parties)
    if "p_z" in settings and "p_z_bob" not in settings:
        parties["bob"] = "p_z"
    why = "give the probability that the receiver measures Z"
    p_z = {party: rational_text(settings.required(name, why)) for party, name in parties.items()}
    return field | receivers(settings, p_z)


def _pairs(field: Field) -> object:
    if not isinstance(field.value, list) or not all(isinstance(p, list) for p in field.value):
        raise field.error('must be a list of pairs of announcements, as in [["Z", "Z"]]')
    return field.value


def _outcome(field: Field) -> Json:
    members = only(field, _OUTCOME_KEYS)
    outcome: Json = {}
    for name in (name for name in _OUTCOME_KEYS if name in members):
        member = without_percent(members[name]) if name == "weight" else members[name]
        if name == "ket":
            outcome[name] = ket_texts(member, limits.LOCAL_DIMENSION)
        elif name == "matrix":
            outcome[name] = _matrix(member)
        elif name != "remainder":
            outcome[name] = str(member.text(limits.NUMBER_CHARACTERS))
        elif member.value is not False:
            outcome[name] = member.value
    return outcome


def _matrix(field: Field) -> list[list[str]]:
    """The matrix as written, except that floats may be Hermitian only to rounding."""
    size = limits.LOCAL_DIMENSION
    rows = field.items(size)
    if has_floats(field.value):
        matrix = field.matrix(size)
        if 0 < distance(matrix, hermitian_part(matrix)) <= FLOAT_ASYMMETRY:
            return matrix_texts(hermitian_part(matrix))
    return [ket_texts(row, size) for row in rows]
