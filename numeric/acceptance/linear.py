"""The user's own linear inequalities on the counts."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import exp
from typing import Self

import numpy as np

from certify.errors import InputError
from certify.format.numbers import rational_text
from certify.kernel.model import acceptance
from certify.kernel.model.acceptance import Inequality, Weights
from numeric.acceptance import tails
from numeric.acceptance.base import Acceptance, Allowance, Distribution, Least, Statistics
from numeric.acceptance.caps import excess
from numeric.solver.arrays import Array
from numeric.solver.decimals import floats, texts
from numeric.solver.objectives import plus_linear
from numeric.solver.problem import Derivatives, Objective
from numeric.spec.model import Json


@dataclass(frozen=True)
class Linear(Acceptance):
    kind = acceptance.Linear.kind
    stated = True

    inequalities: tuple[Inequality, ...] = ()

    @property
    def fixed_in_full(self) -> bool:
        return True

    def _arrays(self, honest: Statistics) -> tuple[Array, Array]:
        rows, labels = self.inequalities, honest.labels
        weights = np.array([[float(row.weights[c]) for c in labels] for row in rows])
        return weights.reshape(-1, len(labels)), np.array([float(row.at_least) for row in rows])

    def spent(self, honest: Statistics) -> float:
        n, q, total = honest.n, honest.q, 0.0
        for weights, least in zip(*self._arrays(honest), strict=True):
            if n * weights[q > 0].min() < least:
                total += exp(-n * tails.at_level(q, weights, least / n).divergence)
                gains, losses = (n * q @ np.maximum(sign * weights, 0) for sign in (1, -1))
                total += excess(losses + max(least, 0), gains + max(-least, 0))
        return total

    def missed(self, honest: Statistics) -> str | None:
        for weights, least in zip(*self._arrays(honest), strict=True):
            if (mean := honest.n * float(honest.q @ weights)) < least:
                labels = [label for label, w in zip(honest.labels, weights, strict=True) if w]
                named, miss = ", ".join(labels[:6]), least - mean
                return f"an honest run misses the inequality on {named} by about {miss:,.0f}"
        return None

    def scaled(self, factor: Fraction) -> Self:
        rows = (Inequality(row.weights, row.at_least * factor) for row in self.inequalities)
        return replace(self, inequalities=tuple(rows))

    def least_sum(self, honest: Statistics, costs: Array) -> Least:
        from scipy.optimize import linprog  # slow to import, and only linear tests need it

        weights, floors = self._arrays(honest)
        sizes = np.maximum(abs(weights).max(1, initial=0), 1e-300)
        n = honest.n
        unit = max(1, n / 1e9)
        found = linprog(
            costs,
            A_ub=-weights / sizes[:, None],
            b_ub=-floors / sizes / unit,
            A_eq=np.ones((1, len(honest.labels))),
            b_eq=[n / unit],
            method="highs-ds",
            options={"dual_feasibility_tolerance": 1e-10},
        )
        if found.status == 2:
            raise InputError(f"acceptance.inequalities: no counts of {n:,} rounds meet all of them")
        if found.fun is None:
            raise InputError(f"acceptance.inequalities: they could not be solved: {found.message}")
        multipliers = np.maximum(-found.ineqlin.marginals, 0) / sizes
        return found.fun * unit, tuple(Fraction(f"{y:.16g}") for y in multipliers)

    def add_term(
        self,
        objective: Objective,
        f: Array,
        honest: Statistics,
        s: float,
        allowance: Allowance | None = None,
    ) -> Objective:
        (weights, floors), n, scale = self._arrays(honest), honest.n, honest.scale
        sizes = np.maximum(abs(weights) @ honest.typical + abs(floors) / n, 1e-300) / scale
        # A hair of slack keeps the multipliers of an equality from running away.
        floors = floors / n / sizes - 1e-9 * scale
        return _plus_inequalities(objective, f, weights / sizes[:, None], floors)

    def least_mean(self, honest: Statistics, f: Array, g: Array, allowance: Allowance) -> float:
        return self.least_sum(honest, f)[0] / honest.n

    def write(
        self,
        honest: Statistics,
        weights: Weights,
        exact_q: Distribution,
        rate: float,
        allowance: Allowance | None = None,
    ) -> tuple[Json, Json]:
        rows = [
            {"weights": texts(row.weights), "at_least": rational_text(row.at_least)}
            for row in self.inequalities
        ]
        q, pairs = floats(exact_q), zip(*self._arrays(honest), strict=True)
        return {"kind": self.kind, "inequalities": rows}, {
            "multipliers": [rational_text(y) for y in self.least_sum(honest, floats(weights))[1]],
            "chernoff": [tails.at_level(q, a, least / honest.n).hint for a, least in pairs],
        }


def _plus_inequalities(objective: Objective, f: Array, weights: Array, floors: Array) -> Objective:
    """By duality: the most of ν + y·floors over new variables y ≥ 0, with ν + y·weights ≤ f."""
    old, rows = len(objective.start), len(floors)
    y = np.full(rows, 0.1)
    level = (f @ objective.start - y @ weights).min() - 1

    def wider(a: Array) -> Array:
        return np.pad(a, ((0, 0), (0, rows + 1)))

    def function(x: Array) -> Derivatives:
        value, slope, curvature = objective.function(x[:old])
        return value, np.pad(slope, (0, rows + 1)), np.pad(curvature, (0, rows + 1))

    below = np.hstack([f, -weights.T, -np.ones((len(f), 1))])
    cone = np.concatenate([wider(objective.cone), below, np.eye(old + rows + 1)[old:-1]])
    start = np.concatenate([objective.start, y, [level]])
    grown = Objective(function, wider(objective.scores), cone, start)
    return plus_linear(grown, np.concatenate([np.zeros(old), floors, [1]]))
