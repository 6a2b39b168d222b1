"""A source's sectors and weights, against the Poisson distribution in mpmath."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from certificates.vectors.script.devices import IDENTICAL, decoy, emitter, laser, ranged
from certify.errors import Reason
from certify.format.numbers import rational_text
from tests.support.formulas import real
from tests.support.kernel import named, rejected
from tests.support.optics import floats, protocol
from tests.support.oracle import mp

STEP = mp.mpf(10) ** -40


def groups(json, most):
    source = protocol(json).alice
    source.check()
    return source.groups(most)


def weights(group):
    """The total weight in each corner."""
    return [
        sum(x.trace().fraction() for sector in corner for x in sector.side.elements)
        for corner in group
    ]


def poisson(m, mu):
    return mp.exp(-real(mu)) * real(mu) ** m / mp.factorial(m)


def tail(most, mu):
    return mp.gammainc(most + 1, 0, real(mu), regularized=True)


@pytest.mark.parametrize("mu", ["0", "1e-100", "1e-30", "0.001", "0.5", "1", "100"])
def test_an_exact_intensity_loses_weight_only_to_the_tail(mu):
    *kept, (rest,) = map(weights, groups(laser(IDENTICAL, mu), 5))
    assert len(kept) == 6
    for m, (w,) in enumerate(kept):
        assert 0 <= poisson(m, mu) - real(w) < 2 * STEP and w >= 0
    assert sum(w for (w,) in kept) + rest == 1


@named(
    "low, high",
    {
        "below every peak": ("0.4", "0.6"),
        "around the peak of one photon": ("0.9", "1.3"),
        "around three peaks": ("0.5", "3.5"),
        "from the vacuum": ("0", "0.002"),
        "above every peak": ("7", "9"),
    },
)
def test_a_range_has_the_least_and_the_greatest_weights(low, high):
    *kept, rest = map(weights, groups(laser(IDENTICAL, ranged(low, low, high)), 4))
    start, width = Fraction(low), Fraction(high) - Fraction(low)
    grid = [start + width * k / 12 for k in range(13)]  # it holds each whole number of the range
    rows = [[poisson(m, mu) for mu in grid] for m in range(5)] + [[tail(4, mu) for mu in grid]]
    for (least, most), values in zip([*kept, rest], rows, strict=True):
        assert 0 <= min(values) - real(least) < 6 * STEP and least >= 0
        assert 0 <= real(most) - max(values) < 6 * STEP


def test_a_weight_just_above_a_multiple_of_the_step_is_rounded_up():
    """Here P(1|μ) is about 1e-40 + 1e-130, far closer to 1e-40 than a ball can tell."""
    step = Fraction(1, 10**40)
    mu = rational_text(step + step**2 + 3 * step**3 / 2 + Fraction(1, 10**130))
    _, most = weights(groups(laser(IDENTICAL, ranged("0", "0", mu)), 1)[1])
    assert real(most) >= poisson(1, mu) > STEP


def test_the_low_end_of_a_tail_is_never_negative():
    rest = weights(groups(laser(IDENTICAL, ranged("1e-30", "0.1", "0.1")), 3)[-1])
    assert rest[0] == 0


def test_eve_learns_the_mode_of_several_photons_and_all_of_the_tail():
    found = groups(decoy(IDENTICAL, "0.5", "0.1"), 3)

    def signals(sector):
        pairs = zip(sector.side.outcomes, sector.side.elements, strict=True)
        return " ".join("=".join(outcome) for outcome, x in pairs if x.entries)

    every = "Z1=0 Z1=1 Z2=0 Z2=1 X1=0 X1=1 X2=0 X2=1"
    modes = [(f"{b}1={x} {b}2={x}", 1, False) for b, x in product("ZX", "01")]
    tails = [[(f"{b}{k}={x}", 1, False) for b, x in product("ZX", "01")] for k in "12"]
    listed = [[(signals(s), s.side.dimension, s.secret) for s in corner] for (corner,) in found]
    assert listed == [[(every, 1, True)], [(every, 2, True)], modes, modes, *tails]


def test_each_intensity_has_ends_of_its_own():
    json = decoy(IDENTICAL, ranged("0.4", "0.5", "0.6"), ranged("0.1", "0.2", "0.3"))
    _, single, *tails = groups(json, 1)
    found = [[floats(s.side.elements[i]).trace() for i in (0, 2, 4)] for (s,) in single]
    ends = product(*([mu * np.exp(-mu) for mu in pair] for pair in ((0.4, 0.6), (0.1, 0.3))))
    assert np.allclose(found, [[9 / 32 * x, 3 / 32 * y, 3 / 32 * x] for x, y in ends], atol=0)
    expected = [
        [3 / 4 * tail(1, mu) for mu in ("0.4", "0.6")],
        [tail(1, mu) / 4 for mu in ("0.1", "0.3")],
    ]
    assert np.allclose(np.array(list(map(weights, tails)), float), np.array(expected, float))


def test_one_photon_acts_as_the_transpose_of_its_mode():
    json = laser(IDENTICAL, "1")
    json["signals"][2]["ket"] = ["3", "4*i"]
    ((sector,),) = groups(json, 1)[1]
    expected = np.array([[9, 12j], [-12j, 16]]) / 25 / 8 / np.e
    assert floats(sector.side.elements[2]) == pytest.approx(expected)


@named(
    "mean, g2, expected",
    {
        "ideal": ("1", "0", "0; 1; 0"),
        "exact": ("0.5", "0.2", "0.5 0.525; 0.45 0.5; 0 0.025"),
        "ranged": (ranged("0.4", "0.45", "0.5"), "0.2", "0.5 0.625; 0.35 0.5; 0 0.025"),
        "cut to [0, 1]": (ranged("0", "0.5", "2"), "1", "0 1; 0 1; 0 1"),
    },
)
def test_the_ends_of_a_single_photon_source(mean, g2, expected):
    found = groups(emitter(IDENTICAL, mean, g2), 1)
    assert list(map(weights, found)) == [
        list(map(Fraction, x.split())) for x in expected.split(";")
    ]
    assert [group[0][0].secret for group in found] == [True, True, False]


@pytest.mark.parametrize("photons", [2, 3, 50])
def test_every_source_with_that_mean_and_g2_lies_between_the_ends(photons):
    mu, g2 = Fraction("0.6"), Fraction("0.3")
    many = g2 * mu**2 / (photons * (photons - 1))
    single = mu - photons * many
    found = map(weights, groups(emitter(IDENTICAL, "0.6", "0.3"), 1))
    for (low, high), w in zip(found, (1 - single - many, single, many), strict=True):
        assert low <= w <= high


def test_a_signal_that_is_never_sent_is_left_out():
    json = decoy(IDENTICAL, "0.5", "0.1")
    json["intensity_probabilities"] = {"Z": ["1", "0"], "X": ["0", "1"]}
    source = protocol(json).alice
    assert [s.announce for s in source.signals] == ["Z1", "Z1", "X2", "X2"]
    assert source.levels == (0, 0, 1, 1)


@named("shares", {"too few": ["1"], "too many": ["1", "0", "0"], "short": ["0.5", "0.4"]})
def test_each_intensity_has_a_probability(shares):
    json = decoy(IDENTICAL, "0.5", "0.1")
    with rejected(Reason.RANGE, "in X, give each intensity a probability"):
        protocol(json | {"intensity_probabilities": {"Z": ["1", "0"], "X": shares}})


@pytest.mark.parametrize("p_z", ["0", "1"])
def test_both_sides_use_both_bases(p_z):
    for json in (decoy(IDENTICAL, "1") | {"p_z": p_z}, decoy(IDENTICAL | {"p_z": p_z}, "1")):
        with rejected(Reason.RANGE, "p_z"):
            protocol(json)


@pytest.mark.parametrize("mean, g2", [("0.5", "2"), ("2", "0.5")])
def test_a_source_may_send_no_single_photons_or_always_two(mean, g2):
    *_, tail_ends = map(weights, groups(emitter(IDENTICAL, mean, g2), 1))
    assert tail_ends == [0, Fraction(mean) / 2]


def test_corners_count_even_where_the_tail_has_one_end():
    json = laser(IDENTICAL) | {"kind": "single-photon-source", "g2": "0"}
    with rejected(Reason.LIMIT, "8,192 is past"):
        groups(json | {"intensities": [ranged("0.4", "0.5", "0.6")] * 12}, 1)
