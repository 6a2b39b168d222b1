"""The blocks that an optimal state can be confined to, and whether it can be real.

Confining it makes the search smaller, keeps the digits of rare events under loss, and leaves exact
zeros in the witness that make the verifier fast.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from numeric.solver.arrays import Array, dagger

_NOISE = 1e-12
_WHOLE = 32  # up to this size, a product of whole matrices is quicker than one of their blocks


class Pattern:
    def __init__(self, linked: Array, real: bool) -> None:
        """`linked` marks the entries that may not be zero. Blocks are its connected parts."""
        mask = linked | linked.T | np.eye(len(linked), dtype=bool)
        while not np.array_equal(wider := (mask.astype(float) @ mask) > 0, mask):
            mask = wider
        self.mask, self.real, self.size = mask, real, len(mask)
        self.blocks = blocks = [np.flatnonzero(mask[first]) for first in np.unique(mask.argmax(1))]
        sizes = sorted({len(block) for block in blocks})
        self._stacks = [np.array([b for b in blocks if len(b) == size]) for size in sizes]
        self.split = self.size > _WHOLE and len(blocks) > 1
        self._entries = np.flatnonzero(mask)
        self.dimension = (len(self._entries) + self.size) // 2 if real else len(self._entries)

    def confine(self, a: Array) -> Array:
        if len(self.blocks) == 1:
            return np.ascontiguousarray(a.real) if self.real else a.astype(complex, copy=False)
        return np.where(self.mask, a.real if self.real else a.astype(complex, copy=False), 0)

    def blockwise(self, function: Callable[..., Array], *matrices: Array) -> Array:
        """A function such as a product, that keeps the blocks. The first matrix may be a stack."""
        if not self.split:
            return function(*matrices)
        result = np.zeros(matrices[0].shape, np.result_type(*matrices))
        for stack in self._stacks:
            at = ..., stack[:, :, None], stack[:, None]
            result[at] = function(*(a[at] for a in matrices))
        return result

    def turned(self, a: Array, by: Array) -> Array:
        """B†AB."""
        return self.blockwise(lambda a, b: dagger(b) @ a @ b, a, by)

    def eigh(self, a: Array) -> tuple[Array, Array]:
        """Eigenvalues, unsorted, and eigenvectors that have the same blocks."""
        values, vectors = np.empty(self.size), np.zeros_like(a)
        for stack in self._stacks:
            at = stack[:, :, None], stack[:, None]
            values[stack], vectors[at] = np.linalg.eigh(a[at])
        return values, vectors

    def least(self, a: Array) -> float:
        """The least eigenvalue."""
        return min(
            float(np.linalg.eigvalsh(a[s[:, :, None], s[:, None]]).min()) for s in self._stacks
        )

    @cached_property
    def _upper(self) -> tuple[Array, Array, Array]:
        rows, columns = np.nonzero(np.triu(self.mask) if self.real else self.mask)
        scale = np.where((rows == columns) | (not self.real), 1, np.sqrt(2))
        return rows * self.size + columns, columns * self.size + rows, scale

    def pack(self, a: Array) -> Array:
        """Real orthonormal coordinates of a Hermitian matrix, or of each in a stack."""
        at, _, scale = self._upper
        entries = a.reshape(*a.shape[:-2], self.size**2)
        entries = entries if len(at) == self.size**2 else entries.take(at, -1)
        return np.asarray(entries.real * scale if self.real else entries.real + entries.imag)

    def pack_squares(self, kets: Array) -> Array:
        """The coordinates of |v⟩⟨v| for each row v."""
        if self.dimension < self.size**2:
            return self.pack(kets[:, :, None] * kets[:, None].conj())
        x, y = kets.real, kets.imag
        squares = np.stack([x + y, y - x], 2) @ np.stack([x, y], 1)
        return np.asarray(squares.reshape(len(kets), -1))

    def pairs(self, values: Array) -> tuple[Array, Array]:
        """For each coordinate, the values of its row and of its column."""
        rows, columns = np.divmod(self._upper[0], self.size)
        return values[..., rows], values[..., columns]

    def unpack(self, coordinates: Array) -> Array:
        at, mirror, scale = self._upper
        shape = coordinates.shape[:-1]
        if self.dimension == self.size**2 and not self.real:
            half = coordinates.reshape(*shape, self.size, self.size) * (0.5 + 0.5j)
            return np.asarray(half + dagger(half))
        flat = np.zeros((*shape, self.size**2), float if self.real else complex)
        if self.real:
            flat[..., at] = flat[..., mirror] = coordinates / scale
        else:
            flat[..., at] = coordinates * (0.5 + 0.5j)
            flat[..., mirror] += coordinates * (0.5 - 0.5j)
        return flat.reshape(*shape, self.size, self.size)

    @cached_property
    def basis(self) -> Array:
        return self.unpack(np.eye(self.dimension))


def find_pattern(operators: Array, gradient: Callable[[Array], Array]) -> Pattern:
    """The finest pattern that holds the operators and that the gradient of W does not leave."""
    size, random = operators.shape[-1], np.random.default_rng(0)
    pattern = _widened(Pattern(np.eye(size, dtype=bool), real=True), operators[-2:])
    if pattern.dimension < size**2:  # where there is no symmetry, those few mostly show it
        pattern = _widened(pattern, operators)
    while pattern.dimension < size**2:
        root = pattern.confine(random.normal(size=(size, size, 2)) @ np.array([1, 1j]))
        state = (root @ dagger(root) + size * np.eye(size)).astype(complex)
        wider = _widened(pattern, gradient(state)[None])
        if wider.dimension == pattern.dimension:
            break
        pattern = wider
    return pattern


def _widened(pattern: Pattern, operators: Array) -> Pattern:
    sizes = abs(operators)
    noise = _NOISE * sizes.max((1, 2), keepdims=True)
    real = pattern.real and not (abs(operators.imag) > noise).any()
    return Pattern(pattern.mask | (sizes > noise).any(0), real)
