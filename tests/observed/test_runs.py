"""Certificates for runs that are over, from counts that are simulated here."""

import json
from math import exp, log2
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.textbook import Link
from certify import InputError, key_length
from numeric import NoKey, prove
from numeric.observed.misfit import explanations
from numeric.spec.load import load_spec
from tests.support.cli import certify

P_Z, INTENSITIES, SHARES = 0.8, (0.5, 0.1, 0.001), (0.7, 0.2, 0.1)
DEVICES = {"p_z": P_Z, "intensities": INTENSITIES, "intensity_probabilities": SHARES}
LINK = Link(15, 10**9, misalignment=0.02, dark_count=1e-6)


def h(x):
    return -x * log2(x) - (1 - x) * log2(1 - x)


def rows_of(link=LINK, seed=0, sent=INTENSITIES):
    """The table that papers print. The pulses have the intensities in `sent`."""
    kinds = [(basis, k) for basis in "ZX" for k in range(3)]
    chances = []
    for basis, k in kinds:
        weight = SHARES[k] * (P_Z if basis == "Z" else 1 - P_Z) ** 2
        detected, wrong = link.clicks(sent[k])
        chances += [weight * (detected - wrong), weight * wrong]
    drawn = np.random.default_rng(seed).multinomial(link.rounds, [*chances, 0])[:-1].reshape(-1, 2)
    return [
        {"basis": b, "intensity": INTENSITIES[k], "detections": int(n.sum()), "errors": int(n[1])}
        for (b, k), n in zip(kinds, drawn, strict=True)
    ]


def observed(rows, link=LINK, **keys):
    spec = {"protocol": {"preset": "decoy-bb84"}, "observed": {"counts": rows}}
    return prove(spec, rounds=link.rounds, **DEVICES | keys)


def true_entropy(link):
    """Empty pulses are secret, and a single photon is up to its error rate."""
    eta, dark = link.transmittance, 1 - (1 - link.dark_count) ** 2
    single = eta + (1 - eta) * dark
    error = (eta * link.misalignment + (1 - eta) * dark / 2) / single
    each = (exp(-mu) * (dark + mu * single * (1 - h(error))) for mu in INTENSITIES)
    return link.rounds * P_Z**2 * np.dot(SHARES, list(each))


def claim_of(certificate):
    return json.loads(certificate.text)["statement"]["claim"]


@pytest.mark.parametrize("seed", range(8))
def test_an_honest_run_gets_a_key_below_its_true_entropy(seed):
    link = Link(10 + 3 * seed, 10 ** (8 + seed // 2), 0.005 + 0.002 * seed, 1e-7)
    found = observed(rows_of(link, seed), link)
    spent = found.result.key_length + int(claim_of(found)["leak_bits"])
    assert 0.5 * true_entropy(link) < spent < true_entropy(link)
    assert not found.warnings


def test_the_leak_follows_from_the_pooled_errors_of_the_key():
    rows = rows_of()
    keyed, errors = (sum(row[name] for row in rows[:3]) for name in ("detections", "errors"))
    leak = int(claim_of(observed(rows, ec_efficiency=1.1))["leak_bits"])
    assert leak == pytest.approx(1.1 * keyed * h(errors / keyed), abs=1)


def test_the_errors_of_the_key_do_not_enter_the_score():
    rows = rows_of()
    other = [rows[0] | {"errors": 17}, *rows[1:]]
    first, second = (claim_of(observed(x, leak_bits=10**6)) for x in (rows, other))
    assert first == second


def test_the_choice_of_the_score_costs_key():
    keys = {"loss_db": 15, "misalignment": 0.02, "dark_count": 1e-6, "rounds": LINK.rounds}
    before = prove("decoy-bb84", monitor="sifted", test="none", **DEVICES, **keys).result
    rows = rows_of()
    counts = {f"Z{k + 1}/Z": rows[k]["detections"] for k in range(3)}
    for k, row in enumerate(rows[3:], 1):
        counts |= {f"X{k}/X:ok": row["detections"] - row["errors"], f"X{k}/X:error": row["errors"]}
    leak = int(claim_of(after := observed(rows))["leak_bits"])
    kept = key_length(before, counts, leak_bits=leak)
    assert 0.8 * kept < after.result.key_length < kept < true_entropy(LINK) - leak


def test_a_wrong_decoy_is_refused_with_the_range_that_explains_it():
    rows = rows_of(sent=(0.5, 0.13, 0.001))
    with pytest.raises(
        NoKey, match=r"Z detections at intensity.*the intensity 0.1 within ±0.0[12]"
    ):
        observed(rows)


def test_a_decoy_that_is_a_little_bright_is_warned_of(tmp_path):
    def warnings(sent, **keys):
        observed(rows_of(sent=sent), **keys).save(tmp_path / "run.json")
        return certify("verify", tmp_path / "run.json").out

    bright = (0.5, 0.107, 0.001)
    assert "the intensity 0.1 was detected 7." in warnings(bright)
    assert "was detected" not in warnings(bright, intensity_tolerance=[0, 0.08, 0])
    assert "was detected" not in warnings(INTENSITIES)


def test_a_wrong_basis_choice_of_bob_is_named():
    with pytest.raises(NoKey, match=r"detects (79\.\d|80\.\d)% of the light in Z, but.* 50\.0%"):
        observed(rows_of(), p_z_bob=0.5)


def test_a_passive_receiver_asks_for_the_rounds_with_clicks_in_both_bases():
    with pytest.raises(NoKey, match="does not count the rounds announced multi"):
        observed(rows_of(), receiver="passive")


@pytest.mark.parametrize("receiver", ["active", "passive"])
def test_a_score_for_sifted_tables_tells_only_multi_from_the_other_discarded_rounds(receiver):
    keys = DEVICES | {"receiver": receiver, "loss_db": 20, "rounds": 10**11, "test": "none"}
    whole, sifted = (prove("decoy-bb84", monitor=x, **keys) for x in ("all", "sifted"))
    weights = claim_of(sifted)["acceptance"]["weights"]
    assert weights["Z1/multi"] == weights["X3/multi"] != weights["Z1/X"] == weights["X2/lost"]
    assert 0.95 < sifted.result.key_length / whole.result.key_length < 1


def test_two_ranges_are_named_where_neither_would_do():
    def fits(protocol):
        short = (protocol.alice.intensities[2].high < 0.004) + (
            protocol.bob.dark_count[0].high < 3e-5
        )
        return SimpleNamespace(fits=not short, surprise=short)

    stated = load_spec("decoy-bb84", DEVICES | {"receiver": "passive", "rounds": 10}).setup()
    assert explanations(stated.protocol, fits) == [
        "both the intensity 0.001 within ±0.005 and dark counts from 0 to 5e-05"
    ]


@pytest.mark.parametrize("preset", ["bb84", "pm-bb84"])
def test_single_photons_get_nearly_the_rate_of_shor_and_preskill(preset):
    counts = {"key": 64 * 10**8, "ok": 392 * 10**6, "error": 8 * 10**6}
    spec = {"protocol": {"preset": preset, "p_z": P_Z}, "observed": {"counts": counts}}
    found = prove(spec, rounds=10**10, ec_efficiency=1).result.key_length
    assert 0.99 < found / (64 * 10**8 * (1 - 2 * h(0.02))) < 1


def test_a_share_of_key_rounds_that_eve_cannot_change_is_refused():
    counts = {"key": 65 * 10**8, "ok": 392 * 10**6, "error": 8 * 10**6}
    spec = {"protocol": {"preset": "bb84", "p_z": P_Z}, "observed": {"counts": counts}}
    with pytest.raises(NoKey, match=r"do not fit.*key has 6,500,000,000, against 6,400,000,0"):
        prove(spec, rounds=10**10)


def test_errors_that_give_eve_everything_leave_no_key():
    link = Link(15, 10**9, misalignment=0.25)
    with pytest.raises(NoKey, match="Error correction takes"):
        observed(rows_of(link), link)


def test_the_design_of_a_run_that_is_over_is_not_open():
    with pytest.raises(InputError, match="give the p_z that it had"):
        observed(rows_of(), p_z=None)
