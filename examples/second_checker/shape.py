"""Read a file into dictionaries of exact values, refusing all that the format does not list."""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .exact import Exact, Matrix
from .grammar import DECIMAL, Parser, decimal
from .refusal import Refusal, need

Fields = dict[str, Any]
# A function that reads a value; a pattern for a string; [shape] for a list; or a dictionary of
# an object's fields, where "?" ends the name of an optional one.
Shape = Callable[[Any], Any] | str | list[Any] | Fields


def read(shape: Shape, value: Any) -> Any:
    if isinstance(shape, str):
        need(isinstance(value, str), "malformed", "a string")
        need(len(value) <= 2000, "limit-exceeded", "at most 2000 characters")
        fits = re.fullmatch(shape, value, re.DOTALL) and not re.search("[\ud800-\udfff]", value)
        need(fits, "malformed", f"another string than {value[:40]!a}")
        return value
    if isinstance(shape, list):
        need(isinstance(value, list), "malformed", "a list")
        return [read(shape[0], item) for item in value]
    if isinstance(shape, dict):
        need(isinstance(value, dict), "malformed", "an object")
        listed = {key.rstrip("?"): inner for key, inner in shape.items()}
        fits_keys = {key for key in shape if key[-1] != "?"} <= set(value) <= set(listed)
        need(fits_keys, "malformed", f"just the fields {', '.join(shape)}")
        return {key: within(key, listed[key], item) for key, item in value.items()}
    return shape(value)


def within(key: str, shape: Shape, value: Any) -> Any:
    try:
        return read(shape, value)
    except Refusal as refusal:
        refusal.place.insert(0, key)
        raise


def one_of(key: str, shapes: dict[str, Fields]) -> Callable[[Any], Any]:
    def reader(value: Any) -> Any:
        need(isinstance(value, dict), "malformed", "an object")
        return read({key: TEXT} | shapes[within(key, "|".join(shapes), value.get(key))], value)

    return reader


def table(keys: str, values: Shape) -> Callable[[Any], Any]:
    def reader(value: Any) -> Any:
        need(isinstance(value, dict), "malformed", "an object")
        return {read(keys, key): read(values, item) for key, item in value.items()}

    return reader


def integer(value: Any) -> int:
    return int(read("0|-?[1-9][0-9]*", value))


def rational(value: Any) -> Fraction:
    above, _, under = read(f"-?{DECIMAL}(/{DECIMAL})?", value).partition("/")
    need(decimal(under or "1"), "malformed", "a divisor that is not zero")
    return decimal(above) / decimal(under or "1")


def number(value: Any) -> Exact:
    return Parser(read(TEXT, value)).sum("end")


def matrix(value: Any) -> Matrix:
    rows: Matrix = read([[number]], value)
    need(all(len(row) == len(rows) for row in rows), "malformed", "a square matrix")
    return rows


def pair(value: Any) -> tuple[str, ...]:
    need(len(read([NAME], value)) == 2, "malformed", "a pair")
    return tuple(value)


def outcome(value: Any) -> Any:
    need(isinstance(value, dict), "malformed", "an object")
    if value.get("remainder") is True:
        return read({"announce": NAME, "value?": NAME, "remainder": bool}, value)
    element = {"ket": [number]} if "ket" in value else {"matrix": matrix}
    return read({"announce": NAME, "value?": NAME, "weight?": number, **element}, value)


def rationals(names: str) -> Fields:
    return dict.fromkeys(names.split(), rational)


TEXT, VALUE = ".*", r"[^/:=\x00-\x1f\x7f]+"
NAME = rf"(?!none\Z){VALUE}"
WEIGHTS = table(TEXT, rational)
INEQUALITY: Fields = {"weights": WEIGHTS, "at_least": rational}
WRITTEN: Fields = {
    "name?": TEXT,
    "bob": [outcome],
    "statistics": "full|errors",
    "key": [pair],
    "test?": [pair],
    "test_probability?": rational,
    "key_map?": [{"pair": pair, "map": table(VALUE, NAME)}],
}
CHANNELS = {
    "bb84": "qber",
    "two-mub": "qber",
    "six-four": "qber tan_half_rotation",
    "pm-bb84": "qber transmittance",
    "optical-bb84": "mean_pairs transmittance dark_count misalignment",
}
PROTOCOLS: dict[str, Fields] = {
    "preset": {"preset": "|".join(CHANNELS), "p_z": rational, "dimension?": integer},
    "entanglement-based": {"alice": [outcome], **WRITTEN},
    "prepare-and-measure": {"source": [outcome], **WRITTEN},
}
STATES: dict[str, Fields] = {
    "ket": {"ket": [number], "white_noise?": rational},
    "matrix": {"matrix": matrix, "white_noise?": rational},
}
BOUNDS = {
    "eat-renyi": rationals("test_probability"),
    "eat-smooth": rationals("test_probability"),
    "weighted-renyi": rationals("alpha"),
}
TESTS: dict[str, Fields] = {
    "threshold": {**INEQUALITY, "max_tests?": integer},
    "linear": {"inequalities": [INEQUALITY]},
    "ball": {"centre": WEIGHTS, "tolerance": rational}
    | dict.fromkeys(["max_tests?", "fixed_tests?"], integer),
    "none": {"weights": WEIGHTS},
}
FINITE: Fields = {
    **dict.fromkeys(["rounds", "key_length", "leak_bits"], integer),
    **rationals("secrecy correctness"),
    "bound": one_of("kind", BOUNDS),
    "acceptance": one_of("kind", TESTS),
}
ASYMPTOTIC: Fields = {
    **rationals("entropy_lower entropy_upper? ec_efficiency"),
    "rounds": "asymptotic",
    "bound": {"kind": "asymptotic", "labels": "tests|all"},
}


def later(value: Any) -> Any:
    """Leave a field whose shape depends on another."""
    return value


def read_claim(value: Any) -> Fields:
    need(isinstance(value, dict), "malformed", "an object")
    fields = ASYMPTOTIC if value.get("rounds") == "asymptotic" else FINITE
    claim: Fields = read({**fields, "protocol": one_of("kind", PROTOCOLS), "honest": later}, value)
    preset, test = claim["protocol"].get("preset"), claim.get("acceptance", {})
    has_dimension = "dimension" in claim["protocol"]
    need(has_dimension == (preset == "two-mub"), "malformed", "a dimension just for two-mub")
    if test.get("kind") == "ball":
        need(("max_tests" in test) != ("fixed_tests" in test), "malformed", "one count of tests")
    states = STATES | ({"preset": rationals(CHANNELS[preset])} if preset else {})
    return claim | {"honest": within("honest", one_of("kind", states), claim["honest"])}


def read_witness(value: Any, claim: Fields) -> Any:
    need(isinstance(value, dict), "malformed", "a witness that is an object")
    bound, test = claim["bound"]["kind"], claim.get("acceptance", {}).get("kind")
    source = "source" in claim["protocol"] or claim["protocol"].get("preset") == "pm-bb84"
    capped = bound == "eat-renyi" and "delta" not in value
    optional: list[tuple[bool, Fields]] = [
        (bound == "eat-renyi", rationals("beta? delta?")),
        (bound == "eat-smooth", rationals("beta? smoothing? hashing?")),
        (bound == "asymptotic" or (bound == "weighted-renyi" and source), {"marginal?": matrix}),
        ("entropy_upper" in claim, {"mixing?": rational}),
        (test == "linear", {"multipliers?": [rational]}),
        (test == "linear" and capped, {"cap_multipliers?": [rational]}),
        (test not in (None, "ball"), {"chernoff?": [rational]}),
    ]
    allowed = {key: shape for fits, fields in optional if fits for key, shape in fields.items()}
    return within("witness", {"state": matrix, "tradeoff": WEIGHTS, **allowed}, value)


def distinct(pairs: list[tuple[str, Any]]) -> Fields:
    need(len(dict(pairs)) == len(pairs), "malformed", "no duplicate key")
    return dict(pairs)


def read_certificate(data: bytes) -> tuple[Fields, Fields]:
    """The claim and the witness."""
    try:
        document = json.loads(data, object_pairs_hook=distinct, parse_int=float)
    except ValueError as error:
        raise Refusal("unreadable", str(error)) from None
    shape = {"format": "qkd-certify/1", "claim": read_claim, "witness": later}
    found = read({"statement": shape, "signatures": [{"sshsig": [TEXT]}]}, document)["statement"]
    return found["claim"], read_witness(found["witness"], found["claim"])
