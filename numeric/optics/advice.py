"""What to tell a user whose optical link gives no key."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import ceil, log10
from typing import cast

from certify.kernel.model.link import Link
from certify.kernel.model.optical import Optical
from certify.kernel.model.source import Source
from numeric.optics.design import Landscape, Point
from numeric.optics.draft import Draft
from numeric.spec.model import Spec

_MOST_DIGITS = 20


def shortfall(draft: Draft) -> str:
    """The costs against the entropy, and the figures of the link that are behind them."""
    run, n = draft.setting.run, draft.setting.task.block.n
    leak, hashing = (n * cost for cost in draft.setting.costs())
    entropy, rounds = max(n * draft.solved.solution.estimate, 0), run.devices.rounds
    values = [[value for _, value in side.outcomes] for side in (rounds.alice, rounds.bob)]
    cells = (cell for label in rounds.key_labels for cell in rounds.cells[label])
    wrong = sum(run.table[i, j] for i, j in cells if values[0][i] != values[1][j]) / run.scale
    noise = "" if rounds.protocol.key_map else f", with {wrong:.1%} errors,"
    return (
        f"no key: the {n * run.scale:,.0f} key rounds{noise} have {entropy:,.0f} bits of proved "
        f"entropy. Error correction takes {leak:,.0f} and privacy amplification {hashing:,.0f}."
    )


def remedies(landscape: Landscape, spec: Spec) -> Iterator[str]:
    task, station, setup = landscape.task, landscape.station, spec.setup()
    protocol, link = cast(Optical, setup.protocol), cast(Link, setup.honest)
    run = landscape.setting(landscape.guess()).run
    endless = Landscape(task.endless(), station, landscape.open)
    if endless.draft(endless.best(any_key=True)).rate <= 0:
        yield "No number of rounds would give one: too many errors, or too few single photons."
        dark = station.brighter(Fraction(0)).at(run.design, 1).scale / run.scale
        if dark > 0.02:
            yield f"Dark counts make about {dark:.0%} of the key's detections."
    else:
        digits = log10(task.block.n)

        def longer(more: float) -> Landscape:
            return Landscape(task.scaled(Fraction(10**more)), station, landscape.open)

        if (more := _least(longer, _MOST_DIGITS - digits, 0.1)) is not None:
            exponent = int(digits + more)
            mantissa = ceil(10 ** (digits + more - exponent + 1) - 1e-9) / 10
            yield f"About {mantissa:g}e{exponent} rounds would give one."

    def brighter(bels: float) -> Landscape:
        return Landscape(task, station.brighter(Fraction(10**bels)), landscape.open)

    loss = -log10(max(float(max(eta for _, eta in link.profile)), 1e-300))
    if not task.test.stated and (bels := _least(brighter, loss, 0.1)) is not None:
        yield f"About {ceil(10 * bels)} dB less loss would give one."
    source = protocol.alice
    if isinstance(source, Source) and source.g2 is None and len(set(source.intensities)) == 1:
        yield "With no decoy, Eve can block single photons and split the rest: add a decoy."
    if protocol.preset and not spec.open and not task.test.stated:
        yield "Design parameters that are left out, such as p_z, are chosen by the search."


def _least(changed: Callable[[float], Landscape], most: float, within: float) -> float | None:
    """The least change up to `most` that gives a key, by bisection."""
    start: Point | None = None

    def has_key(change: float) -> bool:
        nonlocal start
        landscape = changed(change)
        point = landscape.best(start if high - low < 1 else None, any_key=True)
        if found := landscape.draft(point).rate > 0:
            start = point
        return found

    low, step = 0.0, 1.0
    while most <= 0 or not has_key(high := min(low + step, most)):
        if low + step >= most:
            return None
        low, step = high, 3 * step
    while high - low > within:
        middle = (low + high) / 2
        low, high = (low, middle) if has_key(middle) else (middle, high)
    return high
