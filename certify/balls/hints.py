"""Approximate eigenvectors. They enclose nothing: a bad guess can only make a proof fail."""

from flint import acb_mat

from certify.balls.matrix import dagger, identity


def approximate_eigenvectors(a: acb_mat) -> acb_mat:
    """Nearly orthonormal columns that nearly diagonalise a Hermitian matrix, block by block."""
    rows, result = a.tolist(), identity(a.nrows())
    unseen = set(range(len(rows)))
    while unseen:
        block = [unseen.pop()]
        for i in block:
            joined = sorted(j for j in unseen if not rows[i][j].contains(0))
            block += joined
            unseen.difference_update(joined)
        if len(block) > 1:
            part = acb_mat([[rows[i][j] for j in block] for i in block]).mid()
            for j, column in zip(block, _orthonormal_eigenvectors(part), strict=True):
                for i, entry in zip(block, column.entries(), strict=True):
                    result[i, j] = entry
    return result


def _orthonormal_eigenvectors(a: acb_mat) -> list[acb_mat]:
    """Gram-Schmidt, since flint's vectors for a repeated eigenvalue are not orthogonal."""
    size, columns = a.nrows(), []
    complement = identity(size)
    for entries in a.eig(right=True, algorithm="approx")[1].transpose().tolist():
        column = (complement * (complement * acb_mat(size, 1, entries))).mid()
        column = (column * (dagger(column) * column)[0, 0].real.rsqrt()).mid()
        complement = (complement - column * dagger(column)).mid()
        columns.append(column)
    return columns
