"""What to tell a user whose counts do not fit: which stand out, and what would explain them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import log, prod

import numpy as np

from certify.counts.tally import Count
from certify.errors import Rejected
from certify.format.optics import WRITTEN_OUT
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source
from numeric.observed.fit import Fit

Fits = Callable[[Optical], Fit]
_NAMED = 4
_SOURCE_CORNERS, _CORNERS = 32, 128  # more take too long for a message
_RELATIVE = [Fraction(k, 1000) for k in (1, 2, 5, 10, 20, 50, 100, 200)]
_ABSOLUTE = [Fraction(k, 10**e) for e in range(9, 0, -1) for k in (1, 2, 5)][:-2]
CAUTION = "Widen a range only if the hardware bears it out: the counts alone are no reason."


@dataclass(frozen=True)
class _Widening:
    """One kind of range, with the widths to try."""

    phrase: str
    steps: Sequence[Fraction]
    apply: Callable[[Optical, Fraction], Optical]

    def widest(self, protocol: Optical) -> Optical:
        return self.apply(protocol, self.steps[-1])

    def least(self, protocol: Optical, fits: Fits) -> Fraction:
        low, high = -1, len(self.steps) - 1
        while high - low > 1:
            middle = (low + high) // 2
            enough = fits(self.apply(protocol, self.steps[middle])).fits
            low, high = (low, middle) if enough else (middle, high)
        return self.steps[high]

    def words(self, width: Fraction) -> str:
        return self.phrase.format(float(width))


def outliers(found: Fit, names: Sequence[str]) -> str:
    deviations = found.deviations
    worst = [g for g in np.argsort(-deviations)[:_NAMED] if deviations[g] > deviations.max() / 4]
    return "; ".join(
        f"{names[g]} has {found.counts[g]:,.0f}, against {found.expected[g]:,.0f} "
        f"({deviations[g]:,.0f} standard deviations)"
        for g in worst
    )


def bob_split(protocol: object, rounds: Rounds, counters: Sequence[Count]) -> str:
    """A sentence, if the photons that Bob detects in Z and in X suit another p_z_bob."""
    if not isinstance(protocol, Optical) or not protocol.preset:
        return ""
    source, bob = protocol.alice, protocol.bob
    if not isinstance(source, Source) or bob.kind == WRITTEN_OUT:
        return ""
    detected, sent = dict.fromkeys("ZX", 0), {basis: set[int]() for basis in "ZX"}
    for counter in counters:
        cells = [cell for label in counter.labels for cell in rounds.cells[label]]
        basis, *others = {rounds.bob.outcomes[j][0] for _, j in cells}
        if basis in detected and not others:
            detected[basis] += counter.count
            sent[basis] |= {i for i, _ in cells}
    photons = [
        float(signal.weight.ball().real) * float(source.intensities[level].nominal)
        for signal, level in zip(source.signals, source.levels, strict=True)
    ]
    if min(detected.values()) < 1000 or not all(any(photons[i] for i in x) for x in sent.values()):
        return ""
    z, x = (detected[basis] / sum(photons[i] for i in sent[basis]) for basis in "ZX")
    weights = (
        (port.announce, s.probability * bob.efficiency[j].nominal * float(port.weight.ball().real))
        for s in bob.settings
        for port, j in zip(s.ports, s.detectors, strict=True)
    )
    seen = dict.fromkeys("ZX", 0.0)
    for basis, weight in weights:
        seen[basis] += weight
    if abs(log(z / x * seen["X"] / seen["Z"])) < 0.2:  # saturation and noise do as much
        return ""
    stated = seen["Z"] / sum(seen.values())
    return f"Bob detects {z / (z + x):.1%} of the light in Z, but p_z_bob gives {stated:.1%}"


def explanations(protocol: Optical, fits: Fits) -> list[str]:
    """Each kind of range that would do by itself, with about its least width, or else a pair."""
    kinds = list(_widenings(protocol))
    tried = list(_tried(kinds, protocol, fits))
    if alone := [kind for kind, found in tried if found.fits]:
        return [kind.words(kind.least(protocol, fits)) for kind in alone]
    for first, _ in sorted(tried, key=lambda pair: pair[1].surprise)[:2]:
        others = [kind for kind, _ in tried if kind is not first]
        for second, found in _tried(others, first.widest(protocol), fits):
            if found.fits:
                width = second.least(first.widest(protocol), fits)
                other = first.least(second.apply(protocol, width), fits)
                return [f"both {first.words(other)} and {second.words(width)}"]
    return []


def _tried(
    kinds: Sequence[_Widening], protocol: Optical, fits: Fits
) -> Iterator[tuple[_Widening, Fit]]:
    for kind in kinds:
        wide = kind.widest(protocol)
        source = wide.alice.intensities if isinstance(wide.alice, Source) else ()
        left, right = (prod(len(x.ends) for x in side) for side in (source, wide.bob.efficiency))
        if left <= _SOURCE_CORNERS and left * right <= _CORNERS:
            with suppress(Rejected):
                yield kind, fits(wide)


def _widenings(protocol: Optical) -> Iterator[_Widening]:
    if isinstance(source := protocol.alice, Source):
        yield _Widening("intensity_tolerance = {:g}", _RELATIVE, partial(_brighter, None))
        for levels in _announced(source) if len(source.intensities) > 1 else ():
            values = ", ".join(f"{float(source.intensities[k].nominal):g}" for k in levels)
            phrase = f"the intensit{'ies' if levels[1:] else 'y'} {values} within ±{{:g}}"
            yield _Widening(phrase, _ABSOLUTE, partial(_brighter, levels))
    if protocol.bob.kind != IDENTICAL:
        yield _Widening("efficiency_tolerance = {:g}", _RELATIVE, _unequal)
        yield _Widening("dark counts from 0 to {:g}", _ABSOLUTE, _noisier)


def _announced(source: Source) -> list[tuple[int, ...]]:
    """The intensities behind each announcement. The weakest come first: they are least known."""
    pairs = [(s.announce, level) for s, level in zip(source.signals, source.levels, strict=True)]
    groups = {tuple(sorted({k for b, k in pairs if b == a})) for a, _ in pairs}
    return sorted(groups, key=lambda g: (max(source.intensities[k].nominal for k in g), g))


def _wider(x: Range, by: Fraction) -> Range:
    low = max(min(x.low, x.nominal - by), Fraction(0))
    return Range(x.nominal, low, max(x.high, x.nominal + by))


def _brighter(levels: Sequence[int] | None, protocol: Optical, by: Fraction) -> Optical:
    """These intensities by an absolute width, or all by a relative one."""
    if not isinstance(source := protocol.alice, Source):
        return protocol
    intensities = tuple(
        _wider(x, by * (x.nominal if levels is None else k in levels))
        for k, x in enumerate(source.intensities)
    )
    return replace(protocol, alice=replace(source, intensities=intensities))


def _unequal(protocol: Optical, by: Fraction) -> Optical:
    """Only the ratios matter to a fit, so all are scaled to stay physical."""
    wide = (_wider(x, by * x.nominal) for x in protocol.bob.efficiency)
    scaled = (Range(*(end / (1 + by) for end in (x.nominal, x.low, x.high))) for x in wide)
    return replace(protocol, bob=replace(protocol.bob, efficiency=tuple(scaled)))


def _noisier(protocol: Optical, most: Fraction) -> Optical:
    dark = (Range(x.nominal, Fraction(0), max(x.high, most)) for x in protocol.bob.dark_count)
    return replace(protocol, bob=replace(protocol.bob, dark_count=tuple(dark)))
