"""Sparse square matrices of exact numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from flint import acb_mat

from certify.frozen import Frozen
from certify.kernel.exact.field import ONE, ZERO, Exact
from certify.meter import spend

Key = TypeVar("Key", bound=Hashable)


def collect(terms: Iterable[tuple[Key, Exact]]) -> dict[Key, Exact]:
    """Add the terms that share a key, and drop the zeros."""
    total: dict[Key, Exact] = {}
    for key, value in terms:
        total[key] = total[key] + value if key in total else value
    spend(len(total))
    return {key: value for key, value in total.items() if value}


class Matrix(Frozen):
    """Zero entries are never stored, so equal matrices have equal fields."""

    size: int
    entries: Mapping[tuple[int, int], Exact]

    @staticmethod
    def of(size: int, terms: Iterable[tuple[tuple[int, int], Exact]]) -> Matrix:
        return Matrix(size, collect(terms))

    @staticmethod
    def identity(size: int) -> Matrix:
        return Matrix(size, {(i, i): ONE for i in range(size)})

    @staticmethod
    def outer(ket: Sequence[Exact], weight: Exact = ONE) -> Matrix:
        """weight·|ket⟩⟨ket|."""
        bra = collect((j, y.conjugate() * weight) for j, y in enumerate(ket) if y).items()
        return Matrix(len(ket), {(i, j): x * y for i, x in enumerate(ket) if x for j, y in bra})

    @staticmethod
    def sum(size: int, terms: Iterable[Matrix]) -> Matrix:
        return Matrix.of(size, (item for term in terms for item in term.entries.items()))

    def __add__(self, other: Matrix) -> Matrix:
        return Matrix.sum(self.size, (self, other))

    def __mul__(self, factor: Exact) -> Matrix:
        return Matrix.of(self.size, ((at, x * factor) for at, x in self.entries.items()))

    def __matmul__(self, other: Matrix) -> Matrix:
        rows = defaultdict(list)
        for (k, j), y in other.entries.items():
            rows[k].append((j, y))
        products = (((i, j), x * y) for (i, k), x in self.entries.items() for j, y in rows[k])
        return Matrix.of(self.size, products)

    def kron(self, other: Matrix) -> Matrix:
        n, pairs = other.size, other.entries.items()
        entries = {
            (i * n + k, j * n + m): x * y
            for (i, j), x in self.entries.items()
            for (k, m), y in pairs
        }
        return Matrix(self.size * n, entries)

    def transpose(self) -> Matrix:
        return Matrix(self.size, {(j, i): x for (i, j), x in self.entries.items()})

    def trace(self) -> Exact:
        return sum((self.entries.get((i, i), ZERO) for i in range(self.size)), ZERO)

    def is_hermitian(self) -> bool:
        pairs = ((i > j, x, self.entries.get((j, i))) for (i, j), x in self.entries.items())
        return all(y is not None and (below or x.conjugate() == y) for below, x, y in pairs)

    def is_scalar(self) -> bool:
        return self == Matrix.identity(self.size) * self.entries.get((0, 0), ZERO)

    def ball(self) -> acb_mat:
        result = acb_mat(self.size, self.size)
        for at, x in self.entries.items():
            result[at] = x.ball()
        return result

    def factor(self) -> list[tuple[Exact, dict[int, Exact]]] | None:
        """Pairs (d, r) with self = Σ r†r/d and d > 0, for independent rows r. This is LDL†.

        The matrix must be Hermitian. The result is None unless it is positive semidefinite.
        """
        rest: dict[int, dict[int, Exact]] = {i: {} for i in range(self.size)}
        for (i, j), x in self.entries.items():
            if i <= j:
                rest[i][j] = x
        factors = []
        for k in range(self.size):
            row = {j: x.bounded() for j, x in rest[k].items() if x}
            if not row:
                continue
            pivot = row.get(k, ZERO)
            if not pivot.is_positive():
                return None
            factors.append((pivot, row))
            inverse = pivot.inverse()
            for i in row.keys() - {k}:
                multiple = row[i].conjugate() * inverse
                for j in (j for j in row if j >= i):
                    rest[i][j] = rest[i].get(j, ZERO) - multiple * row[j]
        return factors


UNIT = Matrix.identity(1)


def coordinates(vectors: Iterable[Mapping[Key, Exact]], recipes: bool) -> list[dict[int, Exact]]:
    """For vector k, {k: 1} if those before do not span it, else its recipe from them, or {}."""
    echelon, result = list[tuple[Key, dict[Any, Exact], dict[Any, Exact]]](), []
    for index, vector in enumerate(vectors):
        rest, used = dict[Any, Exact](vector), dict[Any, Exact]()
        for lead, row, recipe in echelon:
            if multiple := rest.get(lead):
                for total, factor, other in ((rest, -multiple, row), (used, multiple, recipe)):
                    terms = ((k, total.get(k), factor * x) for k, x in other.items())
                    total.update({k: old + x if old else x for k, old, x in terms})
        rest, used = collect(rest.items()), collect(used.items())
        if rest:
            lead = next(iter(rest))
            scale = rest[lead].inverse()
            recipe = {index: scale} | {k: (-scale * x).bounded() for k, x in used.items()}
            row = {k: (scale * x).bounded() for k, x in rest.items()}
            echelon.append((lead, row, recipe if recipes else {}))
        result.append({index: ONE} if rest else used)
    return result
