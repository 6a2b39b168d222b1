"""Protocols between real devices: a source or a receiver for Alice, and a receiver for Bob."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product

from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.exact.field import ONE, ZERO, exact
from certify.kernel.model.protocol import NO_KEY_MAP, Outcome, Pair, Protocol, Range, Side
from certify.kernel.model.receiver import IDENTICAL, LOST, MULTI, Receiver, Setting
from certify.kernel.model.source import Source

DECOY, SINGLE_PHOTON, BBM92 = OPTICAL_PRESETS = ("decoy-bb84", "single-photon-bb84", "bbm92")
PASSIVE, ACTIVE = "passive", "active"
_KETS = {"Z": ((ONE, ZERO), (ZERO, ONE)), "X": ((ONE, ONE), (ONE, -ONE))}


class Optical(Frozen):
    """Every pair of announcements has labels of its own. Only a preset has a `preset`."""

    alice: Source | Receiver
    bob: Receiver
    key: tuple[Pair, ...]
    test: tuple[Pair, ...]
    statistics: str
    key_map: Mapping[Pair, Mapping[str | None, str]] = NO_KEY_MAP
    name: str = ""
    preset: str | None = None

    @property
    def source(self) -> bool:
        return isinstance(self.alice, Source)

    def protocol(self) -> Protocol:
        """The protocol for one photon and nominal devices, which has the same labels and events."""
        self.alice.check()
        self.bob.check()
        message = f"protocol.key: a round that is {LOST} or {MULTI} gives no key"
        require(all({LOST, MULTI}.isdisjoint(pair) for pair in self.key), Reason.ROUNDS, message)
        alice = self.alice.signals if isinstance(self.alice, Source) else _one(self.alice.nominal())
        fields = self.key, self.test, None, self.statistics, self.key_map, self.source, self.name
        return Protocol(alice, _one(self.bob.nominal()), *fields, pooled=False)


def _one(side: Side) -> tuple[Outcome, ...]:
    return tuple(Outcome(*o, x) for o, x in zip(side.outcomes, side.elements, strict=True))


def _bases(p_z: Fraction) -> dict[str, Fraction]:
    require(0 < p_z < 1, Reason.RANGE, "protocol: p_z must be above 0 and below 1")
    return {"Z": p_z, "X": 1 - p_z}


def _basis(basis: str, weight: Fraction, suffix: str = "") -> tuple[Outcome, ...]:
    kets = enumerate(_KETS[basis])
    return tuple(Outcome(basis + suffix, str(bit), ket, exact(weight)) for bit, ket in kets)


def bb84_receiver(
    kind: str, p_z: Fraction, efficiency: tuple[Range, ...], dark_count: tuple[Range, ...]
) -> Receiver:
    """Four detectors behind a beam splitter, or two behind a switch. `identical` has ideal ones."""
    settings = tuple(Setting(p, _basis(b, Fraction(1)), (0, 1)) for b, p in _bases(p_z).items())
    if kind == PASSIVE:
        ports = _basis("Z", p_z) + _basis("X", 1 - p_z)
        settings = (Setting(Fraction(1), ports, (0, 1, 2, 3)),)
    if kind == IDENTICAL:
        efficiency, dark_count = ((Range.exactly(Fraction(x)),) * 2 for x in (1, 0))
    return Receiver(kind, settings, efficiency, dark_count, random=kind != ACTIVE)


def bb84_source(
    p_z: Fraction,
    intensities: tuple[Range, ...],
    probabilities: Mapping[str, Sequence[Fraction]],
    g2: Fraction | None,
) -> Source:
    """A basis, an intensity and a uniform bit. A signal that is never sent is left out."""
    signals, levels = list[Outcome](), list[int]()
    for basis, p in _bases(p_z).items():
        shares = probabilities[basis]
        message = f"protocol: in {basis}, give each intensity a probability, with a sum of 1"
        require(len(shares) == len(intensities) and sum(shares) == 1, Reason.RANGE, message)
        for level in (level for level, share in enumerate(shares) if share):
            signals += _basis(basis, p * shares[level] / 2, str(level + 1) if g2 is None else "")
            levels += [level, level]
    return Source(tuple(signals), tuple(levels), intensities, g2)


def bb84(preset: str, alice: Source | Receiver, bob: Receiver, statistics: str) -> Optical:
    """Z-Z gives key. X-X is the test, or with full statistics every other pair."""
    left, right = (dict.fromkeys(a for a, _ in side.outcomes) for side in (alice, bob))
    pairs = list(product(left, right))
    key, test = (tuple(p for p in pairs if (p[0][0], p[1]) == (basis, basis)) for basis in "ZX")
    if statistics == "full":
        test = tuple(pair for pair in pairs if pair not in key)
    return Optical(alice, bob, key, test, statistics, preset=preset)
