"""The problems that both solvers get: the least entropy of Alice's Z value at given statistics."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.solver.arrays import Array

QBER = 0.05


@dataclass(frozen=True)
class Instance:
    """Two mutually unbiased bases. With a seed, a random complex state and full statistics."""

    d: int
    seed: int | None = None

    @property
    def name(self) -> str:
        return f"{'symmetric' if self.seed is None else 'random'}, d = {self.d}"

    def state(self) -> Array:
        """Whole numbers over their trace, so that both sides get the very same state."""
        d, size = self.d, self.d**2
        entangled = np.outer(np.eye(d).ravel(), np.eye(d).ravel()) / d
        if self.seed is None:
            noise = QBER * d / (d - 1)
            return np.asarray((1 - noise) * entangled + noise * np.eye(size) / size)
        root = np.random.default_rng([self.seed, d]).normal(size=(size, size, 2)) @ [1, 1j]
        random = root @ root.conj().T
        mixed = 0.8 * entangled + 0.2 * random / random.trace()
        units = np.round((mixed + mixed.conj().T) * 5e8) + size * np.eye(size)
        units[0, 0] += 1e9 - units.trace().real
        return np.asarray(units / 1e9)

    def spec(self) -> dict[str, Any]:
        d = self.d
        if self.seed is None:
            protocol: dict[str, Any] = {"preset": "two-mub", "dimension": d, "p_z": "1/2"}
            return {
                "protocol": protocol,
                "channel": {"qber": QBER},
                "run": {"rounds": "asymptotic"},
            }
        sides = {party: list(_outcomes(d, sign)) for party, sign in (("alice", -1), ("bob", 1))}
        protocol = sides | {"key": [["Z", "Z"]], "test_probability": 0}
        channel = {"matrix": self.state()}
        return {"protocol": protocol, "channel": channel, "run": {"rounds": "asymptotic"}}

    def operators(self) -> Array:
        """The test operators, from the definitions and not from our model."""
        d = self.d
        fourier = np.exp(2j * np.pi * np.outer(range(d), range(d)) / d) / np.sqrt(d)
        alice, bob = (
            [np.outer(ket, ket.conj()) for ket in (*np.eye(d), *kets)]
            for kets in (fourier.conj(), fourier)
        )
        if self.seed is None:
            agree = sum(np.kron(alice[j], bob[j]) for j in range(d, 2 * d))
            return np.array([np.eye(d * d), np.real(agree)])
        return np.array([np.kron(a, b) for a in alice for b in bob])


def _outcomes(d: int, sign: int) -> Iterator[dict[str, Any]]:
    for j in range(d):
        yield {"announce": "Z", "value": j, "weight": "1/2", "ket": [int(s == j) for s in range(d)]}
    for j in range(d):
        ket = [f"zeta({d})^{sign * j * s % d}" for s in range(d)]
        yield {"announce": "X", "value": j, "weight": "1/2", "ket": ket}
