"""What no attack can change: ceilings on shares of rounds, and sums whose mean is 0."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import mul
from random import Random

from flint import acb, arb, ctx

from certify import limits
from certify.frozen import Frozen
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import IDENTICAL, LOST, Receiver
from certify.kernel.model.rounds import Cell, Rounds
from certify.kernel.model.source import Source
from certify.kernel.verify import PRECISION_LOCK

DIGITS = 70  # of every Decimal here: 10³⁰ rounds resolve a share to 15 digits
ROUNDING = 1e-12  # what a bound in floats is widened by
_NULL = Decimal("1e-45")

Vector = list[Decimal]
Groups = Sequence[Sequence[str]]  # a partition of the labels
Entries = dict[tuple[int, int], complex]


def decimal(value: Fraction | arb) -> Decimal:
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa) * Decimal(2) ** int(exponent)


def floats(matrix: Matrix) -> Entries:
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
        return {at: complex(x.ball()) for at, x in matrix.entries.items()}


def spectrum_ends(terms: Iterable[Entries], size: int) -> tuple[float, float]:
    """Gershgorin's bounds on the eigenvalues of a sum of positive matrices."""
    total, centres, radii = (
        defaultdict[tuple[int, int], complex](complex),
        [0.0] * size,
        [0.0] * size,
    )
    for at, x in (item for term in terms for item in term.items()):
        total[at] += x
    for (i, j), x in total.items():
        (centres if i == j else radii)[i] += abs(x)
    high = min(sum(centres), max(map(sum, zip(centres, radii, strict=True))))
    low = min(centre - radius for centre, radius in zip(centres, radii, strict=True))
    return max(0.0, low - high * ROUNDING), high * (1 + ROUNDING)


class Party(Frozen):
    """One side's outcomes, with the device behind them if the protocol is optical."""

    elements: tuple[Matrix, ...]
    sends: bool
    device: Source | Receiver | None

    @cached_property
    def _floats(self) -> list[Entries]:
        return list(map(floats, self.elements))

    @cached_property
    def _known(self) -> dict[frozenset[int], float]:
        return {}

    def ceiling(self, outcomes: frozenset[int]) -> float:
        """The most probability that Eve can give these outcomes together."""
        if outcomes not in self._known:
            self._known[outcomes] = min(1.0, self._ceiling(outcomes) * (1 + ROUNDING))
        return self._known[outcomes]

    def _ceiling(self, outcomes: frozenset[int]) -> float:
        if isinstance(device := self.device, Receiver):
            given = {device.outcomes[j] for j in outcomes}
            if any(value is None for _, value in given):
                return 1.0
            ports = (({(o.announce, o.value) for o in s.ports}, s) for s in device.settings)
            return float(sum(s.probability for clicks, s in ports if clicks & given))
        terms = [self._floats[i] for i in outcomes]
        if self.sends:
            return sum(x.real for term in terms for (i, j), x in term.items() if i == j)
        return spectrum_ends(terms, self.elements[0].size)[1]

    @cached_property
    def _balls(self) -> list[list[tuple[int, int, acb]]]:
        return [[(i, j, x.ball()) for (i, j), x in e.entries.items()] for e in self.elements]

    def traces(self) -> Vector:
        return [decimal(element.trace().ball().real) for element in self.elements]

    def sample(self, random: Random) -> Vector:
        """A random point among this side's statistics. For a source, only the direction counts."""
        device, size = self.device, self.elements[0].size
        free = [Decimal(random.randrange(1, 10**6)) for _ in self.elements]
        if isinstance(device, Source) and (device.g2 != 0 or len(device.intensities) > 1):
            return list(map(mul, free, self.traces()))  # Eve can tell the brightest pulses apart
        if isinstance(device, Receiver) and device.kind != IDENTICAL:
            return [x / sum(free) for x in free]  # and steer a receiver with them
        ket = [
            acb(random.randrange(1, 10**6), random.randrange(-(10**6), 10**6)) for _ in range(size)
        ]
        bra = [x.conjugate() for x in ket]
        means = (sum((bra[i] * x * ket[j] for i, j, x in e), acb(0)) for e in self._balls)
        point = [decimal(mean.real) for mean in means]
        if isinstance(device, Receiver):
            point[device.outcomes.index((LOST, None))] = free[0] * sum(point) / 10**6
        total = sum(point)
        return [x / total for x in point]


class Model(Frozen):
    rounds: Rounds
    alice: Party
    bob: Party

    @staticmethod
    def of(rounds: Rounds, protocol: object) -> "Model":
        left, right = (
            (protocol.alice, protocol.bob) if isinstance(protocol, Optical) else (None, None)
        )
        alice = Party(rounds.alice.elements, rounds.protocol.source, left)
        return Model(rounds, alice, Party(rounds.bob.elements, False, right))

    def ceiling(self, labels: Sequence[str]) -> float:
        """A bound on the probability of these labels together, under every attack."""
        rounds, parts = self.rounds, defaultdict[tuple[Fraction, str, str], list[Cell]](list)
        for label, (i, j) in ((c, cell) for c in labels for cell in rounds.cells[c]):
            pair = rounds.alice.outcomes[i][0], rounds.bob.outcomes[j][0]
            parts[rounds.weight(label), *pair].append((i, j))
        apart = sum(
            float(weight) * min(self._box(cells), sum(self._box([cell]) for cell in cells))
            for (weight, _, _), cells in parts.items()
        )
        return min(apart, self._box([cell for cells in parts.values() for cell in cells]))

    def _box(self, cells: Sequence[Cell]) -> float:
        left, right = map(frozenset, zip(*cells, strict=True))
        return self.alice.ceiling(left) * self.bob.ceiling(right)

    def null_space(self, groups: Groups) -> list[Vector]:
        """A basis of the u with Σ u_g·q_g = 0 for the statistics q of every attack.

        Random product states span those statistics, so they are drawn until one adds nothing.
        No group may be one that never occurs.
        """
        random, rows = Random(0), dict[int, Vector]()
        with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]):
            sent = self.alice.traces() if self.alice.sends else None
            scale = self._table(groups, sent or self.alice.sample(random), self.bob.sample(random))
            row = [Decimal(1)] * len(groups)
            while _extend(rows, row):
                left, right = self.alice.sample(random), self.bob.sample(random)
                if sent:  # Eve cannot move Alice's marginal, only what Bob sees beside it
                    right = [x - y for x, y in zip(right, self.bob.sample(random), strict=True)]
                row = [x / y for x, y in zip(self._table(groups, left, right), scale, strict=True)]
        return [
            [(-rows[g][k] if g in rows else (g == k)) * scale[k] / y for g, y in enumerate(scale)]
            for k in range(len(groups))
            if k not in rows
        ]

    def _table(self, groups: Groups, left: Vector, right: Vector) -> Vector:
        cells, weight = self.rounds.cells, self.rounds.weight
        terms = (
            (decimal(weight(c)) * sum(left[i] * right[j] for i, j in cells[c]) for c in labels)
            for labels in groups
        )
        return [sum(each, Decimal(0)) for each in terms]


def _extend(rows: dict[int, Vector], row: Vector) -> bool:
    """Add a row to a reduced echelon form, unless it lies in the span."""
    for lead, other in rows.items():
        factor = row[lead]
        row = [x - factor * y for x, y in zip(row, other, strict=True)]
    lead = max(range(len(row)), key=lambda k: abs(row[k]))
    if abs(pivot := row[lead]) < _NULL:
        return False
    row = [x / pivot for x in row]
    for k, other in rows.items():
        rows[k] = [x - other[lead] * y for x, y in zip(other, row, strict=True)]
    rows[lead] = row
    return True
