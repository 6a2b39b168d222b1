"""Whether a run's counts are beyond every attack. A refusal never harms secrecy, so floats will do.

Let u range over the vectors whose mean is at most 0 under every attack. For k counters, a run of
the model has max Σ N_g·ln(1 + u_g) > (k − 1)·ln(n + 1) + ln(1/δ) with probability at most δ.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import islice
from math import inf, log

from certify.counts.climb import PAD, climb
from certify.counts.shares import DIGITS, Model, decimal
from certify.counts.tally import Count, Counted, leaders, named
from certify.counts.yields import inequalities
from certify.kernel.model.claim import Setup
from certify.kernel.model.optical import Optical
from certify.kernel.model.rounds import Rounds

DELTA = 1e-12  # half is for the bound above, and half for the counters that are nearly empty
MOST_COUNTERS = 128  # past this, counters are pooled before they are fitted
MOST_RAYS = 2000
MOST_SHOWN = 6
_RARE = 100

View = Callable[[tuple[str, str | None], tuple[str, str | None]], Hashable]
# Ways to pool rounds: by both announcements, and by one side's outcome or announcement.
_VIEWS: tuple[View, ...] = (
    lambda a, b: (a[0], b[0]),
    lambda a, b: (a, b[0]),
    lambda a, b: (a[0], b),
    lambda a, b: a,
    lambda a, b: b,
    lambda a, b: a[0],
    lambda a, b: b[0],
)


def misfit(
    setup: Setup,
    rounds: Rounds,
    counters: Sequence[Counted],
    honest: Mapping[str, Fraction] | None = None,
) -> list[str]:
    """A line for each count that stands out, or none if the counts fit.

    `honest` has each label's probability in the honest run. Counts near it need no fit.
    """
    counts = [Count(named(c.labels), c.labels, c.count) for c in counters]
    n, model = sum(c.count for c in counts), Model.of(rounds, setup.protocol)
    limit = (len(counts) - 1) * log(n + 1) + log(2 / DELTA)
    with localcontext(Context(prec=DIGITS)):
        ceilings = [model.ceiling(c.labels) for c in counts]
        rare = [(c, most) for c, most in zip(counts, ceilings, strict=True) if n * most < _RARE]
        if found := _too_many(rare, n, log(2 * len(counts) / DELTA)):
            return found
        if honest and _distance(counts, honest, n) <= limit:
            return []
        pooled = [_pool(counts, rounds, view) for view in _VIEWS]
        for view in dict.fromkeys([tuple(counts)] if len(counts) <= MOST_COUNTERS else pooled):
            if 1 < len(view) <= MOST_COUNTERS and (found := _fit(setup, model, view, n, limit)):
                return found
        sets = [*counts, *(c for view in _VIEWS for c in _within(counts, rounds, view))]
        return _too_many([(c, model.ceiling(c.labels)) for c in dict.fromkeys(sets)], n, limit)


def _divergence(count: int, mean: Decimal) -> float:
    """N·ln(N/mean) − N + mean, which is not negative."""
    if not count or not mean:
        return inf if count else float(mean)
    return float(count * (count / mean).ln() - count + mean)


def _distance(counts: Sequence[Count], q: Mapping[str, Fraction], n: int) -> float:
    means = (decimal(n * sum((q[label] for label in c.labels), Fraction(0))) for c in counts)
    return sum(_divergence(c.count, mean) for c, mean in zip(counts, means, strict=True))


def _too_many(bounded: Sequence[tuple[Count, float]], n: int, limit: float) -> list[str]:
    lines = []
    for c, most in bounded:
        if c.count > (mean := n * Decimal(most)):
            far = _divergence(c.count, mean) + _divergence(n - c.count, n - mean) > limit
            gives = f"more than {_figure(mean)} on average" if mean else "any"
            lines += [f"{c.name}: {c.count:,}, but no attack gives {gives}"] * far
    return lines[:MOST_SHOWN]


def _fit(setup: Setup, model: Model, view: Sequence[Count], n: int, limit: float) -> list[str]:
    counts = [c for c in view if model.ceiling(c.labels)]
    groups, rays = [c.labels for c in counts], []
    if isinstance(setup.protocol, Optical):
        found = islice(inequalities(setup.protocol, model.rounds, groups), MOST_RAYS)
        rays = [list(map(Decimal, ray)) for ray in dict.fromkeys(map(tuple, found))]
        rays = [ray for ray in rays if all(x.is_finite() for x in ray)]
    value, u = climb([c.count for c in counts], model.null_space(groups), rays)
    if value <= limit:
        return []
    # At the best u, N/(1 + u) are the likeliest means that obey every relation.
    means = [(c.count + PAD) / (1 + x) for c, x in zip(counts, u, strict=True)]
    gaps = [_divergence(c.count, mean) for c, mean in zip(counts, means, strict=True)]
    worst = sorted(range(len(counts)), key=lambda k: -gaps[k])[:MOST_SHOWN]
    return [
        f"{counts[k].name}: {counts[k].count:,}, where the best fit has {_figure(means[k])}"
        for k in worst
        if gaps[k] >= gaps[worst[0]] / 20
    ]


def _figure(mean: Decimal) -> str:
    return f"{mean:,.0f}" if mean >= 10 else f"{mean:.2g}"


def _marks(c: Count, rounds: Rounds, view: View) -> set[Hashable]:
    alice, bob = rounds.alice.outcomes, rounds.bob.outcomes
    return {view(alice[i], bob[j]) for label in c.labels for i, j in rounds.cells[label]}


def _pool(counts: Sequence[Count], rounds: Rounds, view: View) -> tuple[Count, ...]:
    """The finest counters that split nothing which the view pools."""
    marks = [_marks(c, rounds, view) for c in counts]
    leader, merged = leaders(marks), defaultdict(list)
    for c, own in zip(counts, marks, strict=True):
        merged[leader[next(iter(own))]].append(c)
    return tuple(map(_sum, merged.values()))


def _within(counts: Sequence[Count], rounds: Rounds, view: View) -> Iterator[Count]:
    """For each thing that the view tells apart, the counters that hold nothing else."""
    merged = defaultdict(list)
    for c in counts:
        if len(marks := _marks(c, rounds, view)) == 1:
            merged[marks.pop()].append(c)
    return map(_sum, merged.values())


def _sum(counts: Sequence[Count]) -> Count:
    labels = tuple(label for c in counts for label in c.labels)
    return Count(named(labels), labels, sum(c.count for c in counts))
