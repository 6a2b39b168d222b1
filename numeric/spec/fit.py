"""The most likely state for measured frequencies, by Newton's method on a barrier.

With p_k = Tr(M_k σ), it minimises Σ_k (p_k − f_k ln p_k) + μ (Tr σ − ln det σ) as μ falls. The
method does not depend on scale, so rare clicks are fitted as closely as common ones. Where the
frequencies leave the state free, the barrier picks the centre, which is strictly positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import NDArray

from certify.kernel.exact.field import exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.rounds import Cell, Rounds

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]
BARRIERS = np.logspace(0, -13, 27)
STEPS = 100


@dataclass(frozen=True)
class Fit:
    state: Matrix  # normalised to rounding
    misfit: float  # total variation
    share: float | None  # of all rounds, that the frequencies cover; None if no state changes it


def fit(rounds: Rounds, cells: Sequence[Sequence[Cell]], frequencies: Sequence[float]) -> Fit:
    alice, bob = ([_array(e) for e in side.elements] for side in (rounds.alice, rounds.bob))
    elements = np.array([sum(np.kron(alice[i], bob[j]) for i, j in group) for group in cells])
    size, f = rounds.dimension, np.array(frequencies)
    inputs = rounds.alice.dimension if rounds.protocol.source else 1
    covered = elements.sum(axis=0)
    scaled = elements / (np.linalg.norm(covered, 2) or 1)
    possible = scaled.any(axis=(1, 2))
    root, fixed = np.eye(size, dtype=complex), _traceless(inputs, size // inputs)
    for barrier in BARRIERS:
        root = _centre(root, scaled[possible], f[possible], fixed, barrier)
    state = root @ root.conj().T
    state *= inputs / np.trace(state).real
    p = np.einsum("kij,ji->k", elements, state).real
    misfit = np.abs(p / p.sum() - f).sum() / 2 if p.sum() > 0 else 1
    share = None if _is_constant(covered, inputs) else float(p.sum())
    return Fit(_exact(state), float(misfit), share)


def _array(matrix: Matrix) -> Complex:
    return np.array(matrix.ball().tolist(), dtype=complex)


def _exact(state: Complex) -> Matrix:
    entries = (
        ((i, j), exact(Fraction(f"{z.real:.18f}")) + exact(Fraction(f"{z.imag:.18f}")) * zeta(4))
        for (i, j), z in np.ndenumerate(state)
    )
    return Matrix.of(len(state), entries)


def _is_constant(element: Complex, inputs: int) -> bool:
    """Whether the element has the form A ⊗ I, so that its probability is known beforehand."""
    b = len(element) // inputs
    gap = np.abs(element - np.kron(element[::b, ::b], np.eye(b))).max()
    return bool(gap <= 1e-12 * np.abs(element).max())


def _traceless(inputs: int, outputs: int) -> Complex:
    """A basis of the T ⊗ I with Tr T = 0. A Choi matrix is orthogonal to them all."""
    basis = np.zeros((inputs, inputs, inputs, inputs), dtype=complex)
    for i, j in product(range(inputs), repeat=2):
        basis[i, j, i, j], basis[i, j, j, i] = (1j, -1j) if i > j else (1, 1)
        basis[i, j, 0, 0] -= i == j
    return np.kron(basis.reshape(-1, inputs, inputs)[1:], np.eye(outputs)).astype(complex)


def _centre(root: Complex, elements: Complex, f: Real, fixed: Complex, barrier: float) -> Complex:
    """The L with σ = L L† at the minimum for this μ. A step takes σ to L (I + X) L†."""
    for _ in range(STEPS):
        step, decrement = _newton(root, elements, f, fixed, barrier)
        damping = 1 / (1 + decrement) if decrement > 0.25 else 1
        root = root @ np.linalg.cholesky(np.eye(len(root)) + damping * step)
        if decrement < 0.01:
            break
    return root


def _newton(
    root: Complex, elements: Complex, f: Real, fixed: Complex, barrier: float
) -> tuple[Complex, float]:
    """The step minimises |X − R|² + |BX − b|², among the X that keep a source's marginal."""
    size, seen = len(root), f > 1e-30
    local = _vectors(root.conj().T @ elements @ root)
    identity, gram = _vectors(np.array([np.eye(size), root.conj().T @ root]))
    p = local[seen] @ identity
    weights = np.sqrt(f[seen] / barrier) / p
    rows, targets = weights[:, None] * local[seen], (f[seen] / p - 1) / (barrier * weights)
    step = identity - gram - local[~seen].sum(axis=0) / barrier
    normals = np.linalg.qr(_vectors(root.conj().T @ fixed @ root).T)[0]
    step, rows = step - step @ normals @ normals.T, rows - rows @ normals @ normals.T
    u, s, v = np.linalg.svd(rows, full_matrices=False)
    step += (s / (1 + s * s) * ((targets - rows @ step) @ u)) @ v
    decrement = np.hypot(np.linalg.norm(step), np.linalg.norm(rows @ step))
    mixed = step.reshape(size, size)
    return (mixed + mixed.T) / 2 + 0.5j * (mixed - mixed.T), float(decrement)


def _vectors(matrices: Complex) -> Real:
    """Hermitian matrices as real vectors with the same inner products."""
    return (matrices.real + matrices.imag).reshape(len(matrices), matrices.shape[1] ** 2)
