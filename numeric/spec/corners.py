"""A quick refusal of error bars that have more corners than the verifier takes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb, prod

from certify import limits
from certify.errors import InputError
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.source import Source

STEMS = ("dark_count", "intensity", "efficiency")  # in the order in which they are best dropped
_ADVICE = {
    "dark_count": "dark_count_tolerance and dark_count_range",
    "intensity": "intensity_tolerance and intensity_range",
    "efficiency": "efficiency_tolerance and efficiency_range",
}


@dataclass(frozen=True)
class _Size:
    """The counts of `Source.groups` and `Receiver.blocks`, without building any."""

    protocol: Optical
    photons: dict[str, int]  # the hints M and N, for each party
    dropped: tuple[str, ...] = ()

    def corners(self, stem: str, ranges: tuple[Range, ...]) -> int:
        return 1 if stem in self.dropped else prod(len(x.ends) for x in ranges)

    def of(self, party: str) -> tuple[int, int]:
        """The party's sectors or blocks, and their limit."""
        side, most = getattr(self.protocol, party), self.photons[party]
        if isinstance(side, Source):
            parts = 2 + (most - 1) * len({repr(sorted(x.entries.items())) for x in side.modes})
            corners = self.corners("intensity", side.intensities)
            if side.g2:  # each weight has two ends even for an exact mean
                corners = 2 ** len(side.intensities)
            return corners * parts + min(corners, 2) * len(side.signals), limits.SECTORS
        if side.kind == IDENTICAL:
            return 2, limits.BLOCKS
        bright = self.corners("efficiency", side.efficiency)
        dark, flags = self.corners("dark_count", side.dark_count), len(side.outcomes)
        return dark * comb(bright + most, most) + flags, limits.BLOCKS + flags

    def excess(self) -> Iterator[str]:
        (left, most_left), (right, most_right) = self.of("alice"), self.of("bob")
        if left > most_left:
            yield f"Alice's side has {left:,} cases, past the limit of {most_left:,}"
        if right > most_right:
            yield f"Bob's receiver has {right:,} cases, past the limit of {limits.BLOCKS:,}"
        if left * right > limits.PAIRS:
            yield f"the two sides make {left * right:,} cases, past the limit of {limits.PAIRS:,}"


def check_corners(protocol: Optical, gain: float) -> None:
    """`gain` is the share of the rounds that is detected: it decides how many photons matter."""
    from numeric import hints  # it imports numpy

    def photons(side: Source | Receiver) -> int:
        if isinstance(side, Source):
            return hints.photons(side, gain)
        return found.photons if (found := hints.squashing(side)) else 1

    size = _Size(protocol, {"alice": photons(protocol.alice), "bob": photons(protocol.bob)})
    if (fault := next(size.excess(), None)) is None:
        return
    for count in range(1, len(STEMS) + 1):
        choices = (replace(size, dropped=stems) for stems in combinations(STEMS, count))
        if cures := [each.dropped for each in choices if not any(each.excess())]:
            ways = (", with ".join(_ADVICE[stem] for stem in stems) for stems in cures)
            raise InputError(
                f"the error bars have too many corners: {fault}. Drop {'; or '.join(ways)}. "
                "Or keep them for fewer entries: each figure with two ends doubles the corners"
            )
    raise InputError(f"the devices are too large: {fault}. Use fewer or weaker intensities")
