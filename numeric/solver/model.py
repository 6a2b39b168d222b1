"""A checked protocol and its honest run, in floats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from flint import ctx

from certify.errors import InputError
from certify.kernel.model.protocol import Side
from certify.kernel.model.rounds import KEY, Cell, Event, Indices, Rounds
from numeric.solver.arrays import LN2, Array, dagger, inner, real_if_exactly, to_array
from numeric.solver.entropy import VON_NEUMANN, Entropy, Events
from numeric.solver.pattern import Pattern, find_pattern
from numeric.solver.pieces import cut, padded

ENTRIES = 6 * 10**7  # in all the labels' operators together
_NOISE = 1e-11  # mixed into the honest statistics, so that a positive definite state has them


class Shape:
    """What the design parameters leave alone: the elements up to a factor, and the events."""

    def __init__(self, rounds: Rounds) -> None:
        if len(rounds.labels) * rounds.dimension**2 > ENTRIES:
            raise InputError(
                f"protocol: {len(rounds.labels):,} labels in dimension {rounds.dimension} are past "
                f'the search\'s limit of {ENTRIES:,} matrix entries. Try statistics = "errors"'
            )
        self.rounds = rounds
        self.is_test = np.array([label in rounds.tests for label in rounds.labels])
        self.key = rounds.labels.index(KEY)
        self.cells = [_incidence(cells) for cells in rounds.cells.values()]
        with ctx.workprec(128):
            self.alice, self.bob = (
                real_if_exactly(np.array([to_array(element) for element in side.elements]))
                for side in (rounds.alice, rounds.bob)
            )
        self.marginals = _traceless_basis(rounds) if rounds.protocol.source else None
        self.patterns: dict[tuple[bool, bool], Pattern] = {}
        self._groups: dict[tuple[bool, Pattern | None], list[tuple[Array, Events]]] = {}

    def groups(self, is_key: bool, pattern: Pattern | None) -> list[tuple[Array, Events]]:
        """The key events or the test events, cut along the pattern if there is one."""
        if (is_key, pattern) not in self._groups:
            with ctx.workprec(128):
                self._groups[is_key, pattern] = (
                    [(firsts, cut(events, pattern)) for firsts, events in self.groups(is_key, None)]
                    if pattern
                    else _grouped(self.rounds, is_key)
                )
        return self._groups[is_key, pattern]


@dataclass(frozen=True)
class Model:
    """A shape with a factor on each element, a coin if it has one, and an honest state."""

    shape: Shape
    honest: Array
    alice_factors: Array
    bob_factors: Array
    coin: float | None

    @property
    def trace(self) -> float:
        rounds = self.shape.rounds
        return float(rounds.alice.dimension if rounds.protocol.source else 1)

    @cached_property
    def _sides(self) -> tuple[Array, Array]:
        pairs = (self.shape.alice, self.alice_factors), (self.shape.bob, self.bob_factors)
        alice, bob = (side.reshape(len(side), -1) * factors[:, None] for side, factors in pairs)
        return alice, bob

    @cached_property
    def weights(self) -> Array:
        """What the coin multiplies each label's operator by."""
        if self.coin is None:
            return np.ones(len(self.shape.cells))
        return np.where(self.shape.is_test, self.coin, 1 - self.coin)

    @cached_property
    def operators(self) -> Array:
        """Σ A_i ⊗ B_j over each label's cells, before any coin."""
        (alice, bob), a, b = self._sides, self.shape.alice.shape[1], self.shape.bob.shape[1]
        sums = np.empty((len(self.shape.cells), a, b, a, b), np.result_type(alice, bob))
        for into, (i, held, j) in zip(sums.swapaxes(2, 3), self.shape.cells, strict=True):
            into[...] = (alice[i].T @ (held @ bob[j])).reshape(a, a, b, b)
        return sums.reshape(-1, a * b, a * b)

    @cached_property
    def masses(self) -> Array:
        """Each label's honest probability, before any coin."""
        masses = inner(self.operators, self.honest)
        rounding = 1e-15 * inner(abs(self.operators), abs(self.honest))
        return np.where(masses > rounding, masses, 0)

    @property
    def distribution(self) -> Array:
        return np.asarray(self.masses * self.weights)

    @property
    def test_probability(self) -> float:
        return float(self.distribution[self.shape.is_test].sum())

    @cached_property
    def survival(self) -> float:
        """About the share of key rounds that the loss leaves."""
        key = self.shape.key
        white = self.operators[key].trace().real * self.trace / len(self.honest)
        return float(np.clip(self.masses[key] / max(white, 1e-300), 1e-12, 1))

    def mixed(self, share: float = _NOISE) -> Array:
        """The honest state with white noise, in this share of the rounds that survive."""
        size, noise = len(self.honest), share * self.survival
        return np.asarray((1 - noise) * self.honest + noise * self.trace / size * np.eye(size))

    def events(self, with_tests: bool, pattern: Pattern | None = None) -> list[Events]:
        """With a pattern, they are only good for its states."""
        found, coin = [], self.coin
        for is_key in (True, False)[: 1 + with_tests]:
            share = 1 if coin is None else 1 - coin if is_key else coin
            for firsts, group in self.shape.groups(
                is_key, pattern if pattern and pattern.split else None
            ):
                weights = share * self.alice_factors[firsts[0]] * self.bob_factors[firsts[1]]
                found.append(replace(group, weights=weights.repeat(group.pieces)))
        return found

    def pattern(self, with_tests: bool, all_labels: bool) -> Pattern:
        """The same for every design, so it is found once, with every factor 1."""
        shape = self.shape
        if (with_tests, all_labels) not in shape.patterns:
            ones = np.ones(len(shape.alice)), np.ones(len(shape.bob))
            plain = Model(shape, self.honest, *ones, coin=None)
            unscaled = (self.alice_factors == 1).all() and (self.bob_factors == 1).all()
            operators = (self if unscaled else plain).operators
            operators = operators if all_labels else operators[shape.is_test]
            if shape.marginals is not None:
                operators = np.concatenate([operators, shape.marginals.real])
            events = plain.events(with_tests)
            shape.patterns[with_tests, all_labels] = find_pattern(
                operators, lambda state: Entropy(events, state, VON_NEUMANN).gradient
            )
        return shape.patterns[with_tests, all_labels]

    def correction_entropy(self) -> float:
        """Pr[key round] · H(key symbol | Bob's value and the announcements)."""
        (alice, bob), a, b = self._sides, self.shape.alice.shape[1], self.shape.bob.shape[1]
        flat = self.honest.T.reshape(a, b, a, b).swapaxes(1, 2).reshape(a * a, b * b)
        table, total = np.maximum((alice @ flat @ bob.T).real, 1e-300), 0.0
        for event in (event for event in self.shape.rounds.events if event.is_key):
            joint = np.array([table[np.ix_(i, j)].sum(0) for i, j in event.secrets])
            total += float((joint * np.log(joint.sum(0) / joint)).sum())
        return total * float(self.weights[self.shape.key]) / LN2


def _incidence(cells: Sequence[Cell]) -> tuple[Array, Array, Array]:
    """Alice's outcomes in these cells, a table of which pairs are held, and Bob's outcomes."""
    alice, bob = (
        {k: n for n, k in enumerate(dict.fromkeys(side))} for side in zip(*cells, strict=True)
    )
    held = np.zeros((len(alice), len(bob)))
    for i, j in cells:
        held[alice[i], bob[j]] += 1
    return np.array(list(alice)), held, np.array(list(bob))


def _grouped(rounds: Rounds, is_key: bool) -> list[tuple[Array, Events]]:
    """The events of one kind by rank, each with one outcome a side that carries its factor."""
    left, right = cache(partial(_factor, rounds.alice)), cache(partial(_factor, rounds.bob))
    found: dict[int, list[tuple[Event, Array, list[Array]]]] = defaultdict(list)
    for event in (event for event in rounds.events if event.is_key == is_key):
        a, b = left(event.alice), right(event.bob)
        if len(a) and len(b):
            undo_a, undo_b = (dagger(np.linalg.solve(k @ dagger(k), k)) for k in (a, b))
            secrets = [_kron(left(i) @ undo_a, right(j) @ undo_b) for i, j in event.secrets]
            found[len(a) * len(b)].append((event, _kron(a, b), secrets))
    groups = []
    for members in found.values():
        events, factors, secrets_of = zip(*members, strict=True)
        firsts = np.array([(event.alice[0], event.bob[0]) for event in events]).T
        stacked = Events(np.ones(len(events)), np.array(factors), padded(secrets_of))
        groups.append((firsts, stacked))
    return groups


def _kron(a: Array, b: Array) -> Array:
    product = a[:, None, :, None] * b[:, None]
    return np.asarray(product.reshape(len(a) * len(b), a.shape[1] * b.shape[1]))


def _factor(side: Side, indices: Indices) -> Array:
    """K with K†K the sum of the elements. Its rank comes from exact arithmetic."""
    rows = side.element(indices).factor() or []
    factor = np.zeros((len(rows), side.dimension), complex)
    for i, (pivot, row) in enumerate(rows):
        scale = pivot.ball().real.rsqrt()
        factor[i, list(row)] = [complex(entry.ball() * scale) for entry in row.values()]
    return real_if_exactly(factor)


def _traceless_basis(rounds: Rounds) -> Array:
    """Λ ⊗ I for a basis of the traceless Hermitian Λ. Each is real or imaginary."""
    size = rounds.alice.dimension
    units = np.eye(size * size).reshape(size, size, size, size)
    basis = [units[i, i] - units[0, 0] for i in range(1, size)]
    for i, j in zip(*np.triu_indices(size, 1), strict=True):
        basis += [units[i, j] + units[j, i], 1j * (units[i, j] - units[j, i])]
    lifted = [np.kron(b, np.eye(rounds.bob.dimension)) for b in basis]
    return np.array(lifted, complex).reshape(-1, rounds.dimension, rounds.dimension)
