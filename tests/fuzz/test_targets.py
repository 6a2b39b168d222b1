"""The fuzz targets, without atheris."""

from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest

from certify.api import verify_certificate
from tests.fuzz.mutate import mutate
from tests.fuzz.targets import TARGETS, attempt, check_closed_form, check_single_photons
from tests.support.vectors import FOLDER, statement


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_hold_no_finding(name):
    taken = [attempt(name, seed) for seed in TARGETS[name][1]()]
    assert any(taken)


def test_mutants_reach_the_mathematics():
    seed, random = (FOLDER / "valid" / "renyi-threshold.json").read_bytes(), Random(1)
    mutants = [mutate(seed, random) for _ in range(150)]
    assert all(attempt("certificate", mutant) for mutant in mutants)
    reasons = {verify_certificate(mutant).reason for mutant in mutants}
    assert {None, "malformed", "operator-inequality", "key-too-long"} <= reasons


def test_a_key_past_the_closed_form_is_a_finding():
    claim = statement("renyi-threshold")["claim"]
    # 10⁸ · 0.9² · (1 − h(0.01)) = 74,455,756.0
    most = 74_455_755 - int(claim["leak_bits"])
    check_closed_form(claim, SimpleNamespace(key_length=most, abort_probability=Fraction(0)))
    with pytest.raises(AssertionError):
        check_closed_form(claim, SimpleNamespace(key_length=most + 2, abort_probability=0))


def test_entropy_past_the_single_photons_is_a_finding():
    claim = statement("decoy-asymptotic")["claim"]
    # 0.9 · (2·10⁻⁶ + 0.1 · (0.8 · 0.5 e^−0.5 + 0.2 · 0.05 e^−0.05)) = 0.022693
    check_single_photons(claim, SimpleNamespace(entropy_lower=0.02269))
    with pytest.raises(AssertionError):
        check_single_photons(claim, SimpleNamespace(entropy_lower=0.0227))
