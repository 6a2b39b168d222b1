"""The open design of a laser: its optimum, its edges, and the advice when there is no key."""

import re
from math import exp, log2

import numpy as np
import pytest

from numeric import NoKey, prove
from numeric.optics.design import Landscape
from numeric.optics.draft import Task
from numeric.optics.station import Station
from numeric.solver.system import solver
from numeric.spec.load import load_spec

FIXED = {"p_z": 0.8, "intensities": [0.5, 0.1], "intensity_probabilities": [0.7, 0.3]}


def bits(**keys):
    return prove("decoy-bb84", **keys).result.key_length


@pytest.mark.parametrize(("rounds", "loss"), [(10**10, 20), (10**7, 20)])
def test_the_optimum_does_not_depend_on_the_start(rounds, loss):
    spec = load_spec("decoy-bb84", {"rounds": rounds, "loss_db": loss})
    station = Station(spec.fields, spec.setup().rounds(), rough=True)
    land, rng = Landscape(Task.of(spec), station, spec.open), np.random.default_rng(0)
    best = land.draft(land.best()).rate
    for _ in range(2):
        start = {name: x + rng.uniform(-1, 1) for name, x in land.guess().items()}
        assert land.draft(land.best(start)).rate == pytest.approx(best, rel=1e-3)


def test_the_asymptotic_rate_is_that_of_the_single_photons():
    found = prove("decoy-bb84", rounds="asymptotic", loss_db=30, dark_count=0, ec_efficiency=1)
    h = -0.01 * log2(0.01) - 0.99 * log2(0.99)
    best = max(1e-3 * mu * (exp(-mu) * (1 - h) - h) for mu in np.linspace(0.1, 1, 901))
    assert found.result.key_rate == pytest.approx(best, rel=5e-3)


@pytest.mark.parametrize("error", [0, 1e-6])
def test_a_link_with_no_noise_gives_nearly_all_of_its_single_photons(error):
    found = bits(rounds=10**12, loss_db=20, misalignment=error, dark_count=0, receiver="passive")
    assert 0.9 < found / (10**10 / exp(1)) < 1


@pytest.mark.parametrize("p_z", [0.9, 0.999])
def test_rare_tests_do_not_jam_the_search_for_pairs(p_z):
    keys = {"p_z": p_z, "mean_pairs": 0.05, "loss_db": 30, "rounds": "asymptotic"}
    ideal, passive = (prove("bbm92", receiver=x, **keys) for x in ("identical", "passive"))
    assert passive.result.key_rate == pytest.approx(ideal.result.key_rate, rel=0.02)


def test_an_open_design_leaves_a_start_at_which_eve_knows_the_whole_key():
    keys = {"receiver": "active", "loss_db": 20, "p_z": 0.99, "rounds": 10**12, "test": "none"}
    dim = prove("bbm92", mean_pairs=0.01, **keys).result.key_length
    assert prove("bbm92", **keys).result.key_length > dim > 0


def test_seventy_decibels():
    assert 0.1 < bits(rounds=10**16, loss_db=70, dark_count=1e-10) / (10**9 / exp(1)) < 1


def test_the_advised_rounds_give_a_key():
    with pytest.raises(NoKey) as refusal:
        bits(rounds=10**5, loss_db=20, **FIXED)
    rounds = float(re.search(r"About (\S+) rounds would", str(refusal.value))[1])
    assert bits(rounds=round(rounds), loss_db=20, **FIXED) > 0
    with pytest.raises(NoKey):
        bits(rounds=round(rounds / 2), loss_db=20, **FIXED)


def test_the_advice_names_dark_counts_and_a_loss_that_gives_a_key():
    keys = FIXED | {"rounds": 10**12, "dark_count": 1e-5}
    # Dark counts give 2e-5 a round, and the light 0.38e-5.
    with pytest.raises(NoKey, match=r"No number of rounds.*about 84% of the key's") as refusal:
        bits(loss_db=50, **keys)
    less = float(re.search(r"About (\S+) dB less", str(refusal.value))[1])
    assert bits(loss_db=50 - less, **keys) > 0


@pytest.mark.parametrize("size", [30, 600])
def test_small_and_large_newton_systems_are_solved_alike(size):
    rng = np.random.default_rng(size)
    jacobian = np.eye(size)[5:] + np.pad(rng.normal(size=(size - 5, 5)), ((0, 0), (0, size - 5)))
    system, weights, x = np.diag(rng.uniform(1, 1e4, size)), rng.random(size - 5), rng.random(size)
    b = system @ x + jacobian.T @ (weights * (jacobian @ x))
    assert solver(system, jacobian, weights)(b) == pytest.approx(x, abs=1e-9)


@pytest.mark.parametrize(
    "keys",
    [
        {"loss_db": 0, "rounds": 10**13},
        FIXED | {"loss_db": 30, "rounds": 10**16, "test": "none", "receiver": "passive"},
    ],
)
def test_errors_that_never_happen_do_not_spoil_the_abort_bound(keys):
    found = prove("decoy-bb84", misalignment=0, dark_count=0, monitor="sifted", **keys)
    assert found.result.abort_probability <= 1e-3 and not found.warnings
