"""What the author of a spec can do about each limit and reserved name of the verifier."""

import re

_FEWER = "Leave out the settings that neither the key nor the tests use, or merge them into one"
_SUMS = 'Set protocol.statistics = "errors", or list the measured pairs in protocol.test'
_SHORT = "Write the kets and matrices as decimals of at most 15 digits"
_REMEDIES = (
    (r"length of \S*protocol\.(alice|bob|source): ", _FEWER),
    (r"number of labels: ", _SUMS),
    (r"joint dimension: |length of \S*\.(ket|matrix)\b", "Keep only the modes that are measured"),
    (r"order of the number field|bits in an exact number", f"{_SHORT}, or use roots of one order"),
    (r"factors of one event's secrets", "Use weighted-renyi, or give the outcomes as kets"),
    (r"total work|work of reading|in the certificate: |closing brackets", f"{_SUMS}. {_FEWER}"),
)


_NO_CLICK = {
    "announce": 'For no click, write announce = "lost" and leave out the value',
    "value": "For no click, leave out the value",
}


def with_remedy(message: str) -> str:
    if reserved := re.search(r"\.(announce|value): 'none' cannot be a name", message):
        return f"{message}. {_NO_CLICK[reserved[1]]}"
    found = (cure for sign, cure in _REMEDIES if re.search(sign, message))
    cure = next(found, None) if "past the limit" in message else None
    return f"{message}. {cure}" if cure else message
