"""Measured frequencies: what their names mean, and whether a state can give them."""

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
from numeric.spec.mend import mended
from numeric.spec.settings import Settings
from numeric.spec.values import only

MISFIT = 1e-3
FIT_WORK = 10**8  # frequencies and constraints, times the cube of the joint dimension
Cells = Mapping[str, list[Cell]]


def fitted_state(settings: Settings, field: Field, rounds: Rounds) -> Matrix:
    """The state that fits the frequencies best. The notes say how well."""
    from numeric.spec.fit import fit

    for name in settings.open:
        raise settings.error(name, "is missing; frequencies need the value that they were taken at")
    names = _names(rounds)
    counts = {name: _count(entry) for name, entry in only(field, names, "name").items()}
    total = sum(counts.values())
    if not total:
        raise field.error("must hold a frequency above 0")
    cells = {name: names[name] for name in counts}
    _check_leak(settings, rounds, _covered(field, rounds, cells))
    inputs = rounds.alice.dimension if rounds.protocol.source else 1
    work = (len(counts) + inputs**2) * rounds.dimension**3
    limits.within(work, FIT_WORK, f"{field.path}: work of the fit")
    result = fit(rounds, list(cells.values()), [float(n / total) for n in counts.values()])
    allowed = settings.get("max_misfit", f"{MISFIT + _sampling_noise(counts):.3g}")
    if not result.misfit <= allowed:
        raise field.error(
            f"no state can give these statistics: the best fit misses them by {result.misfit:.2g} "
            f"in total variation, and max_misfit is {float(allowed):.3g}. They are read as shares "
            "of all the rounds that they cover, so they must agree with the choice of bases too"
        )
    note = f"{field.path}: the fitted state misses them by {result.misfit:.1e} in total variation"
    settings.notes.append(note)
    if result.share is not None:
        settings.notes.append(
            f"{field.path}: the fit has them cover {result.share:.3g} of all rounds, a share that "
            "depends on the state. To be sure of the loss, give the rounds without a click too"
        )
    return mended(result.state, inputs, field.path)[0]


def _names(rounds: Rounds) -> Cells:
    """The pairs of outcomes behind every name that a frequency may have."""
    names: dict[str, list[Cell]] = defaultdict(list)
    sides = enumerate(rounds.alice.outcomes), enumerate(rounds.bob.outcomes)
    for (i, (a, x)), (j, (b, y)) in product(*sides):
        verdict = "no_click" if x is None or y is None else "ok" if x == y else "error"
        names[f"{a}/{b}:{verdict}"].append((i, j))
        names[f"{outcome_name(a, x)}/{outcome_name(b, y)}"].append((i, j))
    return dict(names) | {label: list(rounds.cells[label]) for label in rounds.tests}


def _count(entry: Field) -> Fraction:
    try:
        count = parse_cell(entry.text(limits.NUMBER_CHARACTERS))
    except InputError as error:
        raise entry.error(str(error)) from None
    if not 0 <= count <= limits.ROUNDS:
        raise entry.error(f"must be at least 0 and at most {limits.ROUNDS:.0e}")
    return count


def _covered(field: Field, rounds: Rounds, cells: Cells) -> set[Pair]:
    """The pairs of announcements that are named. Each of their outcomes must be named once."""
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
    return pairs


def _check_leak(settings: Settings, rounds: Rounds, covered: set[Pair]) -> None:
    for a, b in (pair for pair in rounds.protocol.key if pair not in covered):
        cause = f"they do not cover the key pair {a}/{b}, so its error rate is unknown"
        if settings.optional("rounds") == ASYMPTOTIC:
            note = f"channel.frequencies: {cause}: the entropy holds, but the leak means nothing"
            settings.notes.append(note)
        elif "leak_bits" not in settings:
            cure = f'Add "{a}/{b}:ok" and "{a}/{b}:error", or give run.leak_bits'
            raise settings.error("channel.frequencies", f"{cause}, and so is the leak. {cure}")


def _sampling_noise(counts: Mapping[str, Fraction]) -> float:
    """For N whole counts of k kinds, the total variation that sampling passes once in 10⁶.

    Its mean is at most √(k/N)/2, and McDiarmid's inequality adds √(ln(10⁶)/2N).
    """
    total = sum(counts.values())
    if total == 1 or any(count.denominator != 1 for count in counts.values()):
        return 0.0
    return min(0.5, (sqrt(len(counts)) / 2 + 2.63) / sqrt(total))
