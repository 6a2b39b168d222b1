"""What the summary and the JSON say of sources, receivers, ranges and runs that are over."""

import json
from dataclasses import replace
from fractions import Fraction
from math import exp, log2

import pytest

from certify import verify_certificate
from certify.cli.records import record
from certify.cli.summary import summary
from certify.kernel.model.protocol import Range
from certify.words.devices import range_text
from certify.words.premises import premises
from tests.support import certs, devices
from tests.support.vectors import FOLDER


def rows(result):
    found = {}
    for line in summary(result, "c.json").splitlines()[1:]:
        title = line[:19].strip()
        found[title] = f"{found.get(title, '')}{line[19:]}\n"
    return found


def shown(document):
    result = verify_certificate(document)
    assert result, result.message
    return rows(result), json.loads(json.dumps(record(result, "c.json")))


@pytest.mark.parametrize(
    ("name", "source", "detectors"),
    [
        (
            "renyi-pm-bb84",
            "ideal single photons, exactly one in each round: a laser is not",
            "equal",
        ),
        ("renyi-source", "a laser is not covered unless", "the stated measurements"),
        ("renyi-threshold", "entangled pairs", "no loss"),
        ("renyi-written", "entangled pairs", "the stated measurements"),
        ("asymptotic-source", "a laser is not covered", "ideal"),
    ],
)
def test_ideal_devices_are_called_ideal(name, source, detectors):
    text, fields = shown((FOLDER / "valid" / f"{name}.json").read_bytes())
    assert source in text["source"] and detectors in text["detectors"]
    assert "squashing real detectors to this model is a premise" in text["detectors"]
    assert "nothing is announced until all measurements are over" in text["premises"]
    assert ("padded" in text["premises"]) == ("padded" in fields["premises"]["The leak cap"])
    assert ("padded" in text["premises"]) == ("key_length" in fields)
    assert fields["receivers"]["bob"] == {"kind": "ideal"}
    assert ("alice" in fields["receivers"]) == (fields["source"]["kind"] == "entanglement-based")


def test_a_laser_with_its_link():
    text, fields = shown(devices.text("decoy"))
    assert "intensities 0.5, 0.1, 0.001 and probabilities 0.7, 0.2, 0.1" in text["source"]
    assert "cited theorem" in text["receiver"] and "taken as exact" in text["ranges"]
    assert "a loss of 13 dB, misalignment = 0.01" in text["honest run"]
    assert "warning" not in text and len(text) <= 18
    for effect in ("dead time", "afterpulsing", "blinding", "correlations", "phase", "leaks"):
        assert effect in text["not covered"] and effect in " ".join(fields["not_covered"])
    decoy = {"nominal": "0.1", "low": "0.1", "high": "0.1", "probability": "0.2"}
    assert (fields["source"]["kind"], fields["source"]["intensities"][1]) == ("laser", decoy)
    assert fields["receivers"] == {"bob": {"kind": "identical", "p_z": "0.9"}}
    assert "Beaudry" in fields["premises"]["Squashing"]
    mixture = zip((0.5, 0.1, 0.001), (0.7, 0.2, 0.1), strict=True)
    gain = sum(p * (1 - (1 - 1e-5) ** 2 * exp(-mu * 10**-1.3)) for mu, p in mixture)
    assert float(fields["honest"]["key_round_share"]) == pytest.approx(0.81 * gain, rel=1e-9)
    assert (fields["honest"]["kind"], fields["honest"]["loss_db"]) == ("link", "13")


def test_ranges_are_stated_and_a_proved_squashing_is_no_premise():
    text, fields = shown(devices.text("drifting"))
    assert "intensity 0.49 to 0.51, 0.097 to 0.103, 0.0005 to 0.0015" in text["ranges"]
    assert "independent of the eavesdropper" in fields["premises"]["The intensities"]
    text, fields = shown(devices.text("passive"))
    assert "mean photon number 0.2 and g² 0.01" in text["source"]
    assert "squashing is proved" in text["receiver"] and "Squashing" not in fields["premises"]
    assert "efficiency 0.931 to 1; every other figure is taken as exact" in text["ranges"]
    ends = {"nominal": "0.98", "low": "0.931", "high": "1"}
    assert fields["receivers"]["bob"]["efficiency"] == [ends] * 4
    assert "phase" not in text["not covered"] and "commute" in fields["premises"]["Bob's receiver"]


def test_a_pair_source_has_two_receivers_and_two_arms():
    text, fields = shown(devices.text("pairs"))
    assert "identical" in text["both receivers"] and "a loss of 10 dB" in text["honest run"]
    assert fields["source"] == {"kind": "pair-source"} and len(fields["receivers"]) == 2


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        ("0.33333333333333", "0.66666666666666", "0.333334 to 0.666666"),
        ("0.49999999999999", "0.50000000000001", "all but exactly 0.5"),
    ],
)
def test_a_range_is_never_shown_wider_than_it_is(low, high, words):
    assert range_text(Range(Fraction(1, 2), Fraction(low), Fraction(high))) == words


def test_an_optical_name_never_reads_as_a_preset():
    proof = devices.result("decoy")._proof
    protocol = replace(proof.claim.setup.protocol, preset=None, name="decoy-bb84\n")
    claim = replace(proof.claim, setup=replace(proof.claim.setup, protocol=protocol))
    text = rows(replace(devices.result("decoy"), _claim=claim, _proof=replace(proof, claim=claim)))
    assert text["protocol"].startswith("written out, prepare-and-measure: Alice has 12 signals")
    assert text["protocol"].endswith('"decoy-bb84\\n" (free text)\n')


@pytest.mark.parametrize(
    ("kind", "words"), [("no-decoy", "has no decoy"), ("passive", "up to 0.000001, are credited")]
)
def test_what_a_device_model_leans_on_gets_a_warning(kind, words):
    (warning,) = shown(devices.text(kind))[1]["warnings"]
    assert words in warning


@pytest.mark.parametrize("kind", ["threshold", "variable", "eat", "ball", "fixed-tests", "linear"])
def test_the_json_holds_the_whole_acceptance_test(kind):
    def numbers(node):
        if isinstance(node, dict):
            return {key: x if key == "kind" else numbers(x) for key, x in node.items()}
        return [numbers(x) for x in node] if isinstance(node, list) else Fraction(node)

    stated = certs.document(kind)["statement"]["claim"]["acceptance"]
    assert numbers(shown(certs.text(kind))[1]["acceptance"]) == numbers(stated)


def test_a_device_can_run_the_printed_test():
    counts = {"ok": 9900, "error": 100, "key": 810_000, "discarded": 180_000}

    def value(formula):
        terms = (term.partition("·N(") for term in formula.replace("- ", "+ -").split(" + "))
        return sum(Fraction(w.replace(",", "")) * counts.get(c[:-1], 1) for w, _, c in terms)

    rule = rows(certs.result("variable"))["acceptance"]
    kept = value(rule.removeprefix("keep at most ").removesuffix(" bits\n"))
    assert -1 <= kept - certs.result("variable").key_length < 1
    left, right = rows(certs.result())["acceptance"].strip().removeprefix("only if ").split(" ≥ ")
    assert value(left) >= value(right)
    counts |= {"ok": 9800, "error": 200}
    assert value(left) < value(right)


def test_a_claim_about_one_run():
    text, fields = shown(devices.observed("bb84"))
    assert text["scope"].startswith("ONE run") and "ok 990,000; error 10,000" in text["counts"]
    assert not text.keys() & {"honest run", "honest abort", "acceptance", "warning"}
    assert not fields.keys() & {"honest", "abort_probability", "ec_efficiency"}
    # Three weights of eight digits, at α = 1.0001.
    cost = 10_001 * (3 + log2(1080) + 3 * log2(1 + 360 * 10**7)) + log2(10**8 + 1)
    assert float(fields["terms"]["choice_of_score"]) == pytest.approx(-cost)
    assert f"after {int(cost) + 1:,} bits for choosing" in text["key length"]
    assert [g["count"] for g in fields["acceptance"]["counters"]][:2] == [990_000, 10_000]
    seen = {name: float(x) for name, x in fields["observed"].items()}
    expected = {"fits": 1, "key_rounds": 81e6, "test_error_rate": 0.01, "ec_efficiency": 1.16}
    assert seen == pytest.approx(expected, rel=1e-6)
    assert {"True counts", "The choice of the score"} <= fields["premises"].keys()
    assert "True counts" not in dict(premises(devices.result("bb84")._claim))


def test_the_summary_of_one_run_names_the_argument_that_no_paper_backs():
    assert "not peer-reviewed" in summary(verify_certificate(devices.observed("bb84")), "c")


def test_a_leak_is_compared_with_the_errors_in_the_tests():
    limit = 81e6 * (-0.01 * log2(0.01) - 0.99 * log2(0.99))
    for extra, warned in ((0, True), (1, False)):
        text, _ = shown(devices.observed("bb84", leak_bits=str(int(limit) + extra)))
        assert ("the key has no proof" in text.get("warning", "")) == warned


def test_errors_that_share_a_counter_give_no_error_rate():
    text, fields = shown(devices.observed(pooled=("X3/X:error", "X3/Z"), key_length="1"))
    assert "no error rate" in text["leak cap"] and "test_error_rate" not in fields["observed"]
