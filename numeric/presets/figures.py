"""A channel's irrational figures, as the rationals of a claim."""

from fractions import Fraction

from flint import arb

from certify.kernel.balls.scalar import ball

DIGITS = 15


def transmittance(loss_db: Fraction) -> arb:
    return arb(10) ** ball(-loss_db / 10)


def rounded(value: arb) -> Fraction:
    """Rounded from a ball, not from a float, so that every machine makes the same claim."""
    return Fraction(value.mid().str(DIGITS, radius=False))
