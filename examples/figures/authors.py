"""The paper's floating-point procedure, for comparison. Nothing here is certified.

In these four protocols the least entropy has a closed form, so every min-tradeoff function that
the algorithms can return is a tangent to it, at some phase error rate e. Arrays run over γ along
the last axis, and over the source's brightness along the one before.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import log, log2, sqrt

Array = Any

EPSILON = 2.5e-9  # each of ε̄, ε_PA and ε_cor
SECRECY, ACCEPT = 2 * EPSILON, 3 * EPSILON
EC_EFFICIENCY = 1.16
VALUES, D_S = 4, 9  # |A||B| and (|A|+1)(|B|+1), kept at a qubit's in every dimension
SCAN = 0.005 * np.arange(1, 15)  # the error rates of algorithm 1's q₀
MEAN_PAIRS = np.geomspace(0.02, 1, 60)[:, None]


@dataclass(frozen=True)
class Link:
    """The honest run: both sides click with probability `gain`, and then err with `qber`."""

    qber: Array
    gain: Array = 1.0
    dimension: int = 2
    angle: float | None = None  # for six-four: the turn of Bob's frame about the Z axis

    def correction(self) -> Array:
        e, d = self.qber, self.dimension
        return self.gain * (-e * log2(e / (d - 1)) - (1 - e) * log2(1 - e))

    def tangent(self, e: Array, direction: Array) -> tuple[Array, Array]:
        """g·q̄ and max g − min g, for each key-basis round. A lost round scores 0."""
        d = self.dimension
        ok, error = log2(d * (1 - e)), log2(d * e / (d - 1))
        if self.angle is None:
            return self.gain * (ok - self.qber * (ok - error)), ok - error
        # Six-four scores the correlation along a direction in Alice's X-Y plane.
        correlation = (1 - 2 * self.qber) * np.cos(direction - self.angle)
        reach = np.maximum(abs(np.cos(direction)), abs(np.sin(direction)))
        return (ok + error + (ok - error) * correlation) / 2, 2 * (ok - error) * reach


def link_of(preset: str, keys: Mapping[str, Any]) -> Link:
    if preset != "optical-bb84":
        angle = 2 * np.radians(keys["rotation_deg"]) if preset == "six-four" else None
        return Link(keys["qber"], dimension=keys.get("dimension", 2), angle=angle)
    pairs, eta = MEAN_PAIRS / 2, keys["detector_efficiency"] * 10 ** (-keys["distance_km"] / 100)
    quiet, one, both = 1 - keys["dark_count"], 1 + eta * pairs, 1 + (2 - eta) * eta * pairs
    gain = 1 - 2 * quiet / one**2 + (quiet / both) ** 2
    signal = (1 - 2 * keys["misalignment"]) * eta**2 * pairs * (1 + pairs) / (one**2 * both)
    return Link(0.5 - signal / gain, gain)


def _grid(n: float) -> Array:
    return 10 ** -(np.linspace(2, 4, 21) if n < 1e10 else np.linspace(3, 7, 21))


def key_length(link: Link, n: float, tolerance: float, method: str, bound: str) -> float:
    """The best over the paper's grid of γ. The method `direct` takes the best g of all."""
    gamma = _grid(n)
    sifted = (1 - sqrt(gamma)) ** 2
    leak = n * EC_EFFICIENCY * sifted * link.correction() + log2(2 / EPSILON)

    def length(e: Array, direction: Array = link.angle) -> Array:
        mean, spread = (sifted * x for x in link.tangent(e, direction))
        order = _argmax(lambda t: -_costs(n, gamma, spread, np.exp(t), bound), -45, -0.1)
        h = mean - spread * tolerance / 2
        return n * h - leak - _costs(n, gamma, spread, np.exp(order), bound)

    if method == "algorithm-1":
        return float(max(length(e).max() for e in SCAN))
    if method == "algorithm-2":
        return float(length(*_second_algorithm(link, n, gamma)).max())
    return float(length(_argmax(length, 1e-4, 0.5)).max())


def _second_algorithm(link: Link, n: float, gamma: Array) -> tuple[Array, Array]:
    """The tangent with the most g·q̄ − c₀·sqrt(1 + c₁²Δ²)."""
    c0 = 2 * sqrt(log(2) * (1 - 2 * log2(ACCEPT * EPSILON / 4)) / n)

    def worth(e: Array, direction: Array) -> Array:
        mean, spread = ((1 - sqrt(gamma)) ** 2 * x for x in link.tangent(e, direction))
        return mean - c0 * sqrt(1 + spread**2 / (2 * gamma))

    def best_error(direction: Array) -> Array:
        return _argmax(lambda e: worth(e, direction), 1e-4, 0.5)

    if link.angle is None:
        return best_error(None), None
    direction = _argmax(lambda x: worth(best_error(x), x), 0, np.pi / 4)
    return best_error(direction), direction


def _costs(n: float, gamma: Array, spread: Array, x: Array, bound: str) -> Array:
    """All that is taken from n·h but the leak, at β = 1 + x."""
    v, z = sqrt(spread**2 / gamma + 2) + log2(2 * D_S**2 + 1), log2(D_S) + spread
    k = 2 ** (x * z) * log(2**z + np.e**2) ** 3 / (6 * (1 - x) ** 3 * log(2))
    shared = n * (x * log(2) / 2 * v**2 + x**2 * k + gamma * log2(VALUES))
    if bound == "eat-renyi":  # at δ = 1/2, both security terms have the factor (2β−1)/(β−1)
        return shared - (2 + 1 / x) * log2(ACCEPT * SECRECY) - 1
    tests = 2 * sqrt(n) * log2(1 + 2 * D_S) * sqrt(1 - 2 * log2(EPSILON * ACCEPT / 4))
    chain_rule = 2 * log2((EPSILON / 4) ** 2 / 2)  # a gain, as printed
    smoothing = log2(32 / (EPSILON * ACCEPT) ** 2) / x
    return shared + tests + smoothing + chain_rule + 2 * log2(2 / EPSILON)


def _argmax(height: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The top of a single hill, for every entry of an array at once."""
    for _ in range(28):
        middle, nudge = (low + high) / 2, (high - low) / 100
        rising = height(middle + nudge) > height(middle - nudge)
        low, high = np.where(rising, middle - nudge, low), np.where(rising, high, middle + nudge)
    return (low + high) / 2
