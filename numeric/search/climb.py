"""Climbing the key rate in a few named variables."""

from collections.abc import Callable, Mapping
from functools import partial
from math import expm1, log, log1p

import numpy as np

from numeric.bounds.base import Draft
from numeric.solver.arrays import Array
from numeric.solver.ascent import Height, ascend
from numeric.solver.scalar import Interval

ORDER, TILT = "order", "tilt"  # see `Setting`
Point = Mapping[str, float]
# Minus the key's second derivatives near its top, over what the bound charges there.
_CURVATURES = {"p_z": 5, "test_probability": 1.5, ORDER: 2, TILT: 0.7}
_PROBE = 0.03  # wide enough to step over the rounding of a cap to whole tests
_TOLERANCE = 3e-6  # of what the bound charges


def climb(
    draft: Callable[[Point], Draft | None],
    beside: Callable[[Draft, Point], tuple[float, float]],
    start: Point,
    ranges: Mapping[str, Interval],
    any_key: bool,
) -> dict[str, float]:
    """`beside` gives the rate near a draft, up to a constant, and the probability of a key round.

    Below zero, the rate is best with no key rounds at all; the rate per key round is not.
    """
    names, box = list(start), np.array([ranges[name] for name in start]).reshape(-1, 2)
    (low, high), x = box.T, np.clip(list(start.values()), *box.T)

    def at(x: Array) -> dict[str, float]:
        return dict(zip(names, x.tolist(), strict=True))

    def slopes(here: Draft, x: Array) -> Array:
        """Of the rate and of the probability of a key round."""
        found = []
        for step in np.diag(np.minimum((high - low) / 50, _PROBE)):
            up, down = np.minimum(x + step, high), np.maximum(x - step, low)
            change = np.subtract(beside(here, at(up)), beside(here, at(down)))
            found.append(change / max((up - down).max(), 1e-300))
        return np.array(found).T

    def height(keyed: bool, x: Array) -> Height:
        if (here := draft(at(x))) is None:
            return -np.inf, partial(np.zeros, len(x))
        if keyed:
            return here.rate, lambda: slopes(here, x)[0]
        share = here.rate / here.run.scale
        factor = np.array([1, -share]) / (here.run.scale - min(here.rate, 0))
        return share if share > 0 else -log1p(-share), lambda: factor @ slopes(here, x)

    def ascended(x: Array, keyed: bool, hope: float = 0) -> Array:
        """`hope` is the share of the shortfall that a step must promise."""
        if (here := draft(at(x))) is None or keyed != (here.rate > 0):
            return x
        scale, survived = here.run.scale, here.run.n * here.run.model.survival
        size = here.charged or scale * (survived ** (-1 / 3) if here.run.block.rounds else 0.01)
        curvature = np.array(
            [_CURVATURES[k] * size if k in _CURVATURES else scale / 2 for k in names]
        )
        if keyed:
            # In one variable the ascent stops before its first small step, not after it.
            tolerance = _TOLERANCE * min(size, 10 * here.rate) / (10 if len(x) == 1 else 1)
            return ascend(partial(height, True), x, box, curvature, tolerance)
        unit = scale - here.rate
        tolerance = (1e-3 * size - hope * here.rate) / unit
        top = ascend(partial(height, False), x, box, curvature / unit, tolerance, enough=0)
        close = hope and height(False, top)[0] > -10 * tolerance
        return ascended(top, keyed=False) if close else top

    if names:
        x = ascended(x, keyed=False, hope=3e-3)
        x = x if any_key else ascended(x, keyed=True)
    return at(x)


def squeezed(u: float, interval: Interval) -> float:
    """About u inside the interval. Beyond an end, u is the logarithm of the distance to it."""
    low, high = interval
    return float(low + np.logaddexp(0, u - low) - np.logaddexp(0, u - high))


def stretched(t: float, interval: Interval) -> float:
    """The inverse of `squeezed`. A t that is outside is first brought well inside."""
    low, high = interval
    if not low < t < high:
        inset = 0.03 * min(high - low, 1)
        t = min(max(t, low + inset), high - inset)
    return low + log(expm1(t - low)) - log(-expm1(t - high))
