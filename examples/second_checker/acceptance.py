"""§4 and §8: what an acceptance test guarantees, and how often it fails an honest run."""

from fractions import Fraction
from itertools import combinations
from math import floor
from typing import Any

from .intervals import Interval, below, exp, iv, ln, real
from .refusal import need
from .rounds import Rounds, need_labels
from .shape import Fields

Scores = dict[str, Fraction]


def cut(x: Interval) -> Interval:
    return x.b if below(x, 1) else iv.one


def divergence(level: Fraction, p: Interval) -> Interval:
    """d(level‖p) at the upper end of p, where it is least. Needs level ≤ 1 and p > 0."""
    if not below(p, real(level)):
        return iv.zero
    sides = ((level, p.b), (1 - level, 1 - p.b))
    return sum(real(x) * ln(real(x) / y) for x, y in sides if x)


class Acceptance:
    def __init__(self, test: Fields, n: int, protocol: Rounds, witness: Fields) -> None:
        self.test, self.n, self.tests, self.witness = test, n, protocol.tests, witness
        self.kind, self.fixed = test["kind"], test.get("fixed_tests")
        self.cap: Any = test.get("max_tests", self.fixed)
        self.q = protocol.q
        self.key_rounds = n  # the most that can give key
        self.rows = [test] if "weights" in test else test.get("inequalities", [])
        for row in self.rows:
            need_labels(row["weights"], self.q)
        if self.kind == "ball":
            need_labels(test["centre"], self.tests)
            centre = test["centre"].values()
            fits = min(centre) >= 0 and sum(centre) == 1 and test["tolerance"] >= 0
            need(fits, "out-of-range", "a distribution as the centre, and a tolerance ≥ 0")
        need((self.cap or 0) >= 0, "out-of-range", "a count of tests ≥ 0")

    def dual(self, phi: Scores, field: str) -> Fraction:
        y = self.witness.get(field, [])
        need(len(y) == len(self.rows), "malformed", f"{field} for every inequality")
        need(min(y, default=0) >= 0, "out-of-range", f"{field} ≥ 0")
        pairs = list(zip(y, self.rows, strict=True))
        least = min(phi[c] - sum(k * row["weights"][c] for k, row in pairs) for c in phi)
        return Fraction(sum(k * row["at_least"] for k, row in pairs) + self.n * least)

    def least_score(self, f: Scores) -> Interval:
        """S. For a variable length it is the nominal score."""
        if self.kind == "ball":
            # By duality, not by moving probability: clipping f at t only lowers it, and then
            # moving ξ/2 costs at most t − min f each. The best t gives the exact minimum.
            centre, low = self.test["centre"], min(f[x] for x in self.tests)
            mean = max(
                sum(centre[x] * min(f[x], t) for x in centre)
                - self.test["tolerance"] / 2 * (t - low)
                for t in (f[x] for x in self.tests)
            )
            return real(self.n * f["key"] - self.cap * (f["key"] - mean))
        if self.kind != "linear":
            w = self.test["weights"]
            need(all(w[c] <= f[c] for c in f), "weights-above-tradeoff", "w ≤ f")
            if self.kind == "none":
                return self.n * sum(self.q[c] * real(w[c]) for c in f)
        score = self.dual(f, "multipliers") if self.kind == "linear" else self.test["at_least"]
        need(score <= self.n * max(f.values()), "empty-test", "S ≤ n·max f")
        return real(score)

    def most_tests(self) -> int:
        if self.kind != "linear":
            need(self.cap is not None, "incompatible", "a cap on the tests")
            return int(self.cap)
        cap = floor(-self.dual({c: -Fraction(c in self.tests) for c in self.q}, "cap_multipliers"))
        need(cap >= 0, "empty-test", "a cap ≥ 0")
        return cap

    def abort_bound(self, costs: Interval) -> Interval:
        """`costs` is what a variable-length run subtracts from its score."""
        tilts, gamma = self.witness.get("chernoff", []), iv.fsum(self.q[x] for x in self.tests)
        fits = len(tilts) == len(self.rows) and all(s > 0 for s in tilts)
        need(fits, "out-of-range", "one chernoff number > 0 for each inequality")
        bound = self.ball_abort(gamma) if self.kind == "ball" else iv.zero
        for s, row in zip(tilts, self.rows, strict=True):
            seen = [(q, row["weights"][c]) for c, q in self.q.items() if q.b > 0]
            worst = self.n * min(w for _, w in seen)
            needed = real(row["at_least"]) if "at_least" in row else costs + 1
            if not (worst >= row["at_least"] if "at_least" in row else below(needed, real(worst))):
                terms = (q.b * exp(real(s) * (needed / self.n - real(w))) for q, w in seen)
                bound += exp(self.n * ln(cut(sum(terms))))
        if gamma.b > 0 and self.test.get("max_tests", self.n) < self.n:
            bound += exp(-self.n * divergence(Fraction(self.cap + 1, self.n), gamma))
        return cut(bound)

    def ball_abort(self, gamma: Interval) -> Interval:
        def tail(r: Interval) -> Interval:
            if self.fixed is not None:
                return exp(-self.fixed * r)
            return exp(self.n * ln((1 - gamma + gamma * exp(-r)).b))

        centre, xi, k = self.test["centre"], self.test["tolerance"], len(self.tests)
        seen = {x: self.q[x] / gamma for x in self.tests}
        if k > 8:
            room = real(xi) - sum(abs(seen[x] - real(centre[x])) for x in seen)
            return (2**k - 2) * tail(room**2 / 2) if below(0, room) else iv.one
        bound = iv.zero
        for chosen in (group for size in range(1, k) for group in combinations(seen, size)):
            level, p = sum(centre[x] for x in chosen) + xi / 2, iv.fsum(seen[x] for x in chosen)
            if level < 1 and p.b > 0:
                bound += tail(divergence(level, p))
        return bound
