import json
import shutil
import subprocess

import pytest
import rfc8785
from hypothesis import example, given, settings
from hypothesis import strategies as st

from certify.errors import InputError, Reason, Rejected
from certify.format.canonical import MAX_NESTING, canonical_bytes, digest, parse_json, pretty

TEXTS = st.text(max_size=6) | st.text('[]{}"\\\n\x7f\u202e\ufb33😀', max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | TEXTS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXTS, inner, max_size=4),
    max_leaves=10,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(VALUES)
@example({"\ufb33": "sorts last in UTF-16", "😀": "but not by code point"})
def test_agrees_with_rfc8785_and_reads_back(value):
    assert canonical_bytes(value) == rfc8785.dumps(value)
    assert parse_json(pretty(value), "f") == value


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_agrees_with_jq():
    text = "".join(map(chr, range(127))) + "é\x80\u2028\u202e😀"
    value = {"z": [text, None, True, {}], "Z": {"é": [], "a": "1/3", "": False}}
    run = subprocess.run(["jq", "-cjS", "."], input=pretty(value).encode(), capture_output=True)
    assert run.stdout == canonical_bytes(value)


def test_digest():
    # printf '{}' | sha256sum
    assert digest({}) == "44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a"


REJECTED = {
    "duplicate": ('{"a": {"b": "1", "\\u0062": "1"}}', Reason.MALFORMED, "duplicate key 'b'"),
    "integer": ('{"a": {"b": ["1", 1]}}', Reason.MALFORMED, "a.b.1: a JSON number"),
    "float": ('{"a": 0.0}', Reason.MALFORMED, "a: a JSON number"),
    "huge": ("9" * 10**5, Reason.MALFORMED, "the document: a JSON number"),
    "NaN": ('{"a": NaN}', Reason.MALFORMED, "a: a JSON number"),
    "surrogate": ('{"a": "\\ud800"}', Reason.MALFORMED, "a: a lone surrogate"),
    "surrogate key": ('{"\\udc00": ""}', Reason.MALFORMED, r"\\udc00: a lone surrogate"),
    "deep": ("[" * 17 + "]" * 17, Reason.LIMIT, "nesting"),
    "deep objects": ('{"]\\"\\\\":' * 17 + '""' + "}" * 17, Reason.LIMIT, "nesting"),
    "deep with siblings": ("[[]," * 16 + "[]" + "]" * 16, Reason.LIMIT, "nesting"),
    "never closed": ("[" * 10**6, Reason.LIMIT, "nesting"),
}


@pytest.mark.parametrize(("text", "reason", "message"), REJECTED.values(), ids=REJECTED)
def test_rejected(text, reason, message):
    with pytest.raises(Rejected, match=message) as caught:
        parse_json(text, "f")
    assert caught.value.reason is reason


def test_nesting_at_the_limit():
    text = "[" * MAX_NESTING + '"\\\\", "\\"' + "[" * 40 + '"' + "]" * MAX_NESTING
    assert parse_json(text, "f") == json.loads(text)


@pytest.mark.parametrize("text", ["", '{"a": ["1"', "{} {}", '["a",]', "<html>", '"\n"'])
def test_not_json(text):
    with pytest.raises(
        InputError, match=r"^f(, line 1, column \d+: not valid|: the file is empty)"
    ):
        parse_json(text, "f")


@pytest.mark.parametrize("value", [1, [0.5], {"a": "\ud800"}])
def test_no_canonical_form(value):
    with pytest.raises(Rejected):
        canonical_bytes(value)


def test_layout():
    long = "1" * 60
    value = {"flat": {"a": "é\u202e"}, "rows": [[long, long], []], "lines": [long, long]}
    assert pretty(value).split("\n") == [
        "{",
        '  "flat": {"a": "é\\u202e"},',
        '  "rows": [',
        f'    ["{long}", "{long}"],',
        "    []",
        "  ],",
        '  "lines": [',
        f'    "{long}",',
        f'    "{long}"',
        "  ]",
        "}",
        "",
    ]
