"""A sweep's plot."""

from fractions import Fraction

import pytest

from numeric.batch import plots
from numeric.sweeps.plot import draw
from numeric.sweeps.rows import SweepRow


def test_a_cross_has_the_colour_of_its_curve(tmp_path, monkeypatch):
    rows = [
        SweepRow(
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


@pytest.mark.parametrize("clocks", [(10**6, 10**6), (10**6, 10**7)])
def test_a_clock_gives_a_scale_in_bits_a_second(clocks, tmp_path, monkeypatch):
    rows = [
        SweepRow({"rounds": n}, "certified", key_rate=Fraction(1, 2), clock_rate=Fraction(clock))
        for n, clock in enumerate(clocks, 1)
    ]
    axes = []
    monkeypatch.setattr(plots, "save", lambda drawn, _: axes.extend(drawn.axes))
    draw(rows, "title", tmp_path / "plot")
    assert "bits a second" in axes[-1].get_ylabel()
    assert axes[-1].get_ylim() == pytest.approx((0, 1.05 * clocks[1] / 2))
