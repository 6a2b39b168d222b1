"""Cyclotomic numbers: polynomials in ζ = exp(2πi/N) with rational coefficients."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from math import isqrt, lcm
from operator import add, mul, sub

from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from certify import limits
from certify.errors import Reason, Rejected
from certify.meter import ball_steps, exact_steps, memory_steps, spend


@cache
def _modulus(order: int) -> fmpq_poly:
    limits.within(order, limits.FIELD_ORDER, "order of the number field")
    return fmpq_poly(fmpz_poly.cyclotomic(order))


@lru_cache(maxsize=256)
def _powers(order: int, precision: int) -> list[acb]:
    with ctx.workprec(precision):
        turns = (arb.sin_cos_pi_fmpq(fmpq(2 * k, order)) for k in range(order))
        return [acb(cosine, sine) for sine, cosine in turns]


class Exact:
    """An element of Q(ζ_order), reduced, so that it is zero only if its polynomial is."""

    __slots__ = ("height", "order", "poly")

    def __init__(self, poly: fmpq_poly, order: int = 1) -> None:
        if order > 1:
            poly %= _modulus(order)
        self.poly = poly
        self.order: int = order if poly.length() > 1 else 1
        # The bits in the denominator or the longest numerator.
        self.height: int = max(poly.numer().height_bits(), poly.denom().bit_length())

    def _lift(self, order: int) -> fmpq_poly:
        """The polynomial in ζ_order, for a multiple of the number's own order."""
        if self.order in (1, order):
            return self.poly
        _modulus(order)  # checks the limit before the polynomial grows
        return fmpq_poly(self.poly.numer().inflate(order // self.order), self.poly.denom())

    def _combine(self, other: Exact, operation: Callable[..., fmpq_poly]) -> Exact:
        order, x, y = lcm(self.order, other.order), self.poly, other.poly
        if self.order != other.order:
            x, y = self._lift(order), other._lift(order)
        spend(exact_steps(x.length() + y.length(), self.height + other.height))
        result = Exact(operation(x, y), order)
        spend(memory_steps(result.poly.length(), result.height))
        return result

    def __add__(self, other: Exact) -> Exact:
        return self._combine(other, add)

    def __sub__(self, other: Exact) -> Exact:
        return self._combine(other, sub)

    def __mul__(self, other: Exact) -> Exact:
        return self._combine(other, mul)

    def __neg__(self) -> Exact:
        return Exact(-self.poly, self.order)

    def __bool__(self) -> bool:
        return not self.poly.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Exact) and self.order == other.order:
            spend(1 + self.bits() // 10**4)
            return self.poly == other.poly
        return isinstance(other, Exact) and not self - other

    def inverse(self) -> Exact:
        if not self:
            raise Rejected(Reason.MALFORMED, "division by zero")
        if self.order == 1:
            spend(exact_steps(1, self.height))
            return Exact(fmpq_poly([1 / self.poly[0]]))
        # An inverse is as long as its argument times the degree of the field.
        modulus = _modulus(self.order)
        limits.within(self.bits() * modulus.degree(), limits.NUMBER_BITS, "bits in an exact number")
        spend(10 * exact_steps(modulus.degree(), modulus.degree() * (self.height + 4)))
        return Exact(self.poly.xgcd(modulus)[1], self.order)

    def conjugate(self) -> Exact:
        """ζ^k becomes ζ^(order − k)."""
        if self.order in (1, 4):
            return self if self.order == 1 else Exact(self.poly(fmpq_poly([0, -1])), 4)
        spend(exact_steps(self.order, self.height))
        mirrored = fmpq_poly(self.poly.numer().coeffs()[::-1], self.poly.denom())
        return Exact(mirrored.left_shift(self.order - self.poly.degree()), self.order)

    def bits(self) -> int:
        return self.height * self.poly.length()

    def bounded(self) -> Exact:
        limits.within(self.bits(), limits.NUMBER_BITS, "bits in an exact number")
        return self

    def fraction(self) -> Fraction | None:
        """The value, if it is rational."""
        return Fraction(int(self.poly[0].p), int(self.poly[0].q)) if self.order == 1 else None

    def ball(self) -> acb:
        spend(self.poly.length() * (ball_steps(2) + self.height**2 // 10**6))
        if self.order in (1, 4):
            return acb(self.poly[0], self.poly[1])
        pairs = zip(self.poly.coeffs(), _powers(self.order, ctx.prec), strict=False)
        return sum((power * coefficient for coefficient, power in pairs if coefficient), acb(0))

    def is_positive(self) -> bool:
        """Whether the number is real and above zero."""
        if self.order == 1:
            return self.poly[0] > 0
        if self != self.conjugate():
            return False
        for precision in (64, 512, 4096):
            with ctx.workprec(precision):
                value = self.ball().real
                if value > 0 or value < 0:
                    return value > 0
        raise Rejected(Reason.LIMIT, "the sign of a number needs more than the limit of 4096 bits")


def exact(value: Fraction | int) -> Exact:
    return Exact(fmpq_poly([value.numerator], value.denominator))


ZERO, ONE = exact(0), exact(1)


def zeta(order: int, power: int = 1) -> Exact:
    """exp(2πi · power/order)."""
    _modulus(order)
    return Exact(fmpq_poly([0] * (power % order) + [1]), order) if order > 1 else ONE


def sqrt(value: Fraction) -> Exact:
    """The root of a rational p/q ≥ 0, as √(pq)/q. The roots of primes are Gauss sums."""
    rest, root = value.numerator * value.denominator, exact(Fraction(1, value.denominator))
    spend(rest.bit_length())
    for prime in (k for k in range(2, limits.FIELD_ORDER) if fmpz(k).is_prime()):
        if isqrt(rest) ** 2 == rest:
            break
        count = 0
        while rest % prime == 0:
            rest, count = rest // prime, count + 1
        root = root * exact(prime ** (count // 2)) if count > 1 else root
        if count % 2:
            root *= _sqrt_prime(prime)
    if isqrt(rest) ** 2 != rest:
        message = f"order of the number field: a root is past the limit of {limits.FIELD_ORDER:,}"
        raise Rejected(Reason.LIMIT, message)
    return root * exact(isqrt(rest))


def _sqrt_prime(prime: int) -> Exact:
    """Σ_k ζ_p^(k²) is √p for p = 1 mod 4, and i√p for p = 3 mod 4."""
    if prime == 2:
        return zeta(8) + zeta(8, -1)
    spend(prime)
    squares = {k * k % prime for k in range(prime)}  # each but 0 has two roots
    total = Exact(fmpq_poly([1] + [2 * (k in squares) for k in range(1, prime)]), prime)
    return total if prime % 4 == 1 else total * zeta(4, -1)
