"""The optics of a written-out receiver: its settings, and what each detector sees of a photon."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.numbers import exact_text, rational_text
from certify.format.outcomes import read_outcome
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import check_element
from certify.kernel.model.receiver import LOST, MULTI
from numeric.keys.rates import per_round
from numeric.keys.table import KEYS
from numeric.keys.values import distance, hermitian_part, matrix_texts, only, without_percent
from numeric.presets.base import Json, Keys
from numeric.presets.devices.entries import figure, ket, names, one_of
from numeric.presets.devices.ranges import FLOAT_MISS, distribution

FORMS = ("detectors.elements", "detectors.settings")
FIGURES = {"efficiency": "detector_efficiency", "dark_count": "dark_count"}
_OPERATORS = ("ket", "amplitudes", "matrix")
_KEYS = ("announce", "value", *_OPERATORS, "weight", "detector", *FIGURES, "side")
_ONE = Matrix.identity(2)


@dataclass
class Port:
    source: Field
    fields: Json  # in the claim
    element: Matrix
    detector: int


@dataclass
class Bench:
    """One receiver's settings, and the figures that its elements state for their detectors."""

    path: str
    shares: list[Fraction]
    ports: list[list[Port]]
    figures: dict[tuple[str, int], Fraction] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return 1 + max(port.detector for ports in self.ports for port in ports)

    @property
    def lossless(self) -> bool:
        """Whether all loss is in the efficiencies, so that none of them can be above 1."""
        ones = [Fraction(1)] * self.count
        return all(distance(_seen(ports, ones), _ONE) <= 10 * FLOAT_MISS for ports in self.ports)

    def settings(self, notes: list[str], high: Sequence[Fraction]) -> list[Json]:
        """The claim's field, for these highest efficiencies."""
        for ports in self.ports:
            if not (excess := _lack(_ONE + _seen(ports, high) * exact(-1))):
                continue
            if excess > 10 * FLOAT_MISS:
                raise Field(None, self.path).error(
                    "at their highest efficiencies the detectors of a setting see more than a "
                    f"whole photon, by at most {float(excess):g}. Lower the weights or the "
                    "efficiencies; behind a beam splitter, each weight is that arm's share"
                )
            notes.append(_mended(self.path, "scaled down", excess))
            for port in ports:
                weight = Field(port.fields.get("weight", "1"), "").number() * exact(1 - excess)
                port.fields["weight"] = exact_text(weight)
        return [
            {"probability": rational_text(share), "elements": [port.fields for port in ports]}
            for share, ports in zip(self.shares, self.ports, strict=True)
        ]


def read_bench(settings: Keys, side: str | None) -> Bench:
    """`side` names the party if both have a receiver."""
    form, *other = (form for form in FORMS if form in settings)
    if other:
        raise settings.error(form, f"give this or {other[0]}, not both")
    listed: Field = settings.optional(form)
    if form == FORMS[0]:
        shares, groups = [Fraction(1)], [(listed, _on_side(listed, side))]
    else:
        entries = _on_side(listed, side)
        for entry in entries:
            only(entry, ("probability", "elements", "side"))
        try:
            shares = distribution([figure(x["probability"], "[0, 1]") for x in entries])
        except ValueError as error:
            raise listed.error(str(error)) from None
        groups = [(x["elements"], _on_side(x["elements"], side)) for x in entries]
    bench = Bench(listed.path, shares, [_ports(*group, settings.notes) for group in groups])
    ports = [port for ports in bench.ports for port in ports]
    for missing in set(range(bench.count)) - {port.detector for port in ports}:
        raise listed.error(f"no element leads to detector {missing + 1}; they count from 1")
    for port, name in ((port, name) for port in ports for name in FIGURES if name in port.source):
        key, given = KEYS[FIGURES[name]], port.source[name]
        read = figure(given, key.within, per_second=key.per_second)
        value = per_round(read, settings.optional("clock_rate"), given.path, settings.notes)
        if bench.figures.setdefault((name, port.detector), value) != value:
            cause = f"differs from an earlier one of detector {port.detector + 1}"
            raise given.error(f"{cause}; give another detector its own number")
    return bench


def _on_side(listed: Field, side: str | None) -> list[Field]:
    entries = listed.items(limits.OUTCOMES)
    for entry in (entry for entry in entries if "side" in entry and side is None):
        raise entry["side"].error("goes with a pair source; here only Bob has a receiver")
    sides = ("alice", "bob")
    found = [x for x in entries if "side" not in x or x["side"].choice(sides) == side]
    if not found:
        raise listed.error("is empty" + f" for {side}" * bool(side))
    return found


def _ports(listed: Field, entries: list[Field], notes: list[str]) -> list[Port]:
    limits.within(len(entries), limits.PORTS, f"{listed.path}: detectors in one setting")
    ports = [_port(entry, place, notes) for place, entry in enumerate(entries)]
    if len({port.detector for port in ports}) < len(ports):
        raise listed.error("two elements of one setting lead to the same detector")
    return ports


def _port(entry: Field, place: int, notes: list[str]) -> Port:
    members, fields = only(entry, _KEYS), names(entry)
    if fields["announce"] in (LOST, MULTI):
        raise entry["announce"].error(f"list only the detectors: {LOST} and {MULTI} are added")
    if "weight" in members:
        fields["weight"] = str(without_percent(members["weight"]).text(limits.NUMBER_CHARACTERS))
    form = one_of(entry, members, *_OPERATORS)
    if len(members[form].items(limits.LOCAL_DIMENSION)) != 2:
        raise members[form].error("must have dimension 2: one for each mode, and no vacuum")
    if form == "matrix":
        fields[form] = matrix_texts(_positive(members[form], notes))
    else:
        fields["ket"] = ket(members[form])
    if form == "amplitudes":
        norm = Matrix.outer(Field(fields["ket"], members[form].path).ket(2)).trace()
        weight = Field(fields.get("weight", "1"), f"{entry.path}.weight").number()
        fields["weight"] = exact_text(norm * weight)
    element = check_element(read_outcome(Field(fields, entry.path)), 2, False, entry.path)
    if "detector" in members:
        place = figure(members["detector"], f"[1, {limits.DETECTORS}]", "integer") - 1
    return Port(entry, fields | {"detector": str(place)}, element, place)


def _positive(field: Field, notes: list[str]) -> Matrix:
    """The matrix, mended if it misses only by the rounding of floats."""
    given = Field([ket(row) for row in field.items(2)], field.path).matrix(2)
    matrix = hermitian_part(given)
    if distance(given, matrix) > FLOAT_MISS:
        raise field.error("the matrix is not Hermitian")
    if (lack := _lack(matrix)) > FLOAT_MISS:
        recipe = f"If that is noise in its measurement, add {float(lack):g} to its diagonal"
        raise field.error(f"the matrix is not positive semidefinite. {recipe}")
    if lack or not given.is_hermitian():
        notes.append(_mended(field.path, "made positive", FLOAT_MISS))
    return matrix + _ONE * exact(lack)


def _mended(path: str, how: str, by: Fraction) -> str:
    return (
        f"{path} holds the rounding of floats: the claim states it {how}, by {float(by):g} at most"
    )


def _lack(matrix: Matrix) -> Fraction:
    """A round figure which, added to the diagonal, makes the matrix positive. 0 if it is."""
    steps = (digit * Fraction(10) ** power for power in range(-14, 3) for digit in (1, 2, 5))
    enough = (x for x in (Fraction(0), *steps) if (matrix + _ONE * exact(x)).factor() is not None)
    return next(enough, Fraction(10**300))


def _seen(ports: list[Port], efficiency: Sequence[Fraction]) -> Matrix:
    return Matrix.sum(2, (port.element * exact(efficiency[port.detector]) for port in ports))
