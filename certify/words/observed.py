"""What the counts of a run that is over say about its key rounds and its errors."""

from fractions import Fraction

from flint import ctx

from certify import limits
from certify.frozen import Frozen
from certify.kernel.balls.scalar import ball, log2, upper
from certify.kernel.model.acceptance import Counter, Observed
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.protocol import Pair
from certify.kernel.model.rounds import Rounds
from certify.kernel.verify import PRECISION_LOCK, Proof
from certify.words.claims import observed
from certify.words.figures import at_least, listed, nearly

MOST_COUNTERS = 24

_last_fit: list[tuple[Proof, list[str]]] = []


class Seen(Frozen):
    """The key's own errors are not in a claim, so those of the tests stand in for them."""

    leak_bits: int
    key_rounds: int  # in the counters that hold a key label
    error_rate: Fraction | None  # None if the counters do not show it
    ec_efficiency: Fraction | None  # None also if there were no errors


def seen_in(proof: Proof) -> Seen:
    claim, rounds, test = proof.claim, proof.rounds, observed(proof.claim)
    counters, keys = test.counters if test else (), set(rounds.key_labels)
    key_rounds = sum(g.count for g in counters if keys.intersection(g.labels))
    rate = tested_error_rate(counters, rounds)
    needed = key_rounds * shannon_limit(rate, len(rounds.key_symbols)) if rate else 0
    leak = claim.leak_bits if isinstance(claim, FiniteClaim) else 0
    return Seen(leak, key_rounds, rate, Fraction(leak) / needed if needed else None)


def impossible_counts(proof: Proof) -> str | None:
    """The counters that stand out, if no attack on the model gives this run's counts."""
    if (test := observed(proof.claim)) is None:
        return None
    # The fit is slow, and the policy, the summary and the record each ask for it.
    lines = next((lines for known, lines in _last_fit[:] if known is proof), None)
    if lines is None:
        from certify.counts.misfit import misfit

        lines = misfit(proof.claim.setup, proof.rounds, test.counters)
        _last_fit[:] = [(proof, lines)]
    return "; ".join(lines) or None


def shannon_limit(rate: Fraction, symbols: int) -> Fraction:
    """The bits a symbol that correct this rate of uniform errors, for 0 < rate < 1, rounded up."""
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[0]):
        wrong = ball(rate) * log2(max(symbols - 1, 1) / rate)
        return upper(wrong - ball(1 - rate) * log2(1 - rate))


def tested_error_rate(counters: tuple[Counter, ...], rounds: Rounds) -> Fraction | None:
    """Over the tests in one basis: those where Alice's announcement begins with Bob's."""
    counts, pairs = {True: 0, False: 0}, {True: set[Pair](), False: set[Pair]()}
    for counter in (g for g in counters if set(g.labels) <= set(rounds.tests)):
        cells = [
            (rounds.alice.outcomes[i], rounds.bob.outcomes[j])
            for label in counter.labels
            for i, j in rounds.cells[label]
        ]
        wrong = {x != y for (_, x), (_, y) in cells}
        if len(wrong) == 1 and all(
            a.startswith(b) and None not in (x, y) for (a, x), (b, y) in cells
        ):
            counts[True in wrong] += counter.count
            pairs[True in wrong] |= {(a, b) for (a, _), (b, _) in cells}
    if pairs[True] != pairs[False] or not (total := sum(counts.values())):
        return None
    # Values that mostly differ are merely swapped.
    return Fraction(min(counts.values()), total)


def counts_sentence(test: Observed) -> str:
    def name(counter: Counter) -> str:
        if counter is test.counters[-1] and len(counter.labels) > 2:
            return "all else"
        return listed(counter.labels, 4, " + ")

    return listed([f"{name(g)} {g.count:,}" for g in test.counters], MOST_COUNTERS, "; ")


def leak_sentence(proof: Proof) -> str:
    """The leak against the errors that the tests saw."""
    seen = seen_in(proof)
    start = f"{seen.leak_bits:,} bits for at most {seen.key_rounds:,} key rounds"
    if seen.error_rate is None:
        return f"{start}; the counters show no error rate to compare it with"
    if seen.ec_efficiency is None:
        return f"{start}; the tests saw no errors"
    return (
        f"{start}, {at_least(seen.ec_efficiency, 4)} times the Shannon limit at the tests' error "
        f"rate of {nearly(seen.error_rate)}"
    )
