"""Interval functions of numbers and of Hermitian matrices. Only end points are ever compared."""

from fractions import Fraction
from math import factorial
from typing import Any, TypeAlias

import mpmath  # type: ignore[import-untyped, unused-ignore]

from .refusal import need

Interval: TypeAlias = Any  # a real or complex interval of mpmath
Box: TypeAlias = Any  # a matrix of them

iv, guess = mpmath.MPIntervalContext(), mpmath.MPContext()
iv.prec = guess.prec = 512
UNIT = iv.mpf([-1, 1])
# mpmath rounds exp, ln, cos and sin outwards from an approximation, so its last bit is not
# proved. Every such value is widened by thousands of units in the last place.
WIDEN = 1 + UNIT / 2**500


def real(x: Fraction | int) -> Interval:
    return iv.mpf(x.numerator) / x.denominator


def below(x: Interval, y: Interval) -> bool:
    """Whether x < y is proved."""
    return bool(iv.mpf(x).b < iv.mpf(y).a)


def exp(x: Interval) -> Interval:
    return iv.exp(x) * WIDEN


def ln(x: Interval) -> Interval:
    need(below(0, x), "bad-witness-state", "a positive number under a logarithm")
    return iv.ln(x) * WIDEN


LN2 = ln(2)


def log(x: Interval) -> Interval:
    return ln(x) / LN2


def power(x: Interval, t: Interval) -> Interval:
    return exp(t * ln(x))


def phase(turns: Fraction) -> Interval:
    angle = 2 * iv.pi * WIDEN * real(turns)
    return iv.mpc(iv.cos(angle) * WIDEN, iv.sin(angle) * WIDEN) if turns else iv.one


def ln_factorial(n: int) -> Interval:
    if n < 1000:
        return ln(factorial(n))
    # Stirling's series errs by less than the first term that is left out.
    x = real(n)
    series = 1 / (12 * x) - 1 / (360 * x**3) + 1 / (1260 * x**5) + UNIT / (1680 * x**7)
    return x * ln(x) - x + ln(2 * iv.pi * WIDEN * x) / 2 + series


def adjoint(x: Box) -> Box:
    return x.T.apply(lambda z: z.real if z.imag == 0 else iv.mpc(z.real, -z.imag))


def trace(x: Box) -> Interval:
    return sum(x[i, i].real for i in range(x.rows))


def tensor(x: Box, y: Box) -> Box:
    lower = y.tolist()
    return iv.matrix([[a * b for a in top for b in low] for top in x.tolist() for low in lower])


def norm(x: Box) -> Interval:
    """The Frobenius norm."""
    return iv.sqrt(sum(z.real**2 + z.imag**2 for z in x))


def is_real(x: Box) -> bool:
    return all(z.imag == 0 for z in x)


def eigenbasis(x: Box) -> Box:
    """Enclose some exact unitary, by Gram-Schmidt on guessed eigenvectors of x."""
    rows = [[guess.mpc(z.real.mid, z.imag.mid) for z in row] for row in x.tolist()]
    middle = guess.matrix(rows)
    vectors = guess.eigh(middle.apply(guess.re) if is_real(x) else middle)[1]
    unitary = iv.zeros(x.rows)
    for j in range(x.rows):
        v = iv.matrix([iv.convert(z) for z in vectors[:, j]])
        v -= unitary * adjoint(adjoint(v) * unitary)
        need(below(0, norm(v)), "bad-witness-state", "independent eigenvectors")
        unitary[:, j] = v * (1 / norm(v))
    return unitary


def is_dominant(x: Box) -> bool:
    """Whether all of Gershgorin's discs lie to the right of zero."""
    return all(
        below(sum(abs(z.real) + abs(z.imag) for j, z in enumerate(row) if j != i), row[i].real)
        for i, row in enumerate(x.tolist())
    )


def is_definite(x: Box) -> bool:
    """Whether x ≻ 0 is proved: as it stands, or in a basis where it is nearly diagonal."""
    return is_dominant(x) or is_dominant(adjoint(u := eigenbasis(x)) * x * u)


class Spectrum:
    """x ≻ 0 as U·diag(values)·U† + E, with U unitary, exact values, and ‖E‖_F ≤ error.

    If |F′| ≤ c on both spectra, then ‖F(A) − F(B)‖_F ≤ c·‖A − B‖_F for Hermitian A and B.
    The slopes of log x and of x^t, 0 < t < 1, are largest at `floor`, below both spectra.
    """

    def __init__(self, x: Box) -> None:
        self.u = eigenbasis(x)
        turned = adjoint(self.u) * x * self.u
        self.values = [turned[i, i].real.mid for i in range(x.rows)]
        self.error = norm(turned - iv.diag(self.values)).b
        self.floor = (min(self.values) - self.error).a
        need(below(0, self.floor), "bad-witness-state", "a spectrum that is proved positive")

    def compose(self, values: list[Interval], slope: Interval = 0) -> Box:
        x = self.u * iv.diag(values) * adjoint(self.u)
        blur = UNIT * self.error * slope
        return x.apply(lambda z: z + iv.mpc(blur, blur))

    def log(self) -> Box:
        return self.compose([log(v) for v in self.values], 1 / (self.floor * LN2))

    def power(self, t: Interval) -> Box:
        return self.compose([power(v, t) for v in self.values], t * power(self.floor, t - 1))

    def entropy(self) -> Interval:
        eigenvalues = [v + UNIT * self.error for v in self.values]
        return -sum(v * log(v) for v in eigenvalues)
