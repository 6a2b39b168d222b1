"""From a float witness to rationals that meet the operator inequality with a small margin."""

from fractions import Fraction

import numpy as np

from certify.kernel.model.rounds import Rounds
from numeric.bounds.base import Draft, Rounded
from numeric.solver.arrays import Array, hermitian
from numeric.solver.decimals import round_down
from numeric.solver.entropy import Entropy


def definite(state: Array) -> Array:
    """The state, with its diagonal raised if rounding could leave an eigenvalue below zero."""
    diagonal, noise = state.diagonal().real, 4e-16 * len(state)
    roots = np.sqrt(np.maximum(diagonal, 1e-150))
    least = np.linalg.eigvalsh(state / roots / roots[:, None])[0]
    return state if least > noise else state + (2 * noise - least) * np.diag(diagonal)


def float_least(draft: Draft) -> tuple[float, float]:
    """The slack's least eigenvalue in floats, and about how far rounding may have moved it."""
    problem = draft.posed.problem
    gradient = Entropy(problem.events, draft.state, problem.a).gradient
    values = np.linalg.eigvalsh(problem.slack(gradient, draft.scores))
    size = abs(values).max() + abs(gradient).max()
    return float(values[0]), 1e-14 * len(values) * float(size)


def settle(draft: Draft, rounds: Rounds, least: Fraction, places: int) -> Rounded:
    """Move the scores so that `least` is taken from every eigenvalue of the slack."""
    problem, labels = draft.posed.problem, draft.posed.labels
    scores = {c: Fraction(x) for c, x in zip(labels, draft.scores.tolist(), strict=False)}
    size = rounds.alice.dimension if rounds.protocol.source else 1
    step = rounds.dimension // size
    others = np.tensordot(
        draft.scores[len(labels) :], problem.operators[len(labels) :, ::step, ::step], 1
    )
    # The marginal's part, as real and imaginary rationals.
    parts = [
        np.frompyfunc(Fraction, 1, 1)(-part)
        for part in (hermitian(others).real, hermitian(others).imag)
    ]
    parts[0] = parts[0] - least * np.eye(size, dtype=int)
    shift, marginal = draft.bound.round(draft, rounds, least, parts, places)
    return Rounded({c: round_down(x + shift, places) for c, x in scores.items()}, marginal, places)
