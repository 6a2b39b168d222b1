"""Maximising smooth functions of a few variables, in few evaluations."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from numeric.solver.arrays import Array

Interval = tuple[float, float]
_PROBE = 0.03  # the variables are logarithms, so this is a 3% change


def climb(
    function: Callable[[Array], float],
    start: Sequence[float] | Array,
    box: Sequence[Interval],
    enough: float = np.inf,
) -> Array:
    """Newton's method on finite differences, in a box. With `enough`, it stops at a value above
    that, or once it is plain that there is none.
    """
    known = cache(lambda point: function(np.array(point)))

    def f(point: Array) -> float:
        return known(tuple(point))

    low, high = np.array(box, float).reshape(-1, 2).T
    x, radius = np.clip(start, low, high), 2.0
    probe = np.clip((high - low) / 8, 1e-9, _PROBE)
    for _ in range(40 if len(x) else 0):
        if f(x) > enough or not np.isfinite(f(x)):
            break
        centre = np.clip(x, low + probe, high - probe)
        slope, curvature = _differences(f, centre, probe)
        if not np.isfinite(curvature).all():
            break
        slope += curvature @ (x - centre)
        free = ~(((x <= low) & (slope < 0)) | ((x >= high) & (slope > 0)))
        while True:
            trial = np.clip(x + _step(slope, curvature, free, radius), low, high)
            size = abs((trial - x) / probe).max() * _PROBE
            if size < 1e-3:
                return np.asarray(x)
            if f(trial) > f(x):
                break
            radius = abs(trial - x).max() / 3
        while size > 0.3 and f(further := np.clip(2 * trial - x, low, high)) > f(trial):
            trial = further
        gain, x, radius = f(trial) - f(x), trial, min(2 * radius, 2.0)
        hopeless = enough < np.inf and gain < 0.02 * (enough - f(x))
        if size < 0.02 or gain < 1e-8 * abs(f(x)) or hopeless:
            break
    return np.asarray(x)


def climb_one(function: Callable[[float], float], start: float, interval: Interval) -> float:
    return float(climb(lambda x: function(float(x[0])), [start], [interval])[0])


def _differences(f: Callable[[Array], float], x: Array, probe: Array) -> tuple[Array, Array]:
    steps = np.diag(probe)
    up, down = (np.array([f(x + sign * step) for step in steps]) for sign in (1, -1))
    with np.errstate(invalid="ignore"):
        curvature = np.diag(up + down - 2 * f(x))
        for i, j in combinations(range(len(x)), 2):
            curvature[i, j] = curvature[j, i] = f(x + steps[i] + steps[j]) - up[i] - up[j] + f(x)
        return (up - down) / (2 * probe), curvature / probe / probe[:, None]


def _step(slope: Array, curvature: Array, free: Array, radius: float) -> Array:
    """Uphill even where the function is convex, and at most `radius` along each axis."""
    values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
    along, step = slope[free] @ vectors, np.zeros(len(slope))
    step[free] = vectors @ (along / np.maximum(np.maximum(-values, abs(along) / radius), 1e-300))
    return step


def boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last point toward `outside` at which the condition holds, by bisection."""
    if holds(outside):
        return outside
    for _ in range(36):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def lowest(function: Callable[[float], float], interval: Interval) -> float:
    """The minimum of a function with one valley, however narrow, by ever finer grids."""
    low, high = interval
    grid = np.linspace(low, high, 41)
    for _ in range(14):
        k = int(np.argmin([function(float(x)) for x in grid]))
        best, grid = grid[k], np.linspace(grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)], 7)
    return float(best)
