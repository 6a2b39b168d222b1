"""A solution that holds for every sector and block, from solves with only those that bind."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from numeric.optics.pose import Layout
from numeric.solver import many
from numeric.solver.arrays import Array

WHOLE = 1500  # up to this many pairs, the solver gets them all
_ROUNDS, _TRIES, _PICKS = 30, 3, 4
_TWINS = 1e-4  # blocks whose entries are this close


@dataclass(frozen=True)
class Solved:
    """`chosen` marks the pairs of a sector and a block that the solver was given."""

    layout: Layout
    chosen: Array
    problem: many.Problem
    solution: many.Solution

    def states(self) -> Iterator[tuple[int, int, Array]]:
        """Each chosen sector and block, with its state."""
        sectors, blocks = np.nonzero(self.chosen)
        members = self.layout.members(sectors, blocks)
        for at, states in zip(members, self.solution.point.states, strict=True):
            yield from zip(sectors[at].tolist(), blocks[at].tolist(), states, strict=True)


@dataclass(frozen=True)
class Cover:
    """For every sector and block: the slack's least eigenvalue, and which state gives it."""

    least: Array
    indices: Array
    states: list[Array]


def solve(layout: Layout, accuracy: float, near: Solved | None = None) -> Solved:
    """`near` is the solution of a problem that differs only a little."""
    devices, start = layout.devices, None
    chosen = _first_choice(layout)
    if near is not None and near.chosen.shape == chosen.shape:
        chosen, start = near.chosen, near.solution.midway
    for _ in range(_ROUNDS):
        problem = layout.problem(*np.nonzero(chosen))
        fits = start is not None and len(start.v) == len(problem.start)
        solved = Solved(
            layout, chosen, problem, many.solve(problem, accuracy, start if fits else None)
        )
        if chosen.all():
            break
        least = np.where(chosen, 0, cover(solved, solved.solution.point.v).least)
        failing = least < -accuracy * layout.goal.scale / len(devices.sectors)
        if not failing.any():
            break
        chosen, start = chosen | (failing & _worst(layout, least)), None
    return solved


def _first_choice(layout: Layout) -> Array:
    """For each size of block, the corners that see least and most, and every flag."""
    sectors, blocks = layout.devices.sectors, layout.devices.blocks
    chosen = np.full((len(sectors), len(blocks)), len(sectors) * len(blocks) <= WHOLE)
    flags = len(blocks) - len(layout.devices.rounds.bob.outcomes)
    for size in np.unique(blocks.sizes):
        chosen[:, np.flatnonzero(blocks.sizes[:flags] == size)[[0, -1]] if flags > 0 else []] = True
    chosen[:, max(flags, 0) :] = True
    return chosen


def _worst(layout: Layout, least: Array) -> Array:
    """In each sector, the few blocks of each size that fail most.

    Of twins, such as the corners of the dark counts, one is enough, and more would jam the solver.
    """
    worst, blocks = np.zeros(least.shape, bool), layout.devices.blocks
    for size in np.unique(blocks.sizes):
        members = np.flatnonzero(blocks.sizes == size)
        flat, left = blocks.take(members).reshape(len(members), -1), least[:, members]
        twins = np.array([abs(flat - one).max(1) < _TWINS for one in flat])
        for _ in range(_PICKS):
            picks = left.argmin(1)
            worst[np.arange(len(left)), members[picks]] = True
            left = np.where(twins[picks], np.inf, left)
    return worst


def cover(solved: Solved, v: Array) -> Cover:
    """A state for each pair. States are shared where they can be, since tangents then are too."""
    layout, devices = solved.layout, solved.layout.devices
    shape, states = solved.chosen.shape, list[Array]()
    least, indices, own = np.full(shape, -np.inf), np.full(shape, -1), np.full(shape, -1)
    weights = np.zeros(shape[0])
    for sector, block, state in solved.states():
        if devices.sectors.sizes[sector] > 1:
            own[sector, block], weights[sector] = len(states), weights[sector] + state.trace().real
            states.append(state / state.trace().real)

    def attempt(sectors: Array, blocks: Array, picks: Array | None) -> None:
        for at in layout.members(sectors, blocks):
            s, k = sectors[at], blocks[at]
            batch = layout.batch(s, k, v)
            flat = np.broadcast_to(np.eye(batch.space.size), (len(s), *batch.space.mask.shape))
            points = flat if picks is None else np.array([states[i] for i in picks[at]])
            found = many.least(many.slack_of(solved.problem, batch, v, points)[0])
            better = found > least[s, k]
            least[s[better], k[better]] = found[better]
            if picks is not None:
                indices[s[better], k[better]] = picks[at][better]

    for sectors in np.array_split(
        np.flatnonzero(devices.sectors.sizes == 1), 1 + least.size // 20_000
    ):
        attempt(np.repeat(sectors, shape[1]), np.tile(np.arange(shape[1]), len(sectors)), None)
    wide = [s for s in np.argsort(-weights, kind="stable").tolist() if devices.sectors.sizes[s] > 1]
    for place, sector in enumerate(wide):
        alike = [
            s for s in wide[:place] if devices.sectors.sizes[s] == devices.sectors.sizes[sector]
        ]
        for picks in (*indices[alike[:_TRIES]], *_nearest(layout, own[sector])):
            blocks = np.flatnonzero((least[sector] < 0) & (picks >= 0))
            attempt(np.full(len(blocks), sector), blocks, picks[blocks])
    return Cover(least, indices, states)


def _nearest(layout: Layout, own: Array) -> Array:
    """For each block, the states of the few solved blocks that are most like it."""
    blocks, picks = layout.devices.blocks, np.full((_TRIES, len(own)), -1)
    for size in np.unique(blocks.sizes):
        members = np.flatnonzero(blocks.sizes == size)
        known, flat = own[members] >= 0, blocks.take(members).reshape(len(members), -1)
        distances = abs(flat[:, None] - flat[known]).sum(-1) + (members[:, None] != members[known])
        order = np.argsort(distances, axis=1)[:, :_TRIES].T
        picks[: len(order), members] = own[members[known]][order]
    return picks
