"""The one problem that the solver takes, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from numeric.solver.arrays import LN2, Array, exprel
from numeric.solver.entropy import VON_NEUMANN, Events
from numeric.solver.pattern import Pattern

Derivatives = tuple[float, Array, Array]  # a value, its gradient and its Hessian


@dataclass(frozen=True)
class Objective:
    """Maximise the concave function(x), with cone·x ≥ floor. The scores are scores·x."""

    function: Callable[[Array], Derivatives]
    scores: Array
    cone: Array
    start: Array  # strictly inside the cone
    exponents: Array | None = None  # exponents·x stands in an exponential of the function
    floor: Array | float = 0.0
    reach: float = 1  # about how large x may become

    def room(self, x: Array) -> Array:
        return np.asarray(self.cone @ x - self.floor)


@dataclass(frozen=True)
class Problem:
    """The scores f must make the slack positive at some state ρ:

        slack = 2^(a·f_key) ∇W_a(ρ) − Σ_j φ(f_j) A_j,     φ(f) = (2^(a·f) − 1)/(a ln 2)

    The first `labels` operators A_j belong to labels. The rest hold the marginal fixed, and for
    them φ(f) = f. As a → 0 this is Σ g M ≤ ∇W; otherwise it is the weighted Rényi inequality.
    """

    pattern: Pattern
    events: Sequence[Events]
    operators: Array
    labels: int
    objective: Objective
    start: Array  # a positive definite state
    trace: float  # of every allowed state
    scale: float  # about the size of the answer
    a: float = VON_NEUMANN
    key: int = 0  # the label of the key rounds, which matters only for a > 0

    @property
    def rates(self) -> Array:
        """φ″/φ′ for each operator."""
        return np.where(np.arange(len(self.operators)) < self.labels, self.a * LN2, 0.0)

    def slack(self, gradient: Array, scores: Array) -> Array:
        coefficients = scores * exprel(self.rates * scores)
        gain = np.exp(self.a * LN2 * scores[self.key])
        flat = coefficients @ self.operators.reshape(len(scores), -1)
        return np.asarray(gain * gradient - flat.reshape(gradient.shape))

    def offset(self, least: float) -> float:
        """What every score gains when the slack's least eigenvalue is moved to zero."""
        b = self.a * LN2
        return -float(np.log1p(-min(b * least * self.trace, 0.5))) / b


@dataclass(frozen=True)
class Point:
    state: Array
    x: Array
    dual: Array  # Z
    prices: Array  # the multipliers of the cone


@dataclass(frozen=True)
class Solution:
    """`value` is the objective with the offset added: a lower bound, up to rounding."""

    state: Array
    x: Array
    value: float
    estimate: float  # of the best value: no bound, but smooth in the problem's parameters
    gap: float  # an estimate of how far the value is from the best
    saddle: Point | None  # where the estimate was made
