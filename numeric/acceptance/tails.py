"""The best Chernoff bound on a sum of n independent scores, in floats."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf, log, sqrt

import numpy as np

from numeric.solver.arrays import Array


@dataclass(frozen=True)
class Tilt:
    """The distribution q·e^(−s·w), normalised. Its mean is `shift` below that of q."""

    s: float
    distribution: Array
    shift: float
    variance: float
    divergence: float  # from q, in nats

    @property
    def hint(self) -> str:
        return f"{self.s:.6g}"


def tilted(q: Array, centred: Array, s: float) -> Tilt:
    exponents = np.where(q > 0, -s * centred, 0)
    top = float(exponents.max())
    if top < 30:  # at large n the exponents are tiny, and only expm1 keeps their digits
        logarithm = float(np.log1p(q @ np.expm1(exponents)))
        change = q * np.expm1(exponents - logarithm)
    else:
        logarithm = top + log(q @ np.exp(exponents - top))
        change = q * np.exp(exponents - logarithm) - q
    p, shift = np.maximum(q + change, 0), -float(change @ centred)
    return Tilt(s, p, shift, float(p @ (centred + shift) ** 2), s * shift - logarithm)


def at_rate(q: Array, w: Array, rate: float) -> Tilt:
    """The tilt for the highest threshold that the mean misses with probability e^(−n·rate)."""
    centred = w - q @ w
    start = sqrt(2 * rate / max(q @ centred**2, 1e-100))
    return _reach(q, centred, start, lambda t: (t.divergence / rate, t.s**2 * t.variance / rate))


def at_level(q: Array, w: Array, level: float) -> Tilt:
    """The tilt whose divergence is the rate at which the mean falls below the level."""
    centred, gap = w - q @ w, float(q @ w) - level
    if gap <= 0:
        return Tilt(1e-30, q, 0, float(q @ centred**2), 0)
    start = gap / max(q @ centred**2, 1e-100)
    return _reach(q, centred, start, lambda t: (t.shift / gap, t.s * t.variance / gap))


def _reach(
    q: Array, centred: Array, s: float, ratio: Callable[[Tilt], tuple[float, float]]
) -> Tilt:
    """Solve ratio = 1 for s. `ratio` also gives its derivative in ln s."""
    low, high, most = 0.0, inf, 1e9 / max(float(abs(centred[q > 0]).max()), 1e-9)
    for _ in range(60):
        tilt = tilted(q, centred, s := min(s, most))
        value, slope = ratio(tilt)
        low, high = (s, high) if value < 1 else (low, s)
        if abs(value - 1) < 1e-11 or low == most or high - low < 1e-11 * s:
            break
        newton = -log(value) * value / slope if value > 0 and slope > 1e-200 else 3.0
        s *= exp(min(max(newton, -3), 3))
        if not low < s < high:
            s = sqrt(low * high) if low > 0 and high < inf else high / 20 if low == 0 else low * 20
    return tilt
