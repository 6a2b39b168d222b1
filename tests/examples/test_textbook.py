"""Our decoy-state key lies between two analyses that share no code with it."""

from math import exp

import pytest

from benchmarks.textbook import Design, Link, best, ceiling, chernoff, hoeffding, key_length
from benchmarks.textbook_plot import prove

DESIGN = Design(0.75, (0.6, 0.2, 0.001), (0.5, 0.4, 0.1))


@pytest.mark.parametrize(
    "link",
    [
        Link(3, 1e8, misalignment=0.03),
        Link(20, 1e10),
        Link(45, 1e12),
        Link(30, 1e15, dark_count=2e-6),
    ],
    ids=["short", "usual", "long", "noisy and endless"],
)
def test_the_textbook_is_a_floor_and_endless_decoys_a_ceiling(link):
    found = prove(
        link, p_z=0.75, intensities=DESIGN.intensities, intensity_probabilities=DESIGN.probabilities
    )
    floor = max(key_length(link, DESIGN, interval) for interval in (hoeffding, chernoff))
    assert 0 < floor < found.result.key_length < ceiling(link, DESIGN)


def test_our_best_design_beats_the_best_of_the_textbook():
    link = Link(20, 1e8)
    found = prove(link)
    assert found.result.key_length > 3 * best(link, chernoff)[0] > 0


def test_the_textbook_reaches_the_ceiling_with_weak_decoys_and_no_sampling():
    link, design = Link(20, 1e20), Design(0.5, (0.5, 0.002, 0), (0.9998, 1e-4, 1e-4))
    length = key_length(link, design, lambda count, total, beta: (count, count))
    assert length == pytest.approx(ceiling(link, design), rel=2e-3)


def test_the_ceiling_of_a_perfect_link_is_its_single_photons():
    link, design = Link(0, 1, 0, 0), Design(0.5, (1, 0.1, 0.001), (1, 0, 0))
    assert ceiling(link, design) == pytest.approx(exp(-1) / 4)
