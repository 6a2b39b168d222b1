"""The [protocol] section, as the `protocol` field of a claim."""

from certify import limits
from certify.format.fields import Field
from certify.format.setup import ENTANGLED, PREPARED
from numeric.presets.base import stated
from numeric.presets.choice import PRESETS
from numeric.spec.model import Json
from numeric.spec.settings import Settings
from numeric.spec.values import (
    distance,
    has_floats,
    hermitian_part,
    ket_texts,
    matrix_texts,
    only,
    without_percent,
)

FLOAT_ASYMMETRY = 1e-14
_OUTCOME_KEYS = ("announce", "value", "weight", "ket", "matrix", "remainder")


def protocol_field(settings: Settings) -> Json:
    preset = settings.optional("preset")
    field = PRESETS[preset].protocol(settings) if preset else _written_out(settings)
    settings.finish("protocol", f"the preset {preset}" if preset else "a written-out protocol")
    return field


def _written_out(settings: Settings) -> Json:
    parties = [party for party in ("alice", "source") if f"protocol.{party}" in settings]
    if not parties:
        raise settings.error(
            "preset", "is missing; name one, or write out alice (or source) and bob"
        )
    if len(parties) > 1:
        raise settings.error("protocol.source", "give this or protocol.alice, not both")
    field: Json = {"kind": PREPARED if parties == ["source"] else ENTANGLED}
    if "name" in settings:
        field["name"] = settings.optional("name")
    for party in (*parties, "bob"):
        outcomes = settings.required(f"protocol.{party}", "list the outcomes of the measurement")
        field[party] = [_outcome(outcome) for outcome in outcomes.items(limits.OUTCOMES)]
    field["key"] = _pairs(settings.required("protocol.key", 'list its pairs, as in [["Z", "Z"]]'))
    if "protocol.test" in settings:
        field["test"] = _pairs(settings.optional("protocol.test"))
    else:
        field |= stated({"test_probability": settings.design("test_probability")})
    field["statistics"] = settings.get("statistics")
    if "protocol.key_map" in settings:
        maps = settings.optional("protocol.key_map")
        for entry in maps.items(limits.LABELS):
            only(entry, ("pair", "map"))
        field["key_map"] = maps.value
    return field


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
