"""Products of rectangular matrices of exact numbers, each given as its rows without the zeros."""

from collections.abc import Mapping, Sequence
from math import lcm

from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from certify import limits
from certify.kernel.exact.field import Exact
from certify.kernel.exact.matrix import collect
from certify.meter import exact_steps, spend

Rows = Sequence[Mapping[int, Exact]]


def product(left: Rows, right: Rows, columns: int) -> list[dict[int, Exact]]:
    """Term by term or, if that costs more, as one product of integer matrices.

    Over a common denominator an entry is a polynomial in ζ with integer coefficients. Its value at
    2^b stands for it, where no coefficient of the result reaches 2^(b−1) in size.
    """
    numbers = [[x for row in rows for x in row.values()] for rows in (left, right)]
    order = lcm(*{x.order for side in numbers for x in side})
    terms = sum(len(right[k]) for row in left for k in row)
    below = [_denominator(side) for side in numbers]
    if terms > 10**4 and order <= limits.FIELD_ORDER and all(below):
        heights = (max(x.height() for x in side) for side in numbers)
        bits = sum(heights) + (below[0] * below[1] * len(right) * order).bit_length() + 1
        words, results = order * bits // 64 + 1, len(left) * columns
        steps = sum(map(len, numbers)) * (10 + words // 8)
        steps += results * (2 * order + exact_steps(2 * order, bits) + order * words // 50)
        steps += (
            results * len(right) * words // 100 + (len(left) + columns) * len(right) * words // 4
        )
        if steps < 12 * terms:  # a term costs at least 12
            spend(steps)
            a = _packed(left, len(right), order, below[0], bits)
            b = _packed(right, columns, order, below[1], bits)
            return [
                collect(
                    (j, Exact(fmpq_poly(_unpacked(int(n), bits), below[0] * below[1]), order))
                    for j, n in enumerate(row)
                )
                for row in (a * b).tolist()
            ]
    return [collect((j, x * y) for k, x in r.items() for j, y in right[k].items()) for r in left]


def _denominator(numbers: Sequence[Exact]) -> int:
    """The common one, or 0 if it is too long to be of use."""
    common = 1
    for denominator in {int(x.poly.denom()) for x in numbers}:
        if (common := lcm(common, denominator)).bit_length() > 1024:
            return 0
    return common


def _packed(rows: Rows, columns: int, order: int, denominator: int, bits: int) -> fmpz_mat:
    matrix, point = fmpz_mat(len(rows), columns), fmpz(1 << bits)
    for i, row in enumerate(rows):
        for j, x in row.items():
            matrix[i, j] = (x._lift(order) * denominator).numer()(point)
    return matrix


def _unpacked(value: int, bits: int) -> fmpz_poly:
    half, mask, coefficients = 1 << (bits - 1), (1 << bits) - 1, []
    while value:
        value += half
        coefficients.append((value & mask) - half)
        value >>= bits
    return fmpz_poly(coefficients)
