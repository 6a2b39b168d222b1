"""Exact numbers, as rational combinations of roots of unity, and matrices of them."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import gcd, isqrt, lcm, prod

from sympy import factorint, primerange  # type: ignore[import-untyped, unused-ignore]

from .intervals import Box, Interval, below, iv, phase, real
from .refusal import need

MOST_ORDER, MOST_STEPS = 120, 3_000_000
Root = tuple[int, int]  # (k, n) is e^(2πik/n), with k/n in lowest terms and in [0, 1)


@cache
def in_basis(k: int, n: int) -> tuple[tuple[Root, int], ...]:
    """Write e^(2πik/n) in one basis that serves all cyclotomic fields.

    k/n is, modulo 1, a sum of fractions in [0, 1), one for each prime power in n. The basis
    holds the roots in which the fraction of each prime p is below (p − 1)/p. Any other root
    is rewritten by the fact that the p-th roots of unity add up to zero.
    """
    k, n = (Fraction(k, n) % 1).as_integer_ratio()
    need(n <= MOST_ORDER, "limit-exceeded", f"roots of unity of order at most {MOST_ORDER}")
    for p, exponent in factorint(n).items():
        q = p**exponent
        if k * pow(n // q, -1, q) % q >= q - q // p:
            others = (in_basis(k - j * n // p, n) for j in range(1, p))
            return tuple((root, -sign) for other in others for root, sign in other)
    return (((k, n), 1),)


class Exact:
    """Σ c·e^(2πik/n), kept in the basis, so that equal numbers have equal terms."""

    steps = 0  # the work done for the present certificate; a guard against a hang

    def __init__(self, terms: Iterable[tuple[Root, Fraction]] = ()) -> None:
        total: dict[Root, Fraction] = {}
        for given, c in terms:
            bits = c.numerator.bit_length() + c.denominator.bit_length()
            roots = in_basis(*given)
            Exact.steps += len(roots) * (1 + bits // 1000) ** 2
            need(Exact.steps <= MOST_STEPS, "limit-exceeded", "less exact arithmetic")
            for root, sign in roots:
                term = c if sign > 0 else -c
                total[root] = total[root] + term if root in total else term
        self.terms = [(root, c) for root, c in sorted(total.items()) if c]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Exact | Fraction | int) and self.terms == exact(other).terms

    def __add__(self, other: Scalar) -> Exact:
        return Exact(self.terms + exact(other).terms)

    def __sub__(self, other: Scalar) -> Exact:
        return self + exact(other) * -1

    def __mul__(self, other: Scalar) -> Exact:
        pairs = ((x, y) for y in exact(other).terms for x in self.terms)
        return Exact(((j * n + k * m, m * n), b * c) for ((j, m), b), ((k, n), c) in pairs)

    def __truediv__(self, other: Exact) -> Exact:
        """Multiply above and below by the divisor's conjugates, which makes it rational."""
        need(other, "malformed", "a divisor that is not zero")
        order = lcm(*(n for (_, n), _ in other.terms))
        need(order <= MOST_ORDER, "limit-exceeded", "a divisor in a smaller field")
        rest = prod((other.conjugate(j) for j in range(2, order) if gcd(j, order) == 1), start=ONE)
        [(_, field_norm)] = (other * rest).terms
        return self * rest * (1 / field_norm)

    def conjugate(self, j: int = -1) -> Exact:
        """Raise every root to the power j. The default is the complex conjugate."""
        return Exact(((j * k, n), c) for (k, n), c in self.terms)

    def rational(self) -> Fraction | None:
        value = dict(self.terms).get((0, 1), Fraction(0))
        return value if self == value else None

    def interval(self) -> Interval:
        z = sum((real(c) * phase(Fraction(*root)) for root, c in self.terms), iv.zero)
        return z.real if self == self.conjugate() else z

    def is_positive(self) -> bool:
        if not self or self != self.conjugate():
            return False
        x = self.interval()
        need(below(0, x) or below(x, 0), "limit-exceeded", "a sign that an interval can tell")
        return below(0, x)


Scalar = Exact | Fraction | int
Matrix = list[list[Exact]]


def exact(x: Scalar) -> Exact:
    return x if isinstance(x, Exact) else Exact([((0, 1), Fraction(x))])


def zeta(n: int, k: int = 1) -> Exact:
    return Exact([((k, n), Fraction(1))])


def total(numbers: Iterable[Exact]) -> Exact:
    return Exact(term for x in numbers for term in x.terms)


ZERO, ONE, IMAGINARY = exact(0), exact(1), zeta(4)


def square_root(x: Fraction) -> Exact:
    """The root of x ≥ 0, from Gauss's sums: Σ_k e^(2πik²/p) is √p or i√p for an odd prime p."""
    rest, root = x.numerator * x.denominator, exact(Fraction(1, x.denominator))
    for p in primerange(MOST_ORDER):
        count = 0
        while rest and rest % p == 0:
            rest, count = rest // p, count + 1
        root *= p ** (count // 2)
        if count % 2:
            gauss = zeta(8) + zeta(8, -1) if p == 2 else total(zeta(p, k * k) for k in range(p))
            root *= gauss / IMAGINARY if p % 4 == 3 else gauss
    need(isqrt(rest) ** 2 == rest, "limit-exceeded", "a square root in a smaller field")
    return root * isqrt(rest)


def identity(d: int, scale: Scalar = 1) -> Matrix:
    return [[exact(scale) if i == j else ZERO for j in range(d)] for i in range(d)]


def combine(d: int, terms: Iterable[tuple[Scalar, Matrix]]) -> Matrix:
    """Σ c·X, of size d."""
    parts = [(exact(c), x) for c, x in terms]
    return [[total(x[i][j] * c for c, x in parts if x[i][j]) for j in range(d)] for i in range(d)]


def add(d: int, matrices: Iterable[Matrix]) -> Matrix:
    parts = list(matrices)
    return [[total(x[i][j] for x in parts) for j in range(d)] for i in range(d)]


def kron(x: Matrix, y: Matrix) -> Matrix:
    return [[a * b if a and b else ZERO for a in top for b in low] for top in x for low in y]


def transpose(x: Matrix) -> Matrix:
    return [list(column) for column in zip(*x, strict=True)]


def dot(u: list[Exact], v: list[Exact]) -> Exact:
    return total(a * b for a, b in zip(u, v, strict=True) if a and b)


def product(x: Matrix, y: Matrix) -> Matrix:
    return [[dot(row, column) for column in transpose(y)] for row in x]


def inner(x: Matrix, y: Matrix) -> Exact:
    """Tr XY."""
    return total(map(dot, x, transpose(y)))


def trace(x: Matrix) -> Exact:
    return total(row[i] for i, row in enumerate(x))


def is_hermitian(x: Matrix) -> bool:
    return [[z.conjugate() for z in row] for row in x] == transpose(x)


def projector(ket: list[Exact]) -> Matrix:
    need(any(ket), "not-normalised", "a ket that is not zero")
    bra = [z.conjugate() for z in ket]
    scale = ONE / dot(bra, ket)
    return [[a * b * scale for b in bra] for a in ket]


def squares(x: Matrix) -> dict[int, list[Exact]] | None:
    """Rows r_k, zero before place k, with x = Σ r_k†·r_k/r_k[k]. None unless Hermitian x ⪰ 0."""
    rows = {}
    for k in range(len(x)):
        row = x[k]
        if any(row):
            if not row[k].is_positive():
                return None
            rows[k], inverse = row, ONE / row[k]
            factors = [line[k] * inverse * -1 for line in x]
            x = [
                [a + f * b for a, b in zip(line, row, strict=True)] if f else line
                for line, f in zip(x, factors, strict=True)
            ]
    return rows


def is_state(x: Matrix, d: int) -> bool:
    """Whether x is d×d, Hermitian and ≻ 0."""
    return len(x) == d and is_hermitian(x) and len(squares(x) or {}) == d


def box(x: Matrix) -> Box:
    return iv.matrix([[z.interval() for z in row] for row in x])
