"""Our decoy-state key beside the textbook's: `python -m benchmarks.textbook_plot [FILE]`.

It draws the key against loss. Each analysis has its own best design.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numeric
from benchmarks.measure import table
from benchmarks.textbook import Link, best, chernoff, hoeffding
from certify.files.text import write_atomic
from numeric.batch import plots

LINKS = (Link(20, 1e10), Link(20, 1e8), Link(40, 1e10), Link(20, 1e7))
ROUNDS = {1e8: "10⁸ pulses", 1e10: "10¹⁰ pulses"}
STEP_DB = 2

Analysis = Callable[[Link], int]


def prove(link: Link, **design: object) -> numeric.Certificate:
    keys: dict[str, Any] = asdict(link) | design
    return numeric.prove("decoy-bb84", key=None, detector_efficiency=1, test="none", **keys)


def ours(link: Link) -> int:
    try:
        return prove(link).result.key_length or 0
    except numeric.NoKey:
        return 0


ANALYSES: dict[str, Analysis] = {
    "Lim et al. (2014)": lambda link: best(link, hoeffding)[0],
    "Lim et al. with Chernoff's bound": lambda link: best(link, chernoff)[0],
    "certify": ours,
}
_STYLES = ((plots.GREY, ":", 1.3), (plots.COLOURS[1], "--", 1.3), (plots.COLOURS[0], "-", 2))


def row(link: Link) -> list[str]:
    lengths = [analysis(link) for analysis in ANALYSES.values()]
    gain = f"{lengths[2] / lengths[1]:.2f}" if lengths[1] else ""
    shown = (f"{length:,}" if length else "none" for length in lengths)
    return [
        f"{link.rounds:.0e}".replace("+0", "").replace("+", ""),
        f"{link.loss_db} dB",
        *shown,
        gain,
    ]


def lengths(quick: bool) -> None:
    header = ("Rounds", "Loss", *ANALYSES, "Gain over Chernoff")
    table(header, map(row, LINKS[: 1 if quick else None]))


def curve(analysis: Analysis, rounds: float) -> Iterator[tuple[float, float]]:
    """Loss and bits a pulse, in shorter steps where the key runs out."""
    loss, step = 0.0, float(STEP_DB)
    while True:
        if length := analysis(Link(loss, rounds)):
            yield loss, length / rounds
            loss += step
        elif step > STEP_DB / 8:
            step /= 2
            loss -= step
        else:
            return


def draw(curves: dict[tuple[str, float], list[tuple[float, float]]], path: Path) -> None:
    with plots.figure(7.2, 3.0) as figure:
        panels = figure.subplots(1, len(ROUNDS), sharey=True)
        for axes, (rounds, title) in zip(panels, ROUNDS.items(), strict=True):
            for name, (colour, dashes, width) in zip(ANALYSES, _STYLES, strict=True):
                losses, rates = zip(*curves[name, rounds], strict=True)
                axes.plot(losses, rates, dashes, color=colour, linewidth=width, label=name)
            axes.set(xlabel="Loss (dB)", xlim=(0, 55), ylim=(1e-7, 1))
            axes.set_title(f"Decoy-state BB84, {title}", loc="left")
            plots.log_scale(axes, "y")
            axes.minorticks_off()
        panels[0].set_ylabel("Secret bits a pulse")
        lines = panels[0].lines[::-1]
        figure.legend(handles=lines, loc="outside lower center", ncols=len(lines), fontsize=9)
        write_atomic(path, plots.render(figure, "png" if path.suffix == ".png" else "svg"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=Path("docs/images/decoy.svg"))
    path = parser.parse_args().file
    curves = {(name, n): list(curve(each, n)) for name, each in ANALYSES.items() for n in ROUNDS}
    draw(curves, path)


if __name__ == "__main__":
    main()
