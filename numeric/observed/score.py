"""The order, the digits and the short weights that leave most key once their choice is paid for."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from math import exp, log, log2, sqrt

import numpy as np

from numeric.bounds.block import Block
from numeric.observed.attacks import Answer, Attacks
from numeric.solver.arrays import Array
from numeric.solver.decimals import log_of
from numeric.solver.objectives import free_scores, plus_linear
from numeric.solver.problem import Objective

_ROUGH, _FINE = 3e-6, 2e-7  # gaps, as shares of the probability of a key round
_LEAST, _MOST = Fraction(1, 10**6), Fraction(9 * 10**13)  # the sizes that a weight may have
_STEP, _ORDERS = 0.5, (log(1e-12), log(0.99))
_BATCHES = 4


@dataclass(frozen=True)
class Score:
    """`bits` is an estimate of the key before error correction, and `ideal` of that unrounded."""

    alpha: Fraction
    digits: int
    weights: tuple[Fraction, ...]
    answer: Answer
    bits: float
    ideal: float


def short(value: float, digits: int) -> Fraction:
    """The greatest listed weight that is not above this one."""
    if abs(value) < _LEAST:
        return Fraction(0) if value >= 0 else -_LEAST
    rounded = Fraction(Context(digits, ROUND_FLOOR).create_decimal_from_float(value))
    return max(min(rounded, _MOST), -_MOST)


class Chooser:
    """For the probabilities p of the counters. Neither the leak nor the key's errors enter."""

    def __init__(self, attacks: Attacks, p: Array, block: Block, alpha: Fraction | None) -> None:
        self.attacks, self.p, self.block, self.alpha = attacks, p, block, alpha
        self._free: dict[Fraction, Answer] = {}
        small = min(self._bits(3) / (block.n * attacks.scale), 1)
        self._start = log(0.1 * sqrt(small))

    def _bits(self, digits: int) -> float:
        """log(1/ε_sec) + L."""
        names = 3 + log2(1080) + (len(self.p) - 1) * log2(1 + 360 * 10 ** (digits - 1))
        return names - log_of(self.block.secrecy)

    def _key(self, answer: Answer, alpha: Fraction, digits: int) -> float:
        return self.block.n * answer.value - self._bits(digits) * float(alpha / (alpha - 1))

    def _unrounded(self, alpha: Fraction) -> Answer:
        if alpha not in self._free:
            objective = plus_linear(free_scores(np.zeros(len(self.p))), self.p)
            self._free[alpha] = self.attacks.solve(objective, alpha, _ROUGH * self.attacks.scale)
        return self._free[alpha]

    def _order(self, digits: int) -> Fraction:
        """Walk along a grid that all digits share, then take the top of a parabola."""

        def alpha(step: float) -> Fraction:
            return 1 + Fraction(f"{exp(np.clip(self._start + _STEP * step, *_ORDERS)):.2g}")

        def height(step: int) -> float:
            return self._key(self._unrounded(alpha(step)), alpha(step), digits)

        best = 0
        for direction in (1, -1):
            while height(best + direction) > height(best):
                best += direction
        left, middle, right = map(height, (best - 1, best, best + 1))
        bend = 2 * middle - left - right
        return alpha(best + ((right - left) / (2 * bend) if bend > 0 else 0))

    def _pinned(self, weights: Mapping[int, Fraction]) -> Objective:
        """A counter with a weight w scores w more than the last, which must be within its f."""
        pinned, unit = list(weights), np.eye(len(self.p))
        w, slope, start = np.array([float(x) for x in weights.values()]), self.p.copy(), 0 * self.p
        slope[pinned], slope[-1] = 0, self.p[-1] + self.p[pinned].sum()
        start[pinned] = w + 0.1 * (1 + abs(w))
        constant, flat = float(self.p[pinned] @ w), 0 * unit
        return Objective(
            lambda f: (constant + float(slope @ f), slope, flat),
            unit,
            unit[pinned] - unit[-1],
            start,
            floor=w,
        )

    def _rounded(self, digits: int) -> Score:
        """The weights whose last digit is worth most go first, so that the rest make up for it."""
        alpha = self.alpha or self._order(digits)
        answer, weights = self._unrounded(alpha), dict[int, Fraction]()
        ideal, count = self._key(answer, alpha, digits), len(self.p) - 1
        for done in sorted({round(count ** ((k + 1) / _BATCHES)) for k in range(_BATCHES)}):
            w = answer.scores[:-1] - answer.scores[-1]
            order = [g for g in np.argsort(-self.p[:-1] * abs(w)).tolist() if g not in weights]
            weights |= {g: short(float(w[g]), digits) for g in order[: done - len(weights)]}
            gap = (_FINE if done == count else _ROUGH) * self.attacks.scale
            answer = self.attacks.solve(self._pinned(weights), alpha, gap)
        listed = (*(weights[g] for g in range(count)), Fraction(0))
        bits = self._key(answer, alpha, digits) - self.block.n * answer.gap
        return Score(alpha, digits, listed, answer, bits, ideal)

    def _ideal(self, digits: int) -> float:
        alpha = self.alpha or self._order(digits)
        return self._key(self._unrounded(alpha), alpha, digits)

    def best(self) -> Score:
        """More digits cost more, so none are tried once even unrounded weights would fall short."""
        best = self._rounded(2)
        if (coarse := self._rounded(1)).bits > best.bits:
            return coarse
        for digits in range(3, 9):
            if self._ideal(digits) <= best.bits:
                break
            best = max(best, self._rounded(digits), key=lambda score: score.bits)
        return best
