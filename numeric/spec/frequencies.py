"""Measured frequencies: what their names mean, and whether a state can give them."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from math import sqrt

from certify import limits
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.format.fields import Field
from certify.format.statement import ASYMPTOTIC
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Pair, outcome_name
from certify.kernel.model.rounds import Cell, Rounds
from numeric.keys.values import only
from numeric.spec.mend import mended
from numeric.spec.settings import Settings
from numeric.spec.totals import levelled, misfit, split

MISFIT = 1e-3
SAMPLE = 10**4  # a small table of a laboratory
LONG_WORK, FIT_WORK = 10**9, 3 * 10**10  # of one step of the fit
Cells = Mapping[str, list[Cell]]
_GROUP = 'Give each pair of settings as two sums, such as "X/X:ok" and "X/X:error"'


def fitted_state(settings: Settings, field: Field, rounds: Rounds) -> Matrix:
    """The state that fits the frequencies best. The notes say how well."""
    from numeric.spec import fit
    from numeric.spec.elements import Elements

    for name in settings.open:
        raise settings.error(name, "is missing; frequencies need the value that they were taken at")
    names = _names(rounds)
    counts = _counts(field, names)
    cells, total = {name: names[name] for name in counts}, sum(counts.values())
    pairs = _pairs(field, rounds, cells)
    elements = Elements(rounds, list(cells.values()))
    _check_work(field, fit.work(elements), len(counts), rounds)
    place = {name: k for k, name in enumerate(counts)}
    parts = split(pairs, lambda part: fit.fixed_share(elements, [place[name] for name in part]))
    seen = {name: float(count / total) for name, count in counts.items()}
    taken = (name for part in parts if part.total(seen) for name in part.names)
    _check_leak(settings, rounds, {pair for name in taken for pair in pairs[name]})
    sample = _sample_size(settings, counts)
    # Totals that one run could give are its weights. Any others come from the times of acquisition.
    gap = sum(abs(part.total(seen) - part.share) for part in parts) / 2
    weights = levelled(seen, parts) if gap > _allowance(len(counts), sample) else seen
    state, masses = fit.fit(elements, list(weights.values()))
    covered = sum(masses)
    fitted = {name: p / (covered or 1) for name, p in zip(counts, masses, strict=True)}
    _judge(settings, field, counts, misfit(seen, fitted, parts), len(parts) > 1, sample)
    if gap > _allowance(len(parts), sample if "sample_size" in settings else max(total, sample)):
        part = max(parts, key=lambda part: abs(part.total(seen) - part.share))
        settings.notes.append(
            f"{field.path}: the totals are not in the protocol's proportions, so each pair of "
            f"settings was fitted by itself: {'/'.join(min(pairs[part.names[0]]))} has "
            f"{part.total(seen):.3g} of them, where the claim has {part.share:.3g}"
        )
    if not fit.has_fixed_sum(elements):
        settings.notes.append(
            f"{field.path}: the fit has them cover {covered:.3g} of all rounds, a share that "
            "depends on the state. To be sure of the loss, give the rounds without a click too"
        )
    return mended(state, elements.inputs, field.path)[0]


def _names(rounds: Rounds) -> Cells:
    """The pairs of outcomes behind every name that a frequency may have."""
    names: dict[str, list[Cell]] = defaultdict(list)
    sides = enumerate(rounds.alice.outcomes), enumerate(rounds.bob.outcomes)
    for (i, (a, x)), (j, (b, y)) in product(*sides):
        verdict = "no_click" if x is None or y is None else "ok" if x == y else "error"
        names[f"{a}/{b}:{verdict}"].append((i, j))
        names[f"{outcome_name(a, x)}/{outcome_name(b, y)}"].append((i, j))
    return dict(names) | {label: list(rounds.cells[label]) for label in rounds.tests}


def _counts(field: Field, names: Cells) -> dict[str, Fraction]:
    if isinstance(field.value, dict) and (size := len(field.value)) > limits.LABELS:
        raise field.error(f"{size:,} names are past the limit of {limits.LABELS:,}. {_GROUP}")
    counts = {name: _count(entry) for name, entry in only(field, names, "name").items()}
    if not any(counts.values()):
        raise field.error("must hold a frequency above 0")
    return counts


def _count(entry: Field) -> Fraction:
    try:
        count = parse_cell(entry.text(limits.NUMBER_CHARACTERS))
    except InputError as error:
        raise entry.error(str(error)) from None
    if not 0 <= count <= limits.ROUNDS:
        raise entry.error(f"must be at least 0 and at most {limits.ROUNDS:.0e}")
    return count


def _pairs(field: Field, rounds: Rounds, cells: Cells) -> dict[str, set[Pair]]:
    """The pairs of announcements behind each name. Each of their outcomes must be named once."""
    alice, bob = rounds.alice.outcomes, rounds.bob.outcomes
    owners: dict[Cell, str] = {}
    for name, cell in ((key, cell) for key, group in cells.items() for cell in group):
        if owners.setdefault(cell, name) != name:
            raise field.error(f"{quoted(owners[cell])} and {quoted(name)} count the same rounds")
    pairs = {(alice[i][0], bob[j][0]) for i, j in owners}
    for i, j in product(range(len(alice)), range(len(bob))):
        if (alice[i][0], bob[j][0]) in pairs and (i, j) not in owners:
            name = quoted(f"{outcome_name(*alice[i])}/{outcome_name(*bob[j])}")
            raise field.error(f"no frequency counts the outcomes {name}; give 0 if none was seen")
    return {name: {(alice[i][0], bob[j][0]) for i, j in group} for name, group in cells.items()}


def _check_work(field: Field, work: int, names: int, rounds: Rounds) -> None:
    size = f"{names:,} frequencies in dimension {rounds.dimension}"
    if work > FIT_WORK:
        raise field.error(
            f"the work of the fit, {work:.1e} for {size}, is past the limit of {FIT_WORK:.0e}. "
            f"{_GROUP}, leave some pairs out, or give your own fit as channel.matrix"
        )
    if work > LONG_WORK:  # the notes come too late for this
        logging.getLogger(__name__).warning("note: fitting %s; this can take a while", size)


def _check_leak(settings: Settings, rounds: Rounds, covered: set[Pair]) -> None:
    for a, b in (pair for pair in rounds.protocol.key if pair not in covered):
        cause = f"they do not cover the key pair {a}/{b}, so its error rate is unknown"
        if settings.optional("rounds") == ASYMPTOTIC:
            note = f"channel.frequencies: {cause}: the entropy holds, but the leak means nothing"
            settings.notes.append(note)
        elif "leak_bits" not in settings:
            cure = f'Add "{a}/{b}:ok" and "{a}/{b}:error", or give run.leak_bits'
            raise settings.error("channel.frequencies", f"{cause}, and so is the leak. {cure}")


def _sample_size(settings: Settings, counts: Mapping[str, Fraction]) -> int:
    """Figures may have been scaled. Only a few whole counts show that the sample is a small one."""
    whole = max(counts.values()) > 1 and all(n.denominator == 1 for n in counts.values())
    default = min(sum(counts.values()), SAMPLE) if whole else SAMPLE
    return int(settings.get("sample_size", str(default)))


def _judge(
    settings: Settings,
    field: Field,
    counts: Mapping[str, Fraction],
    missed: float,
    apart: bool,
    sample: int,
) -> None:
    """Refuse a misfit that the sample's size does not explain, and note any other."""
    allowed = settings.get("max_misfit", f"{_allowance(len(counts), sample):.3g}")
    if not missed <= allowed:
        cure = "Check the names, and the order and phases of the kets"
        if not apart:
            cure += ", and that the totals agree with the choice of bases"
        if "max_misfit" not in settings:
            cure += f". This allows for the noise of {sample:,} counts: if there were fewer, give "
            cure += "channel.sample_size, or raise channel.max_misfit to take the fit as it is"
        raise field.error(
            f"no state can give these statistics: the best fit misses them by {missed:.2g} "
            f"in total variation, and max_misfit is {float(allowed):.3g}. {cure}"
        )
    note = f"{field.path}: the fitted state misses them by {missed:.1e} in total variation"
    total = sample if "sample_size" in settings else sum(counts.values())
    if missed > _allowance(len(counts), total):
        note += f", which is more than the sampling noise of {float(total):.3g} counts"
    settings.notes.append(note)


def _allowance(names: int, sample: Fraction | int) -> float:
    """MISFIT, plus the total variation that N counts of k kinds pass once in 10⁶.

    Its mean is at most √(k/N)/2, and McDiarmid's inequality adds √(ln(10⁶)/2N).
    """
    return MISFIT + min(0.5, (sqrt(names) / 2 + 2.63) / sqrt(max(1, sample)))
