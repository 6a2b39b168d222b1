"""A sweep's plot."""

from fractions import Fraction
from types import SimpleNamespace

from numeric.batch import plots
from numeric.sweeps.plot import draw


def test_a_cross_has_the_colour_of_its_curve(tmp_path, monkeypatch):
    rows = [
        SimpleNamespace(
            point={"rounds": n, "test": test},
            verdict="certified" if n > least else "no-key",
            key_rate=Fraction(1, 2) if n > least else None,
            asymptotic_rate=None,
        )
        for test, least in (("none", 1), ("threshold", 2))
        for n in (1, 2, 3)
    ]
    lines = []
    monkeypatch.setattr(plots, "save", lambda drawn, _: lines.extend(drawn.axes[0].lines))
    draw(rows, "title", tmp_path / "plot")
    colours = {line.get_label(): line.get_color() for line in lines}
    crosses = {x.get_color(): list(x.get_xdata()) for x in lines if x.get_marker() == "x"}
    assert (crosses[colours["test = none"]], crosses[colours["test = threshold"]]) == ([1], [1, 2])
    assert "no key" in colours
