"""The parts of a table of frequencies whose totals say nothing about the state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from certify.kernel.model.protocol import Pair

Shares = Mapping[str, float]


@dataclass(frozen=True)
class Part:
    names: list[str]
    share: float  # of the whole table, in every state

    def total(self, shares: Shares) -> float:
        return sum(shares[name] for name in self.names)


def split(
    pairs: Mapping[str, set[Pair]], fixed_share: Callable[[list[str]], float | None]
) -> list[Part]:
    """`pairs` has the pairs of announcements behind each name.

    A part is one such pair or else, since no click may be announced apart, all the pairs with one
    announcement of Alice's. The names that are left make one last part.
    """
    parts, left = list[Part](), list(pairs)
    for width in (2, 1):
        for names in _linked({name: {pair[:width] for pair in pairs[name]} for name in left}):
            if share := fixed_share(names):
                parts.append(Part(names, share))
        placed = {name for part in parts for name in part.names}
        left = [name for name in left if name not in placed]
    rest = max(0.0, 1 - sum(part.share for part in parts))
    return [*parts, Part(left, rest)] if left else parts


def _linked(marks: Mapping[str, set[tuple[str, ...]]]) -> list[list[str]]:
    """The names in groups, so that those which share a mark are together."""
    groups: list[tuple[set[tuple[str, ...]], list[str]]] = []
    for name, own in marks.items():
        met = [group for group in groups if group[0] & own]
        groups = [group for group in groups if not group[0] & own]
        names = [other for group in met for other in group[1]]
        groups.append((own.union(*(group[0] for group in met)), [*names, name]))
    return [names for _, names in groups]


def levelled(seen: Shares, parts: Sequence[Part]) -> dict[str, float]:
    """The frequencies, with each part scaled to its share."""
    factors = (part.share / (part.total(seen) or 1) for part in parts)
    scaled = {n: seen[n] * x for part, x in zip(parts, factors, strict=True) for n in part.names}
    return {name: scaled[name] for name in seen}


def misfit(seen: Shares, fitted: Shares, parts: Sequence[Part]) -> float:
    """The total variation, with each part of the fit scaled to its measured total if that helps."""
    apart = 0.0
    for part in parts:
        given, expected = part.total(seen), part.total(fitted)
        if expected > 0:
            apart += sum(abs(fitted[name] * given / expected - seen[name]) for name in part.names)
        else:
            apart += 2 * given
    return min(apart, sum(abs(fitted[name] - seen[name]) for name in seen)) / 2
