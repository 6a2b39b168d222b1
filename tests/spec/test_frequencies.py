"""Measured frequencies: their names, their totals, their scale and their fit."""

import logging
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from certify.errors import InputError
from numeric import prove
from numeric.search import search
from numeric.spec import frequencies as module
from tests.spec.test_channels import Y_SOURCE, load, masses, state


def counts(ok, error, key_ok, key_error, **more):
    return {"ok": ok, "error": error, "Z/Z:ok": key_ok, "Z/Z:error": key_error} | more


LOST = {"Z/Z-none:no_click": 10**10 - 10**4}
FITTED = {
    "counts": ("bb84", counts(980, 20, 970, 30), {"error": 0.02 / 4}),
    "fractions": ("bb84", counts(0.49, 0.01, 0.5, 0), {"error": 0.02 / 4}),
    "outcomes": (
        "bb84",
        {"Z=0/Z=0": 60, "Z=0/Z=1": 1, "Z=1/Z=0": 2, "Z=1/Z=1": 37, "ok": 90, "error": 10},
        {"error": 0.1 / 4},
    ),
    "source-at-60-dB": (
        "pm-bb84",
        counts(9900, 100, 9800, 200, no_click=10**10 - 10**4) | LOST,
        {"error": 1e-8 / 4, "key": 1e-6 / 4},
    ),
    "coin": (Y_SOURCE, {"ok": 97, "error": 3}, {"error": 0.03}),
}


@pytest.mark.parametrize("case", FITTED)
def test_frequencies_that_a_state_can_give_are_met(case):
    protocol, frequencies, expected = FITTED[case]
    spec = load(protocol, {"frequencies": frequencies, "max_misfit": 1e-9})
    found = masses(spec)
    assert {label: found[label] for label in expected} == pytest.approx(expected, rel=1e-4)
    assert np.linalg.eigvalsh(state(spec))[0] > 0
    assert len(spec.notes) == 1 and "total variation" in spec.notes[0]


def test_frequencies_without_key_rounds_need_a_leak_or_get_a_note():
    channel = {"frequencies": {"ok": 0.99, "error": 0.01}}
    assert masses(load("bb84", channel, leak_bits=5))["error"] == pytest.approx(0.01 / 4)
    assert "leak means nothing" in load("bb84", channel, rounds="asymptotic").notes[0]


def test_clicks_alone_do_not_tell_the_loss():
    frequencies = {"X/X:ok": 99, "X/X:error": 1, "Z/Z:ok": 99, "Z/Z:error": 1}
    assert "To be sure of the loss" in load("pm-bb84", {"frequencies": frequencies}).notes[1]


@pytest.mark.parametrize("times", [1, 7, 1e-4])
def test_each_pair_of_settings_may_have_its_own_total(times):
    spec = load("bb84", {"frequencies": counts(98_000 * times, 2000 * times, 97_000, 3000)})
    assert masses(spec)["error"] == pytest.approx(0.02 / 4)
    assert state(spec)[[1, 2], [1, 2]].sum() == pytest.approx(0.03)
    assert any("by itself" in note for note in spec.notes) == (times != 1)


def test_a_setting_takes_its_rounds_without_a_click_along():
    table = counts(990, 10, 4900, 100, no_click=9000) | {"Z/Z-none:no_click": 45_000}
    spec = load("pm-bb84", {"frequencies": table, "max_misfit": 1e-9})
    assert masses(spec)["error"] == pytest.approx(0.001 / 4)
    assert masses(spec)["key"] == pytest.approx(0.1 / 4)


def test_totals_that_depend_on_the_state_still_count():
    # Bob's announcement is his Z value, so the totals say that he mostly has |0⟩.
    z = [{"announce": "Z", "value": k, "ket": [1 - k, k]} for k in (0, 1)]
    bob = [{"announce": "AB"[k], "value": 0, "ket": [1 - k, k]} for k in (0, 1)]
    protocol = {"alice": z, "bob": bob, "key": [["Z", "A"]], "test": [["Z", "B"]]}
    table = {"Z/A:ok": 450, "Z/A:error": 450, "Z/B:ok": 50, "Z/B:error": 50}
    spec = load(protocol, {"frequencies": table})
    assert masses(spec)["key"] == pytest.approx(0.9) and len(spec.notes) == 1


def beyond(error, scale=1.0, key_scale=1.0):
    """Bob's X agrees with Alice's X and Y alike, which no state can do past (1 + 1/√2)/2."""
    table = {f"{a}/X:{v}": x for a in "XY" for v, x in (("ok", 1 - error), ("error", error))}
    table |= {"Z/Z:ok": 4 * key_scale, "Z/Z:error": 0}
    return {name: round(x * scale, 12) for name, x in table.items()}


EDGE = (1 - 0.5**0.5) / 2


@pytest.mark.parametrize("scale", [1 / 6, 1, 100 / 6, 12_345.678, 10**5, 10**12])
def test_the_scale_of_the_figures_does_not_decide(scale):
    spec = load("six-four", {"frequencies": beyond(0.125, scale)})
    assert f"{(EDGE - 0.125) / 3:.1e} in total variation" in spec.notes[0]
    assert ("more than the sampling noise" in spec.notes[0]) == (scale >= 10**5)
    assert spec.defaults["sample_size"] == "10000"
    with pytest.raises(InputError, match=r"no state can give .* give channel\.sample_size"):
        load("six-four", {"frequencies": beyond(0.001, scale)})


def test_a_stated_sample_size_sets_the_allowance():
    assert load("six-four", {"frequencies": beyond(0.001), "sample_size": 500}).notes
    with pytest.raises(InputError, match="noise of 100,000,000 counts"):
        load("six-four", {"frequencies": beyond(0.125), "sample_size": 10**8})


def test_a_few_whole_counts_are_their_own_sample():
    assert load("six-four", {"frequencies": beyond(0, 20)}).defaults["sample_size"] == "120"


def test_the_time_spent_on_a_setting_does_not_move_the_fit():
    short, long = (
        load("six-four", {"frequencies": beyond(0.125, key_scale=x)}) for x in (0.1, 30.5)
    )
    assert state(short) == pytest.approx(state(long), abs=1e-9)


def all_bases(table):
    """The four mutually unbiased bases of a qutrit, with table(basis)[i][j] as the counts."""

    def ket(m, v, sign):
        phases = [f"zeta(3)^{sign * (m * x * x + v * x) % 3}" for x in range(3)]
        return phases if m < 3 else [int(x == v) for x in range(3)]

    alice, bob = (
        [
            {"announce": f"M{m}", "value": v, "weight": "1/4", "ket": ket(m, v, sign)}
            for m, v in np.ndindex(4, 3)
        ]
        for sign in (1, -1)
    )
    tests = [[f"M{m}"] * 2 for m in range(3)]
    figures = {f"M{m}={i}/M{m}={j}": n for m in range(4) for (i, j), n in np.ndenumerate(table(m))}
    return {
        "protocol": {"alice": alice, "bob": bob, "key": [["M3", "M3"]], "test": tests},
        "channel": {"frequencies": figures},
        "run": {"rounds": "asymptotic"},
    }


def test_isotropic_counts_give_the_isotropic_state():
    spec = all_bases(lambda m: (m + 1) * (270 * np.eye(3, dtype=int) + 10))
    bell = np.eye(3).ravel()
    found = state(load(spec["protocol"], spec["channel"]))
    assert bell @ found @ bell / 3 == pytest.approx(0.9 + 0.1 / 9)


def test_noisy_counts_leave_the_state_inside_and_the_ends_close():
    rng = np.random.default_rng(0)
    spec = all_bases(lambda m: rng.poisson(100 * np.eye(3) + 0.7))
    assert 1e-10 < np.linalg.eigvalsh(state(load(spec["protocol"], spec["channel"])))[0] < 1e-5
    found = prove(spec)
    assert found.result.entropy_upper == pytest.approx(found.result.entropy_lower, rel=1e-5)
    assert not found.warnings


def test_ends_that_are_far_apart_get_a_warning(monkeypatch):
    def loosened(*args):
        result = finish(*args)
        claim = replace(result._claim, entropy_upper=result.entropy_lower * Fraction(1000, 991))
        return replace(result, _claim=claim)

    finish = search.finish
    monkeypatch.setattr(search, "finish", loosened)
    (warning,) = prove("bb84", qber=0.01, p_z=0.5, rounds="asymptotic").warnings
    assert "0.90% apart" in warning


def test_a_long_fit_says_so_first(caplog, monkeypatch):
    with caplog.at_level(logging.WARNING):
        load("bb84", {"frequencies": counts(9, 1, 9, 1)})
        assert not caplog.messages
        monkeypatch.setattr(module, "LONG_WORK", 1)
        load("bb84", {"frequencies": counts(9, 1, 9, 1)})
    assert "fitting 4 frequencies in dimension 4" in caplog.text


def test_a_fit_that_is_too_long_has_a_way_forward(monkeypatch):
    monkeypatch.setattr(module, "FIT_WORK", 1)
    with pytest.raises(InputError, match=r"work of the fit.* two sums.* channel\.matrix"):
        load("bb84", {"frequencies": counts(9, 1, 9, 1)})


PERFECT = {"X/X:ok": 0.25, "X/X:error": 0, "Y/X:ok": 0.25, "Y/X:error": 0}
REFUSED = {
    "no-state": (
        "six-four",
        {"frequencies": PERFECT | {"Z/Z:ok": 0.5, "Z/Z:error": 0}},
        "no state can give these statistics",
    ),
    "open": ({"preset": "bb84"}, {"frequencies": counts(1, 1, 1, 1)}, "protocol.p_z: is missing"),
    "no-leak": ("bb84", {"frequencies": {"ok": 9, "error": 1}}, "give run.leak_bits"),
    "half-a-pair": ("bb84", {"frequencies": {"error": 0.01}}, "'X=0/X=0'; give 0"),
    "twice": ("bb84", {"frequencies": {"ok": 1, "X=0/X=0": 1}}, "count the same rounds"),
    "misspelt": ("bb84", {"frequencies": {"eror": 1}}, "Did you mean 'error'"),
    "below-zero": ("bb84", {"frequencies": counts(1, -1, 1, 1)}, "error: must be at least 0"),
    "all-zero": ("bb84", {"frequencies": counts(0, 0, 0, 0)}, "above 0"),
    "no-key-rounds": ("bb84", {"frequencies": counts(9, 1, 0, 0)}, "error rate is unknown"),
    "too-many": ("bb84", {"frequencies": dict.fromkeys(map(str, range(5000)), 1)}, "two sums"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_bad_frequencies_are_refused(case):
    protocol, channel, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        load(protocol, channel)
