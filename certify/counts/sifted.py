"""The table that papers print: detections and errors, by basis and intensity."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from math import floor

from certify.counts.multi import check_name, joined, pooled_around
from certify.counts.tally import (
    Figure,
    Kind,
    Tally,
    count_of,
    disjoint,
    kinds_of,
    named,
    tally,
    whole,
)
from certify.counts.terms import (
    BASIS,
    BOB,
    DETECTIONS,
    ERRORS,
    LEVEL,
    MULTIPLE,
    PERCENT,
    QUANTITY,
    RATE,
    ROLE,
    ROUND,
    SENT,
    STATE,
    Terms,
    Vocabulary,
)
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.frozen import Frozen
from certify.kernel.model.receiver import MULTI

_SHARE_OR_PERCENT = (
    "is ambiguous: as a share it is above one half; for a percentage, put % in the cell or in its "
    "heading"
)


class Entry(Frozen):
    """One number of a table as it is written, where it stands, and what it is about."""

    place: str
    terms: Terms
    text: str


@contextmanager
def at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def count_in(text: str, delimiter: str) -> int:
    return whole(int(parse_cell(text, True, delimiter)), quoted(text))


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
    figures, given = list[Figure](), set[tuple[bool, frozenset[Kind]]]()
    sent, wrong, notes = list[Figure](), list[Figure](), list[str]()
    for entry, level in (row for row in rows if _quantity(row[0]) in (DETECTIONS, SENT)):
        with at(entry.place):
            name, kinds = _about(entry, level, words, _quantity(entry))
            if detected := _quantity(entry) == DETECTIONS:
                _once(given, False, kinds, name)
            figure = Figure(name, kinds, count_in(entry.text, delimiter))
        (figures if detected else sent).append(figure)
    disjoint(figures + sent)  # pooling the pulses must not hide a count that is past them
    multi = _multi([row for row in rows if _quantity(row[0]) in MULTIPLE], words, delimiter, notes)
    figures += multi + pooled_around(multi, sent)
    parts, keys = disjoint(figures), kinds_of(words.rounds, words.rounds.key_labels)
    # Where both are given, the count is exact and the rate is not.
    for entry, level in sorted(rows, key=lambda row: _quantity(row[0]) == RATE):
        if (quantity := _quantity(entry)) not in (ERRORS, RATE):
            continue
        with at(entry.place):
            name, kinds = _about(entry, level, words, ERRORS)
            seen = words.kinds(entry.terms, level, DETECTIONS)
            if quantity == RATE and count_of(kinds, disjoint(wrong + figures)) is not None:
                continue
            _once(given, True, kinds, name)
            count = _errors(entry, count_of(seen, parts), delimiter)
        if quantity == RATE and not seen <= keys:
            notes += ["the tests' errors are their rates times their detections, to the nearest 1"]
        (wrong if seen <= keys else figures).append(Figure(name, kinds, count))
    if bare := [part.name for part in disjoint(figures) if _hides_errors(part.kinds, words)]:
        notes.append(f"no errors are given for {named(bare)}, so all of them may be errors")
    _check_unit([entry for entry in entries if _quantity(entry) == RATE], delimiter)
    alice, bob = words.rounds.alice.outcomes, words.rounds.bob.outcomes
    unequal = frozenset(kind for kind in keys if alice[kind[1]][1] != bob[kind[2]][1])
    errors = count_of(unequal, disjoint(wrong)) if wrong else None
    found = tally(figures, words.rounds, total)
    return replace(found, key_errors=errors, notes=tuple(dict.fromkeys(notes)))


def _multi(
    rows: Sequence[tuple[Entry, int | None]], words: Vocabulary, delimiter: str, notes: list[str]
) -> list[Figure]:
    given = []
    for entry, level in rows:
        with at(entry.place):
            notes += check_name(_quantity(entry), words)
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


def _quantity(entry: Entry) -> str:
    quantity, percent = entry.terms[QUANTITY], PERCENT in entry.terms or "%" in entry.text
    if percent and quantity not in (ERRORS, RATE):
        raise InputError(f"{entry.place}: the {quantity} must be a count, not a percentage")
    return RATE if percent else quantity


def _once(
    given: set[tuple[bool, frozenset[Kind]]], errors: bool, kinds: frozenset[Kind], name: str
) -> None:
    if (errors, kinds) in given:
        raise InputError(f"{quoted(name)} is given twice; a table holds one run")
    given.add((errors, kinds))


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


def _errors(entry: Entry, detections: int | None, delimiter: str) -> int:
    if detections is None:
        raise InputError("errors are given, but not the detections among which they were found")
    if _quantity(entry) == RATE:
        rate = _rate(entry, delimiter)
        # Noise takes a vacuum's rate past one half, but not by six standard deviations.
        if _is_bare(entry) and rate > 0.5 and (2 * rate - 1) ** 2 * detections > 36:
            raise InputError(f"the error rate {quoted(entry.text)} {_SHARE_OR_PERCENT}")
        return floor(rate * detections + Fraction(1, 2))
    try:
        count = count_in(entry.text, delimiter)
    except InputError as error:
        raise InputError(f"{error}; a rate needs a % sign, or the heading qber") from None
    if count > detections:
        raise InputError(f"there are {count:,} errors in only {detections:,} detections")
    return count


def _rate(entry: Entry, delimiter: str) -> Fraction:
    unit = "%" if PERCENT in entry.terms and "%" not in entry.text else ""
    rate = parse_cell(entry.text + unit, False, delimiter)
    if not 0 <= rate <= 1:
        raise InputError(
            f"the error rate {quoted(entry.text)} is not from 0 to 1; "
            "for a percentage, put % in the cell or in its heading"
        )
    return rate


def _is_bare(entry: Entry) -> bool:
    return PERCENT not in entry.terms and "%" not in entry.text


def _check_unit(rates: Sequence[Entry], delimiter: str) -> None:
    bare = list(filter(_is_bare, rates))
    if bare and all(parse_cell(entry.text, False, delimiter) > 0.5 for entry in bare):
        place, text = bare[0].place, quoted(bare[0].text)
        raise InputError(f"{place}: the error rate {text} {_SHARE_OR_PERCENT}")
