"""Counts that no attack can give are found, and runs of the model are never refused."""

import json
from math import log
from pathlib import Path

import numpy as np
import pytest

from certify import key_length, verify_file
from certify.counts.misfit import misfit
from certify.counts.table import label_tally
from tests.support import certs, setups
from tests.support.cli import certify
from tests.support.setups import ACTIVE, IDENTICAL, PASSIVE

DATA = Path(__file__).parent / "data"
RANGED = [{"nominal": f"0.{x}", "low": f"0.{x - 1}9", "high": f"0.{x}1"} for x in (5, 1)]
MODELS = {
    "bb84": lambda: setups.preset("bb84", qber="0.02"),
    "pm-bb84": lambda: setups.preset("pm-bb84", qber="0.02", transmittance="0.01"),
    "six-state": lambda: setups.preset("six-state", qber="0"),
    "two-mub": lambda: setups.preset("two-mub", qber="0.1", dimension="5"),
    "coin": setups.coin,
    "identical": setups.decoy,
    "vacuum": lambda: setups.decoy(intensities=("0.5", "0.1", "0"), misalignment="0"),
    "full": lambda: setups.decoy(statistics="full", tan_half_rotation="0.1"),
    "passive": lambda: setups.decoy(PASSIVE, transmittance="1"),
    "active": lambda: setups.decoy(ACTIVE),
    "ranges": lambda: setups.decoy(PASSIVE, RANGED),
    "ideal source": lambda: setups.single_photon(IDENTICAL, "0"),
    "single photons": lambda: setups.single_photon(ACTIVE, "0.01"),
    "bbm92": lambda: setups.bbm92(PASSIVE),
}


def lines(setup, counts):
    """With no honest run to compare with, so that the whole fit is made."""
    rounds = setup.rounds()
    return misfit(setup, rounds, label_tally(counts.items(), rounds, sum(counts.values())).counters)


def moved(counts, source, target, number):
    return counts | {source: counts[source] - number, target: counts[target] + number}


@pytest.mark.parametrize("name", MODELS)
def test_runs_of_the_model_fit(name):
    setup, random = MODELS[name](), np.random.default_rng(1)
    means = setups.expected(setup, 10**30)
    assert lines(setup, means) == []
    for n in (10, 10**5, 10**12):
        drawn = random.multinomial(n, [x / 10**30 for x in means.values()])
        assert lines(setup, dict(zip(means, map(int, drawn), strict=True))) == []


def test_the_limit_is_that_of_the_closed_form():
    """In BB84 the three shares are fixed and the errors are free, so the sum is a divergence."""
    n, setup = 10**8, MODELS["bb84"]()
    honest = setups.expected(setup, n)

    def divergence(k):
        return sum(x * log(x / mean) for x, mean in ((81e6 - k, 81e6), (18e6 + k, 18e6)))

    edge = next(k for k in range(10**6) if divergence(k) > 3 * log(n + 1) + log(2e12))
    assert lines(setup, moved(honest, "key", "discarded", edge - 1)) == []
    found = lines(setup, moved(honest, "key", "discarded", edge))
    assert found[0] == f"'discarded': {18000000 + edge:,}, where the best fit has 18,000,000"


@pytest.mark.parametrize(
    ("name", "source", "target", "share", "fits"),
    [
        ("bb84", "ok", "error", 0.9, True),
        ("pm-bb84", "undetected", "no_click", 1e-3, False),
        ("pm-bb84", "discarded", "key", 0.01, False),
        ("six-state", "X/X:ok", "Y/Y:ok", 0.01, False),
        ("six-state", "X/X:ok", "X/X:error", 0.5, True),
        ("coin", "key", "Z/Z:ok", 1e-3, False),
        ("identical", "Z1/lost", "Z2/lost", 1e-4, False),  # a signal's share
        ("identical", "Z1/Z", "Z1/X", 1e-3, False),  # Bob's basis
        ("identical", "X1/X:ok", "X1/X:error", 0.01, True),
        ("ranges", "Z1/lost", "X1/lost", 1e-4, False),
        ("active", "Z1/Z", "Z1/X", 1e-3, True),  # unequal detectors let Eve shift it a little
        ("active", "Z1/Z", "Z1/X", 0.05, False),
        ("passive", "X1/Z", "X1/lost", 0.99, False),
        ("vacuum", "X3/X:error", "X3/X:ok", 0.9, False),  # an empty pulse has no bit
        ("single photons", "X=0/X=0", "X=0/lost", 0.3, False),
        ("bbm92", "X/Z", "Z/Z", 0.9, False),
    ],
)
def test_what_eve_can_and_cannot_move(name, source, target, share, fits):
    setup = MODELS[name]()
    counts = setups.expected(setup, 10**12)
    found = lines(setup, moved(counts, source, target, int(counts[source] * share)))
    assert (found == []) == fits
    assert fits or any(repr(label) in line for line in found for label in (source, target))


@pytest.mark.parametrize(
    ("stated", "true", "fits"),
    [
        (("0.5", "0.1", "0"), ("0.5", "0.12", "0"), True),
        (("0.5", "0.1", "0"), ("0.5", "0.16", "0"), False),
        (("0.5", "0.1"), ("0.1", "0.5"), False),
    ],
)
def test_a_decoy_too_bright_for_any_yields(stated, true, fits):
    """Without Y_0, a decoy's gain is at most (ν/μ)·e^(μ−ν) = 0.298 of the signal's."""
    counts = setups.expected(setups.decoy(intensities=true), 10**12)
    assert (lines(setups.decoy(intensities=stated), counts) == []) == fits


def test_one_basis_cannot_be_brighter_in_its_single_photons():
    setup = MODELS["identical"]()
    dim = setups.expected(setups.decoy(transmittance="0.05"), 10**12)
    counts = {c: dim[c] if c[0] == "X" else n for c, n in setups.expected(setup, 10**12).items()}
    assert lines(setup, counts)


def test_many_labels_are_fitted_in_pools():
    basis = [["1" if j == k else "0" for j in range(7)] for k in range(7)]
    side = [
        {"announce": name, "value": str(k), "weight": "0.5", "ket": ket}
        for name in "AB"
        for k, ket in enumerate(basis)
    ]
    protocol = {"kind": "entanglement-based", "alice": side, "bob": side, "statistics": "full"}
    protocol |= {"key": [["A", "A"]], "test": [["A", "B"], ["B", "A"], ["B", "B"]]}
    setup = setups.setup(protocol)
    counts = dict.fromkeys(setup.rounds().labels, 10**6) | {"key": 49 * 10**6}
    assert (len(counts), lines(setup, counts)) == (148, [])
    assert lines(setup, moved(counts, "key", "B=0/B=0", 10**6))


@pytest.mark.parametrize(("name", "label"), [("lever", "discarded"), ("empty-label", "undetected")])
def test_a_score_that_leans_earns_no_key(name, label):
    files = DATA / f"{name}.json", DATA / f"{name}-counts.csv"
    run = certify("keylength", *files)
    assert (run.status, run.out.split("\n")[:1]) == (1, ["abort"])
    assert f"  '{label}': " in run.out
    assert label in certify("keylength", *files, "--json").records[0]["misfit"][0]
    counts = {c: int(n) for c, n in (x.split(",") for x in files[1].read_text().split()[1:])}
    assert key_length(verify_file(files[0]), counts) == 0


def test_one_round_with_a_nearly_empty_label():
    document = json.loads((DATA / "empty-label.json").read_text())
    claim = document["statement"]["claim"]
    claim["protocol"]["bob"][1]["weight"] = "0.9-1e-25"
    setup = setups.setup(claim["protocol"])
    counts = {"ok": 9900, "error": 100, "key": 810000, "discarded": 180000, "undetected": 0}
    assert lines(setup, counts) == []
    (line,) = lines(setup, moved(counts, "key", "undetected", 1))
    assert line == "'undetected': 1, but no attack gives more than 1.0e-19 on average"


@pytest.mark.parametrize("kind", ["threshold", "variable", "eat", "ball"])
def test_a_run_with_no_tests_aborts(kind):
    counts = {"ok": 0, "error": 0, "key": 830000, "discarded": 170000}
    assert key_length(certs.result(kind), counts) == 0
