"""The rounds that a receiver announces as `multi`. Too low a count would overstate the key."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from certify.counts.tally import Figure, Kind, named
from certify.counts.terms import CROSS, DOUBLE, SEVERAL, Vocabulary, stem
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import MULTI, Receiver


def _crosses(receiver: Receiver) -> bool:
    """Whether detectors of two bases can fire in one round."""
    return any(len({port.announce for port in each.ports}) > 1 for each in receiver.settings)


def _meaning(receiver: Receiver) -> str:
    if receiver.random:
        return "rounds with clicks in both bases, and not double clicks within one basis"
    return "rounds with more than one click" + ", in one basis or in both" * _crosses(receiver)


def is_multi(quantity: str, words: Vocabulary) -> bool:
    """Whether clicks of this name take in every round that is announced `multi`."""
    if quantity == DOUBLE:
        return not any(map(_crosses, words.announcers))
    return quantity != CROSS or all(receiver.random for receiver in words.announcers)


def check_name(quantity: str, words: Vocabulary) -> list[str]:
    """Refuse a name that may leave some out, and note what else could be mistaken."""
    meaning = _meaning(words.announcers[-1])
    if not is_multi(quantity, words):
        raise InputError(
            f"{quoted(quantity)} is ambiguous for this receiver, whose {MULTI} counts the "
            f"{meaning}. If these are those rounds, call them {MULTI}; too low a count would "
            "overstate the key"
        )
    notes = []
    if quantity == SEVERAL and words.announcers[-1].random:
        notes.append(f"{quoted(quantity)} is read as {MULTI}: the {meaning}")
    if words.source is None:
        notes.append(f"a total of {MULTI} is read as the rounds in which either side announced it")
    return notes


def joined(
    given: Sequence[tuple[Figure, str | None, bool]], words: Vocabulary, notes: list[str]
) -> list[Figure]:
    """Add up Bob's bases, which `multi` does not announce.

    Each figure comes with the basis that its row gives Bob, and whether it names his apart.
    """
    groups = defaultdict[frozenset[Kind], list[tuple[Figure, str | None, bool]]](list)
    for each in given:
        groups[each[0].kinds].append(each)
    bob, found = words.announcers[-1] if given else None, []
    for kinds, group in groups.items():
        (first, basis, apart), chosen = group[0], [stem(b or "") for _, b, _ in group]
        switched = bob is not None and len(bob.settings) > 1
        if len(group) > 1 and not (switched and all(chosen) and len({*chosen}) == len(chosen)):
            raise InputError(f"{quoted(group[1][0].name)} is given twice; a table holds one run")
        if bob and switched and (apart or len(group) > 1):
            bases = {stem(announce) for announce, value in bob.outcomes if value is not None}
            if missing := sorted(name.upper() for name in bases - {*chosen}):
                raise InputError(
                    f"{quoted(first.name)} leaves out the rounds in which Bob chose "
                    f"{named(missing)}; give those too, or one total of {MULTI} for the run"
                )
        elif switched and basis:
            notes.append(
                f"{MULTI} is read by Alice's basis, whichever Bob chose. If it was counted after "
                "sifting it is too low, and the key is overstated"
            )
        found.append(Figure(first.name, kinds, sum(figure.count for figure, _, _ in group)))
    return found


def pooled_around(multi: Collection[Figure], sent: list[Figure]) -> list[Figure]:
    """One count of `multi` for several signals hides how many each lost, so those are pooled."""
    for figure in multi:
        cut = [x for x in sent if x.kinds & figure.kinds and not figure.kinds <= x.kinds]
        finest = list({x.kinds: x for x in cut if not any(y.kinds < x.kinds for y in cut)}.values())
        kinds = frozenset[Kind]().union(*(x.kinds for x in finest))
        if figure.kinds <= kinds and len(kinds) == sum(len(x.kinds) for x in finest):
            name = " + ".join(sorted(x.name for x in finest))
            rest = [x for x in sent if x not in cut]
            sent = [*rest, Figure(name, kinds, sum(x.count for x in finest))]
    return sent
