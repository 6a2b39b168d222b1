"""The terms of the EAT bounds in floats, and the best choice of their free parameters."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import exp, expm1, floor, lgamma, log, log1p, log2, sqrt

import numpy as np

from certify.kernel.model.claim import EAT_SMOOTH
from numeric.search import abort
from numeric.search.climb import climb_one
from numeric.search.linear import least_sum
from numeric.search.run import Run, log_of
from numeric.solver.arrays import LN2


@dataclass(frozen=True)
class Charges:
    """The bits that do not depend on g, and the choices that give them."""

    bits: float
    abort: float  # the budget that is left for a threshold
    cap: int | None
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


def charges(run: Run, x: float, deviation: float | None = None) -> Charges:
    """`deviation` is that of one round's score, if it is known yet."""
    spec, n, gamma = run.spec, run.n, run.model.test_probability
    left, cap = abort.budget(run), abort.stated_tests(run)
    if spec.test == "threshold" or (spec.test == "ball" and cap is None):
        left = max(left - abort.spent(run), 1e-9 * left)
    if spec.test == "ball" and cap is None:
        cap = abort.cap_for(n, gamma, left)
    if spec.bound == EAT_SMOOTH:
        return _smooth(run, x, Charges(0, left, cap))
    if spec.test == "linear":
        cap = floor(most_tests(run)[0] * (1 + 1e-12))
    values, security = _sizes(run)[0], -log_of(spec.secrecy)
    if spec.fixed_tests is not None and cap is not None:
        security -= _log_binomial(n, cap, gamma)
    hashing, uncapped, tightening = (1 + 1 / x) * security, Charges(0, left, cap), 0.0
    if cap is None:  # a cap takes its share of the budget from the threshold
        tests, score = log2(values) * sqrt(gamma), deviation or sqrt(1 / gamma)
        share = min(max(tests / (tests + score), 1e-9), 0.9)
        cap = abort.cap_for(n, gamma, share * left)
        tightening = -log1p(-share) * score * sqrt(n / (-2 * log(left)))
        left *= 1 - share
    capped = Charges(hashing + cap * log2(values), left, cap)
    if spec.fixed_tests is not None:
        return capped
    delta, bits = _best_delta(n, gamma, values, security)
    if capped.bits + tightening < hashing + bits:
        return capped
    return replace(uncapped, bits=hashing + bits, delta=delta)


def most_tests(run: Run) -> tuple[float, tuple[Fraction, ...]]:
    """The most test rounds that a linear test accepts, and the multipliers that prove it."""
    costs = np.where(run.model.shape.is_test, -1.0, 0.0)
    least, multipliers = least_sum(run.spec.inequalities, run.labels, run.n, costs)
    return -least, multipliers


def _best_delta(n: int, gamma: float, values: int, security: float) -> tuple[Fraction, float]:
    def bits(r: float) -> float:
        return (n * log1p(gamma * expm1(r * log(values))) / LN2 + security) / r

    start = log(2 * security / (n * gamma)) / 2
    r = exp(climb_one(lambda t: -bits(exp(t)), start, (-40, -0.01)))
    return 1 - Fraction(f"{r / (1 + r):.3g}"), bits(r)


def _smooth(run: Run, x: float, test: Charges) -> Charges:
    n, secrecy, (values, secrets) = run.n, run.spec.secrecy, _sizes(run)
    width = 2 * sqrt(n) * log2(1 + 2 * secrets)
    # Each bit of ε̄ costs this much, and each bit of ε_PA costs 2: share ε_sec in that ratio.
    price = 2 / x + 4 + width / sqrt(7 - 4 * log_of(secrecy))
    hashing = secrecy * Fraction(f"{2 / (price + 2):.3g}")
    smoothing = (secrecy - hashing) / 2
    both = log_of(smoothing * secrecy)
    chain = -4 * log_of(smoothing / 4) + 2 * log2(1 + sqrt(1 - float(smoothing / 4) ** 2))
    bits = n * run.model.test_probability * log2(values) + width * sqrt(5 - 2 * both) + chain
    bits += (5 - 2 * both) / x + 2 - 2 * log_of(hashing)
    return replace(test, bits=bits, smoothing=smoothing, hashing=hashing)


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
