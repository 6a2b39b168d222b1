"""The textbook finite-key analysis of decoy-state BB84, in floats, to compare with.

The formulas are those of Lim, Curty, Walenta, Xu and Zbinden, Phys. Rev. A 89, 022307 (2014), which
bound each count's expectation by Hoeffding's inequality. Later work puts Chernoff's bound in its
place and keeps the rest. Here the key comes from Z. This file imports nothing from the project.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import exp, expm1, factorial, log, log2, sqrt

from scipy.optimize import Bounds, differential_evolution

WEAKEST = 0.001  # the third intensity, as in the preset
_TERMS = 21  # the secrecy parameter is split into this many equal parts

# From one count, its basis's total and ln(1/ε): the least and the most that its expectation can be.
Interval = Callable[[float, float, float], tuple[float, float]]


def hoeffding(count: float, total: float, beta: float) -> tuple[float, float]:
    width = sqrt(total * beta / 2)
    return count - width, count + width


def chernoff(count: float, total: float, beta: float) -> tuple[float, float]:
    return (
        count - beta / 2 - sqrt(2 * beta * count + beta**2 / 4),
        count + beta + sqrt(2 * beta * count + beta**2),
    )


@dataclass(frozen=True)
class Link:
    """Bob has two like detectors of efficiency 1, and gives a double click a random value."""

    loss_db: float
    rounds: float
    misalignment: float = 0.01
    dark_count: float = 1e-7
    secrecy: float = 1e-10
    correctness: float = 1e-10
    ec_efficiency: float = 1.16

    @property
    def transmittance(self) -> float:
        return float(10 ** (-self.loss_db / 10))

    def clicks(self, intensity: float) -> tuple[float, float]:
        """The probability of a detection, and of a wrong one, when the bases agree."""
        light, dark = intensity * self.transmittance, self.dark_count
        right, wrong = (
            dark - (1 - dark) * expm1(-light * share)
            for share in (1 - self.misalignment, self.misalignment)
        )
        return right + wrong - right * wrong, wrong - right * wrong / 2


@dataclass(frozen=True)
class Design:
    """Both sides pick Z with `p_z`. The intensities fall, and μ1 > μ2 + μ3."""

    p_z: float
    intensities: tuple[float, float, float]
    probabilities: tuple[float, float, float]

    def share(self, photons: int) -> float:
        """τ_n, the probability that a pulse has this many photons."""
        pairs = zip(self.intensities, self.probabilities, strict=True)
        return sum(p * exp(-mu) * mu**photons for mu, p in pairs) / factorial(photons)


def entropy(p: float) -> float:
    return -p * log2(p) - (1 - p) * log2(1 - p) if 0 < p < 1 else 0


def key_length(link: Link, design: Design, interval: Interval) -> float:
    """ℓ = s0 + s1 (1 − h(φ)) − leak − 6 log(21/ε_sec) − log(2/ε_cor), at the expected counts."""
    (mu1, mu2, mu3), tau0, tau1 = design.intensities, design.share(0), design.share(1)
    beta = log(_TERMS / link.secrecy)
    pairs = list(zip(design.intensities, design.probabilities, strict=True))

    def counts(basis: float, errors: bool) -> list[float]:
        return [link.rounds * basis**2 * p * link.clicks(mu)[errors] for mu, p in pairs]

    def ends(seen: list[float]) -> list[list[float]]:
        return [
            [exp(mu) / p * end for end in interval(count, sum(seen), beta)]
            for count, (mu, p) in zip(seen, pairs, strict=True)
        ]

    def vacuum_and_single(seen: list[float]) -> tuple[float, float]:
        (_, high1), (low2, high2), (low3, high3) = ends(seen)
        s0 = max(tau0 * (mu2 * low3 - mu3 * high2) / (mu2 - mu3), 0)
        bracket = low2 - high3 - (mu2**2 - mu3**2) / mu1**2 * (high1 - s0 / tau0)
        return s0, tau1 * mu1 * bracket / (mu1 * (mu2 - mu3) - mu2**2 + mu3**2)

    sifted = counts(design.p_z, errors=False)
    s0, s1 = vacuum_and_single(sifted)
    tested = vacuum_and_single(counts(1 - design.p_z, errors=False))[1]
    _, (_, high2), (low3, _) = ends(counts(1 - design.p_z, errors=True))
    wrong = tau1 * (high2 - low3) / (mu2 - mu3)
    secret = s0
    if s1 > 0 and 0 < wrong < tested / 2:
        rate = wrong / tested
        secret += s1 * (1 - entropy(min(rate + _gamma(link.secrecy, rate, tested, s1), 0.5)))
    qber = sum(counts(design.p_z, errors=True)) / sum(sifted)
    leak = link.ec_efficiency * sum(sifted) * entropy(qber)
    return secret - leak - 6 * log2(_TERMS / link.secrecy) - log2(2 / link.correctness)


def _gamma(a: float, b: float, c: float, d: float) -> float:
    """How far the phase error rate of d key bits may pass the rate b of c tests."""
    size = (c + d) / (c * d)
    return sqrt(size * (1 - b) * b / log(2) * log2(size / ((1 - b) * b) * (_TERMS / a) ** 2))


def best(link: Link, interval: Interval) -> tuple[int, Design]:
    """The longest key, 0 if there is none, and the design that gives it."""

    def design(x: Iterable[float], /) -> Design:
        p_z, mu1, ratio, p1, rest = map(float, x)
        shares = p1, (1 - p1) * rest, (1 - p1) * (1 - rest)
        return Design(p_z, (mu1, mu1 * ratio, WEAKEST), shares)

    def cost(x: Iterable[float], /) -> float:
        # Where there is no key, the length itself would lead to the design that sifts least.
        tried = design(x)
        length = key_length(link, tried, interval)
        return -length if length > 0 else -length / _sifted(link, tried)

    box = Bounds([0.3, 0.1, 0.02, 0.01, 0.05], [0.999, 1.2, 0.9, 0.999, 0.99])
    found = design(differential_evolution(cost, box, tol=1e-7, seed=0, polish=False).x)
    return max(int(key_length(link, found, interval)), 0), found


def _sifted(link: Link, design: Design) -> float:
    pairs = zip(design.intensities, design.probabilities, strict=True)
    return link.rounds * design.p_z**2 * sum(p * link.clicks(mu)[0] for mu, p in pairs)


def ceiling(link: Link, design: Design) -> float:
    """The key length if endless decoys and tests had shown the true yields and errors."""
    eta, dark, e = link.transmittance, link.dark_count, link.misalignment
    vacuum = 1 - (1 - dark) ** 2
    single = eta + (1 - eta) * vacuum
    wrong = eta * (e * (1 - dark) + dark / 2) + (1 - eta) * vacuum / 2
    secret = design.share(0) * vacuum + design.share(1) * single * (1 - entropy(wrong / single))
    # Error correction may use the announced intensity, so each one has its own leak.
    leak = 0.0
    for mu, p in zip(design.intensities, design.probabilities, strict=True):
        gain, errors = link.clicks(mu)
        leak += link.ec_efficiency * p * gain * entropy(errors / gain)
    return link.rounds * design.p_z**2 * (secret - leak)
