"""Click patterns: for each signal, how often each set of Bob's detectors fired."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from certify.counts.cells import Entry, Unread, at, count_in, rounded_counts
from certify.counts.omissions import check_unread, omissions
from certify.counts.patterns import bare, clicks_in, outcomes_of
from certify.counts.sifted import levels_of
from certify.counts.tally import Figure, Tally, kinds_of, named, tally
from certify.counts.terms import BOB, CLICKS, OUTCOME, QUANTITY, SENT, Vocabulary
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import LOST

_Row = tuple[str, tuple[int, ...], list[int], int]  # a place, signals, outcomes and a count


def click_tally(
    entries: Sequence[Entry],
    unread: Sequence[Unread],
    words: Vocabulary,
    total: int | None,
    delimiter: str,
) -> Tally:
    """A pattern that a signal does not list had no rounds, except for no click at all."""
    rounds = words.rounds
    label_of = {(i, j): label for label, i, j in kinds_of(rounds, rounds.labels)}
    counts, listed, silent, halves = Counter[str](), set[int](), set[int](), list[int | None]()
    lost = rounds.bob.outcomes.index((LOST, None)) if words.optical else None
    for place, signals, outcomes, count in _rows(entries, words, delimiter):
        with at(place):
            label = _label({label_of[i, j] for i in signals for j in outcomes}, signals, count)
        counts[label] += count
        listed.update(signals)
        if lost in outcomes:
            silent.update(signals)
        if label in rounds.key_labels:  # a coin that is not given errs half the time
            value, *others = {rounds.alice.outcomes[i][1] for i in signals}
            wrong = sum(rounds.bob.outcomes[j][1] != value for j in outcomes)
            halves.append(None if others else 2 * count * wrong // len(outcomes))
    figures = (
        Figure(label, kinds_of(rounds, [label]), counts[label])
        for label, cells in rounds.cells.items()
        if all(i in (silent if j == lost else listed) for i, j in cells)
    )
    check_unread(unread, entries, words, delimiter)
    notes = omissions(entries, words, delimiter)
    notes += rounded_counts((e.text for e in entries if e.terms.get(QUANTITY) != SENT), delimiter)
    found = replace(tally(figures, rounds, total), notes=tuple(notes))
    if None in halves or found.key_detections is None:
        return found
    return replace(found, key_errors=(sum(filter(None, halves)) + 1) // 2)


def _rows(entries: Sequence[Entry], words: Vocabulary, delimiter: str) -> Iterator[_Row]:
    """Each pattern, and then the rounds with no click that the pulses sent imply."""
    if words.optical is None:
        raise InputError("click patterns need a protocol with detectors; give counts by label")
    index, given = words.rounds.bob.outcomes.index, set[object]()
    sums, silent = Counter[tuple[int, ...]](), set[tuple[int, ...]]()
    sent: dict[tuple[int, ...], tuple[str, int]] = {}
    for entry, level in zip(entries, levels_of(entries, words, delimiter), strict=True):
        with at(entry.place):
            signals, count = words.signals(entry.terms, level), count_in(entry.text, delimiter)
            if not signals:
                raise InputError("the protocol has no such signal")
            if entry.terms.get(QUANTITY) == SENT:
                if sent.setdefault(signals, (entry.place, count))[1] != count:
                    raise InputError("this signal's pulses are given twice, and differently")
                continue
            if CLICKS not in entry.terms:
                raise InputError("in a table of click patterns, each count needs a pattern")
            outcomes = list(map(index, outcomes_of(entry.terms, words.optical.bob)))
            said = (bare(entry.terms.get(key, "")) for key in (BOB, OUTCOME))
            row = signals, clicks_in(entry.terms, words.optical.bob), *said
            if row in given:
                raise InputError(f"the pattern {quoted(entry.terms[CLICKS])} is given twice")
        given.add(row)
        sums[signals] += count
        if outcomes == [index((LOST, None))]:
            silent.add(signals)
        yield entry.place, signals, outcomes, count
    if len({i for signals in sums for i in signals}) < sum(map(len, sums)):
        raise InputError("some rows pool signals that other rows list apart")
    for signals, (place, count) in sent.items():
        if (
            (rest := count - sums[signals]) < 0
            or (rest and signals in silent)
            or signals not in sums
        ):
            raise InputError(
                f"{place}: {count:,} pulses were sent, but their patterns add up to "
                f"{sums[signals]:,}"
            )
        yield place, signals, [index((LOST, None))], rest


def _label(labels: set[str], signals: Sequence[int], count: int) -> str:
    if len(labels) == 1 or not count:
        return min(labels)
    if len(signals) > 1:
        raise InputError(
            f"these rounds may have any of the labels {named(sorted(labels))}; give the basis, "
            "the intensity and the state that was sent"
        )
    # A coin that is tossed now could be tossed again until the key is long.
    raise InputError(
        "the receiver gives this double click a random value, and in a test that value counts. "
        "Add a column 'outcome' with the value that the coin gave in the run, one row for each; "
        "or, if the run discarded such rounds, state a receiver whose double_clicks are multi"
    )
