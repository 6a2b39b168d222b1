"""Choosing the order and the open design parameters.

Each is searched on a logarithmic scale, on which the key is a smooth hill.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import exp, log, sqrt
from operator import truediv

import numpy as np

from numeric.bounds.base import Draft
from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.presets.base import Design
from numeric.search.goal import Goal
from numeric.search.run import Runs
from numeric.solver.climb import Interval, boundary, climb, lowest
from numeric.solver.decimals import log_of

ORDER, TILT = "order", "tilt"  # see `direct`
Point = Mapping[str, float]
Height = tuple[float, float]  # a key rate, and the probability of a key round
# p_z and the coin are searched as the log-odds of a test basis, and of a test.
RANGES = {
    "p_z": (-14.0, 3.0),
    "test_probability": (-28.0, 4.0),
    "mean_pairs": (-12.0, 0.0),
    ORDER: (-38.0, -0.002),
    TILT: (-5.0, 5.0),
}
# The asymptotic rate only grows as tests get rarer.
_ASYMPTOTIC = {"p_z": 1 - Fraction(1, 10**6), "test_probability": Fraction(0)}


def _value(name: str, t: float, digits: int) -> Fraction:
    share = exp(t) if name in (ORDER, "mean_pairs") else 1 / (1 + exp(-t))
    rounded = Fraction(f"{share:.{digits}g}")
    return 1 - rounded if name == "p_z" else rounded


def _ascend(
    height: Callable[[tuple[float, ...]], Height],
    start: list[float],
    box: list[Interval],
    any_key: bool,
) -> list[float]:
    """Below zero, the rate is best with no key rounds at all; the rate per key round is not."""
    known = cache(height)
    x = climb(lambda x: truediv(*known(tuple(x))), start, box, enough=0)
    if known(tuple(x))[0] > 0 and not any_key:
        x = climb(lambda x: known(tuple(x))[0], x, box)
    return [float(t) for t in x]


class Landscape:
    """The key rate as a function of the open parameters."""

    def __init__(self, goal: Goal, runs: Runs, fixed: Design | None = None):
        self.goal, self.runs, finite = goal, runs, goal.finite
        self.fixed = (
            dict(fixed or {})
            if finite
            else {k: x for k, x in _ASYMPTOTIC.items() if k in goal.open}
        )
        self.names = [name for name in RANGES if name in goal.open and name not in self.fixed]
        self.budgeted = finite and goal.test.limits_design
        self.limited = self.names[0] if self.budgeted and self.names else None
        if finite and goal.bound.stated_order is None and goal.method.takes_order:
            self.names.append(ORDER)
        if finite and goal.test.tilted and goal.method.takes_tilt:
            self.names.append(TILT)

    def run(self, point: Point, digits: int = 17) -> Run:
        chosen = {
            name: _value(name, point[name], digits) for name in point if name in self.goal.open
        }
        return self.runs.at(self.goal, self.fixed | chosen)

    def draft(self, point: Point, rounded: bool = False) -> Draft:
        run = self.run(point, 17 if not rounded else 4 if self.limited is None else 9)
        order = (self.goal.bound.stated_order or Fraction(2)) - 1
        if ORDER in point:
            order = _value(ORDER, point[ORDER], 3 if rounded else 17)
        run, tilt = replace(run, rough=not rounded), exp(point.get(TILT, 0))
        return self.goal.method.draft(self.goal.bound, run, float(order), tilt)

    def best(self, start: Point | None = None, any_key: bool = False) -> dict[str, float]:
        """The point of most key or, with `any_key`, the first that has any."""
        point = dict(start or self._guess())
        if self.limited is None or self.limited == "mean_pairs" or "mean_pairs" not in point:
            return self._climb(point, self.names, any_key)
        # The designs within the budget change with the source's brightness.
        inner = [name for name in self.names if name != "mean_pairs"]
        found: dict[float, dict[str, float]] = {}

        @cache
        def at(t: float) -> Height:
            try:
                found[t] = self._climb(point | {"mean_pairs": t}, inner, any_key)
            except NoKey:
                return -np.inf, 1
            point.update(found[t])
            return self._height(found[t])

        first = next((t for t in (-2.3, -1, 0, -3.5, -5, -7) if at(t)[0] > -np.inf), -2.3)
        (t,) = _ascend(lambda x: at(*x), [first], [RANGES["mean_pairs"]], any_key)
        return found.get(t) or self._climb(point, inner, any_key)

    def _height(self, point: Point) -> Height:
        draft = self.draft(point)
        return draft.rate, draft.run.scale

    def _climb(self, point: dict[str, float], names: list[str], any_key: bool) -> dict[str, float]:
        names = [name for name in names if not (any_key and name == TILT)]  # its guess is close
        if not names:
            return point

        def moved(x: Sequence[float]) -> dict[str, float]:
            return point | dict(zip(names, x, strict=True))

        box = [self._allowed(point, k) if k == self.limited else RANGES[k] for k in names]
        start = [point[name] for name in names]
        return moved(_ascend(lambda x: self._height(moved(x)), start, box, any_key))

    def _guess(self) -> dict[str, float]:
        """The balance of the leading terms, for a typical variance."""
        point = dict.fromkeys(self.names, -2.3)
        run, security = self.run(point), -log_of(self.goal.block.secrecy)
        survival = run.model.survival
        weight, tilt = self.goal.bound.guess(survival)
        gamma = min(0.8 * (security / (run.n * survival)) ** (1 / 3), 0.2)
        odds = {"p_z": sqrt(gamma), "test_probability": gamma}
        point |= {name: log(x / (1 - x)) for name, x in odds.items() if name in point}
        if ORDER in self.names:
            gamma = max(self.run(point).model.test_probability, 1e-30)
            point[ORDER] = log(min(sqrt(weight * security * gamma / (run.n * survival)), 0.3))
            if first := self.goal.method.first_order:
                point[ORDER] = log(first)
        if TILT in self.names:
            ratio = log_of(self.goal.test.abort_probability) / -security
            point[TILT] = log(ratio) / 2 + tilt
        return point

    def _allowed(self, point: Point, name: str) -> Interval:
        """The values of one parameter that keep the abort bound within its budget."""
        test = self.goal.test

        def run(t: float) -> Run:
            return self.run({**point, name: t})

        if isinstance(tests := test.fixed_tests, int) and name != "mean_pairs":
            # Far from γ = m/n, the binomial factor takes the whole key.
            share = tests / self.goal.block.n
            centre = boundary(lambda t: run(t).model.test_probability <= share, *RANGES[name])
            width = min(1, 5 / sqrt(max(tests, 1)))
            test.check_budget(run(centre).statistics)
            return centre - width, centre + width
        safest = lowest(lambda t: test.spent(run(t).statistics), RANGES[name])
        limit = test.check_budget(run(safest).statistics, f", whatever {name} is")
        low, high = (
            boundary(lambda t: test.spent(run(t).statistics) <= limit, safest, end)
            for end in RANGES[name]
        )
        inset = min(2e-8, (high - low) / 4)  # for the rounding of the parameter
        return low + inset, high - inset
