"""optics.md, "Sources": the weights of the photon numbers, and the sectors."""

from fractions import Fraction
from itertools import product
from math import factorial, prod

from . import exact as ex
from .intervals import Interval, exp, iv, real
from .protocol import Group, Sector, element
from .refusal import need
from .rounds import Outcome, name_of
from .shape import Fields, Range

GRID = 10**40
Ends = list[Fraction]


def poisson(m: int, mu: Fraction) -> tuple[Fraction, Fraction]:
    """P⁻(m|μ) and P⁺(m|μ)."""
    if not mu:
        return Fraction(m == 0), Fraction(m == 0)
    x = exp(-real(mu)) * real(GRID * mu**m / factorial(m))  # irrational, so never on the grid
    return Fraction(int(x.a), GRID), Fraction(min(int(x.b) + 1, GRID), GRID)


def laser_weights(mu: Range, most: int) -> list[Ends]:
    """The ends for 0 to `most` photons, and then those of the tail."""
    low, high = ([poisson(m, end) for m in range(most + 1)] for end in (mu.low, mu.high))
    tail = Fraction(1 - sum(down for down, _ in high))
    if mu.low == mu.high:
        return [*([down] for down, _ in high), [tail]]
    peaks = [poisson(m, min(max(Fraction(m), mu.low), mu.high))[1] for m in range(most + 1)]
    ends = [[min(x[0], y[0]), peak] for x, y, peak in zip(low, high, peaks, strict=True)]
    return [*ends, [Fraction(max(0, 1 - sum(up for _, up in low))), tail]]


def single_photon_weights(mu: Range, g2: Fraction) -> list[Ends]:
    x = g2 * mu.high**2
    ends = [(1 - mu.high, 1 - mu.low + x / 2), (mu.low - x, mu.high), (Fraction(0), x / 2)]
    return [sorted({min(max(w, Fraction(0)), Fraction(1)) for w in pair}) for pair in ends]


class Source:
    """Holds, for each signal: its chance p_i, its mode ψ_i, and the position of its intensity."""

    def __init__(self, spec: Fields) -> None:
        self.intensities: list[Range] = spec["intensities"]
        need(len(self.intensities) <= 32, "limit-exceeded", "at most 32 intensities")
        self.g2: Fraction | None = spec.get("g2")
        signals = {name_of(s): s for s in spec["signals"]}
        need(len(signals) == len(spec["signals"]), "bad-rounds", "signals that can be told apart")
        self.outcomes, self.named = list(signals), {i: s["intensity"] for i, s in signals.items()}
        for mu in self.intensities:
            mu.need_within(100)
            if self.g2 is not None:
                x = self.g2 * mu.nominal**2
                fits = self.g2 >= 0 and x <= mu.nominal <= 1 + x / 2
                need(fits, "out-of-range", "a g2 that fits the mean")
        known = set(self.named.values()) <= set(range(len(self.intensities)))
        need(known, "out-of-range", "an intensity for each signal")
        sizes = {len(s["ket"]) for s in signals.values()}
        need(len(sizes) == 1 and 0 not in sizes, "malformed", "one dimension on a side")
        self.d = sizes.pop()
        need(self.d <= 25, "limit-exceeded", "a dimension of at most 25")
        self.chances = {i: ex.trace(element(s, source=True)) for i, s in signals.items()}
        self.modes = {i: ex.projector(s["ket"]) for i, s in signals.items()}
        need(ex.total(self.chances.values()) == 1, "not-normalised", "chances that add up to 1")

    def no_photon(self, signal: Outcome, seen: Interval) -> Interval:
        """The honest chance that no photon is seen, if each is with the chance `seen`."""
        nu = real(self.intensities[self.named[signal]].nominal) * seen
        return exp(-nu) if self.g2 is None else iv.one - nu + real(self.g2) * nu**2 / 2

    def groups(self, witness: Fields) -> list[Group]:
        most = witness.get("photons", 1)
        need(most >= 1, "out-of-range", "photons ≥ 1")
        need(most <= 200, "limit-exceeded", "at most 200 photons")
        weights = [
            laser_weights(mu, most) if self.g2 is None else single_photon_weights(mu, self.g2)
            for mu in self.intensities
        ]
        corners = sum(prod(len(ends[m]) for ends in weights) for m in range(most + 1))
        need(corners <= 4096, "limit-exceeded", "fewer corners")
        alike: list[list[Outcome]] = []
        for i, mode in self.modes.items():
            if not any(i in signals for signals in alike):
                alike.append([j for j in self.modes if self.modes[j] == mode])

        def sector(signals: list[Outcome], corner: dict[int, Fraction], m: int | None) -> Sector:
            shapes = {i: ex.transpose(self.modes[i]) if m == 1 else [[ex.ONE]] for i in signals}
            side = {
                i: ex.combine(len(x), [(self.chances[i] * corner[self.named[i]], x)])
                for i, x in shapes.items()
            }
            return Sector(side, secret=m in (0, 1))

        counted = [
            [
                [sector(s, dict(enumerate(corner)), m) for s in ([self.outcomes], alike)[m > 1]]
                for corner in product(*(ends[m] for ends in weights))
            ]
            for m in range(most + 1)
        ]
        return counted + [
            [
                [sector([i], {k: w}, None) for i in self.outcomes if self.named[i] == k]
                for w in ends[-1]
            ]
            for k, ends in enumerate(weights)
        ]
