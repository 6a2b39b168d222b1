"""The key rate against one varied key, with a curve for each value of the others."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import nan
from pathlib import Path
from statistics import median

from matplotlib.axes import Axes

from numeric.batch import plots
from numeric.sweeps import grid
from numeric.sweeps.rows import SweepRow

MOST_IN_LEGEND = 14
Places = dict[grid.Value, float]


def draw(rows: Sequence[SweepRow], title: str, stem: Path) -> None:
    """Along the axis goes the first key that has several numbers, or else the first key."""
    axes_values = {k: list(dict.fromkeys(r.point[k] for r in rows)) for k in rows[0].point}
    ranges = (k for k, values in axes_values.items() if len(values) > 1 and _numeric(values))
    along = next(ranges, next(iter(axes_values)))
    values = axes_values[along]
    numeric = _numeric(values)
    places = {v: float(v) if numeric else float(k) for k, v in enumerate(values)}
    clocks = {each.clock_rate for each in rows}
    if len(clocks) > 1:  # no one scale then turns bits a round into bits a second
        rows = [
            replace(r, key_rate=r.bits_per_second, asymptotic_rate=r.asymptotic_bits_per_second)
            for r in rows
        ]
    unit = "bits a second" if len(clocks) > 1 else "bits a round"
    with plots.figure(7.6, 4.2) as drawn:
        axes = drawn.add_subplot(xlabel=along, ylabel=f"certified key rate ({unit})")
        axes.set_title(plots.label(title), loc="left")
        count = _curves(axes, rows, along, places, "-" if numeric else "")
        if any(each.verdict != "certified" for each in rows):
            axes.plot([], [], "x", color="k" if count > 1 else plots.COLOURS[0], label="no key")
        if not numeric:
            labels = [plots.label(grid.text(v), 20) for v in values]
            axes.set_xticks(list(places.values()), labels, rotation=90 * (len(values) > 5))
        elif _spans_decades(list(places.values())):
            plots.log_scale(axes, "x")
        _scale_rates(axes, rows)
        if len(clocks) == 1 and (clock := float(clocks.pop() or 0)) > 1e-200:
            _add_speeds(axes, clock)
        if count > MOST_IN_LEGEND:
            axes.set_title(f"{count} curves: the table names them", loc="right")
        if axes.get_legend_handles_labels()[0]:
            drawn.legend(loc="outside right center")
        plots.save(drawn, stem)


def _add_speeds(axes: Axes, clock: float) -> None:
    low, high = axes.get_ylim()
    right = axes.twinx()
    right.set(ylabel="bits a second", ylim=(low * clock, high * clock))
    right.grid(False)
    right.spines["right"].set_visible(True)
    if axes.get_yscale() == "log":
        plots.log_scale(right, "y")


def _numeric(values: list[grid.Value]) -> bool:
    """Whether all are numbers that a float can hold."""
    return all(not isinstance(v, str) and (v == 0 or 1e-200 < max(v, -v) < 1e200) for v in values)


def _spans_decades(xs: list[float]) -> bool:
    return 0 < 100 * min(xs) <= max(xs) and (len(xs) == 2 or median(xs) < max(xs) / 4)


def _height(rate: Fraction | None) -> float:
    return float(rate) if rate is not None and rate > 0 else nan


def _curves(axes: Axes, rows: Sequence[SweepRow], along: str, places: Places, line: str) -> int:
    groups: dict[str, list[SweepRow]] = {}
    for each in rows:
        others = (f"{k} = {grid.text(v)}" for k, v in each.point.items() if k != along)
        groups.setdefault("\0".join(others), []).append(each)
    limits: dict[tuple[Fraction | None, ...], str] = {}
    xs = sorted(places.values())
    for k, (name, members) in enumerate(groups.items()):
        members.sort(key=lambda each: places[each.point[along]])
        colour, marker = (options[k % len(options)] for options in (plots.COLOURS, plots.MARKERS))
        label = "\n".join(plots.label(part, 32) for part in name.split("\0")) or "certified"
        label = label if len(groups) <= MOST_IN_LEGEND else "_"
        rates = [_height(each.key_rate) for each in members]
        axes.plot(xs, rates, linestyle=line, marker=marker, color=colour, label=label)
        missing = [places[each.point[along]] for each in members if each.verdict != "certified"]
        _mark_missing(axes, missing, colour, k % len(plots.COLOURS))
        # A limit that several curves share is grey.
        limit = tuple(each.asymptotic_rate for each in members)
        limits[limit] = plots.GREY if limit in limits or len(groups) == 1 else colour
    dashes = {"linestyle": "--"} if line and len(xs) > 1 else {"linestyle": "", "marker": "_"}
    for limit, colour in limits.items():
        axes.plot(xs, list(map(_height, limit)), color=colour, linewidth=1, ms=14)[0].update(dashes)
    if any(each.asymptotic_rate and each.asymptotic_rate > 0 for each in rows):
        axes.plot([], [], color=plots.GREY, ms=14, label="asymptotic limit")[0].update(dashes)
    return len(groups)


def _mark_missing(axes: Axes, xs: list[float], colour: str, level: int) -> None:
    """Crosses along the floor. Each curve has its own level, so that none hides another's."""
    if xs:
        floor = axes.get_xaxis_transform()
        heights = [0.018 * level] * len(xs)
        axes.plot(xs, heights, "x", color=colour, transform=floor, clip_on=False)


def _scale_rates(axes: Axes, rows: Sequence[SweepRow]) -> None:
    """Logarithmic where the limit itself falls by decades, as it does with loss."""
    tops = (max(each.asymptotic_rate or 0, each.key_rate or 0) for each in rows)
    limits = [float(top) for top in tops if top > 0]
    if limits and max(limits) > 30 * min(limits) and median(limits) < max(limits) / 4:
        plots.log_scale(axes, "y")
    else:
        axes.set_ylim(0, 1.05 * max(limits, default=1))
