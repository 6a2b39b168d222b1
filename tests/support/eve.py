"""Attacks on decoy-state BB84 with a passive receiver, in plain numpy. No code of ours is used."""

from collections import Counter
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.stats import poisson

KETS = {
    ("Z", 0): np.array([1.0, 0]),
    ("Z", 1): np.array([0, 1.0]),
    ("X", 0): np.array([1, 1]) / np.sqrt(2),
    ("X", 1): np.array([1, -1]) / np.sqrt(2),
}
X, Z = np.array([[0, 1.0], [1, 0]]), np.diag([1.0, -1])
LOST, MULTI = ("lost", None), ("multi", None)


@dataclass(frozen=True)
class Receiver:
    p_z: float
    efficiency: tuple
    dark_count: tuple

    def outcomes(self, state, photons=1):
        """Each outcome's probability. It is linear in the state if there is one photon."""
        shares = np.repeat([self.p_z, 1 - self.p_z], 2) * self.efficiency
        seen = shares * [ket @ state @ ket for ket in KETS.values()]

        def silent(mask):
            dark = np.prod(1 - mask * np.array(self.dark_count))
            return dark * (np.trace(state) - mask @ seen) ** photons

        found, masks = Counter(), [np.array(bits) for bits in product((0, 1), repeat=4)]
        for fired in masks:
            parts = (mask for mask in masks if (mask <= fired).all())
            chance = sum((-1) ** mask.sum() * silent(mask + 1 - fired) for mask in parts)
            clicks = [click for click, bit in zip(KETS, fired, strict=True) if bit]
            ends = [MULTI] if len({basis for basis, _ in clicks}) > 1 else clicks or [LOST]
            found.update(dict.fromkeys(ends, chance / len(ends)))
        return found

    def key_element(self):
        """On one photon: the element of a detection in Z."""
        return np.diag([sum(self.outcomes(np.diag(x))["Z", k] for k in (0, 1)) for x in np.eye(2)])


@dataclass(frozen=True)
class Laser:
    p_z: float
    intensities: tuple
    probabilities: tuple

    def signals(self):
        for (basis, bit), k in product(KETS, range(len(self.intensities))):
            share = (self.p_z if basis == "Z" else 1 - self.p_z) * self.probabilities[k] / 2
            yield basis, bit, k + 1, share, poisson(self.intensities[k]).pmf(np.arange(25))


def _label(basis, bit, level, outcome):
    verdict = (":ok" if outcome[1] == bit else ":error") * (basis == outcome[0] == "X")
    return f"{basis}{level}/{outcome[0]}{verdict}"


def _entropy(matrix):
    values = np.linalg.eigvalsh(matrix)
    return -sum(x * np.log2(x) for x in values if x > 0)


def _nothing(receiver):
    """Bob's outcomes if Eve sends no light, and the chance that they are a key round."""
    dark = receiver.outcomes(np.eye(2) / 2, 0)
    return dark, dark["Z", 0] + dark["Z", 1]


def splitting(laser, receivers, transmittance, error):
    """The labels' probabilities, and the key's entropy given all that Eve holds.

    She keeps one of several photons, and the environment of a single one. She picks one of the
    `receivers` at random, as a shift in time lets her.
    """
    flips = [np.sqrt(1 - error) * np.eye(2), np.sqrt(error) * X]
    kraus = [a @ b for a in flips for b in (flips[0], np.sqrt(error) * Z)]
    q, entropy, yields = Counter(), 0, 1 - (1 - transmittance) ** np.arange(25)
    for receiver in receivers:
        (dark, dark_key), element = _nothing(receiver), receiver.key_element()
        arrived = {
            name: receiver.outcomes(sum(np.outer(k @ ket, k @ ket) for k in kraus))
            for name, ket in KETS.items()
        }
        views = [np.array([k @ KETS["Z", bit] for k in kraus]) for bit in (0, 1)]
        held = [view @ element @ view.T for view in views]
        single = sum(map(_entropy, held)) - _entropy(sum(held))
        for basis, bit, level, share, weights in laser.signals():
            share, sent = share / len(receivers), weights @ yields
            for outcome, chance in arrived[basis, bit].items():
                total = sent * chance + (1 - sent) * dark[outcome]
                q[_label(basis, bit, level, outcome)] += share * total
            if basis == "Z":
                entropy += share * (weights[0] * dark_key + weights[1] * yields[1] * single / 2)
    return q, entropy


def resending(laser, receiver, photons, turn):
    """The same, if Eve measures each pulse in Z and sends so many photons, turned by an angle."""
    (dark, dark_key), q, entropy = _nothing(receiver), Counter(), 0
    kets = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    resent = [receiver.outcomes(np.outer(ket, ket), photons) for ket in kets]
    for basis, bit, level, share, (empty, *_) in laser.signals():
        for outcome in dark:
            lit = KETS[basis, bit] ** 2 @ [outcomes[outcome] for outcomes in resent]
            total = empty * dark[outcome] + (1 - empty) * lit
            q[_label(basis, bit, level, outcome)] += share * total
        entropy += share * empty * dark_key * (basis == "Z")
    return q, entropy
