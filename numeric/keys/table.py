"""The keys of a spec. Flags, table columns and suggestions are made from this table."""

import re
from dataclasses import replace
from math import isqrt

from certify import limits
from certify.errors import InputError
from certify.files.text import quoted
from certify.format.setup import PRESETS
from certify.format.statement import ASYMPTOTIC, BOUNDS, TESTS
from numeric.keys.reading import Key, Reader
from numeric.keys.synonyms import suggest_key
from numeric.keys.units import BIT, DECIBEL, DECIBEL_PER_KM, DEGREE, HERTZ, KILOMETRE, SECOND

SIFTED = "sifted"
EXPECTED = "expected"
METHODS = ("direct", "algorithm-1", "algorithm-2")

_MOST = f"{limits.ROUNDS:.0e}".replace("+", "")
_INTENSITIES = 5
# fmt: off
_TABLE = (
    Key("preset", "protocol", "choice", "a built-in protocol", choices=PRESETS),
    Key("p_z", "protocol", "number",
        "probability that a side picks the key basis; optimised if left out", within="(0, 1)"),
    Key("p_z_bob", "protocol", "number",
        "probability that Bob picks the key basis; p_z if left out", within="(0, 1)"),
    Key("dimension", "protocol", "integer", "dimension of each side, for two-mub",
        "2", f"[2, {isqrt(limits.JOINT_DIMENSION)}]"),
    Key("name", "protocol", "text", "free text that names a written-out protocol"),
    Key("test_probability", "protocol", "number",
        "probability that a coin makes a round a test; optimised if left out", within="[0, 1]"),
    Key("statistics", "protocol", "choice",
        "a test label for each pair of outcomes, or only for ok and error",
        "full", choices=("full", "errors")),
    Key("intensities", "laser", "number",
        "mean photon number of each kind of pulse; optimised if left out",
        within="[0, inf)", shape="list", most=_INTENSITIES),
    Key("intensity_probabilities", "laser", "number",
        "probability of each intensity; optimised if left out",
        within="[0, 1]", shape="list", most=_INTENSITIES),
    Key("intensity_probabilities_z", "laser", "number", "the same, in the Z basis alone",
        within="[0, 1]", shape="list", most=_INTENSITIES),
    Key("intensity_probabilities_x", "laser", "number", "the same, in the X basis alone",
        within="[0, 1]", shape="list", most=_INTENSITIES),
    Key("decoys", "laser", "integer", "number of decoys, if the intensities are left out",
        "2", "[0, 2]"),
    Key("intensity_tolerance", "laser", "number", "relative error of all intensities, or of each",
        within="[0, 1]", shape="either"),
    Key("intensity_range", "laser", "range", "ends of each intensity, or - for none",
        within="[0, inf)", shape="either"),
    Key("mean_photons", "laser", "number", "mean photon number of a single-photon source",
        within="(0, 1]"),
    Key("g2", "laser", "number", "the correlation g2(0) of a single-photon source",
        within="[0, 1]"),
    Key("receiver", "detectors", "choice", "how Bob's basis is chosen and detected",
        "identical", choices=("identical", "passive", "active")),
    Key("efficiency_tolerance", "detectors", "number",
        "relative error of all efficiencies, or of each", within="[0, 1]", shape="either"),
    Key("dark_count_tolerance", "detectors", "number",
        "relative error of all dark counts, or of each", within="[0, 1]", shape="either"),
    Key("efficiency_range", "detectors", "range",
        "ends of all efficiencies, or of each with - for none", within="[0, 1]", shape="either"),
    Key("dark_count_range", "detectors", "range",
        "ends of all dark counts, or of each with - for none", within="[0, 1]", shape="either",
        per_second=True),
    Key("receiver_loss_db", "detectors", "number",
        "insertion loss of a receiver's optics, in dB, a factor on each efficiency",
        "0", "[0, 100]", unit=DECIBEL),
    Key("double_clicks", "detectors", "choice", "what several clicks in one basis give",
        choices=("random", "multi")),
    Key("qber", "channel", "number", "error rate of the honest run", within="[0, 1)"),
    Key("rotation_deg", "channel", "number", "angle by which the link turns Bob's qubit",
        "0", "(-inf, inf)", unit=DEGREE),
    Key("loss_db", "channel", "number", "loss between a source and Bob's clicks, in dB",
        "0", "[0, 300]", unit=DECIBEL),
    Key("transmittance", "channel", "number",
        "share of the light that arrives, in place of loss_db", within="(0, 1]"),
    Key("distance_km", "channel", "number", "fibre between the sides, in km",
        "0", "[0, 1500]", unit=KILOMETRE),
    Key("fibre_loss_db_per_km", "channel", "number", "loss of the fibre, with distance_km",
        "0.2", "[0, inf)", unit=DECIBEL_PER_KM),
    Key("loss_profile", "channel", "path", "a CSV of time and loss, in place of loss_db"),
    Key("loss_db_alice", "channel", "number", "loss from a pair source to Alice, in dB",
        "0", "[0, 300]", unit=DECIBEL),
    Key("loss_db_bob", "channel", "number", "loss from a pair source to Bob, in dB",
        "0", "[0, 300]", unit=DECIBEL),
    Key("detector_efficiency", "channel", "number", "probability that a photon gives a click",
        "0.8", "(0, 1]", shape="either"),
    Key("dark_count", "channel", "number",
        "probability of a dark count in a round, or a rate such as 80 cps",
        "1e-7", "[0, 1)", shape="either", per_second=True),
    Key("misalignment", "channel", "number", "error rate of a single photon or pair",
        "0.01", "[0, 0.5]"),
    Key("mean_pairs", "channel", "number",
        "mean number of photon pairs in a pulse; optimised if left out", within="(0, 1]"),
    Key("white_noise", "channel", "number", "share of the fully mixed state", "0", "[0, 1]"),
    Key("max_misfit", "channel", "number",
        "most total variation between measured frequencies and their fit", within="(0, 1]"),
    Key("sample_size", "channel", "integer", "number of events behind measured frequencies",
        within=f"[1, {_MOST}]"),
    Key("rounds", "run", "integer", "number of rounds in a run",
        within=f"[1, {_MOST}]", choices=(ASYMPTOTIC,)),
    Key("clock_rate", "run", "number", "rounds a second, in Hz", within="(0, 1e15]", unit=HERTZ),
    Key("duration_s", "run", "number", "seconds in a run, with clock_rate, in place of rounds",
        within="(0, inf)", unit=SECOND),
    Key("sifted_bits", "run", "integer", "expected size of the sifted key, in place of rounds",
        within=f"[1, {_MOST}]", unit=BIT),
    Key("bound", "run", "choice", "the theorem that gives the key length",
        BOUNDS[0], choices=BOUNDS),
    Key("method", "run", "choice", "how the witness is found", METHODS[0], choices=METHODS),
    Key("secrecy", "run", "number", "the secrecy parameter ε_sec", "1e-10", "(0, 1)"),
    Key("correctness", "run", "number", "the correctness parameter ε_cor", "1e-10", "(0, 1)"),
    Key("ec_efficiency", "run", "number",
        "leak of error correction, as a multiple of the Shannon limit", "1.16", "[0, inf)"),
    Key("leak_bits", "run", "integer",
        "cap on the bits sent for error correction, in place of ec_efficiency",
        within="[0, inf)", unit=BIT),
    Key("alpha", "run", "number", "Rényi order of weighted-renyi; optimised if left out",
        within="(1, 2)"),
    Key("monitor", "run", "choice",
        "the labels that an asymptotic claim fixes, or that an optical key scores apart",
        "tests", choices=("tests", "all", SIFTED)),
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
    Key("counts", "observed", "path", "a table of the counts of a run that has happened"),
)
# fmt: on
KEYS = {key.name: key for key in _TABLE}
SPELLINGS = {"fiber_loss_db_per_km": "fibre_loss_db_per_km"}


def find_key(name: str) -> tuple[Key, int | None]:
    """The key of this name. For `intensities[2]`, the key of that one entry, and its number."""
    entry = re.fullmatch(r"(\w+) ?\[ ?(-?\d{1,9}) ?\]", name)
    stem = entry[1] if entry else name
    key = KEYS.get(SPELLINGS.get(stem, stem))
    if key is None:
        raise InputError(
            f"{quoted(stem)} is not a spec key with one value.{suggest_key(stem, KEYS)}"
        )
    if not entry:
        return key, None
    if key.shape == "one":
        raise InputError(f"{key.path}: is not a list, so it has no entry {entry[2]}")
    if not 1 <= int(entry[2]) <= key.most:
        cause = f"has no entry {entry[2]}: entries are counted from 1, as in the label Z1"
        raise InputError(f"{key.path}: {cause}, and there are at most {key.most}")
    return replace(key, shape="one"), int(entry[2])


def parse_value(name: str, text: str, delimiter: str | None = None) -> object:
    """The value in a flag, or in a cell of a table with this delimiter.

    The InputError names the key, not the file.
    """
    return Reader(find_key(name)[0], delimiter).read(text)
