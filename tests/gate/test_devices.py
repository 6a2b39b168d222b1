"""The rules on devices, on the honest run and on claims about one run."""

from dataclasses import replace
from fractions import Fraction

import pytest

from certify import InputError, verify_certificate
from certify.gate.policy import Policy
from certify.kernel.model.protocol import Range
from tests.support import certs, devices

ALLOWED = 'observed = "allowed"\n'


def document(kind):
    if kind == "observed":
        return devices.observed("bb84")
    return devices.document(kind) if kind in devices.KINDS else certs.document(kind)


@pytest.fixture
def check(tmp_path):
    def apply(policy, content):
        (tmp_path / "policy.toml").write_text(policy, "utf-8")
        certificate = document(content) if isinstance(content, str) else content
        return verify_certificate(certificate, policy=tmp_path / "policy.toml")

    return apply


@pytest.mark.parametrize(
    ("kind", "rule", "met", "missed", "actual"),
    [
        ("decoy", "presets", '"decoy-bb84"', '"pm-bb84"', "decoy-bb84"),
        ("decoy", "sources", '"laser"', '["single-photon-source", "pair-source"]', "laser"),
        ("lossy", "sources", '"prepare-and-measure"', '"laser"', "prepare-and-measure"),
        ("passive", "sources", '"single-photon-source"', '"laser"', "single-photon-source"),
        ("decoy", "receivers", '"identical"', '["passive", "active"]', "identical"),
        ("passive", "receivers", '["passive", "active"]', '"identical"', "passive"),
        ("threshold", "receivers", '"ideal"', '"written-out"', "ideal"),
        ("threshold", "min_error_rate", '"1%"', "0.0100000000001", "0.01"),
        ("written-out", "min_error_rate", "1e-9", "0.4", ""),
        ("threshold", "min_loss_db", "0", "0.001", "0"),
        ("lossy", "min_loss_db", "3", "3.001", "3"),
        ("decoy", "min_loss_db", "13", "13.001", "13"),
        ("pairs", "min_loss_db", "10", "10.001", "10"),
        ("decoy", "min_intensity_tolerance", "0", "1e-9", "0"),
        ("drifting", "min_intensity_tolerance", "0.02", "0.021", "0.02"),
        ("passive", "min_efficiency_tolerance", '"5%"', "0.051", "0.05"),
        ("passive", "min_dark_count_tolerance", "0", "1e-9", "0"),
        ("observed", "observed", '"required"', '"forbidden"', "a claim about one run"),
        ("threshold", "observed", '"Forbidden"', '"required"', "a claim made before"),
        ("asymptotic", "observed", '"forbidden"', '"required"', "a claim made before"),
    ],
)
def test_a_rule_at_its_edge(check, kind, rule, met, missed, actual):
    assert check(f"{rule} = {met}", kind)
    (failure,) = check(f"{rule} = {missed}", kind).policy_failures
    assert failure.startswith(f"{rule}: required") and f", actual {actual}" in failure


@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ("written-out", "min_loss_db = 0"),
        ("lossy", "min_intensity_tolerance = 0"),
        ("lossy", "min_efficiency_tolerance = 0"),
        ("decoy", "min_efficiency_tolerance = 0"),
        ("decoy", "min_dark_count_tolerance = 0"),
        ("observed", f"{ALLOWED}max_abort_probability = 1"),
        ("observed", f"{ALLOWED}min_loss_db = 0"),
    ],
)
def test_a_rule_that_cannot_be_evaluated_fails(check, kind, rule):
    assert "actual unknown" in check(rule, kind).message


@pytest.mark.parametrize(
    ("rule", "met", "missed"),
    [
        ("min_key_length", 1, 10**8),
        ("min_key_rate", 0.1, 0.9),
        ("min_ec_efficiency", 1.159, 1.161),
        ("min_error_rate", 0.01, 0.0101),
    ],
)
def test_the_figures_of_one_run_count_only_if_the_policy_says_so(check, rule, met, missed):
    assert "counts only if observed" in check(f"{rule} = {met}", "observed").message
    assert check(f"{ALLOWED}{rule} = {met}", "observed")
    assert not check(f"{ALLOWED}{rule} = {missed}", "observed")


def test_swapped_values_are_not_noise(check):
    swapped = certs.with_claim(honest={"kind": "ket", "ket": ["0", "1", "1", "0"]})
    assert check("min_error_rate = 0.005", swapped).message.endswith("actual 0")


def with_sides(kind, **sides):
    """A result whose devices were swapped after the proof, which is all that a rule reads."""
    result = devices.result(kind)
    setup = result._claim.setup
    setup = replace(setup, protocol=replace(setup.protocol, **sides))
    return replace(result, _proof=replace(result._proof, claim=replace(result._claim, setup=setup)))


def test_both_receivers_must_be_of_a_listed_kind():
    mixed = with_sides("pairs", bob=devices.result("passive")._claim.setup.protocol.bob)
    assert Policy({}, receivers=("passive", "identical")).apply(mixed)
    assert "actual identical and passive" in Policy({}, receivers=("passive",)).apply(mixed).message


@pytest.mark.parametrize(
    ("nominal", "low", "high", "most"),
    [(4, 3, 8, "1/4"), (4, 0, 5, "1/4"), (4, 0, 16, "3"), (0, 0, 0, "0"), (0, 0, 1, None)],
)
def test_a_tolerance_is_the_narrower_side_of_a_range(nominal, low, high, most):
    bob = devices.result("passive")._claim.setup.protocol.bob
    dark = Range(*(Fraction(x, 10**7) for x in (nominal, low, high)))
    result = with_sides("passive", bob=replace(bob, dark_count=(dark,) * 4))
    limit = Fraction(most or 100)
    assert Policy({"min_dark_count_tolerance": limit}).apply(result)
    tighter = Policy({"min_dark_count_tolerance": limit + Fraction(1, 10**9)}).apply(result)
    assert bool(tighter) == (most is None)


@pytest.mark.parametrize(
    ("kind", "path"),
    [
        ("decoy", ("intensities", 1)),
        ("decoy", ("bob", "p_z")),
        ("drifting", ("intensities", 0, "high")),
        ("passive", ("g2",)),
        ("passive", ("bob", "efficiency", 3, "low")),
        ("passive", ("bob", "dark_count", 0)),
        ("pairs", ("alice", "p_z")),
    ],
)
def test_the_digest_covers_every_figure_of_the_devices(kind, path):
    changed = devices.document(kind)
    node = changed["statement"]["claim"]["protocol"]
    for step in path[:-1]:
        node = node[step]
    node[path[-1]] = "0.95"
    digest = verify_certificate(changed).protocol_digest
    assert digest not in (None, devices.result(kind).protocol_digest)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ('observed = "allowed"', "no rule"),
        ("observed = true", "one of required, allowed, forbidden"),
        ('receivers = ["pasive"]', "Did you mean 'passive'"),
        ("min_error_rate = 1", "one percent"),
        ("min_efficiency_tolerance = 5", "one percent"),
        ('min_loss_db = "90%"', "not a number of decibels"),
    ],
)
def test_a_faulty_rule_is_an_error(check, policy, words):
    with pytest.raises(InputError, match=f"policy.toml: .*{words}"):
        check(policy, "threshold")
