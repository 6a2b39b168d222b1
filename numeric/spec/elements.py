"""The elements M_k = Σ A_i ⊗ B_j behind named frequencies, in floats and kept as products."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.rounds import Cell, Rounds

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]


class Elements:
    """Each of `cells` lists the pairs (i, j) of one M_k. No pair is in two of them."""

    def __init__(self, rounds: Rounds, cells: Sequence[Sequence[Cell]]) -> None:
        self.alice, self.bob = (_arrays(side.elements) for side in (rounds.alice, rounds.bob))
        self.count, self.size = len(cells), rounds.dimension
        self.inputs = rounds.alice.dimension if rounds.protocol.source else 1
        flat = [(k, i, j) for k, group in enumerate(cells) for i, j in group]
        self._k, self._i, self._j = np.array(flat).T
        self._shape = rounds.alice.dimension, rounds.bob.dimension
        self._factors = [list(map(_factor, side)) for side in (self.alice, self.bob)]
        left, right = (np.array([len(rows) for rows in side]) for side in self._factors)
        self._ranks = np.bincount(self._k, np.maximum(1, left[self._i] * right[self._j]))

    def traces(self, matrix: Complex) -> Real:
        """Tr(M_k X) for each k."""
        a, b = self._shape
        shuffled = matrix.reshape(a, b, a, b).transpose(2, 0, 3, 1).reshape(a * a, b * b)
        table = self.alice.reshape(-1, a * a) @ shuffled @ self.bob.reshape(-1, b * b).T
        return np.bincount(self._k, table.real[self._i, self._j]).astype(float)

    def sum(self, weights: Real) -> Complex:
        """Σ w_k M_k."""
        a, b = self._shape
        table = np.zeros((len(self.alice), len(self.bob)))
        table[self._i, self._j] = weights[self._k]
        shuffled = self.alice.reshape(-1, a * a).T @ table @ self.bob.reshape(-1, b * b)
        return shuffled.reshape(a, a, b, b).transpose(0, 2, 1, 3).reshape(a * b, a * b)

    def overlaps(self, root: Complex) -> Real:
        """Tr(M_k σ M_l σ) for σ = L L†, from kets or from whole matrices, whichever is cheaper."""
        if self._work_of_matrices < self._work_of_kets:
            local = vectors(root.conj().T @ self._matrices @ root)
            return local @ local.T
        kets = self._kets @ root.conj()
        products = kets @ kets.conj().T
        squares: Real = products.real**2 + products.imag**2
        if len(kets) == self.count:
            return squares
        starts = (np.cumsum(self._ranks) - self._ranks).astype(int)
        return np.add.reduceat(np.add.reduceat(squares, starts, axis=1), starts, axis=0)

    @property
    def work(self) -> int:
        """About the products of complex numbers in one call of `overlaps`."""
        return min(self._work_of_kets, self._work_of_matrices)

    @property
    def _work_of_kets(self) -> int:
        kets = int(self._ranks.sum())
        return kets * (kets + self.size) * (self.size + 30)

    @property
    def _work_of_matrices(self) -> int:
        return self.count * self.size**2 * (2 * self.size + self.count // 8 + 30)

    @cached_property
    def _matrices(self) -> Complex:
        return np.array([self.sum(row) for row in np.eye(self.count)])

    @cached_property
    def _kets(self) -> Complex:
        left, right = self._factors
        rows = (np.kron(left[i], right[j]) for i, j in zip(self._i, self._j, strict=True))
        return np.concatenate([r if len(r) else np.zeros((1, self.size)) for r in rows])


def vectors(matrices: Complex) -> Real:
    """Hermitian matrices as real vectors with the same inner products."""
    return (matrices.real + matrices.imag).reshape(*matrices.shape[:-2], matrices.shape[-1] ** 2)


def hermitian(vector: Real) -> Complex:
    """The inverse of `vectors`."""
    mixed = vector.reshape(-1, round(len(vector) ** 0.5))
    return (mixed + mixed.T) / 2 + 0.5j * (mixed - mixed.T)


def _arrays(matrices: Sequence[Matrix]) -> Complex:
    return np.array([matrix.ball().tolist() for matrix in matrices], dtype=complex)


def _factor(element: Complex) -> Complex:
    """Rows v with Σ |v⟩⟨v| = element. Scaling its diagonal to 1 keeps a dark count's share."""
    scale = np.sqrt(element.diagonal().real)
    safe = np.where(scale > 0, scale, 1)
    values, kets = np.linalg.eigh(element / safe / safe[:, None])
    kept = values > 1e-14 * len(element)
    rows: Complex = (kets[:, kept] * np.sqrt(values[kept])).T * scale
    return rows
