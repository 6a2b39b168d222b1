"""Redraw the paper's figures 2 to 8, and the three bounds, from certified points.

Each curve is a sweep with a folder of its own. Run the command again to resume.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import authors
import numpy as np
from curves import FIGURES, Curve, Panel
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from certify.errors import CertifyError
from numeric import SweepRow, sweep
from numeric.batch import plots

Sweeps = dict[str, list[SweepRow]]
Style = dict[str, Any]
AUTHORS: Style = {"linestyle": ":", "markerfacecolor": "white", "linewidth": 1.1}
LIMIT: Style = {"linestyle": "--", "linewidth": 0.8}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(FIGURES)} (default: all)")
    parser.add_argument("-o", "--output", type=Path, default=Path("out/figures"))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every Nth point")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    args = parser.parse_args()
    if not set(args.names) <= set(FIGURES):
        parser.error(f"the figures are {', '.join(FIGURES)}")
    if args.every < 1 or (args.jobs is not None and args.jobs < 1):
        parser.error("--every and --jobs must be at least 1")
    sweeps: Sweeps = {}
    # One pool for all sweeps, so that each worker imports the solvers once.
    with ProcessPoolExecutor(args.jobs, get_context("spawn")) as pool:
        for name in args.names or FIGURES:
            for curve in (curve for panel in FIGURES[name] for curve in panel.curves):
                if curve.folder not in sweeps:
                    sweeps[curve.folder] = certified(curve, args.every, args.output, pool)
            draw(FIGURES[name], sweeps, args.output / name)
            print(f"{args.output / name}.svg", flush=True)


def certified(curve: Curve, every: int, output: Path, pool: ProcessPoolExecutor) -> list[SweepRow]:
    vary = {curve.along: curve.values[::-every][::-1]}
    rows = sweep(curve.preset, vary, output / curve.folder, executor=pool, **curve.keys)
    for row in rows:
        # A gap in a curve must mean that there is no key.
        if row.verdict not in ("certified", "no-key") or row.asymptotic_rate is None:
            raise CertifyError(f"{curve.folder}, at {dict(row.point)}: {row.message}")
    return rows


def draw(panels: list[Panel], sweeps: Sweeps, stem: Path) -> None:
    with plots.figure(6.4 if len(panels) == 1 else 9.2, 4.1) as figure:
        for axes, panel in zip(np.ravel(figure.subplots(1, len(panels))), panels, strict=True):
            draw_panel(axes, panel, sweeps)
        styles: dict[str, Style] = {"certified": {"marker": "o"}, "asymptotic limit": LIMIT}
        if follows_paper(panels[0].curves[0]):
            styles["the authors' procedure, NOT CERTIFIED"] = AUTHORS | {"marker": "o"}
        lines = [Line2D([], [], color=plots.GREY, **style) for style in styles.values()]
        figure.legend(lines, styles, loc="outside lower center", ncols=3, handlelength=3)
        plots.save(figure, stem)


def follows_paper(curve: Curve) -> bool:
    return "tolerance" in curve.keys


def draw_panel(axes: Axes, panel: Panel, sweeps: Sweeps) -> None:
    lines = [heights(curve, sweeps[curve.folder]) for curve in panel.curves]
    shared = np.allclose([line[1] for line in lines], lines[0][1])
    # A share of almost no key says little, and would squeeze the rest of the panel.
    unit = np.where(lines[0] > 0.1, lines[0], np.nan) if panel.relative else np.ones(4)
    for k, (curve, (x, limit, ours, theirs)) in enumerate(zip(panel.curves, lines, strict=True)):
        # Earlier markers are larger, so that curves which coincide both show.
        size = 6.5 - 3 * k if len(lines) == 2 else 4
        style: Style = {"color": plots.COLOURS[k], "marker": plots.MARKERS[k], "markersize": size}
        axes.plot(x, ours / unit[2], label=curve.label, zorder=3, **style)
        axes.plot(x, theirs / unit[3], **style, **AUTHORS)
        if not panel.relative and (k == 0 or not shared):
            axes.plot(x, limit, color=plots.GREY if shared else plots.COLOURS[k], **LIMIT)
    by_rounds = panel.curves[0].along == "rounds"
    axes.set_title(panel.title, loc="left")
    axes.set_xlabel("rounds" if by_rounds else "distance (km)")
    axes.set_ylabel("share" if panel.relative else "key rate (bits a round)")
    if by_rounds:
        plots.log_scale(axes, "x")
    if panel.logarithmic:
        plots.log_scale(axes, "y")
    else:
        axes.set_ylim(bottom=0.88 if panel.relative else 0)
    axes.legend(loc="lower right" if by_rounds else "upper right", ncols=1 + (len(lines) > 3))


def heights(curve: Curve, rows: list[SweepRow]) -> np.ndarray:
    """Four rows: the parameter, the limit, the certified rate, the authors'. No key is NaN."""
    x = [float(row.point[curve.along]) for row in rows]
    theirs = [0.0] * len(x)
    if follows_paper(curve):
        link = authors.link_of(curve.preset, curve.keys)
        choices = [curve.keys[name] for name in ("tolerance", "method", "bound")]
        theirs = [authors.key_length(link, n, *choices) / n for n in x]
    limit = [row.asymptotic_rate or 0 for row in rows]
    rates = np.array([limit, [row.key_rate or 0 for row in rows], theirs], float)
    return np.vstack([x, np.where(rates > 0, rates, np.nan)])


if __name__ == "__main__":
    try:
        main()
    except CertifyError as error:
        sys.exit(f"error: {error}")
