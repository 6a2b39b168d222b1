"""Every scalar key of a spec. Flags, table columns and suggestions are made from this table."""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from typing import Literal

from certify import limits
from certify.errors import InputError, Rejected
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.files.toml import suggest
from certify.format.statement import ASYMPTOTIC, BOUNDS, TESTS
from certify.kernel.exact.grammar import parse
from certify.kernel.model.presets import CHANNELS

EXPECTED = "expected"
METHODS = ("direct", "algorithm-1", "algorithm-2")


@dataclass(frozen=True)
class Key:
    """A number or an integer lies in the interval `within`, or is one of the words in `choices`."""

    name: str
    section: str
    kind: Literal["number", "integer", "choice", "text"]
    help: str
    default: str | None = None
    within: str = ""
    choices: tuple[str, ...] = ()

    @property
    def path(self) -> str:
        return f"{self.section}.{self.name}"


_MOST = f"{limits.ROUNDS:.0e}".replace("+", "")
# fmt: off
_TABLE = (
    Key("preset", "protocol", "choice", "a built-in protocol", choices=tuple(CHANNELS)),
    Key("p_z", "protocol", "number",
        "probability that a side picks the key basis; optimised if left out", within="(0, 1)"),
    Key("dimension", "protocol", "integer", "dimension of each side, for two-mub",
        "2", f"[2, {isqrt(limits.JOINT_DIMENSION)}]"),
    Key("name", "protocol", "text", "free text that names a written-out protocol"),
    Key("test_probability", "protocol", "number",
        "probability that a coin makes a round a test; optimised if left out", within="[0, 1]"),
    Key("statistics", "protocol", "choice",
        "a test label for each pair of outcomes, or only for ok and error",
        "full", choices=("full", "errors")),
    Key("qber", "channel", "number", "error rate of the honest run", within="[0, 1)"),
    Key("rotation_deg", "channel", "number", "angle of exp(iθσ_z) on Bob's qubit, for six-four",
        "0", "(-inf, inf)"),
    Key("loss_db", "channel", "number", "loss between a source and Bob's clicks, in dB",
        "0", "[0, 300]"),
    Key("distance_km", "channel", "number", "fibre between the sides, at 0.2 dB/km",
        "0", "[0, 1500]"),
    Key("detector_efficiency", "channel", "number", "probability that a photon gives a click",
        "0.8", "(0, 1]"),
    Key("dark_count", "channel", "number", "probability of a dark count, for a side and a round",
        "1e-7", "[0, 1)"),
    Key("misalignment", "channel", "number", "error rate of a single pair of photons",
        "0.01", "[0, 0.5]"),
    Key("mean_pairs", "channel", "number",
        "mean number of photon pairs in a pulse; optimised if left out", within="(0, 1]"),
    Key("white_noise", "channel", "number", "share of the fully mixed state", "0", "[0, 1]"),
    Key("max_misfit", "channel", "number",
        "most total variation between measured frequencies and their fit", within="(0, 1]"),
    Key("rounds", "run", "integer", "number of rounds in a run",
        within=f"[1, {_MOST}]", choices=(ASYMPTOTIC,)),
    Key("bound", "run", "choice", "the theorem that gives the key length",
        BOUNDS[0], choices=BOUNDS),
    Key("method", "run", "choice", "how the witness is found", METHODS[0], choices=METHODS),
    Key("secrecy", "run", "number", "the secrecy parameter ε_sec", "1e-10", "(0, 1)"),
    Key("correctness", "run", "number", "the correctness parameter ε_cor", "1e-10", "(0, 1)"),
    Key("ec_efficiency", "run", "number",
        "leak of error correction, as a multiple of the Shannon limit", "1.16", "[0, inf)"),
    Key("leak_bits", "run", "integer",
        "cap on the bits sent for error correction, in place of ec_efficiency", within="[0, inf)"),
    Key("alpha", "run", "number", "Rényi order of weighted-renyi; optimised if left out",
        within="(1, 2)"),
    Key("monitor", "run", "choice", "the labels whose probabilities an asymptotic claim fixes",
        "tests", choices=("tests", "all")),
    Key("test", "acceptance", "choice", "the acceptance test; none gives a variable length",
        TESTS[0], choices=TESTS),
    Key("abort_probability", "acceptance", "number",
        "most probability that an honest run aborts", "1e-3", "(0, 1)"),
    Key("tolerance", "acceptance", "number", "radius of the ball test, in the 1-norm",
        within="[0, 2]"),
    Key("max_tests", "acceptance", "integer", "most tests in an accepted run; chosen if left out",
        within=f"[1, {_MOST}]", choices=(EXPECTED,)),
    Key("fixed_tests", "acceptance", "integer", "exact number of tests, in place of max_tests",
        within=f"[1, {_MOST}]", choices=(EXPECTED,)),
)
# fmt: on
KEYS = {key.name: key for key in _TABLE}


def parse_value(name: str, text: str, delimiter: str = ",") -> object:
    """The Fraction, int or word in a flag or a cell. The InputError names the key, not the file."""
    if name not in KEYS:
        raise InputError(f"{quoted(name)} is not a spec key with one value.{suggest(name, KEYS)}")
    key = KEYS[name]
    if key.kind == "text":
        return text
    word = "-".join(text.casefold().replace("_", " ").replace("é", "e").split())
    if word in key.choices:
        return word
    if key.kind == "choice":
        cause = f"{quoted(text)} is not one of {', '.join(key.choices)}"
        raise InputError(f"{key.path}: {cause}.{suggest(text, key.choices)}")
    value = _number(key, text, delimiter)
    if fault := _range_fault(key.within, value):
        share = key.kind == "number" and value >= 1 and not _range_fault(key.within, value / 100)
        hint = '. A percentage needs its sign: 1% is 0.01, or "1%"' if share else ""
        raise InputError(f"{key.path}: must be {fault}, not {quoted(text)}{hint}")
    return int(value) if key.kind == "integer" else value


def _number(key: Key, text: str, delimiter: str) -> Fraction:
    try:
        return parse_cell(text, key.kind == "integer", delimiter)
    except InputError as error:
        value = _expression(text) if key.kind == "number" else None
        if value is None:
            words = "".join(f" (or write {word})" for word in key.choices)
            raise InputError(f"{key.path}: {error}{words}") from None
        return value


def _expression(text: str) -> Fraction | None:
    """The value of an expression such as 1 - 1/30. A plain number has had its turn."""
    if not set(text) & set("+-*/^("):
        return None
    try:
        value = parse(text).fraction()
    except Rejected:
        return None
    fits = value is not None and max(abs(value.numerator), value.denominator) < 10**limits.DIGITS
    return value if fits else None


def _range_fault(interval: str, value: Fraction) -> str | None:
    low, high = interval[1:-1].split(", ")
    if low != "-inf" and (value < Fraction(low) or (value == Fraction(low) and interval[0] == "(")):
        return f"{'above' if interval[0] == '(' else 'at least'} {low}"
    if high != "inf" and (
        value > Fraction(high) or (value == Fraction(high) and interval[-1] == ")")
    ):
        return f"{'below' if interval[-1] == ')' else 'at most'} {high}"
    return None
