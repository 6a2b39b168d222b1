"""The greatest Σ N_g·ln(1 + u_g), for u in a sum of given lines and rays. Newton's method."""

from collections.abc import Sequence
from decimal import Decimal
from operator import mul

from certify.counts.shares import Vector

PAD = Decimal("0.01")  # added to each count, so that u stays above −1 where there are no rounds
_CLOSE = Decimal("1e-8")
_RIDGE = Decimal("1e-40")  # for rays that depend on the others
_STEPS = 120


def climb(counts: Sequence[int], lines: list[Vector], rays: list[Vector]) -> tuple[float, Vector]:
    """The value and its u. Every u on the way is allowed, so an early stop is safe."""
    padded, u = [n + PAD for n in counts], [Decimal(0)] * len(counts)
    used: dict[int, Decimal] = {}  # how far u has gone along each ray
    sparse = [[(g, x) for g, x in enumerate(ray) if x] for ray in rays]
    for _ in range(_STEPS):
        slopes = [n / (1 + x) for n, x in zip(padded, u, strict=True)]
        curves = [s / (1 + x) for s, x in zip(slopes, u, strict=True)]
        gain, moves, step = _newton([*lines, *(rays[k] for k in used)], slopes, curves)
        if gain < _CLOSE:
            rises = {k: _rise(ray, slopes, curves) for k, ray in enumerate(sparse) if k not in used}
            if not rises or rises[best := max(rises, key=rises.__getitem__)] < 2 * _CLOSE:
                break
            used[best] = Decimal(0)
            continue
        along = dict(zip(used, moves[len(lines) :], strict=True))
        walls = {k: -used[k] / move for k, move in along.items() if move < 0}
        edge = [(1 + x) / -dx * Decimal("0.999") for x, dx in zip(u, step, strict=True) if dx < 0]
        size = _search(padded, u, step, min([*walls.values(), *edge, Decimal(2**40)]))
        u = [x + size * dx for x, dx in zip(u, step, strict=True)]
        used = {k: t + size * along[k] for k, t in used.items() if walls.get(k) != size}
    return float(sum(n * (1 + x).ln() for n, x in zip(counts, u, strict=True) if n)), u


def _dot(x: Vector, y: Vector) -> Decimal:
    return sum(map(mul, x, y), Decimal(0))


def _rise(ray: list[tuple[int, Decimal]], slopes: Vector, curves: Vector) -> Decimal:
    if (slope := sum(x * slopes[g] for g, x in ray)) <= 0:
        return Decimal(0)
    return slope * slope / sum((x * x * curves[g] for g, x in ray), Decimal(0))


def _newton(basis: list[Vector], slopes: Vector, curves: Vector) -> tuple[Decimal, Vector, Vector]:
    """Twice the gain that the quadratic model expects, and its step in the basis and in u."""
    gradient, rows = [_dot(v, slopes) for v in basis], list[Vector]()
    for v in basis:  # Cholesky's factor, row by row
        bent, row = list(map(mul, v, curves)), list[Decimal]()
        for other, above in zip(basis, rows, strict=False):
            row.append((_dot(bent, other) - _dot(row, above)) / above[-1])
        square = _dot(bent, v)
        rows.append([*row, max(square - _dot(row, row), square * _RIDGE).sqrt()])
    moves: Vector = []
    for slope, row in zip(gradient, rows, strict=True):
        moves.append((slope - _dot(row, moves)) / row[-1])
    for k, row in reversed(list(enumerate(rows))):
        moves[k] /= row[-1]
        moves[:k] = [x - moves[k] * y for x, y in zip(moves[:k], row, strict=False)]
    step = [_dot(moves, [v[g] for v in basis]) for g in range(len(slopes))]
    return _dot(moves, gradient), moves, step


def _search(padded: Vector, u: Vector, step: Vector, most: Decimal) -> Decimal:
    """A step size at which the sum still rises, close to the one at which it stops."""

    def rises(size: Decimal) -> bool:
        terms = zip(padded, u, step, strict=True)
        return sum(n * dx / (1 + x + size * dx) for n, x, dx in terms) > 0

    if rises(most):
        return most
    low, high = Decimal(0), min(most, Decimal(1))
    while rises(high):
        low, high = high, min(most, 2 * high)
    for _ in range(24):
        low, high = (middle, high) if rises(middle := (low + high) / 2) else (low, middle)
    return low
