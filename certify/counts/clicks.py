"""Click patterns: for each signal, how often each set of Bob's detectors fired."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from certify.counts.sifted import Entry, at, count_in, levels_of
from certify.counts.tally import Figure, Tally, kinds_of, named, tally
from certify.counts.terms import BOB, CLICKS, OUTCOME, QUANTITY, SENT, Terms, Vocabulary
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import LOST, MULTI, Receiver

Click = tuple[str, str | None]  # the announcement and the value behind a detector
_Row = tuple[str, tuple[int, ...], list[int], int]  # a place, signals, outcomes and a count
_SILENT = ("none", "noclick", "noclicks", LOST)


def _bare(text: str) -> str:
    return re.sub(r"[\s=_+&,;|/-]+", "", text.lower())


def fired(pattern: str, receiver: Receiver) -> frozenset[Click] | None:
    """The detectors in `Z0+X1`, or in `HR` if no two have one value. None if it is no pattern."""
    clicks = [click for click in receiver.outcomes if click[1] is not None]
    if _bare(pattern) in _SILENT:
        return frozenset()
    names = [(_bare(f"{a}{value}"), (a, value)) for a, value in clicks]
    names += [(_bare(value or ""), (a, value)) for a, value in clicks]
    uses = Counter(name for name, _ in set(names))

    @cache
    def readings(rest: str) -> frozenset[frozenset[Click]]:
        if not rest:
            return frozenset([frozenset()])
        starts = ((n, click) for n, click in names if n and uses[n] == 1 and rest.startswith(n))
        found = {r | {c} for n, c in starts for r in readings(rest[len(n) :]) if c not in r}
        return frozenset(list(found)[:2])

    found = readings(_bare(pattern)) if 0 < len(_bare(pattern)) <= 200 else frozenset()
    return next(iter(found)) if len(found) == 1 else None


def _outcomes(terms: Terms, receiver: Receiver) -> frozenset[Click]:
    """What Bob may have recorded for a pattern. Only a coin leaves more than one outcome."""
    setting = terms.get(BOB, "")
    clicks = fired(terms[CLICKS], receiver)
    if clicks is None and setting:  # with an active choice, 0+1 names the detectors of one basis
        clicks = fired("".join(setting + x for x in re.findall(r"\w", terms[CLICKS])), receiver)
    if clicks is None:
        known = named([f"{a}{value}" for a, value in receiver.outcomes if value is not None])
        raise InputError(
            f"the pattern {quoted(terms[CLICKS])} is unknown or ambiguous; write none, or join "
            f"some of {known} with +"
        )
    if not any(clicks <= {(o.announce, o.value) for o in s.ports} for s in receiver.settings):
        raise InputError(f"no setting of the receiver has all of {quoted(terms[CLICKS])}")
    if len({a for a, _ in clicks}) > 1 or (len(clicks) > 1 and not receiver.random):
        return frozenset([(MULTI, None)])
    if len(clicks) > 1 and OUTCOME in terms:
        given = _bare(terms[OUTCOME])
        clicks = frozenset(c for c in clicks if given in map(_bare, (c[1] or "", f"{c[0]}{c[1]}")))
        if len(clicks) != 1:
            raise InputError(f"the outcome {quoted(terms[OUTCOME])} is not one of those clicks")
    return clicks or frozenset([(LOST, None)])


def click_tally(
    entries: Sequence[Entry], words: Vocabulary, total: int | None, delimiter: str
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
    found = tally(figures, rounds, total)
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
            outcomes = list(map(index, _outcomes(entry.terms, words.optical.bob)))
            row = signals, *(_bare(entry.terms.get(key, "")) for key in (CLICKS, BOB, OUTCOME))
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
