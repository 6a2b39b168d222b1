"""Threshold detectors behind linear optics, split into blocks by the number of photons."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations, combinations_with_replacement, product
from math import comb, prod
from operator import mul

from certify import limits
from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.exact.field import ONE, ZERO, Exact, exact
from certify.kernel.exact.matrix import UNIT, Matrix
from certify.kernel.exact.product import matrix_product
from certify.kernel.model.protocol import Outcome, Range, Side, check_element, dimension_of
from certify.meter import spend

LOST, MULTI, IDENTICAL = "lost", "multi", "identical"
Ports = tuple[int, ...]  # some of one setting's ports
Figures = Sequence[Fraction]  # one for each detector
Photons = Sequence[Figures]  # the efficiencies that each photon meets


class Setting(Frozen):
    """Port j leads to detectors[j]. Its element is what that detector would see of one photon."""

    probability: Fraction
    ports: tuple[Outcome, ...]
    detectors: tuple[int, ...]


class Squashing(Frozen):
    """Hints: the common loss κ, the N photons kept as they are, and the floor λ on `multi`."""

    loss: Fraction
    photons: int
    flag: Fraction


class Receiver(Frozen):
    """With `random`, several clicks with one announcement give one of them, and else `multi`."""

    kind: str
    settings: tuple[Setting, ...]
    efficiency: tuple[Range, ...]
    dark_count: tuple[Range, ...]
    random: bool

    @cached_property
    def outcomes(self) -> tuple[tuple[str, str | None], ...]:
        clicks = [(port.announce, port.value) for s in self.settings for port in s.ports]
        others = [(LOST, None)] + [(MULTI, None)] * (self.kind != IDENTICAL)
        return tuple(dict.fromkeys(clicks + others))

    @cached_property
    def dimension(self) -> int:
        return dimension_of([port for s in self.settings for port in s.ports], "receiver")

    @cached_property
    def elements(self) -> list[list[Matrix]]:
        d = self.dimension
        return [[check_element(o, d, False, "receiver") for o in s.ports] for s in self.settings]

    def check(self) -> None:
        count, shares = len(self.efficiency), [s.probability for s in self.settings]
        message = "receiver: give one efficiency and one dark count for each detector"
        require(len(self.dark_count) == count, Reason.MALFORMED, message)
        for efficiency, dark_count in zip(self.efficiency, self.dark_count, strict=True):
            efficiency.check(limits.INTENSITY, "receiver.efficiency")
            dark_count.check(1, "receiver.dark_count")
        message = "receiver: the settings' probabilities are not a distribution"
        require(sum(shares) == 1 and min(shares) >= 0, Reason.NOT_NORMALISED, message)
        for s in self.settings:
            message = "receiver: a setting must name each detector at most once, counted from 0"
            named = set(s.detectors) & set(range(count))
            require(len(named) == len(s.ports), Reason.RANGE, message)
            message = f"receiver: no detector may announce {LOST} or {MULTI}"
            require(all(o.announce not in (LOST, MULTI) for o in s.ports), Reason.ROUNDS, message)
        self._check_loss(Fraction(1), "receiver: at its highest efficiencies it sees over a photon")

    def _check_loss(self, kappa: Fraction, message: str) -> None:
        high = [efficiency.high / kappa for efficiency in self.efficiency]
        for k, s in enumerate(self.settings):
            unseen = self.unseen(k, tuple(range(len(s.ports))), high)
            require(unseen.factor() is not None, Reason.SQUASHING, message)

    def unseen(self, k: int, ports: Ports, efficiency: Figures) -> Matrix:
        """I − Σ G_j over these ports of setting k."""
        detectors, d = self.settings[k].detectors, self.dimension
        seen = (self.elements[k][j] * exact(-efficiency[detectors[j]]) for j in ports)
        return Matrix.sum(d, (Matrix.identity(d), *seen))

    @cached_property
    def terms(self) -> dict[tuple[int, Ports], list[Exact]]:
        """In setting k, how much of Silent(D) each outcome's element holds, for the ports D."""
        terms: dict[tuple[int, Ports], list[Fraction]]
        terms = defaultdict(lambda: [Fraction(0)] * len(self.outcomes))
        for k, s in enumerate(self.settings):
            everyone = tuple(range(len(s.ports)))
            spend(10 * len(everyone) * 3 ** len(everyone))
            for fired in _subsets(everyone):
                given = [(s.ports[j].announce, s.ports[j].value) for j in fired] or [(LOST, None)]
                if len({a for a, _ in given}) > 1 or (len(fired) > 1 and not self.random):
                    given = [(MULTI, None)]
                for part, outcome in product(_subsets(fired), given):
                    silent = tuple(j for j in everyone if j in part or j not in fired)
                    share = Fraction((-1) ** len(part), len(given))
                    terms[k, silent][self.outcomes.index(outcome)] += share
        return {at: [exact(x) if x else ZERO for x in xs] for at, xs in terms.items() if any(xs)}

    def shares(self, dark_count: Figures) -> Iterator[list[Exact]]:
        """The terms, each times the chance of its setting and of no dark count in its detectors."""
        quiet = [ONE - exact(d) for d in dark_count]  # unlike a Fraction, it pays for its length
        for (k, ports), shares in self.terms.items():
            s = self.settings[k]
            chance = reduce(mul, (quiet[s.detectors[j]] for j in ports), exact(s.probability))
            spend(10 + len(shares))
            yield [share and share * chance for share in shares]

    def sides(self, choices: Sequence[Photons], dark_counts: Sequence[Figures]) -> Iterator[Side]:
        """The POVM for each choice of equally many photons, and in it each set of dark counts."""
        size, count = self.dimension ** len(choices[0]), len(self.outcomes)
        silent: list[dict[int, Exact]] = [{} for _ in self.terms]  # the choices, side by side
        for row, at in zip(silent, self.terms, strict=True):
            for k, photons in enumerate(choices):
                x = reduce(Matrix.kron, (self.unseen(*at, figures) for figures in photons), UNIT)
                row |= {(k * size + i) * size + j: y for (i, j), y in x.entries.items()}
        shares = (column for dark in dark_counts for column in zip(*self.shares(dark), strict=True))
        weights = [{t: w for t, w in enumerate(column) if w} for column in shares]
        found: dict[tuple[int, int], dict[tuple[int, int], Exact]] = defaultdict(dict)
        for r, row in enumerate(matrix_product(weights, silent, len(choices) * size * size)):
            for place, y in row.items():
                found[place // size**2, r][divmod(place % size**2, size)] = y
        for k, first in product(range(len(choices)), range(0, len(weights), count)):
            elements = (Matrix(size, found[k, first + o]) for o in range(count))
            yield Side(size, self.outcomes, tuple(elements))

    def nominal(self) -> Side:
        """The POVM on one photon."""
        efficiency, dark = ([x.nominal for x in xs] for xs in (self.efficiency, self.dark_count))
        return next(self.sides([[efficiency]], [dark]))

    def blocks(self, hints: Squashing | None) -> list[Side]:
        """Every POVM that Eve may choose: up to N photons in each corner, then the flags."""
        message = f"witness: every receiver needs hints, but one that is {IDENTICAL} takes none"
        require((hints is None) == (self.kind == IDENTICAL), Reason.SQUASHING, message)
        if hints is None:  # the cited squashing theorem leaves the vacuum and one ideal photon
            return [next(self.sides([[]], [[Fraction(0)] * 2])), self.nominal()]
        kappa, most, flag = hints.loss, hints.photons, hints.flag
        message = "witness: a receiver needs 0 < kappa ≤ 1, 0 ≤ lambda ≤ 1 and photons ≥ 0"
        require(0 < kappa <= 1 and 0 <= flag <= 1 and most >= 0, Reason.RANGE, message)
        limits.within(most, 5, "witness: photons that a receiver keeps")
        limits.within(self.dimension ** (most + 1), limits.PHOTON_DIMENSION, "size of a block")
        bright, dark = (prod(len(x.ends) for x in xs) for xs in (self.efficiency, self.dark_count))
        count = max(dark * comb(bright + most, most), bright)
        limits.within(count, limits.BLOCKS, "number of blocks in all corners of the detectors")
        self._check_loss(kappa, "witness: a receiver's detectors see more of a photon than kappa")
        corners = list(product(*([x / kappa for x in e.ends] for e in self.efficiency)))
        (beyond,) = self.sides([[corners[0]] * (most + 1)], [[Fraction(0)] * len(self.dark_count)])
        room = beyond.elements[-1] + Matrix.identity(beyond.dimension) * exact(-flag)
        message = f"witness: {most + 1} photons can give {MULTI} less often than lambda"
        require(room.factor() is not None, Reason.SQUASHING, message)
        darks, blocks = list(product(*(x.ends for x in self.dark_count))), list[Side]()
        for k in range(most + 1):  # Eve can swap photons, so the order of their corners is free
            blocks += self.sides(list(combinations_with_replacement(corners, k)), darks)
        for chosen in self.outcomes:
            shares = ((1 - flag) * (o == chosen) + flag * (o[0] == MULTI) for o in self.outcomes)
            elements = tuple(UNIT * exact(share) for share in shares)
            blocks.append(Side(1, self.outcomes, elements))
        return blocks


def _subsets(ports: Ports) -> Iterator[Ports]:
    return (part for size in range(len(ports) + 1) for part in combinations(ports, size))
