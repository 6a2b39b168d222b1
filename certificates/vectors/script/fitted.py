"""Asymptotic optical statements with scores that are picked by hand, to make one attack bind.

Each Λ is fitted to the attacks that a verifier lists. A *fault* changes that list, and what is
fitted under it passes a verifier with that fault.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from fractions import Fraction
from math import ceil, floor
from typing import Any
from unittest.mock import patch

from flint import ctx

from certificates.vectors.script.vector import Json, diagonal, edit
from certify.format.fields import Field
from certify.format.numbers import rational_text
from certify.format.setup import read_setup
from certify.format.statement import FORMAT, read_statement
from certify.kernel.balls.scalar import lower
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds import inequality
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.exact.field import ZERO, exact
from certify.kernel.model.protocol import Sector, Side
from certify.kernel.model.source import Group

Attacks = tuple[list[Group], list[Side]]
Fault = Callable[[list[Group], list[Side]], Attacks]
LINK = {"kind": "link", "transmittance": "0.5", "misalignment": "0.01", "tan_half_rotation": "0"}
_GRID = 10**12


def draft(protocol: Json, scores: Mapping[str, str], link: Json = None, **hints: Json) -> Json:
    """A label has the score of the first pattern that it matches, or 0."""
    claim = {
        "rounds": "asymptotic",
        "entropy_lower": "0",
        "ec_efficiency": "1.16",
        "bound": {"kind": "asymptotic", "labels": "all"},
        "protocol": protocol,
        "honest": LINK | (link or {}),
    }
    tradeoff = {
        label: next((g for pattern, g in scores.items() if fnmatchcase(label, pattern)), "0")
        for label in read_setup(Field(claim, "claim")).rounds().labels
    }
    witness = {"tradeoff": tradeoff, **hints, "states": [], "state_indices": []}
    return {"format": FORMAT, "claim": claim, "witness": witness}


def under(fault: Fault | None) -> Any:
    """A context in which the verifier has this fault."""
    attacks, change = inequality.attacks, fault or (lambda *listed: listed)
    return patch.object(inequality, "attacks", lambda *given: change(*attacks(*given)))


def fitted(statement: Json, fault: Fault | None = None) -> Json:
    """With each ρ* = I, each Λ the least multiple of I, and the greatest end, to 12 places."""
    with under(fault), ctx.workprec(256):
        theorem = _theorem(statement)
        wide = [s.side.dimension for s in theorem.sectors if s.side.dimension > 1]
        sizes = [a * block.dimension for a in wide for block in theorem.blocks]
        kinds = sorted(set(sizes))
        states = {
            "witness.states": [diagonal(*"1" * size) for size in kinds],
            "witness.state_indices": [str(kinds.index(size)) for size in sizes],
            "witness.marginals": [],
        }
        theorem = _theorem(statement := edit(statement, states))
        least = (lower(spectrum(x).least()) for x in theorem.slacks(theorem.states()))
        marginals = []
        for zero in theorem.marginals:
            need = -min(next(least) for _ in theorem.blocks)
            text = rational_text(Fraction(ceil(need * _GRID + Fraction(1, 3)), _GRID))
            marginals.append(text if zero.size == 1 else diagonal(*[text] * zero.size))
        statement = edit(statement, {"witness.marginals": marginals})
        end = floor(lower(_theorem(statement).lower()) * _GRID - Fraction(1, 3))
    return edit(statement, {"entropy_lower": rational_text(Fraction(end, _GRID))})


def _theorem(statement: Json) -> Asymptotic:
    claim, witness = read_statement(statement)
    return Asymptotic(claim, witness, claim.setup.check())


def reweighed(change: Callable[[int, list[Fraction]], Sequence[Fraction]]) -> Fault:
    """For a source with one intensity: other ends for the weight of each group."""

    def scaled(sector: Sector, factor: Fraction) -> Sector:
        elements = tuple(x * exact(factor) for x in sector.side.elements)
        return replace(sector, side=replace(sector.side, elements=elements))

    def corners(m: int, group: Group) -> Group:
        traces = ((x.trace() for s in corner for x in s.side.elements) for corner in group)
        ends = [sum(found, ZERO).fraction() for found in traces]
        rows = zip(group, ends, change(m, ends), strict=True)
        return [
            [scaled(sector, new and new / old) for sector in corner] for corner, old, new in rows
        ]

    return lambda groups, blocks: ([corners(*group) for group in enumerate(groups)], blocks)


def secret_in(m: int, mixed: bool) -> Fault:
    """The sectors of m photons keep a secret. If `mixed`, Eve does not even learn the mode."""

    def fault(groups: list[Group], blocks: list[Side]) -> Attacks:
        (corner,) = groups[m]
        sides = [sector.side for sector in corner]
        if mixed:
            columns = zip(*(side.elements for side in sides), strict=True)
            mean = tuple(sum(x[1:], x[0]) * exact(Fraction(1, len(x))) for x in columns)
            sides = [replace(side, elements=mean) for side in sides]
        return [*groups[:m], [[Sector(side) for side in sides]], *groups[m + 1 :]], blocks

    return fault


def without_blocks(*missed: int, instead: int) -> Fault:
    """These blocks of Bob's are never checked: one of the same size stands in their places."""
    return lambda groups, blocks: (groups, _replaced(blocks, missed, instead))


def without_sectors(*missed: int, instead: int) -> Fault:
    """The same for the blocks of Alice's receiver."""
    return lambda groups, blocks: ([_replaced(groups[0], missed, instead)], blocks)


def _replaced(items: list[Any], missed: Sequence[int], instead: int) -> list[Any]:
    return [items[instead if k in missed else k] for k in range(len(items))]
