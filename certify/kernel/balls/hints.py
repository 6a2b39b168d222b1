"""Approximate eigenvectors. They enclose nothing: a bad guess can only make a proof fail."""

from flint import acb, acb_mat, arb, ctx

from certify.kernel.balls.matrix import dagger, diagonal, identity, norm
from certify.meter import ball_steps, spend


def approximate_eigenvectors(a: acb_mat) -> acb_mat:
    """Nearly orthonormal columns that nearly diagonalise a Hermitian matrix.

    On a repeated eigenvalue flint's QR can stall, or give dependent vectors. So the eigenvalues
    are moved away from zero and split in their last bits, which guard bits resolve if need be.
    """
    n, size, ulp = a.nrows(), norm(a.mid()), arb(2) ** -ctx.prec
    if n == 1:
        return identity(1)
    for guard_bits in (0, 64):
        with ctx.workprec(ctx.prec + guard_bits):
            spend(ball_steps(eigenvectors=n))
            shifts = diagonal([size * (2 + ulp * arb(k * k).sin()) for k in range(n)])
            shifted = ((a + dagger(a)) / 2 + shifts).mid()
            values, columns = shifted.eig(right=True, algorithm="approx")
            vectors = _orthonormal(columns.transpose().tolist()).transpose()
            residual = shifted * vectors - vectors * diagonal([value.real for value in values])
            defect = dagger(vectors) * vectors - identity(n)
            if norm(residual) / size + norm(defect) < 256 * n * ulp:
                break
    return vectors


def _orthonormal(rows: list[list[acb]]) -> acb_mat:
    """Gram-Schmidt by halves, so that the work is done in matrix products."""
    if len(rows) == 1:
        row = acb_mat(rows)
        return (row / norm(row)).mid()
    half = len(rows) // 2
    done, rest = _orthonormal(rows[:half]), acb_mat(rows[half:])
    rest = (rest - (rest * dagger(done)).mid() * done).mid()
    return acb_mat(done.tolist() + _orthonormal(rest.tolist()).tolist())
