"""The linear system of one Newton step, in coordinates in which the state is the identity.

H[e] − Aᵀ dx = first,        A e + C dx = second
"""

from collections.abc import Callable
from math import sqrt

import numpy as np

from numeric.solver.arrays import Array
from numeric.solver.pattern import Pattern

DENSE = 20_000  # H is written out if a basis of states has at most this many entries
_RIDGE = 1e-15  # dependent operators leave the system singular
_KRYLOV_STEPS = 150

Solve = Callable[[Array, Array, float], tuple[Array, Array]]


def dense(pattern: Pattern, h: Callable[[Array], Array], a: Array, c: Array, guess: Array) -> Solve:
    """Elimination with pivoting, on the whole system, scaled by a guess at H's diagonal."""
    n = pattern.dimension
    system = np.empty((n + len(c), n + len(c)))
    system[:n, :n], system[:n, n:] = pattern.pack(h(pattern.basis)), -a.T
    system[n:, :n], system[n:, n:] = a, c
    scale = _inverse_root(np.concatenate([guess, (a * a) @ (1 / guess) + abs(c.diagonal())]))
    system *= scale * scale[:, None]
    system.flat[n * (len(system) + 1) :: len(system) + 1] += _RIDGE

    def solve(first: Array, second: Array, tolerance: float) -> tuple[Array, Array]:
        answer = scale * np.linalg.solve(system, scale * np.concatenate([first, second]))
        return answer[:n], answer[n:]

    return solve


def krylov(
    pattern: Pattern, h: Callable[[Array], Array], a: Array, c: Array, guess: Array
) -> Solve:
    """GMRES, preconditioned by the same system with the guess for H.

    A symmetric problem never leaves a small subspace, so it needs only a few products.
    """
    root = guess**-0.5
    b = a * root
    schur = b @ b.T + c
    scale = _inverse_root(abs(schur.diagonal()))
    inverse = np.linalg.inv(schur * scale * scale[:, None] + 10 * _RIDGE * np.eye(len(c)))
    refine = abs(inverse).max() > 1e4  # the Schur complement then loses too many digits
    inverse *= scale * scale[:, None]

    def precondition(first: Array, second: Array) -> tuple[Array, Array]:
        e = first * root
        dx = inverse @ (second - b @ e)
        e += dx @ b
        if refine:
            again = inverse @ (second - b @ e - c @ dx)
            e, dx = e + again @ b, dx + again
        return e * root, dx

    def excess(e: Array) -> Array:
        return np.asarray(pattern.pack(h(pattern.unpack(e))) - guess * e)

    def solve(first: Array, second: Array, tolerance: float) -> tuple[Array, Array]:
        zero, miss = np.zeros_like(second), -excess(precondition(first, second)[0])
        fix = _gmres(lambda r: r + excess(precondition(r, zero)[0]), miss, tolerance)
        return precondition(first + fix, second)

    return solve


def _inverse_root(diagonal: Array) -> Array:
    return np.asarray(np.where(diagonal > 0, diagonal, 1.0) ** -0.5)


def _gmres(apply: Callable[[Array], Array], target: Array, tolerance: float) -> Array:
    """Written out here because importing scipy's takes longer than most whole searches."""
    size = float(np.linalg.norm(target))
    if size <= tolerance:
        return np.zeros_like(target)
    basis = np.empty((_KRYLOV_STEPS + 1, len(target)))
    hessenberg = np.zeros((_KRYLOV_STEPS + 1, _KRYLOV_STEPS))
    null = np.zeros(_KRYLOV_STEPS + 1)  # null·hessenberg = 0, so the residual is size/‖null‖
    basis[0], null[0], k = target / size, 1, 0
    while k < _KRYLOV_STEPS and size > max(tolerance, 1e-9 * size) * sqrt(null @ null):
        vector, k = apply(basis[k]), k + 1
        for _ in range(2):
            overlaps = basis[:k] @ vector
            vector = vector - overlaps @ basis[:k]
            hessenberg[:k, k - 1] += overlaps
        hessenberg[k, k - 1] = length = max(sqrt(vector @ vector), 1e-100)
        basis[k], null[k] = vector / length, -null[:k] @ hessenberg[:k, k - 1] / length
    weights = np.linalg.lstsq(hessenberg[: k + 1, :k], size * np.eye(k + 1)[0])[0]
    return np.asarray(weights @ basis[:k])
