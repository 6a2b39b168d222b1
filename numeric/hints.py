"""The hints from which the verifier builds its sectors and blocks."""

from fractions import Fraction
from math import exp, floor, lgamma, log

import numpy as np

from certify import limits
from certify.kernel.model.receiver import IDENTICAL, Receiver, Squashing
from certify.kernel.model.source import Source
from numeric.solver.arrays import to_array

_TAIL = 1e-6  # of the detections, so that the tail costs under 1e-4 of the key
_FLAG = 1e-7  # a smaller floor on `multi` is of no use


def poisson(mu: float, m: int) -> float:
    return exp(m * log(mu) - mu - lgamma(m + 1)) if mu > 0 else float(m == 0)


def tail(mu: float, most: int) -> float:
    return sum(poisson(mu, m) for m in range(most + 1, most + 30 + int(3 * mu)))


def photons(source: Source, gain: float) -> int:
    """M, for a link on which this share of the pulses is detected."""
    if source.g2 is not None:
        return 1
    mu, most = float(max(x.high for x in source.intensities)), 1
    while most < limits.PHOTONS and tail(mu, most) > _TAIL * gain:
        most += 1
    return most


def squashing(receiver: Receiver) -> Squashing | None:
    """The least κ, and the fewest photons past which `multi` has a floor."""
    if receiver.kind == IDENTICAL:
        return None
    kappa = _kappa(receiver)
    low, dark = (
        [x.low / kappa for x in receiver.efficiency],
        [Fraction(0)] * len(receiver.dark_count),
    )
    for most in (1, 2):
        if most > 1 and receiver.dimension ** (most + 1) > limits.PHOTON_DIMENSION:
            break
        (beyond,) = receiver.sides([[low] * (most + 1)], [dark])
        if (least := np.linalg.eigvalsh(to_array(beyond.elements[-1]))[0]) > _FLAG:
            return Squashing(kappa, most, Fraction(floor(least * 10**14) - 1, 10**14))
    return Squashing(kappa, 1, Fraction(0))


def _kappa(receiver: Receiver) -> Fraction:
    high, most = [x.high for x in receiver.efficiency], 1e-100
    ports = [(k, tuple(range(len(s.ports)))) for k, s in enumerate(receiver.settings)]
    for elements, setting in zip(receiver.elements, receiver.settings, strict=True):
        seen = [
            float(high[j]) * to_array(x) for x, j in zip(elements, setting.detectors, strict=True)
        ]
        if seen:
            most = max(most, np.linalg.eigvalsh(np.sum(seen, 0))[-1])
    near = Fraction(f"{most:.14g}")
    scaled = [x / near for x in high]
    if all(receiver.unseen(*at, scaled).factor() is not None for at in ports):
        return min(near, Fraction(1))
    return min(Fraction(f"{most * (1 + 2e-13):.14g}"), Fraction(1))
