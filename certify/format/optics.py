"""The fields of sources, receivers and links, and the hints that go with them."""

from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.outcomes import read_key_map, read_outcome, read_pairs
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import Witness
from certify.kernel.model.link import Link
from certify.kernel.model.optical import (
    ACTIVE,
    BBM92,
    DECOY,
    PASSIVE,
    Optical,
    bb84,
    bb84_receiver,
    bb84_source,
)
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver, Setting, Squashing
from certify.kernel.model.source import Source

LASER, EMITTER, PAIR_SOURCE = OPTICAL_KINDS = ("laser", "single-photon-source", "pair-source")
WRITTEN_OUT, LINK = "written-out", "link"
RECEIVERS = (IDENTICAL, PASSIVE, ACTIVE, WRITTEN_OUT)
_STATISTICS = ("full", "errors")


def read_optical_preset(field: Field) -> Optical:
    name, shared = field["preset"].text(), ("kind", "preset", "statistics", "bob")
    alice: Source | Receiver
    if name == BBM92:
        field.only(*shared, "alice")
        alice = read_receiver(field["alice"])
    elif name == DECOY:
        field.only(*shared, "p_z", "intensities", "intensity_probabilities")
        (given := field["intensity_probabilities"]).only("Z", "X")
        shares = {b: [x.rational() for x in given[b].items(limits.INTENSITIES)] for b in "ZX"}
        intensities = _ranges(field["intensities"], limits.INTENSITIES)
        alice = bb84_source(field["p_z"].rational(), intensities, shares, None)
    else:
        field.only(*shared, "p_z", "mean_photons", "g2")
        mean, shares = (_range(field["mean_photons"]),), {b: [Fraction(1)] for b in "ZX"}
        alice = bb84_source(field["p_z"].rational(), mean, shares, field["g2"].rational())
    return bb84(name, alice, read_receiver(field["bob"]), field["statistics"].choice(_STATISTICS))


def read_optical(field: Field, kind: str) -> Optical:
    own = (
        ["alice"] if kind == PAIR_SOURCE else ["signals", "intensities"] + ["g2"] * (kind != LASER)
    )
    field.only("kind", "name", *own, "bob", "key", "test", "statistics", "key_map")
    return Optical(
        alice=read_receiver(field["alice"]) if kind == PAIR_SOURCE else _source(field, kind),
        bob=read_receiver(field["bob"]),
        key=read_pairs(field["key"]),
        test=read_pairs(field["test"]),
        statistics=field["statistics"].choice(_STATISTICS),
        key_map=field.optional("key_map", read_key_map) or {},
        name=field.optional("name", Field.text) or "",
    )


def _source(field: Field, kind: str) -> Source:
    signals = field["signals"].items(limits.OUTCOMES)
    return Source(
        signals=tuple(read_outcome(signal, "intensity") for signal in signals),
        levels=tuple(signal["intensity"].integer() for signal in signals),
        intensities=_ranges(field["intensities"], limits.INTENSITIES),
        g2=None if kind == LASER else field["g2"].rational(),
    )


def _range(field: Field) -> Range:
    if not isinstance(field.value, dict):
        return Range.exactly(field.rational())
    field.only(*(ends := ("nominal", "low", "high")))
    return Range(*(field[end].rational() for end in ends))


def _ranges(field: Field, limit: int) -> tuple[Range, ...]:
    return tuple(map(_range, field.items(limit)))


def read_receiver(field: Field) -> Receiver:
    kind = field["kind"].choice(RECEIVERS)
    if kind == IDENTICAL:
        field.only("kind", "p_z")
        return bb84_receiver(kind, field["p_z"].rational(), (), ())
    own = ("double_clicks", "settings") if kind == WRITTEN_OUT else ("p_z",)
    field.only("kind", "efficiency", "dark_count", *own)
    efficiency, dark = (_ranges(field[x], limits.DETECTORS) for x in ("efficiency", "dark_count"))
    if kind == WRITTEN_OUT:
        settings = tuple(map(_setting, field["settings"].items(limits.DETECTORS)))
        random = field["double_clicks"].choice(("random", "multi")) == "random"
        return Receiver(kind, settings, efficiency, dark, random)
    if len(efficiency) != (count := 4 if kind == PASSIVE else 2):
        raise field["efficiency"].error(f"a receiver that is {kind} has {count} detectors")
    return bb84_receiver(kind, field["p_z"].rational(), efficiency, dark)


def _setting(field: Field) -> Setting:
    field.only("probability", "elements")
    ports = field["elements"].items(limits.PORTS)
    return Setting(
        probability=field["probability"].rational(),
        ports=tuple(read_outcome(port, "detector") for port in ports),
        detectors=tuple(port["detector"].integer() for port in ports),
    )


def _receivers(protocol: Optical) -> dict[str, Receiver]:
    sides = {"alice": protocol.alice, "bob": protocol.bob}
    return {party: side for party, side in sides.items() if isinstance(side, Receiver)}


def read_link(field: Field, protocol: Optical) -> Link:
    field["kind"].choice((LINK,))
    names = ["misalignment", "tan_half_rotation"]
    if any(side.kind == IDENTICAL for side in _receivers(protocol).values()):
        names += ["detector_efficiency", "dark_count"]
    names += ["mean_pairs", "transmittance_alice"] * (not protocol.source)
    form = field.one_of("transmittance", "profile")
    field.only("kind", form, *names)
    if form == "transmittance":
        profile = [(Fraction(1), field[form].rational())]
    else:
        profile = list(map(_part, field[form].items(limits.PROFILE)))
    return Link(tuple(profile), **{name: field[name].rational() for name in names})


def _part(field: Field) -> tuple[Fraction, Fraction]:
    field.only("share", "transmittance")
    return field["share"].rational(), field["transmittance"].rational()


def read_optical_witness(field: Field, protocol: Optical, hints: list[str]) -> Witness:
    """The parts of a witness that go by sector and block. `hints` are its other fields."""
    source = protocol.alice if isinstance(protocol.alice, Source) else None
    parties = [party for party, side in _receivers(protocol).items() if side.kind != IDENTICAL]
    laser = source is not None and source.g2 is None
    own = parties + ["baseline"] * bool(source) + ["photons"] * laser
    others = ("marginals" if name == "marginal" else name for name in hints)
    field.only("tradeoff", "states", "state_indices", *own, *others)

    def listed(name: str, limit: int) -> list[Field]:
        return field[name].items(limit) if name in field else []

    squashing = {party: _squashing(field[party]) for party in parties}
    return Witness(
        tradeoff={},
        states=tuple(
            x.matrix(limits.JOINT_DIMENSION) for x in field["states"].items(limits.LABELS)
        ),
        state_indices=tuple(x.integer() for x in field["state_indices"].items(limits.PAIRS)),
        marginals=tuple(_marginal(x) for x in listed("marginals", limits.SECTORS + limits.LABELS)),
        baseline=tuple(x.rational() for x in listed("baseline", limits.OUTCOMES)),
        photons=field["photons"].integer() if laser else 1,
        alice=squashing.get("alice"),
        bob=squashing.get("bob"),
    )


def _marginal(field: Field) -> Matrix:
    """A number stands for a 1×1 matrix."""
    rows = Field([[field.value]], field.path) if isinstance(field.value, str) else field
    return rows.matrix(limits.LOCAL_DIMENSION)


def _squashing(field: Field) -> Squashing:
    field.only("kappa", "photons", "lambda")
    return Squashing(
        field["kappa"].rational(), field["photons"].integer(), field["lambda"].rational()
    )
