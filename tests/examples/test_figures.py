"""The figures' script, and the floating-point procedure that it draws for comparison."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from examples.figures import authors
from examples.figures.curves import FIGURES, PAPER
from numeric import prove
from numeric.spec.load import load_spec
from tests.support.guides import ROOT

BB84 = authors.Link(0.01)


@pytest.mark.parametrize(
    ("n", "p_z", "theirs", "repaired", "within"),
    [(1e6, "0.9", 271_161, 359_065, 1), (1e8, "0.955332", 63.16e6, 65.82e6, 5e3)],
)
def test_the_printed_and_the_repaired_bound(n, p_z, theirs, repaired, within):
    """Both pairs were worked out apart from this code, with the best g and the grid's best γ."""
    best = authors.key_length(BB84, n, 0.005, "direct", "eat-renyi")
    assert best == pytest.approx(theirs, abs=within)
    for method in ("algorithm-1", "algorithm-2"):
        assert 0.97 * best < authors.key_length(BB84, n, 0.005, method, "eat-renyi") <= best
    ours = prove("bb84", **(PAPER | {"method": "direct"}), rounds=n, qber=0.01, p_z=p_z)
    assert ours.result.key_length == pytest.approx(repaired, abs=within)


@pytest.mark.parametrize("name", ["figure-3", "figure-6", "figure-7", "figure-8"])
def test_the_closed_forms_tend_to_the_certified_asymptotic_rate(name, monkeypatch):
    curve = FIGURES[name][0].curves[1]
    keys = dict(curve.keys) | {"p_z": round(1 - 10**-3.5, 12), "rounds": "asymptotic"}
    if curve.preset == "optical-bb84":
        monkeypatch.setattr(authors, "MEAN_PAIRS", keys.setdefault("mean_pairs", 0.1))
    link = authors.link_of(curve.preset, curve.keys)
    rate = authors.key_length(link, 1e30, 0, "algorithm-2", curve.keys["bound"]) / 1e30
    certified = prove(curve.preset, **keys | {"method": "direct"}).result.key_rate
    assert rate == pytest.approx(float(certified), abs=1e-6)


def test_every_curve_is_a_usable_spec_and_has_its_picture():
    for name, panels in FIGURES.items():
        assert (ROOT / "docs" / "images" / f"{name}.svg").is_file()
        for curve in (curve for panel in panels for curve in panel.curves):
            spec = load_spec(curve.preset, {**curve.keys, curve.along: curve.values[0]})
            assert spec.bound == curve.keys["bound"]


def test_a_draft_of_one_figure(tmp_path):
    script = ROOT / "examples" / "figures" / "redraw.py"
    arguments = ["figure-3", "--every", "99", "--jobs", "1", "-o", tmp_path]
    subprocess.run([sys.executable, script, *arguments], check=True, capture_output=True)
    words = "".join(ElementTree.parse(tmp_path / "figure-3.svg").getroot().itertext())
    assert "NOT CERTIFIED" in words
    assert len(list(tmp_path.glob("*/certificates/rounds=*.json"))) == 2
