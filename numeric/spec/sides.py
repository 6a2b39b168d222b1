"""A written-out side that fails only by rounding: floats are mended, and decimals get a recipe."""

from collections.abc import Sequence
from contextlib import suppress

from certify.errors import InputError, Reason, Rejected
from certify.format.fields import Field
from certify.format.numbers import exact_text
from certify.format.outcomes import read_outcome
from certify.kernel.exact.field import ZERO
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Outcome, Protocol, Side, check_side
from numeric.keys.values import distance, has_floats, matrix_texts
from numeric.spec.mend import ROUNDING
from numeric.spec.model import Json
from numeric.spec.settings import Settings

FLOAT_MISS = 1e-12
MOST_MOVED = 2e-11
_POVM_RECIPE = (
    "Give each basis as exactly orthogonal kets, such as [a, b] and [-b, a], with weights that sum "
    "exactly to 1. Or add a little more than the miss to the diagonal of each matrix, lower the "
    "weights slightly, and make one outcome the remainder"
)
_SOURCE_RECIPE = 'Give pure signals as kets, and weights that sum exactly to 1, such as "1/3"'


def mended_sides(settings: Settings, protocol: Protocol) -> Json:
    """The sides that had to be mended, as fields of the claim. Raises if one cannot be."""
    sides = {"source" if protocol.source else "alice": protocol.alice, "bob": protocol.bob}
    found = {party: _side(settings, party, outcomes) for party, outcomes in sides.items()}
    return {party: fields for party, fields in found.items() if fields}


def _side(settings: Settings, party: str, outcomes: Sequence[Outcome]) -> list[Json]:
    """The mended side, or nothing if it can stay as it is."""
    path, source = f"protocol.{party}", party == "source"
    from_floats = has_floats(settings.optional(path).value)
    try:
        side = check_side(outcomes, path, source)
    except Rejected as error:
        # A zero ket has no projector to measure the miss by.
        zero = any(isinstance(o.operator, tuple) and not any(o.operator) for o in outcomes)
        if zero or error.reason not in (Reason.NOT_POSITIVE, Reason.NOT_NORMALISED):
            raise
        from numeric.spec import floats

        miss = floats.miss(outcomes, source)
        if from_floats and miss <= FLOAT_MISS and (fields := _mended(settings, party, outcomes)):
            return fields
        if miss > ROUNDING:
            raise
        recipe = _SOURCE_RECIPE if source else _POVM_RECIPE
        size = f"about {miss:.1g}" if miss > 1e-15 else "below 1e-15"
        raise InputError(f"{error}. The miss, {size}, looks like rounding. {recipe}") from None
    nearly = from_floats and not source and _nearly_bases(side)
    return _mended(settings, party, outcomes) if nearly else []


def _nearly_bases(side: Side) -> bool:
    """A remainder can take up the rounding by luck, and leave weak dependence broken."""
    one = Matrix.identity(side.dimension)
    totals = map(side.element, side.announcements().values())
    return 0 < max(distance(x, one * x.entries.get((0, 0), ZERO)) for x in totals) <= FLOAT_MISS


def _mended(settings: Settings, party: str, outcomes: Sequence[Outcome]) -> list[Json]:
    from numeric.spec import floats

    path, source = f"protocol.{party}", party == "source"
    for proposal in floats.proposals(outcomes, source):
        fields = [_field(outcome) for outcome in proposal]
        with suppress(Rejected):  # as when exact kets are past the limit on digits
            check_side([read_outcome(Field(field, path)) for field in fields], path, source)
            moved = abs(floats.elements(proposal) - floats.elements(outcomes)).max()
            if moved <= MOST_MOVED:
                settings.notes.append(
                    f"{path} holds the rounding of floats: the claim states a mended one, which "
                    f"differs by at most {moved + 1e-15:.1e} in an entry"
                )
                return fields
    return []


def _field(outcome: Outcome) -> Json:
    field: Json = {"announce": outcome.announce}
    if outcome.value is not None:
        field["value"] = outcome.value
    if outcome.operator is None:
        return field | {"remainder": True}
    field["weight"] = exact_text(outcome.weight)
    if isinstance(outcome.operator, Matrix):
        return field | {"matrix": matrix_texts(outcome.operator)}
    return field | {"ket": [exact_text(x) for x in outcome.operator]}
