"""The source and the detectors of a verified claim: their kinds, figures and ranges."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from certify.format.optics import EMITTER, LASER, PAIR_SOURCE
from certify.format.setup import ENTANGLED, PREPARED
from certify.kernel.model.claim import Claim
from certify.kernel.model.optical import ACTIVE, PASSIVE, Optical
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.source import Source
from certify.words.claims import preset_name
from certify.words.figures import at_least, at_most, brief, listed, rational

IDEAL = "ideal"  # a measurement that is stated as a POVM, with no model of its detectors
MOST_FIGURES = 8


def source_of(claim: Claim) -> Source | None:
    protocol = claim.setup.protocol
    alice = protocol.alice if isinstance(protocol, Optical) else None
    return alice if isinstance(alice, Source) else None


def source_kind(claim: Claim) -> str:
    """The kind that the protocol would have if it were written out."""
    if source := source_of(claim):
        return LASER if source.g2 is None else EMITTER
    if isinstance(claim.setup.protocol, Optical):
        return PAIR_SOURCE
    return PREPARED if claim.setup.protocol.source else ENTANGLED


def receivers(claim: Claim) -> dict[str, Receiver]:
    protocol = claim.setup.protocol
    sides = {"alice": protocol.alice, "bob": protocol.bob} if isinstance(protocol, Optical) else {}
    return {party: side for party, side in sides.items() if isinstance(side, Receiver)}


def receiver_kinds(claim: Claim) -> dict[str, str]:
    """For each party that measures."""
    ideal = dict.fromkeys(["bob"] if claim.setup.protocol.source else ["alice", "bob"], IDEAL)
    return {party: receiver.kind for party, receiver in receivers(claim).items()} or ideal


def intensities(source: Source, basis: str = "") -> list[tuple[Range, Fraction]]:
    """Each intensity with its probability, given that the announcement begins with `basis`."""
    shares = [Fraction(0)] * len(source.intensities)
    for signal, level in zip(source.signals, source.levels, strict=True):
        shares[level] += rational(signal.weight) * signal.announce.startswith(basis)
    return [(mu, p / sum(shares)) for mu, p in zip(source.intensities, shares, strict=True)]


def sent(source: Source) -> list[Range]:
    """The intensities that some round has."""
    return [mu for mu, p in intensities(source) if p > 0]


def basis_probability(receiver: Receiver) -> Fraction | None:
    """p_z, for a built-in receiver."""
    first = receiver.settings[0]
    if receiver.kind == PASSIVE:
        return rational(first.ports[0].weight)
    return first.probability if receiver.kind in (ACTIVE, IDENTICAL) else None


def device_rows(claim: Claim) -> Iterator[tuple[str, str]]:
    """A title and a phrase for the source, each receiver and the ranges."""
    yield "source", source_sentence(claim)
    if not (found := receivers(claim)):
        yield "detectors", _ideal_detectors(claim)
        return
    if found.get("alice") == found["bob"]:
        yield "both receivers", _receiver(found["bob"])
    else:
        for party, receiver in found.items():
            title = f"{party.capitalize()}'s receiver" if len(found) > 1 else "receiver"
            yield title, _receiver(receiver)
    yield "ranges", _ranges(claim)


def source_sentence(claim: Claim) -> str:
    protocol, source = claim.setup.protocol, source_of(claim)
    if not protocol.source:
        return "entangled pairs, from a source that need not be trusted"
    if isinstance(protocol, Preset):
        return "ideal single photons, exactly one in each round: a laser is not covered"
    if source is None:
        return (
            "exactly the stated states, such as ideal single photons: a laser is not covered "
            "unless they hold its photon numbers"
        )
    means = _figures([mu.nominal for mu in source.intensities])
    if source.g2 is not None:
        return f"a single-photon source with mean photon number {means} and g² {brief(source.g2)}"
    if len(source.intensities) == 1:
        return f"a phase-randomised laser with the one intensity {means}"
    bases = "ZX" if preset_name(claim) else ("", "")
    z, x = ([p for _, p in intensities(source, basis)] for basis in bases)
    shares = _figures(z) if z == x else f"{_figures(z)} in Z and {_figures(x)} in X"
    return f"a phase-randomised laser with intensities {means} and probabilities {shares}"


def _ideal_detectors(claim: Claim) -> str:
    if preset_name(claim) in ("optical-bb84", "pm-bb84"):
        what = "two exact bases with equal detectors"
    else:
        what = (
            "exactly the stated measurements" if not preset_name(claim) else "exact bases, no loss"
        )
    return f"ideal: {what}; squashing real detectors to this model is a premise"


def _receiver(receiver: Receiver) -> str:
    p_z, settings = basis_probability(receiver), len(receiver.settings)
    choice = f"{settings} setting{'s' * (settings > 1)}" if p_z is None else f"p_z = {brief(p_z)}"
    if receiver.kind == IDENTICAL:
        return (
            f"identical, {choice}: two threshold detectors that are exactly alike; "
            "squashing is a cited theorem"
        )
    efficiency, dark = (
        _each([brief(x.nominal) for x in xs], xs)
        for xs in (receiver.efficiency, receiver.dark_count)
    )
    return (
        f"{receiver.kind}, {choice}: {len(receiver.efficiency)} threshold detectors with "
        f"efficiency {efficiency} and dark count {dark}; squashing is proved"
    )


def _ranges(claim: Claim) -> str:
    source, found = source_of(claim), receivers(claim)
    figures: dict[str, Sequence[Range]] = {"intensity": source.intensities} if source else {}
    if found.get("alice") == found["bob"]:
        del found["alice"]
    for party, receiver in found.items():
        if receiver.kind != IDENTICAL:
            whose = f"{party.capitalize()}'s " * (len(found) > 1)
            figures[f"{whose}efficiency"] = receiver.efficiency
            figures[f"{whose}dark count"] = receiver.dark_count
    ranged = [
        f"{name} {_each(list(map(range_text, xs)), xs)}"
        for name, xs in figures.items()
        if any(x.low < x.high for x in xs)
    ]
    if not ranged:
        return "none: every figure of the devices is taken as exact"
    return f"proved for {'; '.join(ranged)}; every other figure is taken as exact"


def range_text(figure: Range) -> str:
    """Long ends are rounded inwards, so that no more is shown than was proved."""
    if figure.low == figure.high:
        return f"exactly {brief(figure.low)}"
    low, high = brief(figure.low, at_most), brief(figure.high, at_least)
    narrow = Fraction(low.replace(",", "")) >= Fraction(high.replace(",", ""))
    return f"all but exactly {brief(figure.nominal)}" if narrow else f"{low} to {high}"


def _each(texts: list[str], figures: Sequence[Range]) -> str:
    """One text if all the figures are the same."""
    return texts[0] if len(set(figures)) == 1 else listed(texts, MOST_FIGURES)


def _figures(values: Sequence[Fraction]) -> str:
    return listed([brief(value) for value in values], MOST_FIGURES)
