"""Whether a decoy was detected more often than loss can explain. It only warns, so floats will do.

Some attacks give such counts, and the proof then finds more single photons than a lossy link has.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import sqrt

from certify.counts.tally import Counted
from certify.frozen import Frozen
from certify.kernel.model.protocol import Range
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source

_DEVIATIONS = 5
_SATURATION = 4  # detectors and fading bend the line by up to about this many times the rate


class _Level(Frozen):
    mu: Range
    rate: float
    variance: float


def bright_decoys(
    source: Source, rounds: Rounds, counters: Sequence[Counted]
) -> Iterator[tuple[Fraction, float]]:
    """Each intensity above the line from the weakest to the strongest, and by what share."""
    for weak, *between, strong in (x for x in _series(source, rounds, counters) if len(x) > 2):
        for level in between if strong.mu.low > weak.mu.low else ():
            t = float((level.mu.high - weak.mu.low) / (strong.mu.low - weak.mu.low))
            line = (1 - t) * weak.rate + t * strong.rate
            noise = sqrt(level.variance + (1 - t) ** 2 * weak.variance + t**2 * strong.variance)
            if level.rate - _DEVIATIONS * noise > line * (1 + _SATURATION * strong.rate) > 0:
                yield level.mu.nominal, level.rate / line - 1


def _series(source: Source, rounds: Rounds, counters: Sequence[Counted]) -> Iterator[list[_Level]]:
    """The key's detections for each pulse, apart for each set of modes and of Bob's outcomes."""
    n, found = sum(g.count for g in counters), defaultdict(list)
    for g in (g for g in counters if set(g.labels) <= set(rounds.key_labels)):
        cells = [cell for label in g.labels for cell in rounds.cells[label]]
        rows, columns = map(frozenset, zip(*cells, strict=True))
        sent = n * sum(float(source.signals[i].weight.ball().real) for i in rows)
        if len(levels := {source.levels[i] for i in rows}) == 1 and sent >= 1:
            modes = frozenset(source.modes.index(source.modes[i]) for i in rows)
            level = _Level(source.intensities[min(levels)], g.count / sent, (g.count + 1) / sent**2)
            found[modes, columns].append(level)
    return (sorted(series, key=lambda level: level.mu.nominal) for series in found.values())
