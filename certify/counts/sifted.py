"""The table that papers print: detections and errors, by basis and intensity."""

from collections.abc import Sequence
from dataclasses import replace

from certify.counts.cells import Entry, at, count_in, rounded_counts
from certify.counts.multi import check_name, joined, pooled_around
from certify.counts.rates import Rate, rate_figures
from certify.counts.tally import (
    Figure,
    Kind,
    Tally,
    count_of,
    disjoint,
    kinds_of,
    named,
    tally,
)
from certify.counts.terms import (
    BASIS,
    BOB,
    DETECTIONS,
    ERRORS,
    LEVEL,
    MULTIPLE,
    RATE,
    ROLE,
    ROUND,
    SENT,
    STATE,
    Vocabulary,
)
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import MULTI


def levels_of(entries: Sequence[Entry], words: Vocabulary, delimiter: str) -> list[int | None]:
    levels = words.levels({e.terms[LEVEL] for e in entries if LEVEL in e.terms}, delimiter)
    for entry in (entry for entry in entries if ROLE in entry.terms):
        with at(entry.place):
            words.check_role(entry.terms[ROLE], levels[entry.terms[LEVEL]])
    return [levels.get(entry.terms.get(LEVEL, "")) for entry in entries]


def sifted_tally(
    entries: Sequence[Entry], words: Vocabulary, total: int | None, delimiter: str
) -> Tally:
    rows = list(zip(entries, levels_of(entries, words, delimiter), strict=True))
    figures, given = list[Figure](), set[frozenset[Kind]]()
    sent, notes = list[Figure](), list[str]()
    for entry, level in (row for row in rows if row[0].quantity in (DETECTIONS, SENT)):
        with at(entry.place):
            name, kinds = _about(entry, level, words, entry.quantity)
            if detected := entry.quantity == DETECTIONS:
                _once(given, kinds, name)
            figure = Figure(name, kinds, count_in(entry.text, delimiter))
        (figures if detected else sent).append(figure)
    disjoint(figures + sent)  # pooling the pulses must not hide a count that is past them
    multi = _multi([row for row in rows if row[0].quantity in MULTIPLE], words, delimiter, notes)
    figures += multi + pooled_around(multi, sent)
    keys = kinds_of(words.rounds, words.rounds.key_labels)
    counts, rates = _errors_in(rows, disjoint(figures), words, delimiter)
    counts += rate_figures(rates, figures + counts, keys, notes)
    wrong = [figure for figure in counts if figure.kinds <= keys]  # these are not public
    figures += [figure for figure in counts if not figure.kinds <= keys]
    if bare := [part.name for part in disjoint(figures) if _hides_errors(part.kinds, words)]:
        notes.append(f"no errors are given for {named(bare)}, so all of them may be errors")
    alice, bob = words.rounds.alice.outcomes, words.rounds.bob.outcomes
    unequal = frozenset(kind for kind in keys if alice[kind[1]][1] != bob[kind[2]][1])
    errors = count_of(unequal, disjoint(wrong)) if wrong else None
    counted = (e.text for e in entries if e.quantity not in (RATE, SENT))
    notes += rounded_counts(counted, delimiter)
    found = tally(figures, words.rounds, total)
    return replace(found, key_errors=errors, notes=tuple(dict.fromkeys(notes)))


def _errors_in(
    rows: Sequence[tuple[Entry, int | None]], parts: list[Figure], words: Vocabulary, delimiter: str
) -> tuple[list[Figure], list[Rate]]:
    counts, rates, given = list[Figure](), list[Rate](), set[frozenset[Kind]]()
    for entry, level in (row for row in rows if row[0].quantity in (ERRORS, RATE)):
        with at(entry.place):
            name, kinds = _about(entry, level, words, ERRORS)
            if (seen := count_of(words.kinds(entry.terms, level, DETECTIONS), parts)) is None:
                raise InputError(
                    "errors are given, but not the detections among which they were found"
                )
            if entry.quantity == RATE:
                rates.append(Rate(entry, name, kinds, seen, delimiter))
            else:
                _once(given, kinds, name)
                counts.append(Figure(name, kinds, _errors(entry, seen, delimiter)))
    return counts, rates


def _multi(
    rows: Sequence[tuple[Entry, int | None]], words: Vocabulary, delimiter: str, notes: list[str]
) -> list[Figure]:
    given = []
    for entry, level in rows:
        with at(entry.place):
            notes += check_name(entry.quantity, words)
            figure = Figure(*_about(entry, level, words, MULTI), count_in(entry.text, delimiter))
            given.append((figure, *words.bobs_basis(entry.terms)))
    return joined(given, words, notes)


def _hides_errors(kinds: frozenset[Kind], words: Vocabulary) -> bool:
    """Whether these are all tests, some with an error and some without."""
    rounds = words.rounds
    if not set(rounds.tests).issuperset(label for label, _, _ in kinds):
        return False
    values = [(rounds.alice.outcomes[i][1], rounds.bob.outcomes[j][1]) for _, i, j in kinds]
    return len({x == y for x, y in values if None not in (x, y)}) > 1


def _once(given: set[frozenset[Kind]], kinds: frozenset[Kind], name: str) -> None:
    if kinds in given:
        raise InputError(f"{quoted(name)} is given twice; a table holds one run")
    given.add(kinds)


def _about(
    entry: Entry, level: int | None, words: Vocabulary, quantity: str
) -> tuple[str, frozenset[Kind]]:
    """A name for the number, in one spelling, and the rounds that it counts."""
    terms = entry.terms
    if quantity not in (SENT, MULTI) and BASIS not in terms:
        raise InputError(f"the {quantity} need a basis; write it in every row")
    if words.rounds.protocol.test_probability is not None and BASIS in terms and ROUND not in terms:
        raise InputError(
            "this is ambiguous, since a coin picks the tests in every basis; add a column "
            "'round' that says key or test, or give counts by label"
        )
    name = "/".join(terms[key].upper() for key in (BASIS, BOB) if key in terms)
    name = " ".join(filter(None, (name, terms.get(STATE), terms.get(ROUND), quantity)))
    if level is not None and words.source:
        name += f" at intensity {float(words.source.intensities[level].nominal):.10g}"
    if not (kinds := words.kinds(terms, level, quantity)):
        raise InputError(f"the protocol has no {quoted(name)}")
    return name, kinds


def _errors(entry: Entry, detections: int, delimiter: str) -> int:
    try:
        count = count_in(entry.text, delimiter)
    except InputError as error:
        raise InputError(f"{error}; a rate needs a % sign, or the heading qber") from None
    if count > detections:
        raise InputError(f"there are {count:,} errors in only {detections:,} detections")
    return count
