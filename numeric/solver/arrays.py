"""Array types, and small functions that work on stacks of matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.kernel.exact.field import Exact
from certify.kernel.exact.matrix import Matrix

Array = NDArray[Any]  # real or complex
LN2 = float(np.log(2))
SMALL = 16  # below this size, a full product costs less than looking for a way around it


def dagger(a: Array) -> Array:
    return a.conj().swapaxes(-1, -2)


def hermitian(a: Array) -> Array:
    return np.asarray((a + dagger(a)) * 0.5)


def diagonal_alone(a: Array) -> Array | None:
    """The diagonal of a matrix, or of each in a stack, if the rest of each row is rounding."""
    if a.shape[-1] != a.shape[-2] or a.shape[-1] < SMALL:
        return None
    diagonal = np.einsum("...ii->...i", a)
    return diagonal if (abs(a).sum(-1) <= (1 + 1e-8) * abs(diagonal)).all() else None


def sandwich(b: Array, scale: Array | float = 1) -> Callable[[Array], Array]:
    """The map A ↦ scale·BAB†, which needs no matrix product if B is diagonal."""
    if (diagonal := diagonal_alone(b)) is not None:
        weights = scale * diagonal[..., None] * diagonal[..., None, :].conj()
        return lambda a: weights * a
    left, right = scale * b, dagger(b)
    return lambda a: left @ a @ right


def inner(a: Array, b: Array) -> Array:
    """Tr(ab), for Hermitian b and each Hermitian a of a stack."""
    return np.real(a.reshape(*a.shape[:-2], -1) @ b.conj().ravel())


def exprel(x: Array) -> Array:
    """(e^x − 1)/x, which is 1 at 0."""
    x = np.where(x == 0, 1e-300, x)
    return np.asarray(np.expm1(x) / x)


def real_if_exactly(a: Array) -> Array:
    return a if a.imag.any() else np.ascontiguousarray(a.real)


def to_array(matrix: Matrix) -> Array:
    result = np.zeros((matrix.size, matrix.size), complex)
    for at, entry in matrix.entries.items():
        result[at] = _to_complex(entry)
    return result


def _to_complex(x: Exact) -> complex:
    return complex(x.poly[0], x.poly[1]) if x.order in (1, 4) else complex(x.ball())
