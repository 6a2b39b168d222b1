"""Between the solver's floats and a claim's rationals."""

from collections.abc import Mapping
from fractions import Fraction
from math import ceil, floor, log2, log10

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.model.acceptance import Weights
from numeric.solver.arrays import Array


def log_of(value: Fraction) -> float:
    """log₂, also for a value too small for a float."""
    return log2(value.numerator) - log2(value.denominator)


def round_down(value: Fraction, places: int) -> Fraction:
    return Fraction(floor(value * 10**places), 10**places)


def places_for(margin: float) -> int:
    return ceil(-log10(margin)) + 1


def texts(weights: Weights) -> dict[str, str]:
    return {label: rational_text(x) for label, x in weights.items()}


def floats(weights: Mapping[str, Fraction | arb]) -> Array:
    return np.array([float(x) for x in weights.values()])


def highest(q: Mapping[str, arb]) -> Array:
    """As the verifier must take them: a ball around 0 weighs much under a steep tilt."""
    return np.array([float(x.upper()) for x in q.values()])
