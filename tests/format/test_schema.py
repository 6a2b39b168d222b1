"""The schema and the strict reader agree on the shape of a certificate."""

import json
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

from certify.certificate import check_text
from certify.errors import Reason
from certify.format.optics import LINK, OPTICAL_KINDS
from certify.format.setup import ENTANGLED, PREPARED, PRESET, PRESETS
from certify.format.statement import ASYMPTOTIC, BOUNDS, TESTS, read_statement
from tests.support.edited import DROP, edited
from tests.support.kernel import named, rejected
from tests.support.vectors import FOLDER, VECTORS, statement

SCHEMA = json.loads((files("certify.format") / "schema.json").read_bytes())
fits = Draft202012Validator(SCHEMA).is_valid
VALID = sorted(
    {v["file"] for v in VECTORS if v["valid"] and (FOLDER / v["file"]).read_bytes()[:2] == b"{\n"}
)
BALL, WRITTEN, LINEAR, LIMIT = "eat-ball", "eat-written", "eat-linear", "asymptotic-bb84"
PROTOCOL, TEST, OUTCOME = "claim.protocol", "claim.acceptance", "claim.protocol.alice.0"
DECOY, LASER, PAIRS, OVER = "fitted-passive", "fitted-ranges", "fitted-pair-source", "observed-bb84"
FADING, EMITTER = "fitted-fading", "fitted-single-photon-source"
BOB, PORT = f"{PROTOCOL}.bob", f"{PROTOCOL}.bob.settings.0.elements.0"
REMAINDER = {"announce": "Z", "remainder": True}


def key_map(symbols, **more):
    return [{"pair": ["Z", "Z"], "map": symbols, **more}]


def test_the_schema_is_a_schema():
    Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("file", VALID)
def test_valid_certificates_fit(file):
    assert fits(json.loads((FOLDER / file).read_bytes()))


def test_those_certificates_are_of_every_kind():
    claims = [json.loads((FOLDER / file).read_bytes())["statement"]["claim"] for file in VALID]

    def kinds(field, key="kind"):
        return {claim.get(field, {}).get(key) for claim in claims} - {None}

    assert kinds("bound") == {*BOUNDS, ASYMPTOTIC}
    assert kinds("acceptance") == {*TESTS, "observed"}
    assert kinds("protocol") == {PRESET, ENTANGLED, PREPARED, *OPTICAL_KINDS}
    assert kinds("protocol", "preset") == set(PRESETS)
    assert kinds("honest") == {PRESET, "ket", "matrix", LINK}


@named(
    "name, path, value",
    {
        "any text as the name": (WRITTEN, f"{PROTOCOL}.name", "a/b:c=\0\n\x7f"),
        "a space and an accent": (WRITTEN, f"{OUTCOME}.announce", "Z é~"),
        "a remainder": (WRITTEN, OUTCOME, REMAINDER),
        "no weight": (WRITTEN, f"{OUTCOME}.weight", DROP),
        "an expression": (WRITTEN, f"{OUTCOME}.ket.0", " -sqrt(2)/2 * zeta(3)^-2 + 1E+2*i"),
        "no value in a key map": (WRITTEN, f"{PROTOCOL}.key_map", key_map({"none": "0"})),
        "a fraction of decimals": (BALL, "claim.secrecy", "0.5e-3/1.5"),
        "a ket for a preset": (BALL, "claim.honest", {"kind": "ket", "ket": ["1"]}),
    },
)
def test_both_take(name, path, value):
    changed = edited(name, {path: value})
    read_statement(changed)
    assert fits({"statement": changed, "signatures": []})


MALFORMED = {
    "another format": (BALL, "format", "qkd-certify/2", "reads qkd-certify/1"),
    "no witness": (BALL, "witness", DROP, "statement: the field 'witness' is missing"),
    "claim is a list": (BALL, "claim", [], "claim: must be an object"),
    "a JSON number": (BALL, "claim.rounds", 100, "claim.rounds: must be a string"),
    "null": (BALL, "witness.delta", None, "witness.delta: must be a string"),
    "no secrecy": (BALL, "claim.secrecy", DROP, "'secrecy' is missing"),
    "unknown bound": (BALL, "claim.bound.kind", "eat", "'eat' is not one of"),
    "finite, asymptotic bound": (BALL, "claim.bound.kind", "asymptotic", "is not one of"),
    "asymptotic, finite bound": (LIMIT, "claim.bound.kind", "eat-renyi", "is not one of"),
    "unknown labels": (LIMIT, "claim.bound.labels", "some", "is not one of tests, all"),
    "unknown test": (BALL, f"{TEST}.kind", "cube", "is not one of"),
    "two counts": (BALL, f"{TEST}.fixed_tests", "1", "exactly one of max_tests, fixed_tests"),
    "no count": (BALL, f"{TEST}.max_tests", DROP, "exactly one of max_tests, fixed_tests"),
    "weights as a list": (BALL, f"{TEST}.centre", ["1"], "centre: must be an object"),
    "irrational weight": (BALL, f"{TEST}.centre.ok", "sqrt(2)", "centre.ok: must be a decimal"),
    "rows as an object": (LINEAR, f"{TEST}.inequalities", {}, "must be a list"),
    "unknown protocol": (BALL, f"{PROTOCOL}.kind", "decoy", "is not one of"),
    "unknown preset": (BALL, f"{PROTOCOL}.preset", "BB84", "is not one of"),
    "no dimension": ("eat-qutrit", f"{PROTOCOL}.dimension", DROP, "'dimension' is missing"),
    "unknown statistics": (WRITTEN, f"{PROTOCOL}.statistics", "some", "is not one of"),
    "half a pair": (WRITTEN, f"{PROTOCOL}.key.0", ["Z"], "key[0]: must be a pair"),
    "a triple": (WRITTEN, f"{PROTOCOL}.test.0", ["X"] * 3, "test[0]: must be a pair"),
    "no operator": (WRITTEN, f"{OUTCOME}.ket", DROP, "exactly one of ket, matrix, remainder"),
    "two operators": (WRITTEN, f"{OUTCOME}.matrix", [["1"]], "exactly one of ket"),
    "false remainder": (WRITTEN, OUTCOME, REMAINDER | {"remainder": False}, "must be true"),
    "weighted remainder": (WRITTEN, OUTCOME, REMAINDER | {"weight": "1"}, "unknown field"),
    "a word in a ket": (WRITTEN, f"{OUTCOME}.ket.1", "pi", "alice[0].ket[1]: 'pi' is not a"),
    "a list in a matrix": (BALL, "witness.state.2.1", ["0"], "state[2][1]: must be a string"),
    "a string as a row": (BALL, "witness.state.2", "0000", "state[2]: must be a list"),
    "more in a key map": (WRITTEN, f"{PROTOCOL}.key_map", key_map({}, x=""), "unknown field"),
    "unknown honest kind": (BALL, "claim.honest.kind", "counts", "is not one of"),
    "no channel parameter": (BALL, "claim.honest.qber", DROP, "'qber' is missing"),
    "channel without preset": (WRITTEN, "claim.honest", {"kind": "preset"}, "needs a ket"),
    "no honest run": (BALL, "claim.honest", DROP, "'honest' is missing"),
    "no state": (BALL, "witness.state", DROP, "'state' is missing"),
    "a link without optics": (BALL, "claim.honest", statement(DECOY)["claim"]["honest"], "one of"),
    "optics without a link": (DECOY, "claim.honest", {"kind": "ket", "ket": ["1"]}, "one of link"),
    "no transmittance": (DECOY, "claim.honest.transmittance", DROP, "exactly one of"),
    "two transmittances": (FADING, "claim.honest.transmittance", "1", "exactly one of"),
    "half a range": (LASER, f"{PROTOCOL}.intensities.0.low", DROP, "'low' is missing"),
    "unknown receiver": (DECOY, f"{BOB}.kind", "threshold", "is not one of"),
    "three detectors": (DECOY, f"{BOB}.efficiency", ["1"] * 3, "has 4 detectors"),
    "unknown double clicks": (LASER, f"{BOB}.double_clicks", "lost", "is not one of"),
    "a remainder at a detector": (LASER, PORT, REMAINDER | {"detector": "0"}, "exactly one of"),
    "half a count": (OVER, f"{TEST}.counters.0.count", "0.5", "must be a whole number"),
}
for name, path in (
    (DECOY, "witness.states"),
    (DECOY, "witness.state_indices"),
    (DECOY, "witness.photons"),
    (DECOY, "witness.bob"),
    (DECOY, "witness.bob.lambda"),
    (DECOY, f"{PROTOCOL}.intensity_probabilities.X"),
    (LASER, f"{PROTOCOL}.signals.0.intensity"),
    (LASER, f"{PORT}.detector"),
    (EMITTER, f"{PROTOCOL}.g2"),
    (PAIRS, "witness.alice"),
    (PAIRS, "claim.honest.mean_pairs"),
    (PAIRS, "claim.honest.dark_count"),
    (OVER, f"{TEST}.digits"),
):
    MALFORMED[f"no {path}"] = (name, path, DROP, f"{path.split('.')[-1]!r} is missing")
for text in ("1e8", "1.0", "+1", "01", "-0", " 1", "1\n", "١", ""):
    MALFORMED[f"integer {text!a}"] = (BALL, "claim.leak_bits", text, "must be a whole number")
for text in (".5", "1.", "+1", "1 / 2", "1/2/3", "1/-2", "2^-3", "0,5", "0.5\n", "nan"):
    MALFORMED[f"rational {text!a}"] = (BALL, "claim.secrecy", text, "must be a decimal")
for text in ("", "none", "a/b", "a:b", "a=b", "\0", "a\n", "a\x1f", "\x7fa"):
    MALFORMED[f"announcement {text!a}"] = (WRITTEN, f"{OUTCOME}.announce", text, "cannot be a name")
for place, path, value in (
    ("a value", f"{OUTCOME}.value", "\t"),
    ("Alice's half of a pair", f"{PROTOCOL}.key.0.0", "\t"),
    ("Bob's half of a pair", f"{PROTOCOL}.key.0.1", "\t"),
    ("a key symbol", f"{PROTOCOL}.key_map", key_map({"0": "\t"})),
    ("a mapped value", f"{PROTOCOL}.key_map", key_map({"\t": "0"})),
):
    MALFORMED[f"a tab in {place}"] = (WRITTEN, path, value, "control character")


@named("name, path, value, words", MALFORMED)
def test_both_refuse(name, path, value, words):
    changed = edited(name, {path: value})
    with rejected(Reason.MALFORMED, words):
        read_statement(changed)
    assert not fits({"statement": changed, "signatures": []})


@pytest.mark.parametrize(
    "name, path, value",
    [
        (BALL, "time", "1"),
        (BALL, "claim.entropy_lower", "1"),
        (BALL, "claim.bound.alpha", "1"),
        (BALL, f"{TEST}.at_least", "1"),
        (BALL, f"{PROTOCOL}.dimension", "2"),
        (BALL, "claim.honest.transmittance", "1"),
        (BALL, "witness.note", "1"),
        (BALL, "witness.chernoff", ["1"]),
        (BALL, "witness.multipliers", ["1"]),
        (BALL, "witness.cap_multipliers", ["1"]),
        (BALL, "witness.smoothing", "1"),
        (BALL, "witness.hashing", "1"),
        (BALL, "witness.mixing", "1"),
        (WRITTEN, f"{PROTOCOL}.source", []),
        (WRITTEN, f"{OUTCOME}.label", "1"),
        (WRITTEN, f"{TEST}.tolerance", "1"),
        (WRITTEN, "claim.honest.matrix", [["1"]]),
        (LINEAR, f"{TEST}.max_tests", "1"),
        (LINEAR, f"{TEST}.inequalities.0.at_most", "1"),
        (LIMIT, "claim.key_length", "1"),
        (LIMIT, "claim.bound.alpha", "1"),
        (LIMIT, "witness.beta", "1"),
        (LIMIT, "witness.chernoff", ["1"]),
        ("asymptotic-lower-only", "witness.mixing", "1"),
        ("eat-qutrit", f"{PROTOCOL}.name", "1"),
        ("eat-delta-linear", "witness.cap_multipliers", ["1"]),
        ("smooth-linear", "witness.cap_multipliers", ["1"]),
        ("smooth-ball", "witness.delta", "1"),
        ("renyi-linear", "claim.bound.test_probability", "1"),
        ("renyi-linear", "witness.beta", "1"),
        ("renyi-linear", "witness.marginal", [["1"]]),
        ("renyi-variable", f"{TEST}.at_least", "1"),
        ("renyi-source", f"{PROTOCOL}.alice", []),
        ("renyi-source", "witness.marginals", []),
        ("renyi-source", "witness.baseline", []),
        (DECOY, "witness.state", [["1"]]),
        (DECOY, "witness.marginal", [["1"]]),
        (DECOY, "witness.alice", {"kappa": "1", "photons": "1", "lambda": "0"}),
        (DECOY, "witness.bob.flags", "1"),
        (DECOY, "claim.honest.dark_count", "0"),
        (DECOY, "claim.honest.mean_pairs", "0"),
        (DECOY, f"{PROTOCOL}.g2", "0"),
        (DECOY, f"{PROTOCOL}.intensity_probabilities.Y", []),
        (DECOY, f"{BOB}.double_clicks", "multi"),
        (LASER, f"{PROTOCOL}.g2", "0"),
        (LASER, f"{PROTOCOL}.test_probability", "0"),
        (LASER, f"{PROTOCOL}.intensities.0.tolerance", "0"),
        (LASER, f"{BOB}.settings.0.name", "Z"),
        (LASER, f"{PORT}.intensity", "0"),
        (FADING, "witness.bob", {"kappa": "1", "photons": "1", "lambda": "0"}),
        (FADING, f"{BOB}.efficiency", ["1", "1"]),
        (FADING, "claim.honest.profile.0.misalignment", "0"),
        (EMITTER, "witness.photons", "1"),
        (PAIRS, "witness.baseline", []),
        (OVER, "claim.honest", {"kind": "preset", "qber": "0"}),
        (OVER, "witness.chernoff", ["1"]),
        (OVER, f"{TEST}.weights", {}),
        (OVER, f"{TEST}.counters.0.errors", "0"),
    ],
)
def test_both_refuse_a_field_that_nothing_would_read(name, path, value):
    changed = edited(name, {path: value})
    with rejected(Reason.MALFORMED, f"unknown field {path.split('.')[-1]!r}"):
        read_statement(changed)
    assert not fits({"statement": changed, "signatures": []})


@named(
    "rest",
    {
        "no signatures": {},
        "an unknown field": {"signatures": [], "note": ""},
        "an object": {"signatures": {}},
        "another scheme": {"signatures": [{"pgp": []}]},
        "one long line": {"signatures": [{"sshsig": "-----BEGIN"}]},
    },
)
def test_both_refuse_around_the_statement(rest):
    document = {"statement": statement(BALL)} | rest
    assert check_text(json.dumps(document), "cert.json").reason == Reason.MALFORMED
    assert not fits(document)
