"""The second checker's error terms, which agreement at 512 bits would never put to the test."""

import math

import mpmath
import pytest

from examples.second_checker import intervals
from examples.second_checker.exact import Exact, exact, square_root, zeta
from examples.second_checker.intervals import Spectrum, is_definite, iv, ln_factorial

MATRICES = {
    "complex": [[2, 1j, 0.5], [-1j, 3, 0.25 + 0.5j], [0.5, 0.25 - 0.5j, 1]],
    "repeated eigenvalue": [[2, 1, 1], [1, 2, 1], [1, 1, 2]],
    "ill-conditioned": [[1, 3], [3, 9.0625]],
}


@pytest.fixture(autouse=True)
def poor_guesses(monkeypatch):
    monkeypatch.setattr(intervals.guess, "prec", 16)
    monkeypatch.setattr(Exact, "steps", 0)
    with mpmath.workprec(200):
        yield


@pytest.mark.parametrize("rows", MATRICES.values(), ids=MATRICES)
def test_matrix_functions_hold_the_true_value(rows):
    spectrum, x = Spectrum(iv.matrix(rows)), mpmath.matrix(rows)
    logarithm = mpmath.logm(x) / mpmath.ln(2)
    assert spectrum.error > 1e-9
    for found, true in ((spectrum.log(), logarithm), (spectrum.power(0.5), mpmath.sqrtm(x))):
        for z, value in zip(found, true, strict=True):
            assert value.real in z.real and value.imag in z.imag
    assert -sum((x * logarithm)[i, i].real for i in range(x.rows)) in spectrum.entropy()


@pytest.mark.parametrize(("corner", "definite"), [(9.0625, True), (9, False), (9 - 2**-40, False)])
def test_definiteness(corner, definite):
    assert is_definite(iv.matrix([[1, 3], [3, corner]])) == definite


@pytest.mark.parametrize("n", [0, 999, 1000, 10**12])
def test_ln_factorial(n):
    with mpmath.workprec(600):
        assert mpmath.loggamma(n + 1) in ln_factorial(n)


@pytest.mark.parametrize("n", [1, 2, 3, 5, 6, 7, 12, 15, 49])
def test_square_root(n):
    root = square_root(exact(n).rational())
    assert root * root == n and root.is_positive()


@pytest.mark.parametrize("n", [1, 2, 8, 9, 12, 30, 105])
def test_roots_of_unity_use_a_basis_of_their_field(n):
    used = {root for k in range(n) for root, _ in zeta(n, k).terms}
    assert len(used) == sum(math.gcd(k, n) == 1 for k in range(n))
    assert all(abs(zeta(n, k).interval() - iv.exp(2j * iv.pi * k / n)) < 1e-99 for k in range(n))
