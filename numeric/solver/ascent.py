"""Maximising a smooth function whose gradient is cheap. scipy's takes too long to import."""

from collections.abc import Callable

import numpy as np

from numeric.solver.arrays import Array

Height = tuple[float, Callable[[], Array]]  # a value, and a way to get the gradient there
_STEPS, _LONGEST = 60, 1.5


def ascend(
    function: Callable[[Array], Height],
    start: Array,
    box: Array,
    curvature: Array,
    tolerance: float,
    enough: float = np.inf,
) -> Array:
    """BFGS in a box, from a guess at the diagonal of minus the Hessian.

    It stops when about `tolerance` is left to gain, or at a value above `enough`.
    """
    (low, high), x, hessian = box.T, start, np.diag(curvature)
    value, gradient = function(x)
    if value > enough or not np.isfinite(value):
        return x
    slope, small = gradient(), 0
    for _ in range(_STEPS):
        free = ~(((x <= low) & (slope < 0)) | ((x >= high) & (slope > 0)))
        step = np.zeros(len(x))
        step[free] = np.linalg.solve(hessian[np.ix_(free, free)], slope[free])
        small = small + 1 if slope @ step / 2 < tolerance else 0
        # One small step may only mean that the curvature is still overestimated.
        if small > (len(x) > 1) or slope @ step / 2 < tolerance / 30:
            break
        step *= min(1, _LONGEST / abs(step).max())
        for _ in range(6):
            trial = np.clip(x + step, low, high)
            reached, gradient = function(trial)
            if reached > value - tolerance / 10:
                break
            step *= 0.35
        else:
            break
        if reached > enough:
            return trial
        moved, following = trial - x, gradient()
        change, pushed = slope - following, hessian @ moved
        if (bend := moved @ change) < 0.2 * (old := moved @ pushed):  # Powell's damping
            share = 0.8 * old / (old - bend)
            change = share * change + (1 - share) * pushed
        hessian += np.outer(change, change) / (moved @ change) - np.outer(pushed, pushed) / old
        x, value, slope = trial, reached, following
    return x
