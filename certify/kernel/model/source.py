"""Lasers and single-photon sources, split into sectors by the number of photons."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import ceil, factorial, floor, prod

from flint import ctx

from certify import limits
from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Outcome, Range, Sector, Side, projector

Group = list[list[Sector]]  # Eve picks one corner, and each corner is a list of sectors
Ends = tuple[Fraction, ...]  # the least and the greatest value of a weight, or its only one
_GRID = 10**40


class Source(Frozen):
    """Signal i has the intensity levels[i]. With g2 it is a single-photon source, else a laser."""

    signals: tuple[Outcome, ...]
    levels: tuple[int, ...]
    intensities: tuple[Range, ...]
    g2: Fraction | None = None

    @property
    def outcomes(self) -> tuple[tuple[str, str | None], ...]:
        return tuple((signal.announce, signal.value) for signal in self.signals)

    def check(self) -> None:
        message = "protocol.signals: two have the same announcement and value"
        require(len(set(self.outcomes)) == len(self.signals), Reason.ROUNDS, message)
        message = "protocol.signals: each must name one of the intensities, counted from 0"
        require(set(self.levels) <= set(range(len(self.intensities))), Reason.RANGE, message)
        for mu in self.intensities:
            mu.check(limits.INTENSITY, "protocol.intensities")
            if self.g2 is not None:
                x = self.g2 * mu.nominal**2
                message = "protocol.g2: no source has this g² and this mean photon number"
                require(self.g2 >= 0 and x <= mu.nominal <= 1 + x / 2, Reason.RANGE, message)

    @cached_property
    def modes(self) -> list[Matrix]:
        """Only kets will do: equal mixed states may differ on two photons."""
        kets = [signal.operator for signal in self.signals if isinstance(signal.operator, tuple)]
        message = "protocol.signals: each must be given as a ket"
        require(len(kets) == len(self.signals), Reason.MALFORMED, message)
        return [projector(ket, "protocol.signals") for ket in kets]

    def groups(self, most: int) -> list[Group]:
        """A group for each photon number up to `most`, then one for each intensity's tail."""
        require(most >= 1, Reason.RANGE, "witness.photons must be at least 1")
        limits.within(most, limits.PHOTONS, "witness.photons")
        ends = [
            _poisson(mu, most) if self.g2 is None else single_photon_ends(mu, self.g2)
            for mu in self.intensities
        ]
        modes = [mode.transpose() for mode in self.modes]
        alike = [modes.index(mode) for mode in modes]
        count = prod(max(map(len, e)) for e in ends) * (2 + (most - 1) * len(set(alike)))
        limits.within(count, limits.SECTORS, "number of sectors in all corners of the intensities")
        one, everyone, groups = Matrix.identity(1), range(len(modes)), list[Group]()
        for m in range(len(ends[0]) - 1):
            parts = [{i: modes[i] if m == 1 else one for i in everyone}]
            if m > 1:
                parts = [{i: one for i in everyone if alike[i] == k} for k in sorted(set(alike))]
            corners = product(*(e[m] for e in ends))
            groups.append([[self._sector(part, v, m < 2) for part in parts] for v in corners])
        for level, (*_, tail) in enumerate(ends):
            parts = [{i: one} for i in everyone if self.levels[i] == level]
            groups.append([[self._sector(p, [w] * len(ends), False) for p in parts] for w in tail])
        return groups

    def _sector(self, modes: Mapping[int, Matrix], v: Sequence[Fraction], secret: bool) -> Sector:
        """The signals in `modes`, each times its probability and the weight of its intensity."""
        size = max(mode.size for mode in modes.values())
        elements = [Matrix(size, {})] * len(self.signals)
        for i, mode in modes.items():
            elements[i] = mode * (self.signals[i].weight * exact(v[self.levels[i]]))
        return Sector(Side(size, self.outcomes, tuple(elements)), secret)


def _poisson(mu: Range, most: int) -> list[Ends]:
    """The weights of 0 to `most` photons, and of the tail.

    For an exact intensity, what rounding takes from each weight goes to the tail, where Eve learns
    everything. So the weights are exact and add up to 1.
    """
    numbers = range(most + 1)
    low, high = ([_enclosure(end, m) for m in numbers] for end in (mu.low, mu.high))
    least_tail = max(1 - sum(w for _, w in low), Fraction(0))
    most_tail = Fraction(1) - sum(w for w, _ in high)
    if mu.low == mu.high:
        return [*((w,) for w, _ in low), (most_tail,)]
    peaks = (_enclosure(min(max(Fraction(m), mu.low), mu.high), m)[1] for m in numbers)
    ends = ((min(x[0], y[0]), peak) for x, y, peak in zip(low, high, peaks, strict=True))
    return [*ends, (Fraction(least_tail), most_tail)]


def _enclosure(mu: Fraction, m: int) -> tuple[Fraction, Fraction]:
    """P(m|μ), rounded down and up."""
    with ctx.workprec(limits.PRECISIONS[1]):
        scaled = ball(-mu).exp() * ball(mu) ** m * _GRID / factorial(m)
        return Fraction(floor(lower(scaled)), _GRID), Fraction(ceil(upper(scaled)), _GRID)


def single_photon_ends(mu: Range, g2: Fraction) -> list[Ends]:
    """No photon, one, and the tail, for any photon statistics with this mean and g²."""
    x = g2 * mu.high**2
    ends = (1 - mu.high, 1 - mu.low + x / 2), (mu.low - x, mu.high), (0, x / 2)
    return [tuple(sorted({Fraction(min(max(w, 0), 1)) for w in pair})) for pair in ends]
