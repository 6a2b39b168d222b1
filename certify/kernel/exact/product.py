"""Products of rectangular matrices of exact numbers, each given as its rows without the zeros."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import lcm

from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from certify import limits
from certify.kernel.exact.field import Exact
from certify.kernel.exact.matrix import collect
from certify.meter import packed_steps, spend

Rows = Sequence[Mapping[int, Exact]]


def matrix_product(left: Rows, right: Rows, columns: int) -> list[dict[int, Exact]]:
    """Term by term or, if that costs more, as one product of integer matrices.

    Over a common denominator an entry is a polynomial in ζ with integer coefficients. Its value at
    2^b stands for it, where no coefficient of the result reaches 2^(b−1) in size.
    """
    numbers = [[x for row in rows for x in row.values()] for rows in (left, right)]
    order = lcm(*{x.order for side in numbers for x in side})
    below = [_denominator(side) for side in numbers]
    bits = sum(max((x.height for x in side), default=0) for side in numbers)
    bits += (below[0] * below[1] * len(right) * order).bit_length() + 1
    steps = packed_steps(len(left), len(right), columns, sum(map(len, numbers)), order, bits)
    terms = sum(len(right[k]) for row in left for k in row)  # each costs at least 12 steps
    if steps < 12 * terms and order <= limits.FIELD_ORDER and all(below):
        spend(steps)
        a = _packed(left, len(right), order, below[0], bits)
        rows = (a * _packed(right, columns, order, below[1], bits)).tolist()
        unpack = partial(_unpacked, order=order, denominator=below[0] * below[1], bits=bits)
        return [collect(enumerate(map(unpack, row))) for row in rows]
    return [collect((j, x * y) for k, x in r.items() for j, y in right[k].items()) for r in left]


def _denominator(numbers: Sequence[Exact]) -> int:
    """The common one, or 0 if it is too long to be of use."""
    common = 1
    for denominator in {int(x.poly.denom()) for x in numbers}:
        if (common := lcm(common, denominator)).bit_length() > 1024:
            return 0
    return common


def _packed(rows: Rows, columns: int, order: int, denominator: int, bits: int) -> fmpz_mat:
    matrix = fmpz_mat(len(rows), columns)
    for i, row in enumerate(rows):
        for j, x in row.items():
            matrix[i, j] = (x.poly * denominator).numer()(1 << bits * (order // x.order))
    return matrix


def _unpacked(packed: fmpz, order: int, denominator: int, bits: int) -> Exact:
    value, half, mask, coefficients = int(packed), 1 << (bits - 1), (1 << bits) - 1, []
    while value:
        value += half
        coefficients.append((value & mask) - half)
        value >>= bits
    return Exact(fmpq_poly(fmpz_poly(coefficients), denominator), order)
