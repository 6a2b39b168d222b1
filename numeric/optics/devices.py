"""An optical protocol's sectors and blocks in floats, in the verifier's order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from certify.kernel.exact.field import Exact
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range, Side
from certify.kernel.model.receiver import MULTI, Receiver, Squashing
from certify.kernel.model.rounds import Indices, Rounds
from certify.kernel.model.source import Source, single_photon_ends
from numeric import hints
from numeric.solver.arrays import Array, dagger, real_if_exactly, to_array

_RANK = 1e-14


class Stack:
    """Sectors or blocks. Each has an element for every outcome."""

    def __init__(self, elements: Sequence[Array]) -> None:
        self.elements = elements
        self.sizes = np.array([x.shape[-1] for x in elements])
        self._factors: dict[tuple[int, Indices], Array] = {}
        self._splits: dict[tuple[int, tuple[Indices, ...]], Array] = {}

    def __len__(self) -> int:
        return len(self.elements)

    @cached_property
    def real(self) -> bool:
        return not any(map(np.iscomplexobj, self.elements))

    @cached_property
    def _by_size(self) -> tuple[dict[int, Array], Array]:
        places, stacks = np.zeros(len(self), int), {}
        for size in set(self.sizes.tolist()):
            members = np.flatnonzero(self.sizes == size)
            places[members] = range(len(members))
            stacks[size] = np.array([self.elements[k] for k in members.tolist()])
        return stacks, places

    def take(self, members: Array) -> Array:
        """The elements of some members that have one size."""
        stacks, places = self._by_size
        return np.asarray(stacks[self.sizes[members[0]]][places[members]])

    def factor(self, k: int, outcomes: Indices) -> Array:
        """K with orthogonal rows, and K†K the sum of these elements."""
        if (k, outcomes) not in self._factors:
            values, vectors = np.linalg.eigh(self.elements[k][list(outcomes)].sum(0))
            kept = values > max(_RANK * values[-1], 1e-150)
            self._factors[k, outcomes] = np.sqrt(values[kept])[:, None] * dagger(vectors[:, kept])
        return self._factors[k, outcomes]

    def split(self, k: int, whole: Indices, secrets: tuple[Indices, ...]) -> Array:
        """The J_s of an event, padded with zero rows to one size."""
        if (k, secrets) not in self._splits:
            factor, parts = self.factor(k, whole), [self.factor(k, s) for s in secrets]
            undo = dagger(factor) / (abs(factor) ** 2).sum(1)
            found = np.zeros((len(parts), max(map(len, parts)), len(factor)), factor.dtype)
            for s, part in enumerate(parts):
                found[s, : len(part)] = part @ undo
            self._splits[k, secrets] = found
        return self._splits[k, secrets]


@dataclass(frozen=True)
class Blocks:
    stack: Stack
    hints: Squashing | None


def blocks_of(receiver: Receiver) -> Blocks:
    """From the verifier's exact blocks, which keep the digits of rare clicks."""
    squashing = hints.squashing(receiver)
    return Blocks(Stack([_elements(side) for side in receiver.blocks(squashing)]), squashing)


def _elements(side: Side) -> Array:
    return real_if_exactly(np.array([to_array(x) for x in side.elements]))


@dataclass(frozen=True)
class Devices:
    """`groups` lists the sectors of each corner of each group."""

    rounds: Rounds
    sectors: Stack
    secret: Array
    groups: list[list[list[int]]]
    blocks: Stack
    weights: Array | None  # the signals' probabilities, for a source
    ranged: Array  # the signals whose weights have corners
    photons: int
    alice: Squashing | None
    bob: Squashing | None

    @property
    def real(self) -> bool:
        return self.sectors.real and self.blocks.real


def devices_of(
    protocol: Optical, rounds: Rounds, alice: Blocks | None, bob: Blocks, photons: int
) -> Devices:
    """`rounds` may be those of another design, since the signals' modes do not change."""
    source = protocol.alice
    if not isinstance(source, Source):
        own = alice or blocks_of(source)
        stack, squashing = own.stack, own.hints
        groups, secret = [[[k] for k in range(len(stack))]], np.ones(len(stack), bool)
        none = np.zeros(0, int)
        return Devices(
            rounds, stack, secret, groups, bob.stack, None, none, 1, squashing, bob.hints
        )
    weights = np.array([_real(signal.weight) for signal in source.signals])
    ends = [
        _poisson(mu, photons)
        if source.g2 is None
        else [list(map(float, pair)) for pair in single_photon_ends(mu, source.g2)]
        for mu in source.intensities
    ]
    elements, secrets, groups = _sectors(source, weights, ends)
    ranged = np.flatnonzero([max(map(len, ends[level])) > 1 for level in source.levels])
    parts = Stack(elements), np.array(secrets), groups, bob.stack, weights, ranged
    return Devices(rounds, *parts, photons, None, bob.hints)


def multi_labels(rounds: Rounds) -> set[str]:
    """Their count is what limits the pulses of many photons that Eve sends to a receiver."""
    alice, bob = ([a == MULTI for a, _ in side.outcomes] for side in (rounds.alice, rounds.bob))
    return {c for c, cells in rounds.cells.items() if any(alice[i] or bob[j] for i, j in cells)}


def _real(value: Exact) -> float:
    return float(value.ball().real)


def _sectors(
    source: Source, weights: Array, ends: list[list[list[float]]]
) -> tuple[list[Array], list[bool], list[list[list[int]]]]:
    exact_modes, levels = source.modes, np.array(source.levels)
    modes = real_if_exactly(np.array([to_array(mode).T for mode in exact_modes]))
    alike = np.array([exact_modes.index(mode) for mode in exact_modes])
    elements, secrets, groups = list[Array](), list[bool](), list[list[list[int]]]()

    def corner(parts: Sequence[Array], v: Array, secret: bool) -> list[int]:
        elements.extend((weights * v)[:, None, None] * part for part in parts)
        secrets.extend([secret] * len(parts))
        return list(range(len(elements) - len(parts), len(elements)))

    tagged = [(alike == k)[:, None, None] for k in np.unique(alike)]
    for m in range(len(ends[0]) - 1):
        parts = tagged if m > 1 else [modes if m else np.ones((len(modes), 1, 1))]
        corners = product(*(e[m] for e in ends))
        groups.append([corner(parts, np.array(v)[levels], m < 2) for v in corners])
    for level, (*_, tail) in enumerate(ends):
        parts = list(np.eye(len(levels))[levels == level, :, None, None])
        groups.append([corner(parts, np.array(w), False) for w in tail])
    return elements, secrets, groups


def _poisson(mu: Range, most: int) -> list[list[float]]:
    low, high, count = float(mu.low), float(mu.high), len(mu.ends)
    ends = [
        [
            min(hints.poisson(low, m), hints.poisson(high, m)),
            hints.poisson(min(max(m, low), high), m),
        ]
        for m in range(most + 1)
    ]
    return [pair[:count] for pair in [*ends, [hints.tail(low, most), hints.tail(high, most)]]]
