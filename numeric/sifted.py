"""A run of a given sifted size, whose rounds and open design depend on each other."""

from contextlib import suppress
from dataclasses import replace

from numeric.errors import NoKey
from numeric.search.search import Found, search
from numeric.spec.model import Spec

_PASSES = 4
_NEAR = 0.05  # the best design hardly moves with so small a change in the rounds


def search_sifted(spec: Spec, advise: bool) -> Found:
    """Each pass chooses the design for the rounds that the last design needs."""
    current, designs = spec, [spec.family.stand_in(spec.open)]
    for _ in range(_PASSES):
        try:
            design = search(current, advise=False).design
        except NoKey:
            break
        designs.append(design)
        before, current = current.rounds or 1, replace(spec, rounds=spec.rounds_at(design))
        if abs((current.rounds or 1) / before - 1) < _NEAR:
            break
    # An earlier design takes more rounds to fill the block, and may give a key if the last fails.
    for design in reversed(designs[1:]):
        with suppress(NoKey):
            return replace(search(spec.fixed(design), advise=False), design=design)
    if len(designs) == 1:
        return search(spec, advise)  # raises NoKey, with the advice
    return replace(search(spec.fixed(designs[0]), advise), design=designs[0])
