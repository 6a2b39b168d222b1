"""Approximate eigenvectors. They enclose nothing: a bad guess can only make a proof fail."""

from flint import acb, acb_mat, arb, ctx

from certify.meter import ball_steps, spend


def likely_blocks(rows: list[list[acb]]) -> list[list[int]]:
    """A partition of the indices, such that the entries between its parts may be zero."""
    unseen, blocks = set(range(len(rows))), []
    while unseen:
        block = [unseen.pop()]
        for i in block:
            joined = sorted(j for j in unseen if not rows[i][j].contains(0))
            block += joined
            unseen.difference_update(joined)
        blocks.append(block)
    return blocks


def approximate_eigenvectors(a: acb_mat) -> acb_mat:
    """Nearly orthonormal columns that nearly diagonalise a Hermitian matrix.

    On a repeated eigenvalue flint's QR can stall, or give dependent vectors. So the eigenvalues
    are moved away from zero and split in their last bits, which guard bits resolve if need be.
    """
    n, size, ulp = a.nrows(), _norm(a.mid()), arb(2) ** -ctx.prec
    if n == 1:
        return acb_mat([[1]])
    for guard_bits in (0, 64):
        with ctx.workprec(ctx.prec + guard_bits):
            spend(ball_steps(eigenvectors=n))
            shifts = _diagonal([size * (2 + ulp * arb(k * k).sin()) for k in range(n)])
            shifted = ((a + _dagger(a)) / 2 + shifts).mid()
            values, columns = shifted.eig(right=True, algorithm="approx")
            vectors = _orthonormal(columns.transpose().tolist()).transpose()
            residual = shifted * vectors - vectors * _diagonal([value.real for value in values])
            defect = _dagger(vectors) * vectors - _diagonal([arb(1)] * n)
            if _norm(residual) / size + _norm(defect) < 256 * n * ulp:
                break
    return vectors


def _dagger(a: acb_mat) -> acb_mat:
    return a.transpose().conjugate()


def _diagonal(values: list[arb]) -> acb_mat:
    return acb_mat([[x if i == j else 0 for j in range(len(values))] for i, x in enumerate(values)])


def _norm(a: acb_mat) -> arb:
    entries = acb_mat(1, a.nrows() * a.ncols(), a.entries())
    return abs((entries * _dagger(entries))[0, 0]).upper().sqrt().upper()


def _orthonormal(rows: list[list[acb]]) -> acb_mat:
    """Gram-Schmidt by halves, so that the work is done in matrix products."""
    if len(rows) == 1:
        row = acb_mat(rows)
        return (row / _norm(row)).mid()
    half = len(rows) // 2
    done, rest = _orthonormal(rows[:half]), acb_mat(rows[half:])
    rest = (rest - (rest * _dagger(done)).mid() * done).mid()
    return acb_mat(done.tolist() + _orthonormal(rest.tolist()).tolist())
