"""From a solution in floats to scores and a witness in rationals."""

from fractions import Fraction
from math import ceil

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import Squashing
from certify.kernel.model.source import Source
from numeric.bounds.matrices import state_rows
from numeric.optics.cover import Cover, Solved, cover
from numeric.optics.pose import Layout
from numeric.solver.arrays import Array
from numeric.solver.decimals import places_for, round_down
from numeric.solver.many import objective_at
from numeric.spec.model import Json

_BACK_OFF, _NOISE, _ROOM = 1e-9, 1e-13, 1e-10


def settle(
    solved: Solved, protocol: Optical, alpha: Fraction | None, margin: float
) -> tuple[dict[str, Fraction], Json]:
    """The score of each label, and the witness's other fields. No α means an asymptotic claim."""
    layout, devices, goal = solved.layout, solved.layout.devices, solved.layout.goal
    v, count = solved.solution.point.v.copy(), len(goal.rates)
    # Lowering the scores of detections makes room in every block at the cost of few rounds.
    detected = layout.scores.sum(1) > 1
    v[:count] -= detected * margin * _BACK_OFF * objective_at(solved.problem, v)[1]
    covered, room = cover(solved, v), margin * _ROOM * goal.scale / len(devices.sectors)
    marginals = _marginals(layout, v, covered, margin, room)
    exact = np.array([Fraction(x) for x in v[: layout.shared]])
    y, b = layout.scores.astype(int) @ exact[:count], layout.baseline.astype(int) @ exact
    source = protocol.alice if isinstance(protocol.alice, Source) else None
    most = sum(max(sum(marginals[s].trace().real for s in c) for c in g) for g in devices.groups)
    if source is None:
        ceiling = ball(b[0]) + most + room
    else:
        means = (ball(x) * o.weight.ball().real for x, o in zip(b, source.signals, strict=True))
        ceiling = sum(means, arb(most + room + 1e-14 * sum(abs(x).sum() for x in marginals)))
    places, witness = places_for(room * len(devices.sectors)), _hints(layout, source, covered)
    if alpha is None:
        scores, factor = list(y), 1.0
        marginals = marginals if source else [x + float(b[0]) + room for x in marginals]
    else:
        # Every x = 1 + r·y is divided by the ceiling, which then is 1.
        r = ball(1 - 1 / alpha) * arb.const_log2()
        total = 1 + r * ceiling
        scores = [lower(((1 + r * ball(x)) / total).log() / r) for x in y]
        b, factor = [upper((1 + r * ball(x)) / total) for x in b], float(r / total)
    if source is not None:
        unit = 10 ** places_for(room * factor)
        witness["baseline"] = [rational_text(Fraction(ceil(x * unit), unit)) for x in b]
    if source is not None or alpha is None:
        rows = (state_rows(x * factor) for x in marginals)
        witness["marginals"] = [x[0][0] if len(x) == 1 else x for x in rows]
    pairs = zip(devices.rounds.labels, goal.counters, strict=True)
    return {label: round_down(scores[k], places) for label, k in pairs}, witness


def _marginals(layout: Layout, v: Array, covered: Cover, margin: float, room: float) -> list[Array]:
    """The least Λ that leaves each slack above what rounding may have moved it by."""
    devices = layout.devices
    alice, bob = (
        np.array([np.einsum("kii->k", x).real for x in stack.elements])
        for stack in (devices.sectors, devices.blocks)
    )
    cells = abs(layout.cells) @ abs(v[: layout.shared])
    for event in (event for event in devices.rounds.events if event.is_key):
        cells[np.ix_(event.alice, event.bob)] += 10  # for the entropy
    shifts = (margin * _NOISE * (alice @ cells @ bob.T) - covered.least).max(1) + room
    found = [layout.marginal(sector, v) for sector in range(len(shifts))]
    pairs = zip(found, shifts, strict=True)
    return [x + (shift + 1e-14 * abs(x).max()) * np.eye(len(x)) for x, shift in pairs]


def _hints(layout: Layout, source: Source | None, covered: Cover) -> Json:
    devices, witness = layout.devices, dict[str, object]()
    if source is not None and source.g2 is None:
        witness["photons"] = str(devices.photons)
    for party, squashing in (("alice", devices.alice), ("bob", devices.bob)):
        if squashing is not None:
            witness[party] = _squashing(squashing)
    used, indices = np.unique(covered.indices[devices.sectors.sizes > 1], return_inverse=True)
    witness["states"] = [state_rows(covered.states[k]) for k in used]
    return witness | {"state_indices": [str(k) for k in indices.ravel()]}


def _squashing(hints: Squashing) -> Json:
    kappa, flag = map(rational_text, (hints.loss, hints.flag))
    return {"kappa": kappa, "photons": str(hints.photons), "lambda": flag}
