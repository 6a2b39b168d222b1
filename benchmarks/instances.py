"""Problems to time: the least entropy of Alice's key at given statistics."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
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


def two_phases(intensity: float = 0.02, loss_db: float = 10, misalignment: float = 0.01) -> str:
    """A spec for phase-coded BB84 with a laser whose global phase is only ever 0 or π.

    Its eight signals are nearly dependent kets in floats, and its channel a table of frequencies.
    """
    signals = list(product("ZX", (0, 1), (0, 1)))
    turns = np.array([(-1) ** bit * (1j if basis == "X" else 1) for basis, bit, _ in signals])
    signs = np.array([(-1) ** phase for *_, phase in signals])
    modes = np.sqrt(intensity / 2) * np.array([signs, signs * turns])
    values, vectors = np.linalg.eigh(np.exp(modes.conj().T @ modes - intensity))
    lines = ["[protocol]", 'key = [["Z", "Z"], ["X", "X"]]', "test_probability = 0.5"]
    bits = ", ".join(f"b{bit}p{phase} = {bit}" for bit, phase in product((0, 1), repeat=2))
    for basis in "ZX":
        lines += ["[[protocol.key_map]]", f'pair = ["{basis}", "{basis}"]', f"map = {{ {bits} }}"]
    arriving, table = intensity * 10 ** (-loss_db / 10), list[str]()
    for (basis, bit, phase), turn, ket in zip(
        signals, turns, vectors.conj() * np.sqrt(values), strict=True
    ):
        name, entries = f"b{bit}p{phase}", [f"{x.real:.17g}{x.imag:+.17g}*i" for x in ket]
        lines += ["[[protocol.source]]", f'announce = "{basis}"', f'value = "{name}"']
        lines += ['weight = "1/8"', f"ket = {json.dumps(entries)}"]
        for setting, contrast in (("Z", turn.real), ("X", turn.imag)):
            shares = (1 + np.array([1, -1]) * contrast * (1 - 2 * misalignment)) / 2
            clicks = -np.expm1(-arriving * shares)
            for k, p in enumerate(clicks - clicks.prod() / 2):  # a double click gets either value
                table.append(f'"{basis}={name}/{setting}={k}" = {p / 16:.17g}')
        table.append(f'"{basis}={name}/lost" = {np.exp(-arriving) / 8:.17g}')
    kets = {("Z", 0): [1, 0, 0], ("Z", 1): [0, 1, 0], ("X", 0): [1, 1, 0], ("X", 1): [1, -1, 0]}
    for (setting, k), axis in kets.items():
        lines += ["[[protocol.bob]]", f'announce = "{setting}"', f"value = {k}"]
        lines += ["weight = 0.5", f"ket = {axis}"]
    lines += ["[[protocol.bob]]", 'announce = "lost"', "ket = [0, 0, 1]"]
    return "\n".join(
        [*lines, "[channel.frequencies]", *table, "[run]", 'rounds = "asymptotic"', ""]
    )


def _outcomes(d: int, sign: int) -> Iterator[dict[str, Any]]:
    for j in range(d):
        yield {"announce": "Z", "value": j, "weight": "1/2", "ket": [int(s == j) for s in range(d)]}
    for j in range(d):
        ket = [f"zeta({d})^{sign * j * s % d}" for s in range(d)]
        yield {"announce": "X", "value": j, "weight": "1/2", "ket": ket}
