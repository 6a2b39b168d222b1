"""Files that a release made must open in every later one. Add to format-1/, and never edit it."""

import json
from pathlib import Path

import pytest

import certify
import numeric
from tests.support.cli import certify as run

FOLDER = Path(__file__).parent / "format-1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.json"))
FIELDS = {"file", "verdict", "proved", "digest", "protocol_digest", "signers", "bound", "key_rate"}
FINITE = {"key_length", "rounds", "leak_bits", "secrecy", "correctness", "abort_probability"}


def claim(text):
    return json.loads(text)["statement"]["claim"]


@pytest.mark.parametrize("name", NAMES)
def test_a_certificate_verifies_with_its_signature_and_json_fields(name):
    path = FOLDER / f"{name}.json"
    done, stated = (
        run("verify", path, "--json", "--signers", FOLDER / "allowed_signers"),
        claim(path.read_text()),
    )
    record = json.loads(done.out)
    assert (done.status, record["signers"][0]["principals"]) == (0, "frozen@example.org")
    if "key_length" in stated:
        assert record["key_length"] == int(stated["key_length"])
        assert record.keys() >= FIELDS | FINITE
    else:
        assert record.keys() >= FIELDS | {"entropy_lower", "entropy_upper"}


@pytest.mark.parametrize("name", NAMES)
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
    assert (
        now["honest"] == before["honest"] or "frequencies" in (FOLDER / f"{name}.toml").read_text()
    )
    figure = "key_length" if "key_length" in before else "entropy_lower"
    assert float(now[figure]) >= float(before[figure]) * (1 - 1e-4)


def test_a_policy_with_every_rule_passes_and_fails_what_it_did():
    policy = FOLDER / "every-rule.policy"
    passed = [name for name in NAMES if certify.verify_file(FOLDER / f"{name}.json", policy=policy)]
    assert passed == ["renyi-threshold"]


def test_the_public_names_stay():
    errors = {"CertifyError", "InputError", "Reason", "Rejected"}
    jobs = {"Result", "Signer", "key_length", "verify_certificate", "verify_file", "__version__"}
    for module, names in (
        (certify, errors | jobs),
        (numeric, {"Certificate", "NoKey", "SweepRow", "prove", "sweep"}),
    ):
        assert names <= set(module.__all__)
        assert all(hasattr(module, name) for name in names)
