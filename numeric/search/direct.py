"""The direct method: maximise the key-length formula itself, for one design and one order."""

from dataclasses import dataclass

from certify.kernel.model.claim import WEIGHTED_RENYI
from numeric.search import problems
from numeric.search.costs import charges
from numeric.search.run import Run, log_of
from numeric.solver.arrays import Array
from numeric.solver.newton import ACCURACY, solve


@dataclass(frozen=True)
class Draft:
    """A witness in floats. `scores` has one entry for each operator of the problem."""

    run: Run
    posed: problems.Posed
    state: Array
    scores: Array
    order: float  # α − 1 or β − 1
    rate: float
    gap: float = 0  # about how much more a better witness might give, in bits a round


def direct(run: Run, order: float, tilt: float) -> Draft:
    """`tilt` is the s of a threshold's Chernoff bound, over the order."""
    if run.spec.rounds is None:
        posed, bits = problems.asymptotic(run), 0.0
    elif run.spec.bound == WEIGHTED_RENYI:
        posed = problems.weighted_renyi(run, order, tilt * order)
        bits = -(1 + 1 / order) * log_of(run.spec.secrecy)
    else:
        fixed = charges(run, order)
        posed, bits = problems.eat(run, order, tilt * order, fixed), fixed.bits
    problem, costs = posed.problem, bits / run.n + run.leak
    if run.rough:
        # The design moves the rate by about the cube root of 1/n, so it needs no more accuracy.
        share = min((run.n * run.model.survival) ** (-1 / 3), 0.1) if run.spec.rounds else 0
        found = solve(problem, max(ACCURACY, 2e-5 * share), wanted=costs)
    else:
        found = solve(problem)
    rate = (found.estimate if run.rough else found.value) - costs
    return Draft(
        run, posed, found.state, problem.objective.scores @ found.x, order, rate, found.gap
    )
