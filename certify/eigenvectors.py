"""Approximate eigenvectors. They enclose nothing: a bad guess can only make a proof fail."""

from functools import lru_cache
from itertools import accumulate
from operator import mul

from flint import acb, acb_mat, arb, arb_mat, arf, ctx

from certify.meter import ball_steps, spend

_ZERO, _ONE = arf(0), arf(1)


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

    The matrix is made tridiagonal and real, and its eigenvalues are split in their last bits.
    At twice the precision none is then repeated, so each vector can be found on its own.
    """
    if (n := a.nrows()) == 1:
        return acb_mat([[1]])
    spend(ball_steps(eigenvectors=n))
    a, ulp = (a + a.transpose().conjugate()).mid(), arb(2) ** -ctx.prec
    entries = a.entries()
    size = _length(acb_mat(n * n, 1, entries))
    small = ulp * size
    if all(abs(x) <= small for k, x in enumerate(entries) if k % (n + 1)):
        return a**0  # rounding would only spoil a matrix that is as good as diagonal
    if n == 2:
        return _rotation((entries[0] - entries[3]).real / 2, entries[1])
    basis, diagonal, beside = _tridiagonal((a / size).mid(), ulp)
    with ctx.workprec(2 * ctx.prec + 64):
        split = [_point(x + ulp * _noise(k)) for k, x in enumerate(diagonal)]
        others, tiny = list(map(_point, beside)), _point(ulp * ulp / 2**48)
        values = _eigenvalues(split, others, tiny)
        vectors = arb_mat([_eigenvector(split, others, x, tiny) for x in values])
    rounded = acb_mat(vectors.transpose() * 1).mid()
    return (basis * rounded).mid()


@lru_cache(maxsize=4096)
def _noise(k: int) -> float:
    """Between −1 and 1, and the same on every machine."""
    return pow(48271, k + 2, 2**31 - 1) / 2**30 - 1


def _length(column: acb_mat) -> arb:
    return (column.transpose().conjugate() * column)[0, 0].real.mid().sqrt().mid()


def _rotation(x: arb, y: acb) -> acb_mat:
    """The eigenvectors of [[x, y], [y*, −x]]."""
    square = (y * y.conjugate()).real
    root = (x * x + square).sqrt()
    top = x + root if x > 0 else x - root
    return (acb_mat([[top, -y], [y.conjugate(), top]]) / (top * top + square).sqrt()).mid()


def _tridiagonal(a: acb_mat, ulp: arb) -> tuple[acb_mat, list[arb], list[arb]]:
    """A unitary Q and the two diagonals of Q†AQ, for ‖A‖ ≤ 1, by Lanczos's method."""
    n, diagonal, beside = a.nrows(), list[arb](), list[arb]()
    basis, bras = acb_mat(n, n), acb_mat(n, n)
    rest = column = acb_mat(n, 1)
    for k in range(n):
        # The noise gives a new direction at the start, and wherever A gives none.
        rest += acb_mat(n, 1, [_noise(k * n + j) for j in range(n)]) * ulp
        length = _length(rest)
        for _ in range(4):
            rest = (rest - basis * (bras * rest.mid()).mid()).mid()
            before, length = length, _length(rest)
            if 2 * length > before:
                break
        previous, column = column, (rest / length).mid()
        for j, x in enumerate(column.entries()):
            basis[j, k], bras[k, j] = x, x.conjugate()
        image = a * column
        diagonal.append((column.transpose().conjugate() * image)[0, 0].real.mid())
        beside.append(length)
        rest = (image - column * diagonal[k] - previous * length).mid()
    return basis, diagonal, beside[1:]


def _point(x: arb) -> arf:
    """The midpoint alone, which is quicker to work with than a ball."""
    return arf(x.mid().man_exp()) if x.mid().is_finite() else _ZERO / _ZERO


def _root(x: arf) -> arf:
    return _point(arb(x).sqrt())


def _eigenvalues(diagonal: list[arf], beside: list[arf], tiny: arf) -> list[arf]:
    """The QL method with Wilkinson's shift, in the form that needs only the squares beside."""
    d, squares, n = list(diagonal), [x * x for x in beside] + [_ZERO], len(diagonal)
    negligible = tiny * _root(tiny)  # it moves an eigenvalue by this over the gap
    for first in range(n):
        for _ in range(30):
            last = next(k for k in range(first, n) if not squares[k] > negligible)
            if last == first:
                break
            half = (d[first + 1] - d[first]) / 2
            root = _root(half * half + squares[first])
            shift = d[first] - squares[first] / (half + root if half > _ZERO else half - root)
            gamma = d[last] - shift
            cosine, sine, p = _ONE, _ZERO, gamma * gamma  # these three are squares too
            for i in reversed(range(first, last)):
                square, old, shifted = squares[i], gamma, d[i] - shift
                total = p + square
                squares[i + 1] = sine * total
                before, cosine, sine = cosine, p / total, square / total
                gamma = cosine * shifted - sine * old
                d[i + 1] = old + d[i] - gamma
                p = before * square if cosine.is_zero() else gamma * gamma / cosine
            squares[first], d[first] = sine * p, shift + gamma
    return d


def _eigenvector(diagonal: list[arf], beside: list[arf], value: arf, tiny: arf) -> list[arb]:
    """Eliminate from both ends, and solve outwards from the row where the least is left."""
    shifted = [x - value for x in diagonal]
    down, above = _ratios(shifted, beside, tiny)
    up, below = (found[::-1] for found in _ratios(shifted[::-1], beside[::-1], tiny))
    left = [abs(x + y - z) for x, y, z in zip(above, below, shifted, strict=True)]
    k = left.index(min(left))
    before = list(accumulate(reversed(down[:k]), mul))
    vector = [*reversed(before), _ONE, *accumulate(up[k:], mul)]
    scale = _ONE / _root(sum(map(mul, vector, vector), _ZERO))
    return [arb(x * scale) for x in vector]


def _ratios(diagonal: list[arf], beside: list[arf], tiny: arf) -> tuple[list[arf], list[arf]]:
    """Each entry over the next, in a vector that the rows up to it send to zero, and the pivots."""
    ratios, pivots = [], [pivot := diagonal[0]]
    for x, y in zip(diagonal[1:], beside, strict=True):
        ratios.append(ratio := -y / (tiny if pivot.is_zero() else pivot))
        pivots.append(pivot := x + ratio * y)
    return ratios, pivots
