"""Searches in one variable, for functions that are cheap."""

from collections.abc import Callable

Interval = tuple[float, float]


def boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last point toward `outside` at which the condition holds, by bisection."""
    if holds(outside):
        return outside
    for _ in range(36):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def lowest(
    function: Callable[[float], float], interval: Interval, within: float = 1e-7, cells: int = 40
) -> float:
    """The minimum of a function with one valley, however narrow, by ever finer grids."""
    (low, high), step = interval, (interval[1] - interval[0]) / cells
    least, best = min((function(x), x) for x in (low + k * step for k in range(cells + 1)))
    while (step := step / 2) > within:
        near = ((function(x), x) for x in (best - step, best + step) if low <= x <= high)
        least, best = min((least, best), *near)
    return best
