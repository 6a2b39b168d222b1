"""How far a score leans on the stated probabilities. The figure warns, and proves nothing.

Some combinations of labels have a mean that Eve cannot change, such as the share of rounds with
unequal bases. A score may weigh them at will, and a device that is slightly off its model then
earns key at any error rate. Such a score is steep, so its slope is measured, which takes one pass
over the labels and covers every combination at once.
"""

from collections.abc import Mapping
from fractions import Fraction

from certify.frozen import Frozen
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.acceptance import Ball, Linear, Observed, Threshold, Weights, dot
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.optical import Optical
from certify.kernel.verify import Proof

ERROR = Fraction(1, 10_000)
STEEP = Fraction(1, 100)
_RARE = 100  # a label is as good as empty if no attack gives it this many times in a run


class Leverage(Frozen):
    """The most that the score moves if each label's probability is off by 0.01% of itself.

    A label that is as good as empty gets 0.01% of the key rounds instead. `share` is of the key,
    and `label` moves the most. `leans` compares with the key and its leak together, so that a key
    which the leak has nearly used up does not set it.
    """

    bits: Fraction
    share: Fraction
    label: str
    leans: bool


def leverage(proof: Proof) -> Leverage | None:
    """None for an asymptotic claim, and for a ball, which bounds each frequency by itself."""
    claim = proof.claim
    if not isinstance(claim, FiniteClaim) or isinstance(test := claim.acceptance, Ball):
        return None
    counts = {c: claim.rounds * q for c, q in proof.expected.items()}
    if isinstance(test, Observed):
        counts = {c: Fraction(g.count, len(g.labels)) for g in test.counters for c in g.labels}
    stray = ERROR * sum(counts[c] for c in proof.rounds.key_labels)
    strays = dict.fromkeys(_empty(proof, claim, counts), stray)
    if isinstance(test, Linear):
        bits, label = _linear(proof, test, counts, strays)
    else:
        weights = test.inequality.weights if isinstance(test, Threshold) else test.weights
        bits, label = _shift(weights, counts, strays)
    leans = bits > STEEP * (claim.key_length + claim.leak_bits)
    return Leverage(bits, bits / claim.key_length, label, leans)


def _shift(weights: Weights, counts: Weights, strays: Weights) -> tuple[Fraction, str]:
    """The rounds that move come from, or go to, the label with the median weight."""
    rest, median = sum(counts.values()) / 2, Fraction(0)
    for label in sorted(counts, key=weights.__getitem__):
        median, rest = weights[label], rest - counts[label]
        if rest <= 0:
            break
    moved = {
        c: max(ERROR * counts[c] * abs(w - median), strays.get(c, 0) * (w - median))
        for c, w in weights.items()
    }
    return sum(moved.values(), Fraction(0)), max(moved, key=moved.__getitem__)


def _linear(proof: Proof, test: Linear, counts: Weights, strays: Weights) -> tuple[Fraction, str]:
    """An inequality has no unit, but its price in bits times its room is at most `statistics`."""
    whole, found = abs(proof.terms["entropy"]), [(Fraction(0), proof.rounds.labels[0])]
    for row in test.inequalities:
        shift, label = _shift(row.weights, counts, strays)
        room = dot(row.weights, counts) - row.at_least
        if shift:
            bits = abs(proof.terms["statistics"]) * shift / room if room > 0 else whole
            found.append((min(bits, whole), label))
    return max(found)


def _empty(proof: Proof, claim: FiniteClaim, counts: Mapping[str, Fraction]) -> list[str]:
    rounds, optical = proof.rounds, isinstance(claim.setup.protocol, Optical)
    if not (rare := [c for c, count in counts.items() if count < _RARE]):
        return []
    # A receiver's elements are for one photon, and Eve may send any number.
    left = [_size(x, optical and not rounds.protocol.source) for x in rounds.alice.elements]
    right = [_size(x, optical) for x in rounds.bob.elements]
    most = {c: sum(left[i] * right[j] for i, j in rounds.cells[c]) for c in rare}
    return [c for c in rare if most[c] * float(rounds.weight(c) * claim.rounds) < _RARE]


def _size(element: Matrix, free: bool) -> float:
    return 1.0 if free else float(element.trace().ball().real)
