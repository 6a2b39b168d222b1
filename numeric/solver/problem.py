"""The one problem that the solver takes, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from numeric.solver.arrays import LN2, SMALL, Array, dagger, exprel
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

    @cached_property
    def rates(self) -> Array:
        """φ″/φ′ for each operator."""
        return np.where(np.arange(len(self.operators)) < self.labels, self.a * LN2, 0.0)

    @cached_property
    def packed(self) -> Array:
        return self.pattern.pack(self.operators)

    @cached_property
    def secret(self) -> Array:
        """Σ M_p over the events."""
        total = np.zeros(self.start.shape)
        for group in self.events:
            terms = group.weights[:, None, None] * dagger(group.factors) @ group.factors
            total = total + group.total(terms, len(total))
        return self.pattern.confine(total)

    @cached_property
    def _kets(self) -> tuple[Array, Array]:
        """Which operators are |v⟩⟨v|, and each v."""
        diagonals = np.einsum("jii->ji", self.operators).real
        each, top = np.arange(len(diagonals)), diagonals.argmax(1)
        sizes = np.where(diagonals[each, top] > 0, diagonals[each, top], 1e-100)
        kets = self.operators[each, :, top] / np.sqrt(sizes)[:, None]
        probe = np.exp(1j * np.arange(kets.shape[1]) ** 2)  # as good as a random vector
        misses = abs(self.operators @ probe - kets * (kets.conj() @ probe)[:, None])
        return misses.max(1) <= 1e-14 * sizes, kets

    def turned(self, chosen: Array, root: Array) -> Array:
        """The coordinates of R†AR for the chosen operators. One of rank 1 needs no full product."""
        pattern = self.pattern
        if pattern.size < SMALL or pattern.split:
            return pattern.pack(pattern.turned(self.operators[chosen], root))
        pure, kets = self._kets
        rows, rest = pattern.pack_squares(kets[chosen] @ root.conj()), ~pure[chosen]
        rows[rest] = pattern.pack(pattern.turned(self.operators[chosen[rest]], root))
        return rows

    def factors(self, scores: Array) -> tuple[float, Array]:
        """The slack's factors on the gradient and on each operator."""
        return np.exp(self.a * LN2 * scores[self.key]), scores * exprel(self.rates * scores)

    def slack(self, gradient: Array, scores: Array) -> Array:
        gain, coefficients = self.factors(scores)
        return np.asarray(gain * gradient - self.pattern.unpack(coefficients @ self.packed))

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
    # For each a that was asked for, the events' entropies at this state, without their weights.
    entropies: dict[float, list[Array]] = field(default_factory=dict, init=False, compare=False)


@dataclass(frozen=True)
class Solution:
    """`value` is the objective with the offset added: a lower bound, up to rounding."""

    state: Array
    x: Array
    value: float
    estimate: float  # of the best value: no bound, but smooth in the problem's parameters
    gap: float  # an estimate of how far the value is from the best
    saddle: Point | None  # where the estimate was made
