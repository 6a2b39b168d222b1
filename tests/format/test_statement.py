"""What the reader makes of a statement, the checks that no schema can state, and the manual."""

import hashlib
import json
import re
from fractions import Fraction
from pathlib import Path

import rfc8785

from certify import limits
from certify.certificate import check_text
from certify.errors import Reason
from certify.format.canonical import MAX_NESTING
from certify.format.fields import Field
from certify.format.statement import read_statement
from certify.kernel.exact.field import ONE, zeta
from tests.support.edited import DROP, edited
from tests.support.kernel import named, rejected
from tests.support.vectors import statement

PAGE = (Path(__file__).parents[2] / "docs" / "certificate-format.md").read_text(encoding="utf-8")
BALL, WRITTEN, LINEAR = "eat-ball", "eat-written", "eat-linear"
PROTOCOL, OUTCOME = "claim.protocol", "claim.protocol.alice.0"
KEY_MAP = {"pair": ["Z", "Z"], "map": {"0": "a", "none": "b"}}


@named(
    "text, value",
    {
        "a decimal is exact": ("0.1", Fraction(1, 10)),
        "an exponent": ("-2.5E-3", Fraction(-1, 400)),
        "a fraction of decimals": ("1e2/0.3", Fraction(1000, 3)),
    },
)
def test_rationals(text, value):
    assert Field(text, "x").rational() == value


def test_a_matrix_is_read_by_rows_and_keeps_no_zero():
    matrix = Field([["0.0", "i"], ["0", "1"]], "x").matrix(2)
    assert (matrix.size, matrix.entries) == (2, {(0, 1): zeta(4), (1, 1): ONE})


def test_fields_that_are_left_out():
    changes = {
        f"{OUTCOME}.weight": DROP,
        f"{OUTCOME}.value": DROP,
        f"{PROTOCOL}.key_map": [KEY_MAP],
        "claim.honest": {"kind": "ket", "ket": ["1"]},
    }
    setup = read_statement(edited(WRITTEN, changes))[0].setup
    assert (setup.protocol.alice[0].weight, setup.protocol.alice[0].value) == (ONE, None)
    assert setup.protocol.key_map == {("Z", "Z"): {"0": "a", None: "b"}}
    assert setup.honest.white_noise == 0


def test_kinds_that_differ_by_one_field():
    def claim(name):
        return read_statement(statement(name))[0]

    assert claim("eat-fixed-tests").acceptance.fixed and not claim(BALL).acceptance.fixed
    assert claim("asymptotic-all-labels").all_labels and not claim("asymptotic-bb84").all_labels
    assert claim("renyi-source").setup.protocol.source and not claim(WRITTEN).setup.protocol.source


@named(
    "name, changes, words",
    {
        "ragged": (BALL, {"witness.state.1": ["0"]}, "witness.state: must be a square matrix"),
        "not square": (BALL, {"witness.state.3": DROP}, "witness.state: must be a square matrix"),
        "bad syntax": (BALL, {"witness.state.1.2": "2i"}, "witness.state[1][2]: '2i' is not a"),
        "over zero": (BALL, {"claim.secrecy": "1/0"}, "claim.secrecy: division by zero"),
        "two key maps": (WRITTEN, {f"{PROTOCOL}.key_map": [KEY_MAP] * 2}, "has two key maps"),
        "a later format": (BALL, {"format": "qkd-certify/2", "new": ""}, "not 'qkd-certify/2'"),
        "a marginal for EAT": (
            "renyi-source",
            {"claim.bound": {"kind": "eat-renyi", "test_probability": "0.01"}},
            "unknown field 'marginal'",
        ),
    },
)
def test_malformed(name, changes, words):
    with rejected(Reason.MALFORMED, words):
        read_statement(edited(name, changes))


def past(limit):
    return ["0"] * (limit + 1)


@named(
    "name, path, value",
    {
        "an object": (BALL, "witness.tradeoff", {str(k): "0" for k in range(limits.LABELS + 1)}),
        "a name": (WRITTEN, f"{OUTCOME}.announce", "a" * (limits.NAME_CHARACTERS + 1)),
        "free text": (WRITTEN, f"{PROTOCOL}.name", "a" * (limits.NAME_CHARACTERS + 1)),
        "a rational": (BALL, "claim.secrecy", "x" * (limits.NUMBER_CHARACTERS + 1)),
        "an integer": (BALL, "claim.leak_bits", "1" * (limits.DIGITS + 1)),
        "an entry": (BALL, "witness.state.0.0", "1" + " " * limits.NUMBER_CHARACTERS),
        "Alice's outcomes": (WRITTEN, f"{PROTOCOL}.alice", past(limits.OUTCOMES)),
        "Bob's outcomes": (WRITTEN, f"{PROTOCOL}.bob", past(limits.OUTCOMES)),
        "pairs": (WRITTEN, f"{PROTOCOL}.key", past(limits.LABELS)),
        "key maps": (WRITTEN, f"{PROTOCOL}.key_map", past(limits.LABELS)),
        "a local ket": (WRITTEN, f"{OUTCOME}.ket", past(limits.LOCAL_DIMENSION)),
        "a joint ket": (WRITTEN, "claim.honest.ket", past(limits.JOINT_DIMENSION)),
        "rows": (BALL, "witness.state", past(limits.JOINT_DIMENSION)),
        "a row": (BALL, "witness.state.0", past(limits.JOINT_DIMENSION)),
        "the marginal": ("renyi-source", "witness.marginal", past(limits.LOCAL_DIMENSION)),
        "inequalities": (LINEAR, "claim.acceptance.inequalities", past(limits.INEQUALITIES)),
        "multipliers": (LINEAR, "witness.multipliers", past(limits.INEQUALITIES)),
    },
)
def test_past_a_limit(name, path, value):
    with rejected(Reason.LIMIT, re.sub(r"\.(\d)", r"[\1]", path)):
        read_statement(edited(name, {path: value}))


def test_a_preset_past_the_limit_is_refused_before_it_is_built():
    with rejected(Reason.LIMIT, "joint dimension"):
        read_statement(edited("eat-qutrit", {f"{PROTOCOL}.dimension": "1000000"}))


def test_a_size_may_equal_its_limit():
    assert Field(["1", "1"], "x").ket(2) == (ONE, ONE)


def table(heading):
    """The first two columns under a heading of the manual."""
    section = PAGE.split(f"# {heading}\n")[1].split("\n#")[0]
    return dict(re.findall(r"^\| `(\S+)` \| (.+?) \|", section, re.MULTILINE))


def figure(text):
    if ", " in text:
        return tuple(map(figure, text.split(", ")))
    base, _, power = text.replace(",", "").partition("^")
    return int(base) ** int(power or 1)


def test_the_manual_lists_the_limits():
    listed = {name: figure(text) for name, text in table("Limits").items()}
    assert listed == {name: value for name, value in vars(limits).items() if name.isupper()}
    assert f"nested {MAX_NESTING} levels" in PAGE


def test_the_manual_lists_the_reason_codes():
    assert set(table("Reason codes")) == set(Reason)


def test_the_manual_has_a_true_example_and_its_digests():
    text = PAGE.split("```json")[1].split("```")[0]
    result, example = check_text(text, "example"), json.loads(text)["statement"]
    assert result.verified
    parts = {result.digest: example, result.protocol_digest: example["claim"]["protocol"]}
    for digest, value in parts.items():
        assert digest == hashlib.sha256(rfc8785.dumps(value)).hexdigest()
        assert digest in PAGE
