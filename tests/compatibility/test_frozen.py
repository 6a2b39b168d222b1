"""Files that a release made must open in every later one. Add to format-1/, and never edit it."""

import json
from pathlib import Path

import pytest

import certify
import numeric
from tests.support.cli import certify as run

FOLDER = Path(__file__).parent / "format-1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.json"))
DEVICES = sorted(f"devices/{path.stem}" for path in FOLDER.glob("devices/*.json"))
FIELDS = {"file", "verdict", "proved", "digest", "protocol_digest", "signers", "bound", "key_rate"}
FINITE = {"key_length", "rounds", "leak_bits", "secrecy", "correctness", "abort_probability"}


def claim(text):
    return json.loads(text)["statement"]["claim"]


@pytest.mark.parametrize("name", NAMES + DEVICES)
def test_a_certificate_verifies_with_its_signature_and_json_fields(name):
    path = FOLDER / f"{name}.json"
    done, stated = (
        run("verify", path, "--json", "--signers", path.parent / "allowed_signers"),
        claim(path.read_text()),
    )
    record = json.loads(done.out)
    assert (done.status, record["signers"][0]["principals"]) == (0, "frozen@example.org")
    if "honest" not in stated:
        assert record["key_length"] == int(stated["key_length"])
        assert record.keys() >= (FIELDS | FINITE | {"observed"}) - {"abort_probability"}
    elif "key_length" in stated:
        assert record["key_length"] == int(stated["key_length"])
        assert record.keys() >= FIELDS | FINITE
    else:
        assert record.keys() >= FIELDS | (stated.keys() & {"entropy_lower", "entropy_upper"})


def test_a_signature_by_each_type_of_key_is_trusted():
    """Ed25519, RSA, and ECDSA on three curves."""
    folder = FOLDER / "devices"
    result = certify.verify_file(folder / "six-state.json", signers=folder / "allowed_signers")
    assert [signer.principals for signer in result.signers] == ["frozen@example.org"] * 5


def counts(stated):
    return [(g["labels"], g["count"]) for g in stated.get("acceptance", {}).get("counters", [])]


@pytest.mark.parametrize("name", NAMES + DEVICES)
def test_a_spec_means_the_same_and_gives_as_much(name):
    before, found = (
        claim((FOLDER / f"{name}.json").read_text()),
        numeric.prove(FOLDER / f"{name}.toml"),
    )
    now = claim(found.text)
    for field in ("rounds", "secrecy", "correctness"):
        assert now.get(field) == before.get(field)
    for field in ("bound", "acceptance", "honest"):
        assert now.get(field, {}).get("kind") == before.get(field, {}).get("kind")
    chosen = dict.fromkeys(found.design)
    assert now["protocol"] | chosen == before["protocol"] | chosen
    fitted = "frequencies" in (FOLDER / f"{name}.toml").read_text()
    assert now.get("honest") == before.get("honest") or fitted
    assert counts(now) == counts(before)
    figure = "key_length" if "key_length" in before else "entropy_lower"
    assert float(now[figure]) >= float(before[figure]) * (1 - (1e-4 if name in NAMES else 1e-3))


def test_a_policy_with_every_rule_passes_and_fails_what_it_did():
    policy = FOLDER / "every-rule.policy"
    passed = [name for name in NAMES if certify.verify_file(FOLDER / f"{name}.json", policy=policy)]
    assert passed == ["renyi-threshold"]


@pytest.mark.parametrize(
    ("policy", "passed"),
    [
        ("link", ["bbm92", "fading"]),
        ("intensities", ["decoy-variable"]),
        ("detectors", ["active-ranges"]),
        ("observed", ["observed-decoy"]),
    ],
)
def test_a_policy_on_devices_passes_and_fails_what_it_did(policy, passed):
    policy = FOLDER / "devices" / f"{policy}.policy"
    found = [n for n in DEVICES if certify.verify_file(FOLDER / f"{n}.json", policy=policy)]
    assert found == [f"devices/{name}" for name in passed]


def test_the_public_names_stay():
    errors = {"CertifyError", "InputError", "Reason", "Rejected"}
    jobs = {"Result", "Signer", "key_length", "verify_certificate", "verify_file", "__version__"}
    for module, names in (
        (certify, errors | jobs),
        (numeric, {"Certificate", "NoKey", "SweepRow", "prove", "sweep"}),
    ):
        assert names <= set(module.__all__)
        assert all(hasattr(module, name) for name in names)
