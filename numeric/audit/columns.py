"""Which columns of a claims table the audit reads, and which look like a slip for one."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from numeric.presets.choice import PRESET_KEYS
from numeric.spec.keys import KEYS

ID, SPEC, RATE, LENGTH = "id", "spec", "claimed_rate", "claimed_length"
KNOWN = (ID, SPEC, RATE, LENGTH, *KEYS)

# What papers call these keys. Carried through, such a column would leave a default in its place.
_OTHER_NAMES = {
    "preset": ("protocol",),
    RATE: ("key_rate",),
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
    "ec_efficiency": "(ec|correction|reconciliation) (in)?efficiency|reconciliation",
    "dark_count": "dark|darkcounts?|dcr|background",
    "loss_db": "db|loss(es)?|attenuation|transmi(ttance|ssion|ssivity|ttivity)",
    "distance_km": "km|kilomet(re|er)s?|distance|fib(re|er)",
    "detector_efficiency": "efficiency|efficiencies|eff|eta|η",
    "misalignment": "misalignment",
    "qber": "qber|ber|error (rates?|probability)|(bit|phase) errors?|visibility|fidelity",
    "white_noise": "noise|depolari[sz](ation|ing)",
    "rounds": "block ?(size|length)|rounds|pulses|signals",
    "correctness": "correctness|(eps|epsilon|ε|ϵ) (cor|corr|ec)",
    "secrecy": "secrecy|eps|epsilon|ε|ϵ|security (level|param(eter)?s?)|failure prob(ability)?",
    "mean_pairs": "mu|μ|intensity|photon number|mean (photons?|pairs?)",
    "rotation_deg": "rotation|angle|deg|degrees",
    "leak_bits": "leak|leakage",
    "dimension": "dimension",
    "p_z": "basis (probability|bias)|p [xz]",
}
# The keys that can stand for one that a preset lacks, best first.
_STAND_INS = {
    "loss_db": ("distance_km",),
    "distance_km": ("loss_db",),
    "detector_efficiency": ("loss_db",),
    "qber": ("misalignment",),
    "misalignment": ("qber",),
    "dark_count": ("qber",),
    "white_noise": ("qber", "misalignment"),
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
    if name.startswith("note_"):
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
    if (known := spelled(name)) or name.startswith("note_"):
        return known
    words = " ".join(re.findall(r"[^\W\d_]+", name[:200]))
    return next((key for key, some in _WORDS.items() if re.search(rf"\b({some})\b", words)), None)


def advice(key: str, presets: Collection[str]) -> str:
    """What to write in place of a near miss for `key`, in a table of these presets."""
    homes = [preset for preset, keys in PRESET_KEYS.items() if key in keys]
    if not presets or not (homes or key in _STAND_INS):
        return f"Did you mean '{key}'?"
    options = (key, *_STAND_INS.get(key, ()))
    suited = {p: next((k for k in options if k in PRESET_KEYS[p]), None) for p in sorted(presets)}
    if not any(suited.values()):
        return f"It does not apply to {' or '.join(suited)}; {' or '.join(homes)} takes '{key}'."
    if set(suited.values()) == {key}:
        return f"Did you mean '{key}'?"
    named = " or ".join(f"'{k}' for {preset}" for preset, k in suited.items() if k)
    return f"Did you mean {named}?"
