"""The ways to a draft, for one design and one order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numeric.bounds.base import Bound, Draft
from numeric.bounds.run import Run
from numeric.solver.newton import ACCURACY, solve
from numeric.spec.model import Spec


@dataclass(frozen=True)
class Method:
    draft: Callable[[Bound, Run, float, float], Draft]  # from an order and a tilt
    takes_order: bool = True
    takes_tilt: bool = True
    first_order: float | None = None  # where the search starts, if the bound's guess does not apply


def direct(bound: Bound, run: Run, order: float, tilt: float) -> Draft:
    """Maximise the key-length formula itself. `tilt` is a threshold's s, over the order."""
    posed, bits = bound.pose(run, order, tilt * order)
    problem, costs = posed.problem, bits / run.n + run.leak
    if run.rough:
        # The design moves the rate by about the cube root of 1/n, so it needs no more accuracy.
        share = min((run.n * run.model.survival) ** (-1 / 3), 0.1) if run.block.rounds else 0
        found = solve(problem, max(ACCURACY, 2e-5 * share), wanted=costs)
    else:
        found = solve(problem)
    rate = (found.estimate if run.rough else found.value) - costs
    return Draft(
        bound, run, posed, found.state, problem.objective.scores @ found.x, order, rate, found.gap
    )


DIRECT = Method(direct)


def method_of(spec: Spec, warnings: list[str]) -> Method:
    if spec.method == "direct":
        return DIRECT
    from numeric.search import algorithms  # cvxpy takes a second to import

    if spec.rounds is None:
        return Method(partial(algorithms.asymptotic, warnings))
    if spec.method == "algorithm-1":
        return Method(partial(algorithms.first, warnings), takes_tilt=False, first_order=0.03)
    return Method(partial(algorithms.second, warnings), takes_order=False, takes_tilt=False)
