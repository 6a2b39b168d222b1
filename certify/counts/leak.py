"""What error correction must send in a run, judged by the errors that the run itself shows."""

from math import log2, sqrt

from certify.counts.tally import Tally
from certify.counts.terms import stem
from certify.kernel.model.rounds import Rounds


def leak_warnings(tally: Tally, rounds: Rounds, cap: int) -> list[str]:
    """The errors of the key if the table has them, and else those of the tests, less two σ."""
    if not (keyed := tally.key_detections):
        return []
    whose, seen, errors = "key", keyed, tally.key_errors
    if errors is None:
        whose, (seen, errors) = "tests", _test_errors(tally, rounds)
    if not 0 < errors < seen:
        return []
    rate = (errors if whose == "key" else (sqrt(errors) - 1) ** 2) / seen
    others = max(len(rounds.key_symbols) - 1, 1)
    entropy = -sum(p * log2(p / k) for p, k in ((rate, others), (1 - rate, 1)) if p > 0)
    if cap >= keyed * entropy:
        return []
    return [
        f"this run's {whose} had {errors:,} errors in {seen:,} rounds, so error correction needs "
        f"about {keyed * entropy:,.0f} bits or more, but the leak cap is {cap:,}: the key has no "
        "proof if error correction sends more than the cap"
    ]


def _test_errors(tally: Tally, rounds: Rounds) -> tuple[int, int]:
    """The tests in which both sides chose one basis, and the errors among them."""
    tests, counts = set(rounds.tests), [0, 0]
    for counter in (counter for counter in tally.counters if tests.issuperset(counter.labels)):
        cells = (cell for label in counter.labels for cell in rounds.cells[label])
        pairs = ((*rounds.alice.outcomes[i], *rounds.bob.outcomes[j]) for i, j in cells)
        wrong = {None if None in (x, y) or stem(a) != stem(b) else x != y for a, x, b, y in pairs}
        if wrong in ({False}, {True}):
            counts[True in wrong] += counter.count
    return sum(counts), counts[1]
