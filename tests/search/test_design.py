"""Open design parameters: the best value, within the abort budget."""

import json
from fractions import Fraction

import pytest

from certify import InputError
from numeric import NoKey, prove
from numeric.search.search import search
from numeric.spec.load import load_spec

BB84 = {"qber": "0.01", "rounds": 10**7}
BUDGET = Fraction(1, 1000)
ERRORS = {"weights": {"error": 1, "tests": -0.02}, "at_most": 0}
TESTS = {"weights": {"tests": 1}, "at_least": 10**5, "at_most": 105000}
FLOOR = {"weights": {"key": 1}, "at_least": 8 * 10**6}


def linear(*inequalities):
    return {"protocol": {"preset": "bb84"}, "acceptance": {"inequalities": list(inequalities)}}


def key_if_within_budget(spec, keys):
    try:
        result = prove(spec, **keys).result
    except NoKey:
        return 0
    return result.key_length if result.abort_probability <= BUDGET else 0


CASES = {
    "threshold": ("bb84", BB84),
    "threshold, eat-renyi": ("bb84", BB84 | {"bound": "eat-renyi"}),
    "threshold, eat-smooth": ("bb84", BB84 | {"bound": "eat-smooth"}),
    "threshold under a cap": ("bb84", BB84 | {"bound": "eat-renyi", "max_tests": 20000}),
    "ball": ("bb84", BB84 | {"tolerance": "0.002"}),
    "ball under a cap": ("bb84", BB84 | {"tolerance": "0.01", "max_tests": 30000}),
    "fixed tests": ("bb84", BB84 | {"tolerance": "0.01", "fixed_tests": 30000}),
    "linear": (linear(ERRORS, TESTS, FLOOR), BB84),
    "linear, eat-renyi": (linear(ERRORS, TESTS), BB84 | {"bound": "eat-renyi"}),
    "linear, eat-smooth": (linear(ERRORS, TESTS), BB84 | {"bound": "eat-smooth"}),
}


@pytest.mark.parametrize("name", CASES)
def test_no_nearby_p_z_gives_more_key_within_the_budget(name):
    spec, keys = CASES[name]
    found = prove(spec, **keys)
    assert found.result.abort_probability <= BUDGET
    assert not found.warnings
    for factor in (Fraction(95, 100), Fraction(105, 100)):
        other = 1 - (1 - found.design["p_z"]) * factor
        assert key_if_within_budget(spec, keys | {"p_z": other}) <= found.result.key_length


@pytest.mark.parametrize("keys", [{"test": "none"}, {"tolerance": "0.001"}], ids=str)
def test_no_nearby_brightness_gives_more_key(keys):
    keys = keys | {"rounds": 10**11, "distance_km": 10}
    found = prove("optical-bb84", **keys)
    for factor in (Fraction(9, 10), Fraction(11, 10)):
        other = found.design["mean_pairs"] * factor
        assert key_if_within_budget("optical-bb84", keys | {"mean_pairs": other}) > 0
        assert (
            prove("optical-bb84", mean_pairs=other, **keys).result.key_length
            < found.result.key_length
        )


def test_a_test_that_is_fixed_in_full_is_certified_with_a_warning():
    found = prove("bb84", p_z="0.9", tolerance="0.01", max_tests="expected", **BB84)
    assert json.loads(found.text)["statement"]["claim"]["acceptance"]["max_tests"] == "100000"
    assert any("likely to abort" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("spec", "keys", "words"),
    [
        ("bb84", {"tolerance": 0}, "abort budget.*whatever p_z is"),
        ("bb84", {"tolerance": "1e-5", "p_z": "0.9"}, "abort budget"),
        (linear(ERRORS, TESTS), {}, "needs a floor on the key rounds"),
        (linear(ERRORS), {"bound": "eat-renyi"}, "needs a cap on the tests"),
        ("bb84", {"qber": "0.12"}, "error correction takes.*No larger run"),
        ("bb84", {"p_z": "0.99999"}, "Leaving out p_z"),
        ("bb84", {"tolerance": "0.01", "max_tests": 10**7}, "Leaving out max_tests"),
        ("pm-bb84", {"loss_db": 200, "rounds": 10**30, "test": "none"}, "loses precision"),
        (
            linear(ERRORS, TESTS, FLOOR),
            {"p_z": "0.9", "rounds": 2 * 10**7},
            "inequality on ok, error by about 95,000",
        ),
    ],
)
def test_no_key_says_why(spec, keys, words):
    with pytest.raises(NoKey, match=words):
        prove(spec, **BB84 | keys)


def test_inequalities_that_no_counts_meet_are_refused():
    with pytest.raises(InputError, match="no counts of 10,000,000 rounds"):
        prove(linear(TESTS, {"weights": {"key": 1}, "at_least": 10**7}), **BB84)


@pytest.mark.parametrize("bound", ["weighted-renyi", "eat-renyi"])
def test_the_advised_number_of_rounds_gives_a_key_and_half_of_it_does_not(bound):
    keys = {"qber": "0.03", "bound": bound}
    with pytest.raises(NoKey, match=r"About \S+ rounds") as refusal:
        prove("bb84", rounds=500, **keys)
    advised = int(float(str(refusal.value).split("About ")[1].split()[0]))
    assert prove("bb84", rounds=advised, **keys).result.key_length >= 1
    with pytest.raises(NoKey):
        prove("bb84", rounds=advised // 2, **keys)


def test_a_lossy_link_is_not_blamed_on_error_correction():
    with pytest.raises(NoKey) as refusal:
        search(
            load_spec(
                "optical-bb84",
                {"rounds": 10**10, "distance_km": 100, "bound": "eat-renyi", "p_z": "0.99"},
            ),
            False,
        )
    assert "error correction takes" not in str(refusal.value)
