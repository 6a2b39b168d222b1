"""What a table of click patterns leaves out. It counts as never seen, which could earn key."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from certify.counts.cells import NUMERIC, Entry, Unread, at, count_in
from certify.counts.keyed import TOTAL
from certify.counts.patterns import Click, clicks_in, outcomes_of
from certify.counts.sifted import levels_of
from certify.counts.tally import named
from certify.counts.terms import CLICKS, QUANTITY, SENT, Vocabulary
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import MULTI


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
                f"{entry.place}: {quoted(name)} is no click pattern, and rounds that are left out "
                "would count as having no click. Name the detectors that fired, or remove it"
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
    """Patterns that are read as never seen, though a run of any length would have some."""
    rows, notes = list(_patterns(entries, words, delimiter)), []
    listed, signals = {(s, c) for _, s, c in rows}, {s for _, s, _ in rows}
    singles = {c: entry.terms[CLICKS] for entry, _, c in rows if len(c) == 1}
    harm = "If such rounds were not logged, the key is overstated"
    if rare := [name for c, name in singles.items() if any((s, c) not in listed for s in signals)]:
        notes.append(f"some signals do not list {named(rare)}, which is read as 0. {harm}")
    if words.announcers and not any(
        (MULTI, None) in outcomes_of(entry.terms, words.announcers[-1]) for entry, _, _ in rows
    ):
        notes.append(f"no pattern is one that Bob announces as {MULTI}, so that is 0. {harm}")
    return notes
