"""From what a table says about sets of rounds to counters that partition the labels."""

import operator
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Protocol, SupportsIndex, TypeVar

from certify import limits
from certify.errors import InputError
from certify.files.text import quoted
from certify.frozen import Frozen
from certify.kernel.model.rounds import Rounds

MOST_NAMED = 12
REST = "all other rounds"

Kind = tuple[str, int, int]  # a label, with one outcome of Alice's and one of Bob's
Member = TypeVar("Member", bound=Hashable)


class Counted(Protocol):
    @property
    def labels(self) -> tuple[str, ...]: ...
    @property
    def count(self) -> int: ...


class Count(Frozen):
    """One counter: how many rounds had one of these labels."""

    name: str
    labels: tuple[str, ...]
    count: int


class Tally(Frozen):
    """The counters, in an order that no count and no order of the rows can change.

    The key's detections and errors are pooled, and None unless the table gives them in full. Its
    errors are not public, so they split no counter. `rest` has the labels that were not counted.
    """

    counters: tuple[Count, ...]
    key_detections: int | None = None
    key_errors: int | None = None
    rest: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def rounds(self) -> int:
        return sum(counter.count for counter in self.counters)

    def most(self, labels: Collection[str]) -> int:
        """The most rounds that can have had one of these labels."""
        wanted = set(labels)
        return sum(
            counter.count for counter in self.counters if wanted.intersection(counter.labels)
        )

    def worst(self, weights: Mapping[str, Fraction | int]) -> dict[str, int]:
        """Counts by label, with each counter's rounds on its label of least weight."""
        least = {min(c.labels, key=weights.__getitem__): c.count for c in self.counters}
        return dict.fromkeys(weights, 0) | least

    def differences(self, others: Iterable[Counted]) -> tuple[str, ...]:
        """A line for each of another run's counters that this table does not confirm."""
        home, lines = {label: c for c in self.counters for label in c.labels}, []
        for other in others:
            parts = {home[label].labels[0]: home[label] for label in other.labels}.values()
            if sum(len(part.labels) for part in parts) > len(other.labels):
                lines.append(f"{named(other.labels)}: the table does not count these by themselves")
            elif (count := sum(part.count for part in parts)) != other.count:
                lines.append(f"{named(other.labels)}: {count:,}, but that run had {other.count:,}")
        return tuple(lines)


class Figure(Frozen):
    """A table's statement that `count` rounds were of one of these kinds."""

    name: str
    kinds: frozenset[Kind]
    count: int


def kinds_of(rounds: Rounds, labels: Iterable[str]) -> frozenset[Kind]:
    return frozenset((label, i, j) for label in labels for i, j in rounds.cells[label])


def disjoint(figures: Iterable[Figure]) -> list[Figure]:
    """Take from each figure those inside it: detections less errors, pulses less detections."""
    parts: list[Figure] = []
    owner: dict[Kind, int] = {}
    seen: set[frozenset[Kind]] = set()
    for figure in sorted(figures, key=lambda figure: (len(figure.kinds), figure.name)):
        inside = [parts[k] for k in sorted({owner[x] for x in figure.kinds if x in owner})]
        if crossing := [part.name for part in inside if not part.kinds <= figure.kinds]:
            raise InputError(
                f"{quoted(figure.name)} and {quoted(crossing[0])} share some rounds but not all; "
                "give each for one basis and one intensity"
            )
        kinds, used = frozenset(x for x in figure.kinds if x not in owner), _sum(inside)
        if figure.count < used or (figure.count > used and not kinds):
            fault = "the same rounds are" if figure.kinds in seen else "its parts are"
            raise InputError(
                f"{quoted(figure.name)} is {figure.count:,}, but {fault} given as {used:,}: "
                f"{named([part.name for part in inside])}"
            )
        seen.add(figure.kinds)
        if kinds:
            owner |= dict.fromkeys(kinds, len(parts))
            parts.append(Figure(_less(figure.name, inside), kinds, figure.count - used))
    return parts


def _less(name: str, inside: Sequence[Figure]) -> str:
    if not inside:
        return name
    if len(inside) == 1 and inside[0].name == name.replace("detections", "errors"):
        return f"{name}, without error"
    return f"{name}, less those counted apart"


def _sum(parts: Iterable[Figure]) -> int:
    return sum(part.count for part in parts)


def count_of(kinds: frozenset[Kind], parts: Iterable[Figure]) -> int | None:
    """The rounds of these kinds, if the disjoint parts tell."""
    inside = [part for part in parts if part.kinds <= kinds]
    return _sum(inside) if sum(len(part.kinds) for part in inside) == len(kinds) else None


def tally(figures: Iterable[Figure], rounds: Rounds, total: int | None) -> Tally:
    """Parts that share a label share a counter, since a score cannot tell them apart."""
    parts, order = disjoint(figures), {label: k for k, label in enumerate(rounds.labels)}
    unnamed = kinds_of(rounds, order).difference(*(part.kinds for part in parts))
    found = _sum(parts)
    if total is None and unnamed:
        raise InputError("the table does not count every round, so state the number of rounds")
    if total is not None and (found > total or (found < total and not unnamed)):
        raise InputError(f"the counts add up to {found:,}, but the claim is for {total:,} rounds")
    keyed = count_of(kinds_of(rounds, rounds.key_labels), parts)
    if unnamed:
        parts.append(Figure(REST, unnamed, (total or 0) - found))
    sets = [{label for label, _, _ in part.kinds} for part in parts]
    leader, merged = leaders(sets), defaultdict(list)
    for part, labels in zip(parts, sets, strict=True):
        merged[leader[min(labels)]].append(part)
    counters = [_counter(group, order) for group in merged.values()]
    counters.sort(key=lambda counter: order[counter.labels[0]])
    rest = [c for c in counters if unnamed and min(unnamed)[0] in c.labels]
    # The last counter's weight is exact, so it should be the one that holds most rounds.
    last = (rest or [c for c in counters if _holds_loss(rounds, c)] or counters[::-1])[0]
    counters.remove(last)
    return Tally((*counters, last), keyed, rest=last.labels if rest else ())


def _counter(parts: Sequence[Figure], order: Mapping[str, int]) -> Count:
    labels = sorted({kind[0] for part in parts for kind in part.kinds}, key=order.__getitem__)
    name = REST if parts[-1].name == REST else " + ".join(part.name for part in parts)
    return Count(name, tuple(labels), _sum(parts))


def _holds_loss(rounds: Rounds, counter: Count) -> bool:
    return any(
        rounds.bob.outcomes[j][1] is None for c in counter.labels for _, j in rounds.cells[c]
    )


def leaders(sets: Iterable[Iterable[Member]]) -> dict[Member, Member]:
    """For each member, one that stands for all to which a chain of these sets links it."""
    above: dict[Member, Member] = {}

    def top(member: Member) -> Member:
        while (step := above.setdefault(member, member)) != member:
            above[member] = member = above[step]
        return member

    for first, *others in sets:
        root = top(first)
        for other in others:
            above[top(other)] = root
    return {member: top(member) for member in above}


def by_label(given: Iterable[tuple[str, SupportsIndex]], labels: Sequence[str]) -> dict[str, int]:
    """The counts under the protocol's own spelling of each label."""
    spellings: dict[str, list[str]] = {}
    for label in labels:
        spellings.setdefault(fold(label), []).append(label)
    counts = {}
    for written, count in given:
        near = spellings.get(fold(str(written)), [])
        label = near[0] if len(near) == 1 else written
        if label not in near:
            fault = "is ambiguous: it may be" if near else "is unknown; the labels are"
            raise InputError(f"the label {quoted(str(written))} {fault} {named(near or labels)}")
        if label in counts:
            raise InputError(f"the label {quoted(label)} is given twice")
        counts[label] = whole(count, f"the count of {quoted(label)}")
    return counts


def fold(label: str) -> str:
    """A label without the differences that typing and spreadsheets bring in."""
    return "_".join(label.lower().split())


def whole(value: SupportsIndex, what: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise InputError(f"{what} must be an integer, not a {type(value).__name__}")
    if not 0 <= number <= limits.ROUNDS:
        raise InputError(f"{what} is {'negative' if number < 0 else 'past the limit on rounds'}")
    return number


def named(names: Sequence[str]) -> str:
    rest = len(names) - MOST_NAMED
    return ", ".join(map(quoted, names[:MOST_NAMED])) + (f" and {rest} more" if rest > 0 else "")
