"""Array types, and small functions that work on stacks of matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.kernel.exact.field import Exact
from certify.kernel.exact.matrix import Matrix

Array = NDArray[Any]  # real or complex
LN2 = float(np.log(2))


def dagger(a: Array) -> Array:
    return (a.conj() if np.iscomplexobj(a) else a).swapaxes(-1, -2)


def hermitian(a: Array) -> Array:
    return np.asarray((a + dagger(a)) / 2)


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
    if x.order not in (1, 4):
        return complex(x.ball())
    whole, below = x.poly.numer(), int(x.poly.denom())
    return complex(int(whole[0]) / below, int(whole[1]) / below)
