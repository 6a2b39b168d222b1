"""What a table of click patterns leaves out. It counts as never seen, which could earn key."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from certify.counts.cells import NUMERIC, Entry, Unread, at, count_in
from certify.counts.keyed import TOTAL
from certify.counts.patterns import Click, clicks_in
from certify.counts.sifted import levels_of
from certify.counts.tally import named
from certify.counts.terms import CLICKS, QUANTITY, SENT, Vocabulary
from certify.errors import InputError
from certify.files.text import quoted


def _patterns(
    entries: Sequence[Entry], words: Vocabulary, delimiter: str
) -> Iterator[tuple[Entry, frozenset[int], frozenset[Click]]]:
    """Each count of a pattern, with its signals and its detectors."""
    for entry, level in zip(entries, levels_of(entries, words, delimiter), strict=True):
        if words.optical and entry.terms.get(QUANTITY) != SENT:
            with at(entry.place):
                signals = frozenset(words.signals(entry.terms, level))
                clicks = clicks_in(entry.terms, words.optical.bob)
            yield entry, signals, clicks


def check_unread(
    unread: Sequence[Unread], entries: Sequence[Entry], words: Vocabulary, delimiter: str
) -> None:
    """Only a total may go unread, and it must hold no round that its parts lack."""
    for name, entry in unread:
        if name.lower() not in TOTAL and NUMERIC.fullmatch(entry.text):
            raise InputError(
                f"{entry.place}: this number under {quoted(name)} has no click pattern, and rounds "
                "that are left out would count as having no click. Name the detectors that fired, "
                "or remove it"
            )
    totals = [entry for _, entry in unread if CLICKS in entry.terms]
    rows = list(_patterns([*totals, *entries], words, delimiter))
    parts = defaultdict[frozenset[Click], Counter[frozenset[int]]](Counter)
    for entry, signals, clicks in rows[len(totals) :]:
        parts[clicks][signals] += count_in(entry.text, delimiter)
    for entry, signals, clicks in rows[: len(totals)]:
        found = sum(count for own, count in parts[clicks].items() if own <= signals)
        with at(entry.place):
            if clicks and (count := count_in(entry.text, delimiter)) > found:
                raise InputError(
                    f"the total of {quoted(entry.terms[CLICKS])} is {count:,}, but the signals' "
                    f"rows hold {found:,}; give each signal its own count"
                )


def omissions(entries: Sequence[Entry], words: Vocabulary, delimiter: str) -> list[str]:
    """A long run has each click, and each two that can come together, for each signal."""
    listed = defaultdict[frozenset[int], set[frozenset[Click]]](set)
    for _, signals, clicks in _patterns(entries, words, delimiter):
        listed[signals].add(clicks)
    settings = words.optical.bob.settings if words.optical else ()
    ports = [[(port.announce, port.value) for port in each.ports] for each in settings]
    expected = (x for size in (1, 2) for each in ports for x in combinations(each, size))
    missing = (x for x in expected if any(frozenset(x) not in own for own in listed.values()))
    if not (names := list(dict.fromkeys("+".join(f"{a}{v}" for a, v in x) for x in missing))):
        return []
    return [
        f"some signals do not list {named(names)}, so these are read as 0. If such rounds were not "
        "logged, the key is overstated"
    ]
