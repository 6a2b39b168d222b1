"""A score that is chosen after the run: it must come from a fixed list, and pay for its name."""

from fractions import Fraction

from flint import arb

from certify.errors import Reason, require
from certify.kernel.balls.scalar import log2
from certify.kernel.model.acceptance import Observed


def choice_bits(test: Observed, alpha: Fraction, n: int) -> arb:
    """L, the logarithm of the number of scores that the counts might have led to."""
    counts = [counter.count for counter in test.counters]
    message = "acceptance.counters: the counts must be at least 0, and add up to the rounds"
    require(min(counts) >= 0 and sum(counts) == n, Reason.RANGE, message)
    require(1 <= test.digits <= 8, Reason.RANGE, "acceptance.digits must be from 1 to 8")
    *weights, last = (abs(counter.weight) for counter in test.counters)
    require(last == 0, Reason.RANGE, "acceptance.counters: the last one must have the weight 0")
    message = "acceptance.counters: a weight has too many digits, or is not within 1e-6 to 1e14"
    require(all(_listed(w, test.digits, -6, 14) for w in weights if w), Reason.RANGE, message)
    message = "bound.alpha: α − 1 must have at most two digits, and be at least 1e-12"
    require(_listed(alpha - 1, 2, -12, 0), Reason.RANGE, message)
    return 3 + log2(1080) + len(weights) * log2(1 + 360 * 10 ** (test.digits - 1))


def _listed(value: Fraction, digits: int, least: int, most: int) -> bool:
    """Whether 10^least ≤ value < 10^most, with at most this many significant digits."""
    scaled = (value / Fraction(10) ** (e + 1 - digits) for e in range(least, most))
    return any(x.denominator == 1 and 10 ** (digits - 1) <= x < 10**digits for x in scaled)
