"""Sectors and blocks as the solver's problem.

Every score is held as its difference from that of the same signal's `lost` label, and so is b_i.
What is left is of the size of the detection rate, so no digit is lost at high loss.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from certify.kernel.model.receiver import LOST
from numeric.optics.devices import Devices
from numeric.solver.arrays import LN2, Array, exprel
from numeric.solver.entropy import Events
from numeric.solver.many import Batch, Problem, Secrets, coordinates
from numeric.solver.problem import Objective


@dataclass(frozen=True)
class Goal:
    """What to maximise. Label c has the objective's variable counters[c] for its score."""

    objective: Objective
    counters: Array
    rates: Array  # of each score: see `solver.many`
    a: float | None  # None: leave the entropy out, as a fit does
    scale: float  # the probability of a key round
    gain: float  # of a detection


class Layout:
    """The variables: the objective's, the b_i that are free, each Λ, and each group's most."""

    def __init__(self, devices: Devices, goal: Goal) -> None:
        self.devices, self.goal, rounds = devices, goal, devices.rounds
        cells = np.zeros((len(rounds.alice.outcomes), len(rounds.bob.outcomes)), int)
        for counter, members in zip(goal.counters, rounds.cells.values(), strict=True):
            cells[tuple(np.array(members).T)] = counter
        bases = cells[:, rounds.bob.outcomes.index((LOST, None))]
        if devices.weights is None:
            bases = np.full(len(cells), bases[rounds.alice.outcomes.index((LOST, None))])
        count, first = len(goal.rates), len(goal.objective.start)
        self.scores = np.eye(count)
        for counter in set(cells.flat) - set(bases):
            self.scores[counter, bases[np.argwhere(cells == counter)[0, 0]]] = 1
        self.shared = first + len(devices.ranged)
        self.baseline = np.zeros((len(cells), self.shared))
        self.baseline[:, :count] = self.scores[bases]
        self.baseline[devices.ranged, range(first, self.shared)] = 1
        self.cells = np.repeat(self.baseline[:, None], cells.shape[1], 1)
        self.cells[..., :count] -= self.scores[cells]
        sizes = devices.sectors.sizes if devices.weights is not None else np.ones(1, int)
        widths = np.array([coordinates(size, devices.real).dimension for size in sizes.tolist()])
        self.width, self.end = int(widths.max()), self.shared + int(widths.sum())
        # Without a source, one number serves as every sector's Λ.
        self.sizes, self.places = (
            np.resize(x, len(devices.sectors))
            for x in (sizes, self.shared + widths.cumsum() - widths)
        )

    def marginal(self, sector: int, v: Array) -> Array:
        space = coordinates(int(self.sizes[sector]), self.devices.real)
        return space.unpack(v[self.places[sector] :][: space.dimension])

    def members(self, sectors: Array, blocks: Array) -> list[Array]:
        """The places of these pairs, by joint size."""
        joint = self.devices.sectors.sizes[sectors] * self.devices.blocks.sizes[blocks]
        return [np.flatnonzero(joint == n) for n in np.unique(joint)]

    def problem(self, sectors: Array, blocks: Array, v: Array | None = None) -> Problem:
        """With these pairs alone, in the batches of `members`. With v, it holds only there."""
        devices, goal = self.devices, self.goal
        groups = devices.groups if devices.weights is not None else [[[0]]]
        size = self.end + sum(len(group) > 1 for group in groups)
        traces = np.zeros((len(self.sizes), size))
        for sector, (place, n) in enumerate(zip(self.places, self.sizes.tolist(), strict=True)):
            unit = coordinates(n, devices.real).pack(np.eye(n))
            traces[sector, place : place + len(unit)] = unit
        cost, start, rows, most = np.zeros(size), np.zeros(size), [np.zeros((0, size))], self.end
        cost[: self.shared] = (
            self.baseline[0] if devices.weights is None else devices.weights @ self.baseline
        )
        start[: len(goal.objective.start)], count = goal.objective.start, len(goal.rates)
        if start[:count].any():
            y = np.expm1(goal.rates * start[:count]) / goal.rates
            start[:count] = np.linalg.solve(self.scores, y)
        for group in groups:
            sums = np.array([traces[corner].sum(0) for corner in group])
            if len(group) == 1:
                cost += sums[0]
            else:
                sums[:, most], cost[most], start[most] = -1, 1, goal.scale
                rows, most = [*rows, -sums], most + 1
        batches = [self.batch(sectors[at], blocks[at], v) for at in self.members(sectors, blocks)]
        fields = self.scores, goal.rates, cost, np.concatenate(rows), start, goal.a or 1, goal.scale
        return Problem(batches, goal.objective, *fields)

    def batch(self, sectors: Array, blocks: Array, v: Array | None = None) -> Batch:
        """Pairs of one joint size. With v, the shared variables are put in."""
        devices, count = self.devices, len(sectors)
        cells = self.cells if v is None else self.cells @ v[: self.shared, None]
        left, right = devices.sectors.sizes[sectors], devices.blocks.sizes[blocks]
        space, shared = coordinates(int(left[0] * right[0]), devices.real), cells.shape[2]
        linear = np.zeros((count, space.dimension, shared + self.width))
        own = np.repeat(self.places[sectors, None], self.width, 1)
        for a in np.unique(left).tolist():
            at = np.flatnonzero(left == a)
            alice, bob = devices.sectors.take(sectors[at]), devices.blocks.take(blocks[at])
            linear[at, :, :shared] = space.pack(products(alice, cells, bob)).swapaxes(1, 2)
            basis = coordinates(int(self.sizes[sectors[at[0]]]), devices.real).basis
            lifted = np.kron(basis, np.eye(space.size // basis.shape[1]))
            linear[at, :, shared : shared + len(basis)] = space.pack(lifted).T
            own[at, : len(basis)] += np.arange(len(basis))
        constant, secrets = np.zeros((count, space.dimension)), []
        for found in self._secrets(sectors, blocks):
            if found.events.secrets.shape[-1] > 1:
                secrets.append(_with_bob(found))
                continue
            # On one dimension of Alice's, the entropy is linear in the state.
            term = space.pack(_flat_entropy(found.events, self.goal.a or 1))
            pulls = (self.goal.a or 1) * LN2 * self.scores[found.scores]
            pulls = pulls if v is None else pulls @ v[: len(self.scores), None]
            np.add.at(constant, found.owners, term)
            np.add.at(linear[..., : pulls.shape[1]], found.owners, term[..., None] * pulls[:, None])
        if v is not None:
            constant, linear = constant + linear[..., 0], linear[..., 1:]
        large = np.where(
            (right > 1) | ((left > 1) & (devices.weights is None)), self.goal.gain, 1.0
        )
        return Batch(space, constant, linear, own, secrets, large)

    def _secrets(self, sectors: Array, blocks: Array) -> Iterator[Secrets]:
        """The key events by shape. Their J_s act on Alice's part alone."""
        devices, rounds = self.devices, self.devices.rounds
        found = defaultdict(list)
        owners = np.flatnonzero(devices.secret[sectors]) if self.goal.a else np.zeros(0, int)
        for event in (event for event in rounds.events if event.label):
            counter = self.goal.counters[rounds.labels.index(str(event.label))]
            secrets = tuple(i for i, _ in event.secrets)
            for owner, s, k in zip(
                owners.tolist(), sectors[owners].tolist(), blocks[owners].tolist(), strict=True
            ):
                a, b = devices.sectors.factor(s, event.alice), devices.blocks.factor(k, event.bob)
                if len(a) and len(b):
                    j = devices.sectors.split(s, event.alice, secrets)
                    found[a.shape, b.shape, j.shape].append((a, b, j, owner, counter))
        for members in found.values():
            a, b, j, places, counters = map(np.array, zip(*members, strict=True))
            factors = (a[:, :, None, :, None] * b[:, None, :, None]).reshape(
                len(a), a.shape[1] * b.shape[1], -1
            )
            yield Secrets(Events(np.ones(len(a)), factors, j), places, counters)


def products(alice: Array, cells: Array, bob: Array) -> Array:
    """Σ_ij cells[i, j, column] · A_i ⊗ B_j, for each pair and column."""
    (count, signals, a, _), (outcomes, b) = alice.shape, bob.shape[1:3]
    mixed = alice.reshape(count, signals, -1).swapaxes(1, 2) @ cells.swapaxes(1, 2).reshape(
        signals, -1
    )
    flat = mixed.reshape(count, -1, outcomes) @ bob.reshape(count, outcomes, -1)
    return np.asarray(
        flat.reshape(count, a, a, -1, b, b)
        .transpose(0, 3, 1, 4, 2, 5)
        .reshape(count, -1, a * b, a * b)
    )


def _with_bob(found: Secrets) -> Secrets:
    j, factors = found.events.secrets, found.events.factors
    events = Events(
        found.events.weights, factors, np.kron(j, np.eye(factors.shape[1] // j.shape[-1]))
    )
    return Secrets(events, found.owners, found.scores)


def _flat_entropy(events: Events, a: float) -> Array:
    """(1 − (Σ_s p_s^α)^(1/α))/(a ln 2) times M_p, in a form that keeps its digits at small a."""
    shares = (abs(events.secrets) ** 2).sum((2, 3))
    logs = np.log(np.maximum(shares, 1e-300))
    logarithm = (1 - a) * np.log1p((shares * np.expm1(a / (1 - a) * logs)).sum(1))
    entropy = -logarithm * exprel(logarithm) / (a * LN2)
    return np.asarray(
        entropy[:, None, None] * (events.factors.conj().swapaxes(1, 2) @ events.factors)
    )
