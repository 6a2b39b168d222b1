"""The attack that makes a run's counts most likely, and whether they are within noise of it."""

from dataclasses import dataclass
from math import log

import numpy as np

from numeric.observed.attacks import Attacks
from numeric.solver.arrays import Array
from numeric.solver.objectives import free_scores, plus_linear

REFUSED, UNLIKELY = 1e-6, 1e-2  # bounds on the chance of so bad a fit, which is far smaller
_EMPTY = 1e-3  # stands for a count of zero, which would leave its score without a best value
_NATS = 1e-4  # to which the likelihood is found


@dataclass(frozen=True)
class Fit:
    """`surprise` is n times the relative entropy from the counts to the `expected` ones."""

    counts: Array
    expected: Array
    surprise: float

    @property
    def log_chance(self) -> float:
        """The logarithm of a bound on the chance that a run of the model fits this badly.

        Agrawal, IEEE Trans. Inf. Theory 66, 6297 (2020): e^(−t)·(e·t/k)^k, for k + 1 counters.
        """
        t, k = self.surprise, len(self.counts) - 1
        return k * (1 + log(t / k)) - t if t > k > 0 else 0.0

    @property
    def fits(self) -> bool:
        return self.log_chance > log(REFUSED)

    @property
    def deviations(self) -> Array:
        """For each counter, how far off it is, in standard deviations of a Poisson count."""
        n, mean = self.counts, np.maximum(self.expected, 1e-300)
        deviance = n * np.log1p(np.maximum((n - mean) / mean, -1 + 1e-16)) - (n - mean)
        return np.asarray(np.sqrt(2 * np.maximum(deviance, 0)))


def frequencies(counts: Array) -> Array:
    filled = np.maximum(counts, _EMPTY)
    return np.asarray(filled / filled.sum())


def fit(attacks: Attacks, counts: Array) -> Fit:
    """The dual of the fit: the most Σ q·f for which e^f has a mean of at most 1 in any attack."""
    n, q = counts.sum(), frequencies(counts)
    gap = min(max(_NATS / n, 1e-12 * attacks.scale), 1e-6 * attacks.scale)
    answer = attacks.solve(plus_linear(free_scores(np.zeros(len(q))), q), None, gap)
    p = q * np.exp(-answer.scores)
    return Fit(counts, n * p / p.sum(), n * max(answer.value - answer.gap, 0))
