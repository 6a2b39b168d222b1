"""The values of --vary."""

from fractions import Fraction as F

import numpy as np
import pytest

from certify.errors import InputError
from numeric.sweeps import grid

VALUES = {
    "half decades": ("rounds", "1e5:1e7:log:5", [10**5, 316200, 10**6, 3162000, 10**7]),
    "downwards": ("secrecy", "1e-6:1e-12:LOG:3", [F(1, 10**k) for k in (6, 9, 12)]),
    "linear": ("qber", "0:3%:lin:4", [F(k, 100) for k in range(4)]),
    "through zero": (
        "rotation_deg",
        "-1:2:lin:10",
        [round(F(k, 3), 4) for k in (-3, -2, -1, 0, 1, 2, 3)] + [F("1.333"), F("1.667"), 2],
    ),
    "close to one": (
        "p_z",
        "0.99999:0.999999:lin:3",
        [F("0.99999"), F("0.9999945"), F("0.999999")],
    ),
    "each integer once": ("dimension", "2:4:lin:9", [2, 3, 4]),
    "one value": ("qber", "0.01:0.01:log:3", [F(1, 100)]),
    "list": ("qber", " 0.01, 2%,1/3,0.010,", [F(1, 100), F(1, 50), F(1, 3)]),
    "decimal commas": ("qber", "0,01;0,02", [F(1, 100), F(1, 50)]),
    "words": ("rounds", "1e6,Asymptotic", [10**6, "asymptotic"]),
    "numpy": ("qber", np.array([0.01, 0.1]), [F(1, 100), F(1, 10)]),
    "range": ("dimension", range(2, 4), [2, 3]),
    "units": ("clock_rate", "1 MHz:1 GHz:log:4", [10**k for k in range(6, 10)]),
    "one entry": ("intensities[1]", "0.3:0.8:lin:6", [F(k, 10) for k in range(3, 9)]),
    "whole lists": ("intensities", "[0.5, 0.1],[0.6 0]", ["[0.5; 0.1]", "[0.6; 0]"]),
    "lists from Python": ("dark_count", [0, (0, 0.1)], [0, "[0; 0.1]"]),
    "ranges": ("dark_count_range", "0..0.1,0..0.2", ["0..0.1", "0..0.2"]),
    "paths": ("loss_profile", "a:1.csv,02.csv", ["a:1.csv", "02.csv"]),
}
REFUSED = {
    "unknown key": ({"qbr": "0.1"}, "Did you mean 'qber'?"),
    "entry 0": ({"intensities[0]": "0.1"}, "counted from 1"),
    "a list's values": ({"intensities": "0.1,0.5"}, "vary one entry"),
    "nothing varied": ({}, "at least one key"),
    "empty text": ({"qber": " "}, "has no values"),
    "empty list": ({"qber": []}, "has no values"),
    "a bare number": ({"qber": 0.1}, "needs a sequence"),
    "nested": ({"qber": [[0.1]]}, "one number or word"),
    "step or count": ({"qber": "0:0.1:5"}, "is not a range"),
    "log from zero": ({"qber": "0:0.1:log:5"}, "above 0"),
    "range of words": ({"bound": "eat-renyi:eat-smooth:lin:2"}, "between two numbers"),
    "count of one": ({"qber": "0:0.1:lin:1"}, "from 2 to"),
    "huge count": ({"qber": "0:0.1:lin:1e12"}, "from 2 to"),
    "huge list": ({"rounds": range(1, 10**12)}, "past the limit"),
    "huge grid": ({"qber": "0:0.1:lin:101", "p_z": "0.5:0.9:lin:100"}, "10,100 points"),
    "thousands": ({"rounds": "1,000,000"}, "commas separate"),
    "out of range": ({"qber": "0.1,2"}, "must be below 1"),
}


@pytest.mark.parametrize(("name", "given", "expected"), VALUES.values(), ids=VALUES)
def test_values(name, given, expected):
    assert grid.values(name, given) == expected


@pytest.mark.parametrize(("vary", "message"), REFUSED.values(), ids=REFUSED)
def test_refused(vary, message):
    with pytest.raises(InputError) as caught:
        grid.points(vary)
    assert message in str(caught.value)


def test_the_first_key_changes_fastest():
    points = grid.points({"rounds": "1,2", "dimension": "3,4"})
    assert [(p["rounds"], p["dimension"]) for p in points] == [(1, 3), (2, 3), (1, 4), (2, 4)]
