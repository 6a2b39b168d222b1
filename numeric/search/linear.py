"""The linear programs of a linear test."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.errors import InputError
from certify.kernel.model.acceptance import Inequality
from numeric.solver.arrays import Array


def as_arrays(rows: Sequence[Inequality], labels: Sequence[str]) -> tuple[Array, Array]:
    weights = np.array([[float(row.weights[c]) for c in labels] for row in rows])
    return weights.reshape(-1, len(labels)), np.array([float(row.at_least) for row in rows])


def least_sum(
    rows: Sequence[Inequality], labels: Sequence[str], n: int, costs: Array
) -> tuple[float, tuple[Fraction, ...]]:
    """The least costs·N over the accepted counts, and the multipliers that prove it."""
    from scipy.optimize import linprog  # slow to import, and only linear tests need it

    weights, floors = as_arrays(rows, labels)
    sizes = np.maximum(abs(weights).max(1, initial=0), 1e-300)
    unit = max(1, n / 1e9)
    found = linprog(
        costs,
        A_ub=-weights / sizes[:, None],
        b_ub=-floors / sizes / unit,
        A_eq=np.ones((1, len(labels))),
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
