"""Columns that the audit does not read, but that look as if it should."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from numeric.audit.columns import KNOWN, LENGTH, NOTE, RATE, UNIT, is_unit
from numeric.audit.figure import unit_named
from numeric.keys.synonyms import meanings
from numeric.keys.table import KEYS
from numeric.keys.units import split_header
from numeric.presets.choice import PRESETS

# What papers call these keys. Carried through, such a column would leave a default in its place.
_OTHER_NAMES = {
    "preset": ("protocol",),
    RATE: ("key_rate", "rate", "skr", "r"),
    LENGTH: ("key_length",),
    "rounds": ("n", "signals", "block_size"),
    "dimension": ("d", "dim"),
    "qber": ("error_rate", "error", "honest"),
    "loss_db": ("loss", "channel_loss", "attenuation"),
    "distance_km": ("distance", "km", "l", "length"),
    "rotation_deg": ("rotation", "theta", "tan_half_rotation"),
    "detector_efficiency": ("eta", "efficiency"),
    "dark_count": ("dark_count_rate", "p_d", "y_0"),
    "misalignment": ("e_d", "e_det", "e_mis"),
    "white_noise": ("noise",),
    "secrecy": ("eps_sec", "epsilon_sec", "ε_sec", "eps", "epsilon", "ε", "security"),
    "correctness": ("eps_cor", "epsilon_cor", "ε_cor"),
    "ec_efficiency": ("f_ec", "f", "beta", "β"),
    "leak_bits": ("leak",),
    "abort_probability": ("abort",),
    "test": ("acceptance", "at_least", "weights", "centre", "inequalities"),
}
# Words that make any header a physical parameter. The first match counts.
_WORDS = {
    "clock_rate": "clock|(rep|repetition|pulse) rate",
    "sifted_bits": "sifted",
    "duration_s": "duration|(run|acquisition|integration|accumulation) time",
    UNIT: "units?|multiplier|prefix|scale",
    "ec_efficiency": "(ec|correction|reconciliation) (in)?efficiency|reconciliation",
    "dark_count": "dark|darkcounts?|dcr|background",
    "receiver_loss_db": "(insertion|receiver) loss(es)?",
    "loss_db": "db|loss(es)?|attenuation|transmi(ttance|ssion|ssivity|ttivity)",
    "distance_km": "km|kilomet(re|er)s?|distance|fib(re|er)",
    "detector_efficiency": "efficiency|efficiencies|eff|eta|η",
    "misalignment": "misalignment",
    "qber": "qber|ber|error (rates?|probability)|(bit|phase) errors?|visibility|fidelity",
    "white_noise": "noise|depolari[sz](ation|ing)",
    "rounds": "block ?(size|length)|rounds|pulses|signals",
    "correctness": "correctness|(eps|epsilon|ε|ϵ) (cor|corr|ec)",
    "secrecy": "secrecy|eps|epsilon|ε|ϵ|security (level|param(eter)?s?)|failure prob(ability)?",
    "intensity_probabilities": "p (mu|μ|nu|ν|signal|decoy|vacuum)",
    "intensities": "mu|μ|nu|ν|intensit(y|ies)|photon number|mean photons?",
    "mean_pairs": "mean pairs?",
    "rotation_deg": "rotation|angle|deg|degrees",
    "leak_bits": "leak|leakage",
    "dimension": "dimension",
    "p_z": "basis (probability|bias)|p [xz]",
    "counts": "counts|detections|clicks",
    RATE: "key ?rate|skr",
}
# What a device has, and no key describes.
_OUTSIDE = re.compile(r"after ?puls|dead ?time|jitter|cross ?talk|extinction|trojan|correlation")
# These name a parameter above numbers or files, and something else above words.
_VAGUE = ("data", "time", "pass", "profile", "observed", "events", "samples", "background")
# Numbers, in any spelling and with any signs between them, and then perhaps a short unit.
_FIGURE = re.compile(r"[^\w]*\d([\W\d⁰¹²³⁴-⁹]|[eEx](?=[-−+ ]?\d))*([^\W\d]{1,4}(/\w+)?)?")
_BIBLIOGRAPHY = re.compile(
    r"notes?|comments?|year|date|pages?|fig(ure)?|table|ref(erence)?|citation|source|doi|arxiv"
    r"|vol(ume)?|issue|section|eq(uation)?|no|nr|number|index|row|line|version"
)
# The keys that can stand for one that a preset lacks, best first.
_STAND_INS = {
    "detector_efficiency": ("loss_db",),
    "qber": ("misalignment",),
    "misalignment": ("qber",),
    "dark_count": ("qber",),
    "white_noise": ("qber", "misalignment"),
    "intensities": ("mean_pairs",),
}
_UNIT = re.compile(r"_*(\(.*\)|\[.*\]|%|_(percent|pct|parameter|value))$")
_NEAR = 0.8


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


_SPELLINGS = {
    _letters(spelling): name for name in KNOWN for spelling in (name, *_OTHER_NAMES.get(name, ()))
}
_PATHS = {_letters(key.path): name for name, key in KEYS.items()}


def spelled(name: str) -> str | None:
    """The known column that a normalised name is, or nearly is."""
    if name.startswith(NOTE):
        return None
    for letters in (_letters(name[:80]), _letters(_UNIT.sub("", name[:80]))):
        if letters in _SPELLINGS or letters in _PATHS:
            return (_PATHS | _SPELLINGS)[letters]
        words = [word for word in _SPELLINGS if len(word) > 3]
        swapped = [w for w in words if w[0] == letters[:1] and sorted(w) == sorted(letters)]
        if near := swapped or get_close_matches(letters, words, n=1, cutoff=_NEAR):
            return _SPELLINGS[near[0]]
    return None


def meant(name: str) -> str | None:
    """As `spelled`, or else the key for a physical parameter that the name mentions."""
    if (known := spelled(name)) or name.startswith(NOTE):
        return known
    words = _words(name)
    found = (key for key, some in _WORDS.items() if re.search(rf"\b({some})\b", words))
    return next(found, None) or next(iter(meanings(split_header(name)[0])), None)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", name[:200]))


def objection(name: str, header: str, cells: Sequence[str], presets: Collection[str]) -> str | None:
    """Why a column that is not read must stop the audit, if it must."""
    if name.startswith(NOTE):
        return None
    if name in _VAGUE and not any(_is_figure(x) or x.lower().endswith(".csv") for x in cells):
        return None
    if _OUTSIDE.search(_words(name)) and not meanings(name):
        return "No key describes it, so a verdict would be for a device without it."
    if known := meant(name):
        return advice(known, presets)
    if is_unit(split_header(header)[1]):
        return "It has a unit, but is not the name of a key."
    if any(len(cell) > 1 and unit_named(cell) for cell in cells):
        return f"It holds units. Did you mean '{UNIT}'?"
    return None


def may_matter(name: str, cell: str) -> bool:
    """Whether a cell that is only carried through could be a parameter under an unknown name."""
    if name.startswith(NOTE) or _BIBLIOGRAPHY.fullmatch(_words(name) or "?"):
        return False
    return _is_figure(cell)


def _is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell[:200]))


def advice(key: str, presets: Collection[str]) -> str:
    """What to write in place of a near miss for `key`, in a table of these presets."""
    if key in (RATE, LENGTH):
        header = "Key rate (kbps)" if key == RATE else "Key length (bits)"
        return f"Did you mean '{key}'? Or name the unit, as in '{header}'."
    homes = [preset for preset, family in PRESETS.items() if key in family.keys]
    if not presets or not (homes or key in _STAND_INS):
        return f"Did you mean '{key}'?"
    options = (key, *_STAND_INS.get(key, ()))
    suited = {p: next((k for k in options if k in PRESETS[p].keys), None) for p in sorted(presets)}
    if not any(suited.values()):
        return f"It does not apply to {' or '.join(suited)}; '{key}' goes with {', '.join(homes)}."
    if set(suited.values()) == {key}:
        return f"Did you mean '{key}'?"
    named = " or ".join(f"'{k}' for {preset}" for preset, k in suited.items() if k)
    return f"Did you mean {named}?"
