"""The terms of the EAT bounds in floats, and the best choice of their free parameters."""

from dataclasses import dataclass
from fractions import Fraction
from math import exp, expm1, floor, lgamma, log, log1p, log2, sqrt

import numpy as np

from numeric.acceptance.base import Allowance
from numeric.acceptance.caps import cap_for
from numeric.bounds.run import Run
from numeric.solver.arrays import LN2
from numeric.solver.decimals import log_of
from numeric.solver.scalar import lowest


@dataclass(frozen=True)
class Charges:
    """The bits that do not depend on g, and the choices that give them."""

    bits: float
    allowance: Allowance
    delta: Fraction | None = None
    smoothing: Fraction | None = None
    hashing: Fraction | None = None


def _sizes(run: Run) -> tuple[int, int]:
    """D and d_S."""
    a, b = run.model.shape.rounds.alphabets()
    return a * b, (a + 1) * (b + 1)


def second_order(run: Run, x: float, spread: float) -> tuple[float, float, float]:
    """x(ln 2/2)V² + x²K for x = β − 1, and its first two derivatives in the spread Δ."""
    gamma, secrets = run.model.test_probability, _sizes(run)[1]
    root = sqrt(spread**2 / gamma + 2)
    v, v1, v2 = root + log2(2 * secrets**2 + 1), spread / gamma / root, 2 / gamma / root**3
    z = (log2(secrets) + spread) * LN2
    logarithm = z + log1p(exp(2 - z))
    share = exp(z - logarithm)
    k = x * x * exp(min(x * z, 300)) * logarithm**3 / (6 * (1 - x) ** 3 * LN2)
    k1 = LN2 * (x + 3 * share / logarithm)  # the derivatives of ln K
    k2 = 3 * LN2**2 * share * (1 - share - share / logarithm) / logarithm
    return (
        x * LN2 / 2 * v * v + k,
        x * LN2 * v * v1 + k * k1,
        x * LN2 * (v1 * v1 + v * v2) + k * (k1 * k1 + k2),
    )


def renyi_charges(run: Run, x: float, deviation: float | None) -> Charges:
    n, gamma, allowance = run.n, run.model.test_probability, run.test.allowance(run.statistics)
    left, cap, fixed = allowance.abort, allowance.cap, run.test.fixed_tests is not None
    if most := run.test.most_tests(run.statistics):
        cap = floor(most[0] * (1 + 1e-12))
    values, security = _sizes(run)[0], -log_of(run.block.secrecy)
    if fixed and cap is not None:
        security -= _log_binomial(n, cap, gamma)
    hashing, uncapped, tightening = (1 + 1 / x) * security, Allowance(left, cap), 0.0
    if cap is None:  # a cap takes its share of the budget from the threshold
        tests, score = (
            log2(values) * sqrt(gamma),
            sqrt(1 / gamma) if deviation is None else deviation,
        )
        share = min(max(tests / (tests + score), 1e-9), 0.9)
        cap = cap_for(n, gamma, share * left)
        tightening = -log1p(-share) * score * sqrt(n / (-2 * log(left)))
        left *= 1 - share
    capped = Charges(hashing + cap * log2(values), Allowance(left, cap))
    if fixed:
        return capped
    delta, bits = _best_delta(n, gamma, values, security)
    if capped.bits + tightening < hashing + bits:
        return capped
    return Charges(hashing + bits, uncapped, delta=delta)


def _best_delta(n: int, gamma: float, values: int, security: float) -> tuple[Fraction, float]:
    def bits(r: float) -> float:
        return (n * log1p(gamma * expm1(r * log(values))) / LN2 + security) / r

    r = exp(lowest(lambda t: bits(exp(t)), (-40, -0.01), 1e-4, cells=4))
    return 1 - Fraction(f"{r / (1 + r):.3g}"), bits(r)


def smooth_charges(run: Run, x: float) -> Charges:
    n, secrecy, (values, secrets) = run.n, run.block.secrecy, _sizes(run)
    width = 2 * sqrt(n) * log2(1 + 2 * secrets)
    # Each bit of ε̄ costs this much, and each bit of ε_PA costs 2: share ε_sec in that ratio.
    price = 2 / x + 4 + width / sqrt(7 - 4 * log_of(secrecy))
    hashing = secrecy * Fraction(f"{2 / (price + 2):.3g}")
    smoothing = (secrecy - hashing) / 2
    both = log_of(smoothing * secrecy)
    chain = -4 * log_of(smoothing / 4) + 2 * log2(1 + sqrt(1 - float(smoothing / 4) ** 2))
    bits = n * run.model.test_probability * log2(values) + width * sqrt(5 - 2 * both) + chain
    bits += (5 - 2 * both) / x + 2 - 2 * log_of(hashing)
    return Charges(bits, run.test.allowance(run.statistics), smoothing=smoothing, hashing=hashing)


def _log_binomial(n: int, m: int, gamma: float) -> float:
    """log[C(n, m) γ^m (1 − γ)^(n − m)], in a form that keeps its digits at large n."""
    total = _stirling(n)
    for count, mean in ((m, n * gamma), (n - m, n * (1 - gamma))):
        if count > 0:
            miss = (count - mean) if count == m else (n * gamma - m)
            total -= _stirling(count) + count * log1p(miss / max(mean, 1e-300)) - miss
        else:
            total -= mean
    return total / LN2


def _stirling(k: int) -> float:
    """ln k! − k ln k + k."""
    return lgamma(k + 1) - k * log(k) + k if k < 10**4 else log(2 * np.pi * k) / 2 + 1 / (12 * k)
