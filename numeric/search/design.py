"""Choosing the order and the open design parameters.

Each is searched on a logarithmic scale, on which the key is a smooth hill.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import exp, log, sqrt

from numeric.bounds.base import Draft
from numeric.bounds.run import Run
from numeric.errors import NoKey
from numeric.presets.base import Design
from numeric.search.climb import ORDER, TILT, Point, climb, squeezed, stretched
from numeric.search.goal import Goal
from numeric.search.methods import Setting
from numeric.search.run import Runs
from numeric.solver.decimals import log_of
from numeric.solver.scalar import Interval, boundary, lowest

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
        self._drafts: dict[tuple[float, ...], Draft] = {}
        self._last: Draft | None = None

    def run(self, point: Point, digits: int = 17) -> Run:
        chosen = {
            name: _value(name, point[name], digits) for name in point if name in self.goal.open
        }
        return self.runs.at(self.goal, self.fixed | chosen)

    def _setting(self, point: Point, run: Run, digits: int = 17) -> Setting:
        order = (self.goal.bound.stated_order or Fraction(2)) - 1
        if ORDER in point:
            order = _value(ORDER, point[ORDER], digits)
        return run, float(order), exp(point.get(TILT, 0))

    def draft(self, point: Point) -> Draft:
        """A rough one, good for its rate."""
        if (key := tuple(point.values())) not in self._drafts:
            setting = self._setting(point, replace(self.run(point), rough=True))
            self._last = self.goal.method.draft(self.goal.bound, setting, self._last)
            self._drafts[key] = self._last
        return self._drafts[key]

    def final(self, point: Point) -> Draft:
        """To full accuracy, at the nearest short decimals."""
        run = self.run(point, 4 if self.limited is None else 9)
        return self.goal.method.draft(self.goal.bound, self._setting(point, run, 3))

    def best(self, start: Point | None = None, any_key: bool = False) -> dict[str, float]:
        """The point of most key or, with `any_key`, the first that has any."""
        point = dict(start or self.guess())
        if self.limited is None or self.limited == "mean_pairs" or "mean_pairs" not in point:
            return self._climb(point, self.names, any_key)
        # The designs within the budget change with the source's brightness.
        inner = [name for name in self.names if name != "mean_pairs"]

        @cache
        def best_at(t: float) -> dict[str, float] | None:
            try:
                point.update(self._climb(point | {"mean_pairs": t}, inner, any_key))
            except NoKey:
                return None
            return dict(point)

        def draft(at: Point) -> Draft | None:
            found = best_at(at["mean_pairs"])
            return None if found is None else self.draft(found)

        def rate(near: Draft, at: Point) -> tuple[float, float]:
            found = draft(at) or near
            return found.rate, found.run.scale

        first = next((t for t in (-2.3, -1, 0, -3.5, -5, -7) if best_at(t)), -2.3)
        top = climb(draft, rate, {"mean_pairs": first}, RANGES, any_key)
        return best_at(top["mean_pairs"]) or self._climb(point, inner, any_key)

    def _climb(self, point: dict[str, float], names: list[str], any_key: bool) -> dict[str, float]:
        names = [name for name in names if not (any_key and name == TILT)]  # its guess is close
        box = {k: self._allowed(point, k) if k == self.limited else RANGES[k] for k in names}
        start = {name: point[name] for name in names}
        # Where the user's part of the test leaves none of the budget, the key falls off a cliff.
        cliffs = {
            k: box[k] for k in names if k == self.limited and not self.goal.test.fixed_in_full
        }
        for name, (low, high) in cliffs.items():
            start[name], box[name] = stretched(start[name], (low, high)), (low - 12, high + 12)

        def moved(at: Point) -> dict[str, float]:
            return point | dict(at) | {name: squeezed(at[name], cliffs[name]) for name in cliffs}

        def rate(near: Draft, at: Point) -> tuple[float, float]:
            run = self.run(moved(at))
            run = near.run if run.design == near.run.design else replace(run, rough=True)
            return self.goal.method.rate_beside(near, self._setting(moved(at), run)), run.scale

        return moved(climb(lambda at: self.draft(moved(at)), rate, start, box, any_key))

    def guess(self) -> dict[str, float]:
        """The balance of the leading terms, for a typical variance."""
        point = dict.fromkeys(self.names, -2.3)
        run, security = self.run(point), -log_of(self.goal.block.secrecy)
        share, weight, tilt = self.goal.bound.guess(run.model.survival)
        gamma = min(0.8 * (security / (run.n * share)) ** (1 / 3), 0.2)
        odds = {"p_z": sqrt(gamma), "test_probability": gamma}
        point |= {name: log(x / (1 - x)) for name, x in odds.items() if name in point}
        if ORDER in self.names:
            gamma = max(self.run(point).model.test_probability, 1e-30)
            point[ORDER] = log(min(sqrt(weight * security * gamma / (run.n * share)), 0.3))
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
