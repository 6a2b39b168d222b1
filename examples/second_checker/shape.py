"""Read a file into dictionaries of exact values, refusing all that the format does not list."""

import json
import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from .exact import Exact, Matrix
from .grammar import DECIMAL, Parser, decimal
from .refusal import Refusal, need

Fields = dict[str, Any]
# A function that reads a value; a pattern for a string; [shape] for a list; or a dictionary of
# an object's fields, where "?" ends the name of an optional one.
Shape = Callable[[Any], Any] | str | list[Any] | Fields


class Range(NamedTuple):
    nominal: Fraction
    low: Fraction
    high: Fraction

    @property
    def ends(self) -> list[Fraction]:
        return sorted({self.low, self.high})

    def need_within(self, most: int) -> None:
        ordered = 0 <= self.low <= self.nominal <= self.high <= most
        need(ordered, "out-of-range", f"0 ≤ low ≤ nominal ≤ high ≤ {most}")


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


def outcome(value: Any, **more: Shape) -> Any:
    need(isinstance(value, dict), "malformed", "an object")
    if value.get("remainder") is True and not more:
        return read({"announce": NAME, "value?": NAME, "remainder": bool}, value)
    element = {"ket": [number]} if "ket" in value or "intensity" in more else {"matrix": matrix}
    return read({"announce": NAME, "value?": NAME, "weight?": number, **element, **more}, value)


def ranged(value: Any) -> Range:
    if isinstance(value, dict):
        return Range(**read(rationals("nominal low high"), value))
    return Range(*[rational(value)] * 3)


def matrix_or_number(value: Any) -> Matrix:
    return matrix(value if isinstance(value, list) else [[value]])


def rationals(names: str) -> Fields:
    return dict.fromkeys(names.split(), rational)


TEXT, VALUE = ".*", r"[^/:=\x00-\x1f\x7f]+"
NAME = rf"(?!none\Z){VALUE}"
WEIGHTS = table(TEXT, rational)
INEQUALITY: Fields = {"weights": WEIGHTS, "at_least": rational}
PAIRS: Fields = {
    "name?": TEXT,
    "key": [pair],
    "key_map?": [{"pair": pair, "map": table(VALUE, NAME)}],
}
WRITTEN: Fields = {
    **PAIRS,
    "bob": [outcome],
    "statistics": "full|errors",
    "test?": [pair],
    "test_probability?": rational,
}
CHANNELS = {
    "bb84": "qber",
    "two-mub": "qber",
    "six-state": "qber",
    "six-four": "qber tan_half_rotation",
    "pm-bb84": "qber transmittance",
    "optical-bb84": "mean_pairs transmittance dark_count misalignment",
}
DETECTORS: Fields = {"efficiency": [ranged], "dark_count": [ranged]}
SETTING: Fields = {"probability": rational, "elements": [partial(outcome, detector=integer)]}
RECEIVER = one_of(
    "kind",
    {
        "identical": {"p_z": rational},
        "passive": {"p_z": rational, **DETECTORS},
        "active": {"p_z": rational, **DETECTORS},
        "written-out": {"double_clicks": "random|multi", "settings": [SETTING], **DETECTORS},
    },
)
OPTICAL: Fields = {"bob": RECEIVER, "statistics": "full|errors"}
WRITTEN_OPTICAL: Fields = {**OPTICAL, **PAIRS, "test": [pair]}
SIGNALS: Fields = {"intensities": [ranged], "signals": [partial(outcome, intensity=integer)]}
DECOYS: Fields = {
    "intensities": [ranged],
    "intensity_probabilities": {"Z": [rational], "X": [rational]},
}
PRESETS: dict[str, Fields] = {
    **{name: {"p_z": rational} for name in CHANNELS},
    "two-mub": {"p_z": rational, "dimension": integer},
    "decoy-bb84": {**OPTICAL, "p_z": rational, **DECOYS},
    "single-photon-bb84": {**OPTICAL, "mean_photons": ranged, **rationals("p_z g2")},
    "bbm92": {**OPTICAL, "alice": RECEIVER},
}
PROTOCOLS: dict[str, Fields] = {
    "entanglement-based": {"alice": [outcome], **WRITTEN},
    "prepare-and-measure": {"source": [outcome], **WRITTEN},
    "laser": {**SIGNALS, **WRITTEN_OPTICAL},
    "single-photon-source": {**SIGNALS, "g2": rational, **WRITTEN_OPTICAL},
    "pair-source": {"alice": RECEIVER, **WRITTEN_OPTICAL},
}
HINTS: Fields = {"photons": integer, **rationals("kappa lambda")}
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
    "observed": {
        "counters": [{"labels": [TEXT], "count": integer, "weight": rational}],
        "offset": rational,
        "digits": integer,
    },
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


def read_protocol(value: Any) -> Any:
    if isinstance(value, dict) and value.get("kind") == "preset":
        return one_of("preset", {name: {"kind": TEXT} | x for name, x in PRESETS.items()})(value)
    return one_of("kind", PROTOCOLS)(value)


def receivers(protocol: Fields) -> dict[str, str]:
    """The kind of each side's receiver. Only an optical protocol has any."""
    sides = [side for side in ("alice", "bob") if isinstance(protocol.get(side), dict)]
    return {side: protocol[side]["kind"] for side in sides}


def honest_shapes(protocol: Fields, honest: Any) -> dict[str, Fields]:
    kinds, preset = receivers(protocol), protocol.get("preset")
    if not kinds:
        return STATES | ({"preset": rationals(CHANNELS[preset])} if preset else {})
    link = rationals("misalignment tan_half_rotation")
    fading = isinstance(honest, dict) and "profile" in honest
    link |= (
        {"profile": [rationals("share transmittance")]} if fading else rationals("transmittance")
    )
    link |= rationals("detector_efficiency dark_count") if "identical" in kinds.values() else {}
    link |= rationals("mean_pairs transmittance_alice") if "alice" in kinds else {}
    return {"link": link}


def read_claim(value: Any) -> Fields:
    need(isinstance(value, dict), "malformed", "an object")
    fields = ASYMPTOTIC if value.get("rounds") == "asymptotic" else FINITE
    claim: Fields = read({**fields, "protocol": read_protocol, "honest?": later}, value)
    test = claim.get("acceptance", {})
    if test.get("kind") == "ball":
        need(("max_tests" in test) != ("fixed_tests" in test), "malformed", "one count of tests")
    over = test.get("kind") == "observed"
    need(("honest" in claim) != over, "malformed", "an honest run, unless the run is over")
    if not over:
        shapes = honest_shapes(claim["protocol"], claim["honest"])
        claim["honest"] = within("honest", one_of("kind", shapes), claim["honest"])
    return claim


def read_witness(value: Any, claim: Fields) -> Any:
    need(isinstance(value, dict), "malformed", "a witness that is an object")
    bound, test = claim["bound"]["kind"], claim.get("acceptance", {}).get("kind")
    kinds = receivers(claim["protocol"])
    name = claim["protocol"].get("preset", claim["protocol"]["kind"])
    source = "alice" not in kinds if kinds else name in ("prepare-and-measure", "pm-bb84")
    marginal: Fields = {"marginals?": [matrix_or_number]} if kinds else {"marginal?": matrix}
    capped = bound == "eat-renyi" and "delta" not in value
    optional: list[tuple[bool, Fields]] = [
        (not kinds, {"state": matrix}),
        (bool(kinds), {"states": [matrix], "state_indices": [integer]}),
        (bool(kinds) and source, {"baseline?": [rational]}),
        (name in ("laser", "decoy-bb84"), {"photons": integer}),
        *((kind != "identical", {side: HINTS}) for side, kind in kinds.items()),
        (bound == "eat-renyi", rationals("beta? delta?")),
        (bound == "eat-smooth", rationals("beta? smoothing? hashing?")),
        (bound == "asymptotic" or (bound == "weighted-renyi" and source), marginal),
        ("entropy_upper" in claim, {"mixing?": rational}),
        (test == "linear", {"multipliers?": [rational]}),
        (test == "linear" and capped, {"cap_multipliers?": [rational]}),
        (test not in (None, "ball", "observed"), {"chernoff?": [rational]}),
    ]
    allowed = {key: shape for fits, fields in optional if fits for key, shape in fields.items()}
    return within("witness", {"tradeoff": WEIGHTS, **allowed}, value)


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
