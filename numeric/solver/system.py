"""The Newton system of `many`: a few shared variables, and small groups that meet only in those."""

from collections.abc import Callable

import numpy as np

from numeric.solver.arrays import Array

_DENSE = 400  # up to this many variables, importing scipy takes longer than it saves


def solver(system: Array, jacobian: Array, weights: Array) -> Callable[[Array], Array]:
    """Solves (system + Jᵀ·diag(weights)·J)·x = b, scaled to a diagonal of ones."""
    size = len(system)
    if size <= _DENSE:
        whole = system + (jacobian.T * weights) @ jacobian
        scaling = _scaling(whole.diagonal())
        scaled = whole * scaling * scaling[:, None] + 1e-15 * np.eye(size)
        return lambda b: np.asarray(scaling * np.linalg.solve(scaled, scaling * b))

    from scipy import sparse
    from scipy.sparse.linalg import splu

    rows = sparse.csr_array(jacobian)
    total = sparse.csr_array(system) + rows.T @ (rows * weights[:, None])
    scaling = _scaling(total.diagonal())
    total = total * scaling * scaling[:, None] + 1e-15 * sparse.eye_array(size)
    # The shared variables come first, and eliminating them last keeps the factors sparse.
    try:
        factors = splu(sparse.csc_array(total.tocsr()[::-1, ::-1]), "NATURAL", 0)
    except RuntimeError as error:
        raise np.linalg.LinAlgError(error) from None
    return lambda b: np.asarray(scaling * factors.solve((scaling * b)[::-1])[::-1])


def _scaling(diagonal: Array) -> Array:
    return np.asarray(np.where(diagonal > 0, diagonal, 1) ** -0.5)
