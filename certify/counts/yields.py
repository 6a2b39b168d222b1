"""Combinations of an optical protocol's cells whose mean no attack can raise above 0."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, permutations, product
from math import exp, factorial, prod

from certify.counts.shares import ROUNDING, Groups, floats, spectrum_ends
from certify.frozen import Frozen
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, MULTI, Receiver
from certify.kernel.model.rounds import Cell, Rounds
from certify.kernel.model.source import Source

_TINY = 1e-100  # a probability that floats can still divide by

Form = tuple[Mapping[Cell, float], float]  # a weight for some cells, and one more for every round
Event = frozenset[tuple[str | None, int]]  # pairs of Alice's value and Bob's outcome


def inequalities(protocol: Optical, rounds: Rounds, groups: Groups) -> Iterator[list[float]]:
    """A group takes the least weight of its cells, which keeps the mean at most 0."""
    cells = [[cell for label in labels for cell in rounds.cells[label]] for labels in groups]
    for weights, constant in _forms(protocol, rounds, cells):
        u = [min(weights.get(cell, 0.0) for cell in group) + constant for group in cells]
        if max(u) > 0:
            yield [x - abs(x) * ROUNDING for x in u]


def _forms(protocol: Optical, rounds: Rounds, groups: Sequence[list[Cell]]) -> Iterator[Form]:
    for shares, rows in product(_bases(protocol.bob), rounds.alice.announcements().values()):
        yield {(i, j): w for i in rows for j, w in shares.items()}, 0.0
    if isinstance(protocol.alice, Receiver):
        for shares, columns in product(_bases(protocol.alice), rounds.bob.announcements().values()):
            yield {(i, j): w for i, w in shares.items() for j in columns}, 0.0
        return
    pulses = list(_pulses(protocol.alice, rounds))
    for pulse in pulses:
        seen = [[(pulse.values[i], j) for i, j in group if i in pulse.values] for group in groups]
        seen += [
            list(product(pulse.values.values(), b)) for b in rounds.bob.announcements().values()
        ]
        for event in dict.fromkeys(frozenset(pairs) for pairs in seen if pairs):
            if protocol.alice.g2 is None:
                yield from _decoys(pulse, event, pulses)
                continue
            tail = float(abs(protocol.alice.g2) * pulse.mu.high**2 / 2)
            for other in (x for x in pulses if x is not pulse and x.level == pulse.level):
                for alike in other.like(pulse, event, 1):
                    yield pulse.weights(event, 1) | other.weights(alike, -1), -tail


def _bases(receiver: Receiver) -> Iterator[dict[int, float]]:
    """If one basis's detectors see r times as much as another's, they fire r times as often."""
    if receiver.kind == IDENTICAL:
        return
    ends = {}
    for announce in dict.fromkeys(a for a, value in receiver.outcomes if value is not None):
        ports = [
            (k, j, s.detectors[j])
            for k, s in enumerate(receiver.settings)
            for j, port in enumerate(s.ports)
            if port.announce == announce
        ]
        if len({k for k, _, _ in ports}) == 1 and receiver.settings[ports[0][0]].probability:
            ends[announce] = _reach(receiver, ports)
    for (a, (p, low, _)), (b, (q, _, high)) in permutations(ends.items(), 2):
        ratio = min([1.0, *(x / y for x, y in zip(low, high, strict=True) if y)])
        shares = {b: ratio / q, a: -1 / p, MULTI: -1 / p}
        yield {j: shares[c] for j, (c, _) in enumerate(receiver.outcomes) if c in shares}


def _reach(
    receiver: Receiver, ports: Sequence[tuple[int, int, int]]
) -> tuple[float, tuple[float, float], tuple[float, float]]:
    """The setting's probability, and the least and most chance of a click: a photon's, and dark."""
    found = []
    for k, end in enumerate(("low", "high")):
        efficiency = [float(getattr(x, end)) for x in receiver.efficiency]
        seen = (
            {at: x * efficiency[d] for at, x in floats(receiver.elements[s][j]).items()}
            for s, j, d in ports
        )
        dark = 1 - prod(1 - getattr(receiver.dark_count[d], end) for _, _, d in ports)
        found.append((spectrum_ends(seen, receiver.dimension)[k], float(dark)))
    return float(receiver.settings[ports[0][0]].probability), found[0], found[1]


class _Pulse(Frozen):
    """The signals behind one announcement. `states` holds each value's part of their `mean`."""

    values: Mapping[int, str | None]
    share: float
    level: int
    mu: Range
    states: Mapping[str | None, Matrix]
    mean: Matrix

    def like(self, other: "_Pulse", event: Event, photons: int) -> list[Event]:
        """The events that are as likely here as `event` is for the other, on these photons."""
        outcomes, found = {j for _, j in event}, [event] * (self.states == other.states)
        if len(event) == len(outcomes) * len(other.values):  # it does not ask for Alice's value
            same = photons == 0 or self.mean == other.mean
            return found or [frozenset(product(self.values.values(), outcomes))] * same
        if (
            photons == 0 and self.is_fair_bit() and other.is_fair_bit()
        ):  # an empty pulse errs by chance
            names = (dict(zip(other.states, p, strict=True)) for p in permutations(self.states))
            return [frozenset((name[value], j) for value, j in event) for name in names]
        return found

    def is_fair_bit(self) -> bool:
        first, *others = (state.trace() for state in self.states.values())
        return others == [first]

    def weights(self, event: Event, factor: float) -> dict[Cell, float]:
        index = {value: i for i, value in self.values.items()}
        return {(index[value], j): factor / self.share for value, j in event}

    def least(self, m: int) -> float:
        return _poisson(m, self.mu.low, self.mu.high) * (1 - ROUNDING)

    def most(self, m: int) -> float:
        return _poisson(m, self.mu.high, self.mu.low)


def _poisson(m: int, base: Fraction, decay: Fraction) -> float:
    return float(base**m) * exp(-decay) / factorial(m)


def _pulses(source: Source, rounds: Rounds) -> Iterator[_Pulse]:
    side = rounds.alice
    for signals in side.announcements().values():
        total, (level, *others) = side.element(signals), {source.levels[i] for i in signals}
        if not others and (share := sum(x.real for (i, j), x in floats(total).items() if i == j)):
            values, scale = {i: side.outcomes[i][1] for i in signals}, total.trace().inverse()
            states = {value: side.elements[i] * scale for i, value in values.items()}
            yield _Pulse(values, share, level, source.intensities[level], states, total * scale)


def _decoys(weak: _Pulse, event: Event, pulses: Sequence[_Pulse]) -> Iterator[Form]:
    """A gain is Σ_m P(m|μ)·Y_m with every yield Y_m ≥ 0, so other pulses' gains bound it.

    The next stronger pulse of the same states covers the terms from m = 0, 1 or 2 on. A pulse with
    the same mean state covers one photon, and the faintest pulses cover none.
    """
    family = sorted((x for x in pulses if x.states == weak.states), key=lambda x: x.mu.nominal)
    for twin in (x for x in family if x is not weak and x.level == weak.level):
        yield weak.weights(event, 1) | twin.weights(event, -1), 0.0
    faintest = min(x.mu.nominal for x in pulses)
    strong = next((y for x, y in pairwise(family) if x is weak), None)
    if strong is None or weak.mu.high > strong.mu.low or strong.least(2) < _TINY:
        return
    covers = [
        [(x, alike) for x in some if x.least(m) > _TINY for alike in x.like(weak, event, m)]
        for m, some in enumerate(([x for x in pulses if x.mu.nominal == faintest], pulses))
    ]
    for chosen in (each for start in range(3) for each in product(*covers[:start])):
        yield _cover(weak, event, [*chosen, (strong, event)]), 0.0


def _cover(weak: _Pulse, event: Event, chosen: Sequence[tuple[_Pulse, Event]]) -> dict[Cell, float]:
    """The gain of `weak`, less enough of chosen[m] to leave no weight on the yield of m photons."""
    form, left = weak.weights(event, 1), [weak.most(m) for m in range(len(chosen))]
    for m, (pulse, alike) in reversed(list(enumerate(chosen))):
        factor = max(0.0, left[m]) / pulse.least(m)
        left = [x - factor * pulse.least(k) for k, x in enumerate(left)]
        for cell, weight in pulse.weights(alike, -factor).items():
            form[cell] = form.get(cell, 0.0) + weight
    return form
