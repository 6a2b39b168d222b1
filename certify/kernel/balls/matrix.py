"""Small operations on matrices of complex balls."""

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from certify.meter import ball_steps, spend


def dagger(a: acb_mat) -> acb_mat:
    return a.transpose().conjugate()


def diagonal(values: Sequence[arb]) -> acb_mat:
    result = acb_mat(len(values), len(values))
    for i, value in enumerate(values):
        result[i, i] = value
    return result


def identity(size: int) -> acb_mat:
    return diagonal([arb(1)] * size)


def kron(a: acb_mat, b: acb_mat) -> acb_mat:
    right = b.tolist()
    entries = [x * y for row in a.tolist() for other in right for x in row for y in other]
    return acb_mat(a.nrows() * b.nrows(), a.ncols() * b.ncols(), entries)


def stack(blocks: Sequence[acb_mat]) -> acb_mat:
    """The blocks, one above the other."""
    return acb_mat([row for block in blocks for row in block.tolist()])


def inner(a: acb_mat, b: acb_mat) -> arb:
    """Re Tr A†B."""
    row, column = (acb_mat(x.nrows() * x.ncols(), 1, x.entries()) for x in (a, b))
    return (dagger(row) * column)[0, 0].real


def norm(a: acb_mat) -> arb:
    """An upper bound on the Frobenius norm, and so on the operator norm and on every entry."""
    return abs(inner(a, a)).upper().sqrt().upper()


def widen(a: acb_mat, radius: arb) -> acb_mat:
    """A ball that holds every matrix within `radius` of a, entry by entry."""
    error = acb(arb(0, radius), arb(0, radius))
    return a + acb_mat(a.nrows(), a.ncols(), [error] * (a.nrows() * a.ncols()))


def solve(a: arb_mat, b: arb_mat) -> arb_mat:
    """A ball around A⁻¹B, or NaN. LU is several times as quick, but its balls may grow wide."""
    x = a.solve(b, nonstop=True, algorithm="lu")
    return x if norm(acb_mat(x - x.mid())) < arb(2) ** -80 else a.solve(b, nonstop=True)


def certainly_positive(a: acb_mat) -> bool:
    """True only if every Hermitian matrix in the ball is positive definite: LDL†, in balls."""
    rows = [acb_poly(row[k:]) for k, row in enumerate(a.tolist())]  # each from the diagonal on
    for k, row in enumerate(rows):
        pivot = row[0].real
        if not (pivot.is_finite() and pivot > 0):
            return False
        support = [(j, x) for j, x in enumerate(row.coeffs()) if j and not x.is_zero()]
        spend(ball_steps(len(rows) + len(support) ** 2 // 2))
        for j, x in support:
            rows[k + j] -= row.right_shift(j) * (x.conjugate() / pivot)
    return True
