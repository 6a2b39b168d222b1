"""The ways to a draft, for one design and one order."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numeric.bounds.base import Bound, Draft
from numeric.bounds.run import Run
from numeric.solver.newton import ACCURACY, lagrangian, solve
from numeric.spec.model import Spec

Setting = tuple[Run, float, float]  # with the order, and a threshold's s over the order


@dataclass(frozen=True, kw_only=True)
class Method(ABC):
    takes_order: bool = True
    takes_tilt: bool = True
    first_order: float | None = None  # where the search starts, if the bound's guess does not apply

    @abstractmethod
    def draft(self, bound: Bound, setting: Setting, near: Draft | None = None) -> Draft:
        """`near` is a draft for a similar setting."""

    def rate_beside(self, draft: Draft, setting: Setting) -> float:
        """Up to a constant, and to first order, the rate in a setting close to the draft's."""
        return self.draft(draft.bound, setting).rate


class Direct(Method):
    """Maximise the key-length formula itself."""

    def draft(self, bound: Bound, setting: Setting, near: Draft | None = None) -> Draft:
        run, order, tilt = setting
        posed, bits = bound.pose(run, order, tilt * order)
        problem, costs = posed.problem, bits / run.n + run.leak
        if run.rough:
            # The design moves the rate by about the cube root of 1/n, so it needs no more accuracy.
            share = min((run.n * run.model.survival) ** (-1 / 3), 0.1) if run.block.rounds else 0
            saddle = near.saddle if near else None
            found = solve(problem, max(ACCURACY, 2e-5 * share), costs, saddle)
        else:
            found = solve(problem)
        rate = (found.estimate if run.rough else found.value) - costs
        scores, rest = problem.objective.scores @ found.x, (found.gap, found.saddle, bits / run.n)
        return Draft(bound, run, posed, found.state, scores, order, rate, *rest)

    def rate_beside(self, draft: Draft, setting: Setting) -> float:
        """The multipliers spare a solve."""
        if draft.saddle is None:
            return super().rate_beside(draft, setting)
        run, order, tilt = setting
        posed, bits = draft.bound.pose(run, order, tilt * order)
        return lagrangian(posed.problem, draft.saddle) - bits / run.n - run.leak


@dataclass(frozen=True)
class Algorithm(Method):
    steps: Callable[[Bound, Run, float, float], Draft]

    def draft(self, bound: Bound, setting: Setting, near: Draft | None = None) -> Draft:
        return self.steps(bound, *setting)


DIRECT = Direct()


def method_of(spec: Spec, warnings: list[str]) -> Method:
    if spec.method == "direct":
        return DIRECT
    from numeric.search import algorithms  # cvxpy takes a second to import

    if spec.rounds is None:
        return Algorithm(partial(algorithms.asymptotic, warnings))
    if spec.method == "algorithm-1":
        return Algorithm(partial(algorithms.first, warnings), takes_tilt=False, first_order=0.03)
    return Algorithm(partial(algorithms.second, warnings), takes_order=False, takes_tilt=False)
