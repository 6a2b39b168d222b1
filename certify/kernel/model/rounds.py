"""What one round can be: its labels, what is public about it and what is secret."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import product

from certify import limits
from certify.errors import Reason, Rejected, require
from certify.frozen import Frozen
from certify.kernel.exact.field import ZERO
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Pair, Protocol, Side, check_side, outcome_name

KEY, DISCARDED, UNDETECTED = "key", "discarded", "undetected"
Indices = tuple[int, ...]
Cell = tuple[int, int]  # one outcome of Alice's and one of Bob's


class Event(Frozen):
    """A public outcome p that has a secret: M_p = weight · (Σ_alice A) ⊗ (Σ_bob B).

    Each secret s gives M_sp in the same way, from its own indices.
    """

    label: str | None  # of a key event; a test event has none
    weight: Fraction
    alice: Indices
    bob: Indices
    secrets: tuple[tuple[Indices, Indices], ...]

    @property
    def is_key(self) -> bool:
        return self.label is not None


class Rounds(Frozen):
    """A checked protocol. The element of label c is weight(c) · Σ A_i ⊗ B_j over its cells."""

    protocol: Protocol
    alice: Side
    bob: Side
    cells: Mapping[str, tuple[Cell, ...]]
    tests: tuple[str, ...]
    events: tuple[Event, ...]
    key_symbols: frozenset[str]
    key_labels: tuple[str, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.cells)

    @property
    def dimension(self) -> int:
        return self.alice.dimension * self.bob.dimension

    def weight(self, label: str) -> Fraction:
        coin = self.protocol.test_probability
        if coin is None:
            return Fraction(1)
        return 1 - coin if label in (KEY, DISCARDED, UNDETECTED) else coin

    def alphabets(self) -> tuple[int, int]:
        """|A| and |B|."""
        return max(1, len(self.alice.values() | self.key_symbols)), max(1, len(self.bob.values()))

    def test_probability(self) -> Fraction:
        """γ, once it is shown not to depend on the state."""
        if self.protocol.test_probability is not None:
            return self.protocol.test_probability
        tests, bob = set(self.protocol.test or ()), self.bob.announcements()
        terms = (
            self.alice.element(indices).kron(
                self.bob.element([j for b in bob if (a, b) in tests for j in bob[b]])
            )
            for a, indices in self.alice.announcements().items()
        )
        total = Matrix.sum(self.dimension, terms)
        gamma = total.entries.get((0, 0), ZERO).fraction()
        if gamma is None or not total.is_scalar():
            raise Rejected(
                Reason.TEST_PROBABILITY,
                f"protocol.test: the elements of {sorted(tests)} do not sum to a rational multiple "
                "of the identity, as the EAT bounds need. Use a coin, or the weighted-renyi bound",
            )
        return gamma

    def check_weak_dependence(self) -> None:
        """Each element commutes with the element of each announcement of its side."""
        for party, side in (("alice", self.alice), ("bob", self.bob)):
            for announce, indices in side.announcements().items():
                total = side.element(indices)
                if total.is_scalar():
                    continue
                for outcome, element in zip(side.outcomes, side.elements, strict=True):
                    require(
                        element @ total == total @ element,
                        Reason.WEAK_DEPENDENCE,
                        f"protocol.{party}: outcome {outcome_name(*outcome)} does not commute with "
                        f"announcement {announce}. The EAT bounds need this weak dependence; "
                        "the weighted-renyi bound does not",
                    )


def check_protocol(protocol: Protocol) -> Rounds:
    """Check both sides exactly, and derive every kind of round from them."""
    party = "protocol.source" if protocol.source else "protocol.alice"
    alice = check_side(protocol.alice, party, protocol.source)
    bob = check_side(protocol.bob, "protocol.bob")
    left, right = alice.announcements(), bob.announcements()
    groups = {(a, b): (left[a], right[b]) for a, b in product(left, right)}
    _check_partition(protocol, set(groups))
    coin, keys = protocol.test_probability, set(protocol.key)
    tested = list(groups if protocol.test is None else protocol.test)
    cells = _test_cells(alice, bob, {pair: groups[pair] for pair in tested}, protocol)
    tests, events, symbols = tuple(cells), [], set[str]()
    for a, b in (groups[pair] for pair in tested):
        values = tuple(((i,), (j,)) for i, j in product(a, b))
        events.append(Event(None, Fraction(1) if coin is None else coin, a, b, values))
    keyed = {pair: KEY if protocol.pooled else "/".join(pair) for pair in protocol.key}
    for pair, label in keyed.items():
        a, b = groups[pair]
        secrets = _key_secrets(protocol, pair, {alice.outcomes[i][1]: i for i in a})
        symbols |= secrets.keys()
        cells.setdefault(label, []).extend(product(a, b))
        weight = 1 - (coin or Fraction(0))
        events.append(Event(label, weight, a, b, tuple((s, b) for s in secrets.values())))
    for pair in sorted(groups.keys() - keys - set(protocol.test or ())):
        a, b = groups[pair]
        silent = _is_silent(alice, a) or _is_silent(bob, b)
        label = (UNDETECTED if silent else DISCARDED) if protocol.pooled else "/".join(pair)
        cells.setdefault(label, []).extend(product(a, b))
    limits.within(len(cells), limits.LABELS, "number of labels")
    return Rounds(
        protocol,
        alice,
        bob,
        {label: tuple(found) for label, found in cells.items()},
        tests,
        tuple(event for event in events if len(event.secrets) > 1 and event.weight),
        frozenset(symbols),
        tuple(dict.fromkeys(keyed.values())),
    )


def _check_partition(protocol: Protocol, pairs: set[Pair]) -> None:
    coin = protocol.test_probability
    message = "protocol: give exactly one of test and test_probability"
    require((protocol.test is None) != (coin is None), Reason.ROUNDS, message)
    message = "protocol.test_probability must be between 0 and 1"
    require(coin is None or 0 <= coin <= 1, Reason.RANGE, message)
    require(bool(protocol.key), Reason.ROUNDS, "protocol.key lists no pair of announcements")
    require(protocol.test != (), Reason.ROUNDS, "protocol.test lists no pair of announcements")
    seen = set()
    for pair in protocol.key + (protocol.test or ()):
        require(pair in pairs, Reason.ROUNDS, f"protocol: no outcomes announce {list(pair)}")
        message = f"protocol: {list(pair)} is listed twice among the key and test pairs"
        require(pair not in seen, Reason.ROUNDS, message)
        seen.add(pair)
    for pair in protocol.key_map.keys() - set(protocol.key):
        raise Rejected(Reason.KEY_MAP, f"protocol.key_map: {list(pair)} is not a key pair")


def _is_silent(side: Side, indices: Indices) -> bool:
    return all(side.outcomes[i][1] is None for i in indices)


def _test_cells(
    alice: Side, bob: Side, groups: Mapping[Pair, tuple[Indices, Indices]], protocol: Protocol
) -> dict[str, list[Cell]]:
    valued = sum(not (_is_silent(alice, a) or _is_silent(bob, b)) for a, b in groups.values())
    cells: dict[str, list[Cell]] = {}
    for i, j in (cell for a, b in groups.values() for cell in product(a, b)):
        (a, x), (b, y) = alice.outcomes[i], bob.outcomes[j]
        if protocol.statistics == "full":
            label = f"{outcome_name(a, x)}/{outcome_name(b, y)}"
        elif x is None or y is None:
            label = "no_click" if protocol.pooled else f"{a}/{b}"
        else:
            pair = f"{a}/{b}:" if valued > 1 or not protocol.pooled else ""
            label = pair + ("ok" if x == y else "error")
        cells.setdefault(label, []).append((i, j))
    return cells


def _key_secrets(
    protocol: Protocol, pair: Pair, values: Mapping[str | None, int]
) -> dict[str, Indices]:
    """Alice's outcomes behind each key symbol. Without a key map, a value is its own symbol."""
    symbols = protocol.key_map.get(pair, {value: value for value in values if value is not None})
    require(
        symbols.keys() == values.keys(),
        Reason.KEY_MAP,
        f"protocol.key_map: for {list(pair)} it must map exactly Alice's values "
        f"{['none' if value is None else value for value in values]} to key symbols",
    )
    secrets: dict[str, Indices] = {}
    for value, index in values.items():
        secrets[symbols[value]] = (*secrets.get(symbols[value], ()), index)
    return secrets
