"""Which columns of a claims table the audit reads, and which look like a slip for one."""

import re
from difflib import get_close_matches

from numeric.spec.keys import KEYS

ID, SPEC, RATE, LENGTH = "id", "spec", "claimed_rate", "claimed_length"
KNOWN = (ID, SPEC, RATE, LENGTH, *KEYS)

# What papers call these keys. Carried through, such a column would leave a default in its place.
_OTHER_NAMES = {
    "rounds": ("n", "signals", "block_size"),
    "dimension": ("d", "dim"),
    "qber": ("error_rate",),
    "loss_db": ("loss", "channel_loss", "attenuation"),
    "distance_km": ("distance", "km"),
    "rotation_deg": ("rotation", "theta"),
    "detector_efficiency": ("eta", "efficiency"),
    "dark_count": ("dark_count_rate",),
    "white_noise": ("noise",),
    "secrecy": ("eps_sec", "epsilon_sec", "ε_sec", "eps", "epsilon", "ε", "security"),
    "correctness": ("eps_cor", "epsilon_cor", "ε_cor"),
    "ec_efficiency": ("f_ec", "f"),
    "leak_bits": ("leak",),
    "abort_probability": ("abort",),
    "test": ("acceptance",),
}
_UNIT = re.compile(r"_*(\(.*\)|\[.*\]|%|_(percent|pct|parameter|value))$")
_NEAR = 0.8


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


_SPELLINGS = {
    _letters(spelling): name for name in KNOWN for spelling in (name, *_OTHER_NAMES.get(name, ()))
}
_PATHS = {_letters(key.path): name for name, key in KEYS.items()}


def meant(name: str) -> str | None:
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
