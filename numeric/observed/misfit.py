"""What to tell a user whose counts do not fit: which stand out, and what would explain them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod

import numpy as np

from certify.errors import Rejected
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.source import Source
from numeric.observed.fit import Fit

Fits = Callable[[Optical], Fit]
Widening = Callable[[Fraction], Optical]
_NAMED, _CORNERS = 4, 128
_RELATIVE = [Fraction(k, 1000) for k in (1, 2, 5, 10, 20, 50, 100, 200, 300, 500)]
_ABSOLUTE = [Fraction(k, 10**e) for e in range(9, 0, -1) for k in (1, 3)]
CAUTION = "Widen a range only if the hardware bears it out: the counts alone are no reason."


def outliers(found: Fit, names: Sequence[str]) -> str:
    deviations = found.deviations
    worst = [g for g in np.argsort(-deviations)[:_NAMED] if deviations[g] > deviations.max() / 4]
    return "; ".join(
        f"{names[g]} has {found.counts[g]:,.0f}, against {found.expected[g]:,.0f} "
        f"({deviations[g]:,.0f} standard deviations)"
        for g in worst
    )


def explanations(protocol: Optical, fits: Fits) -> Iterator[str]:
    """Each kind of range that would do by itself, with about its least width."""
    for phrase, steps, widened in _widenings(protocol):
        low, high = -1, len(steps) - 1
        if not _fits(fits, widened(steps[high])):
            continue
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _fits(fits, widened(steps[middle])) else (middle, high)
        yield phrase.format(float(steps[high]))


def _fits(fits: Fits, protocol: Optical) -> bool:
    """A protocol with too many corners to try quickly explains nothing."""
    ranges = list[Range]()
    for side in (protocol.alice, protocol.bob):
        ranges += side.intensities if isinstance(side, Source) else side.efficiency
    try:
        return prod(len(x.ends) for x in ranges) <= _CORNERS and fits(protocol).fits
    except Rejected:
        return False


def _widenings(protocol: Optical) -> Iterator[tuple[str, list[Fraction], Widening]]:
    source = protocol.alice
    if isinstance(source, Source):
        levels = range(len(source.intensities))
        yield "intensity_tolerance = {:g}", _RELATIVE, partial(_brighter, protocol, source, None)
        for level in levels if len(levels) > 1 else ():
            phrase = f"intensity {level + 1} within ±{{:g}} of its value"
            yield phrase, _ABSOLUTE, partial(_brighter, protocol, source, level)
    if protocol.bob.kind != IDENTICAL:
        yield "efficiency_tolerance = {:g}", _RELATIVE, partial(_detectors, protocol, _unequal)
        yield "dark counts from 0 to {:g}", _ABSOLUTE, partial(_detectors, protocol, _noisier)


def _wider(x: Range, by: Fraction) -> Range:
    low = max(min(x.low, x.nominal - by), Fraction(0))
    return Range(x.nominal, low, max(x.high, x.nominal + by))


def _brighter(protocol: Optical, source: Source, level: int | None, by: Fraction) -> Optical:
    intensities = tuple(
        _wider(x, by * (x.nominal if level is None else k == level))
        for k, x in enumerate(source.intensities)
    )
    return replace(protocol, alice=replace(source, intensities=intensities))


def _detectors(
    protocol: Optical, change: Callable[[Receiver, Fraction], Receiver], by: Fraction
) -> Optical:
    return replace(protocol, bob=change(protocol.bob, by))


def _unequal(receiver: Receiver, by: Fraction) -> Receiver:
    """Only the ratios matter to a fit, so all are scaled to stay physical."""
    wide = (_wider(x, by * x.nominal) for x in receiver.efficiency)
    scaled = (Range(*(end / (1 + by) for end in (x.nominal, x.low, x.high))) for x in wide)
    return replace(receiver, efficiency=tuple(scaled))


def _noisier(receiver: Receiver, most: Fraction) -> Receiver:
    dark = (Range(x.nominal, Fraction(0), max(x.high, most)) for x in receiver.dark_count)
    return replace(receiver, dark_count=tuple(dark))
