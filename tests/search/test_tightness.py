"""Rounding and proving a witness keeps nearly all the key that the search found in floats."""

import pytest

from benchmarks.tightness import share
from numeric.presets.choice import PRESETS


@pytest.mark.parametrize("preset", PRESETS)
def test_the_proved_key_is_within_a_thousandth_of_the_estimate(preset):
    assert share(preset) == pytest.approx(1, abs=1e-3)
