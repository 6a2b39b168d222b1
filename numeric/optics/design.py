"""Choosing the order, the tilt and the open design parameters, each on a logarithmic scale."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import exp, log, sqrt

import numpy as np

from certify.kernel.model.receiver import MULTI
from numeric.optics.draft import Draft, Setting, Task, draft_of
from numeric.optics.station import Run, Station
from numeric.presets.base import Design
from numeric.solver.arrays import Array
from numeric.solver.ascent import Height, ascend
from numeric.solver.decimals import log_of

Point = Mapping[str, float]
ORDER, TILT, SIGNAL, DECOY = "order", "tilt", "intensities[1]", "intensities[2]"
SHARE = "intensity_probabilities"
# p_z is the log-odds of X, a decoy the log-odds of its ratio to the signal, and a probability the
# logarithm of its ratio to the first.
_BOX = {
    "p_z": (-9.2, 2.0),
    "mean_pairs": (-12.0, 0.0),
    SIGNAL: (-14.0, 0.7),
    DECOY: (-5.0, 3.0),
    SHARE: (-9.2, 4.0),
    ORDER: (-27.0, -0.01),
    TILT: (-5.0, 5.0),
}
_ROUGH, _PROBE, _TOLERANCE = 3e-6, -1e-6, 3e-5  # a lower order keeps every score finite


def design_of(point: Point, names: Sequence[str], digits: int = 15) -> Design:
    def rounded(x: float) -> Fraction:
        return Fraction(f"{x:.{digits}g}")

    design = {name: rounded(exp(point[name])) for name in ("mean_pairs", SIGNAL) if name in names}
    if "p_z" in names:
        design["p_z"] = 1 - rounded(1 / (1 + exp(-point["p_z"])))
    if DECOY in names:
        design[DECOY] = rounded(exp(point[SIGNAL]) / (1 + exp(-point[DECOY])))
    if shares := [name for name in names if name.startswith(SHARE)]:
        total = 1 + sum(exp(point[name]) for name in shares[1:])
        rest = {name: rounded(exp(point[name]) / total) for name in shares[1:]}
        design |= {shares[0]: Fraction(1) - sum(rest.values())} | rest
    return {name: design[name] for name in names}


class Landscape:
    """The key rate as a function of what is open."""

    def __init__(self, task: Task, station: Station, names: Sequence[str]) -> None:
        self.task, self.station, self.open = task, station, names
        self.names = [name for name in names if name != f"{SHARE}[1]"]
        if task.finite:
            self.names += [ORDER] * (task.alpha is None) + [TILT] * task.test.tilted
        else:  # an endless run gains as its tests get rarer, unless its flags need both bases
            flagged = (MULTI, None) in station.rounds.bob.outcomes
            kept = (SIGNAL, DECOY, "mean_pairs", *["p_z"] * flagged)
            self.names = [name for name in self.names if name in kept]
        self._drafts: dict[tuple[float, ...], Draft] = {}
        self._last: Draft | None = None
        self._latest: Run | None = None

    def setting(self, point: Point, run: Run | None = None, rounded: bool = False) -> Setting:
        run = run or self._run(design_of(point, self.open, 4 if rounded else 15))
        order = exp(point[ORDER]) if self.task.alpha is None else float(self.task.alpha - 1)
        order = float(f"{order:.3g}") if rounded and self.task.alpha is None else order
        return Setting(self.task, run, order, exp(point[TILT]))

    def _run(self, design: Design) -> Run:
        """The last one is kept, since often only the order has moved."""
        if self._latest is None or self._latest.design != design:
            self._latest = self.station.at(design)
        return self._latest

    def draft(self, point: Point) -> Draft:
        if (key := tuple(point.values())) not in self._drafts:
            self._drafts[key] = self._last = draft_of(self.setting(point), _ROUGH, self._last)
        return self._drafts[key]

    def guess(self) -> dict[str, float]:
        """The balance of the leading terms, for a typical link."""
        task, point = self.task, {"p_z": -2.0, "mean_pairs": -2.5, SIGNAL: -0.5, DECOY: -1.5}
        shares = [name for name in self.open if name.startswith(SHARE)]
        point |= dict.fromkeys(shares, -2.0) | {ORDER: -9.0, TILT: 0.0}
        run = self.setting(point).run
        if SIGNAL in self.open and DECOY not in self.open:  # two photons must be rarer than clicks
            point[SIGNAL] = log(min(0.8 * run.gain, 0.5))
            run = self.setting(point).run
        if not task.finite:
            rare = dict.fromkeys(("p_z", *shares), _BOX["p_z"][0])
            return point | rare | {DECOY: -3.0} | ({"p_z": -3.0} if "p_z" in self.names else {})
        security = -log_of(task.block.secrecy)
        small = min(security / (task.block.n * run.gain), 1e-2)
        point["p_z"] = min(log(small) / 4 + 0.9, 0)
        point |= {name: min(log(small) / 4 + 1.2 - (k > 1), 0) for k, name in enumerate(shares)}
        run = self.setting(point).run
        rounds = run.devices.rounds
        errors = [label.startswith("X") and "/X" in label for label in rounds.labels]
        tests = run.q[errors].sum() / run.gain or 0.1
        point[ORDER] = log(min(0.2 * sqrt(small * tests), 0.3))
        point[TILT] = log(log_of(task.test.abort_probability) / -security) / 2 - 0.2
        return point

    def best(self, start: Point | None = None, any_key: bool = False) -> dict[str, float]:
        """The point of most key or, with `any_key`, the first that has any."""
        point = dict(start or self.guess())
        if not self.names:
            return point
        point = self._foothold(point)
        # Without a key, the rate is best with no key rounds at all; its ratio to the costs is not.
        point = self._climb(point, keyed=False, enough=0 if any_key else 0.1)
        return point if any_key or self.draft(point).rate <= 0 else self._climb(point, keyed=True)

    def _foothold(self, point: dict[str, float]) -> dict[str, float]:
        """Where Eve knows the whole key the ground is flat. Less light and more tests leave it."""
        moves = {"p_z": 1.0, "mean_pairs": -1.0, SIGNAL: -0.7}
        moves = {name: move for name, move in moves.items() if name in self.names}
        for steps in (0, 1, 2, 4) if moves else ():
            tried = point | {name: min(point[name] + steps * x, 0) for name, x in moves.items()}
            draft = self.draft(tried if steps else point)
            if draft.solved.solution.estimate > 0.01 * draft.setting.run.scale:
                return tried if steps else point
        return point

    def _climb(
        self, point: dict[str, float], keyed: bool, enough: float = np.inf
    ) -> dict[str, float]:
        def moved(x: Array) -> dict[str, float]:
            return point | dict(zip(self.names, x.tolist(), strict=True))

        def height(x: Array) -> Height:
            draft = self.draft(moved(x))
            gradient = partial(self._gradient, moved(x), keyed)
            if keyed:
                return log(draft.rate) if draft.rate > 0 else -np.inf, gradient
            return draft.rate / draft.setting.burden(), gradient

        box = np.array([_BOX.get(name, _BOX[SHARE]) for name in self.names])
        start = np.clip([point[name] for name in self.names], *box.T)
        first = self.draft(moved(start))
        # At the best order, each finite-size cost is about that of privacy amplification.
        size = first.rate if keyed else first.setting.burden()
        share = max(first.setting.costs()[1] / size, 1e-4)
        sizes = {SIGNAL: 0.8, "mean_pairs": 0.5, ORDER: 2 * share, "p_z": 2.5 * share}
        curvature = np.array([sizes.get(name, 0.7 * share) for name in self.names])
        return moved(
            ascend(height, start, box, curvature, _TOLERANCE * (1 if keyed else 10), enough)
        )

    def _gradient(self, point: Point, keyed: bool) -> Array:
        draft = self.draft(point)
        here, burden, slopes = draft.rate_at(draft.setting), draft.setting.burden(), []
        for name in self.names:
            near, run = {**point, name: point[name] + _PROBE}, draft.setting.run
            if name in self.open:
                run = self.station.at(design_of(near, self.open), run.devices.photons)
            setting = self.setting(near, run)
            change = draft.rate_at(setting) - here
            if keyed:
                slopes.append(change / draft.rate)
            else:
                slopes.append((draft.rate + change) / setting.burden() - draft.rate / burden)
        return np.asarray(np.array(slopes) / _PROBE)
