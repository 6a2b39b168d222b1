"""optics.md, "A run that is over": a score that was chosen from a fixed list."""

from fractions import Fraction

from .intervals import Interval, log, real
from .refusal import need
from .rounds import Rounds, need_labels
from .shape import Fields


def is_listed(x: Fraction, digits: int, decades: range) -> bool:
    """Whether x lies in [10^e, 10^(e+1)) for an e of `decades`, with at most `digits` digits."""
    scaled = (x / Fraction(10) ** (e + 1 - digits) for e in decades)
    return any(y.denominator == 1 and 10 ** (digits - 1) <= y < 10**digits for y in scaled)


class Observed:
    def __init__(self, claim: Fields, p: Rounds) -> None:
        self.claim, self.test = claim, claim["acceptance"]
        self.counters: list[Fields] = self.test["counters"]
        need(all(g["labels"] for g in self.counters), "bad-labels", "a label in every counter")
        need_labels([c for g in self.counters for c in g["labels"]], p.cells)
        self.key_rounds = sum(g["count"] for g in self.counters if p.key_labels & {*g["labels"]})

    def least_score(self, f: dict[str, Fraction]) -> Interval:
        """The run's score, less the price of naming it and of naming the leak."""
        n, alpha = self.claim["rounds"], self.claim["bound"]["alpha"]
        offset, digits = self.test["offset"], self.test["digits"]
        proved = all(g["weight"] + offset <= f[c] for g in self.counters for c in g["labels"])
        need(proved, "weights-above-tradeoff", "w + c ≤ f")
        counts = [g["count"] for g in self.counters]
        need(min(counts) >= 0 and sum(counts) == n, "out-of-range", "counts ≥ 0 that add up to n")
        *free, last = (abs(g["weight"]) for g in self.counters)
        need(1 <= digits <= 8 and last == 0, "out-of-range", "1 to 8 digits; a last weight of 0")
        weights, steps = range(-6, 14), range(-12, 0)
        listed = all(w == 0 or is_listed(w, digits, weights) for w in free)
        need(listed and is_listed(alpha - 1, 2, steps), "out-of-range", "a score on the list")
        # The list is counted here from the same ranges that were just checked.
        each = 1 + 2 * len(weights) * 9 * 10 ** (digits - 1)
        naming = log(8 * 90 * len(steps) * each ** len(free)) / real(1 - 1 / alpha)
        score = n * offset + sum(g["weight"] * g["count"] for g in self.counters)
        return real(score) - log(n + 1) - naming
