"""Strict JSON without numbers: parsing, the canonical bytes of RFC 8785, and a readable layout."""

import json
import re
from collections import Counter

from certify import limits
from certify.errors import InputError, Reason, Rejected, require
from certify.files.text import UNSAFE, quoted
from certify.format.hashes import sha256

MAX_NESTING = 16
_WIDTH = 100


def parse_json(text: str, name: str) -> object:
    """Parse JSON that all readers understand alike: no duplicate key, number or lone surrogate."""
    limits.within(sum(map(text.count, ",]}")), limits.VALUES, "commas and closing brackets")
    require(not _too_deep(text), Reason.LIMIT, f"nesting is past the limit of {MAX_NESTING} levels")
    try:
        # A number is rejected whatever its value, so `len` stands in for the costly conversion.
        value: object = json.loads(
            text, object_pairs_hook=_object, parse_int=len, parse_float=len, parse_constant=len
        )
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError(f"{name}: the file is empty") from None
        place = f"line {error.lineno}, column {error.colno}"
        cause = re.sub(" at$", " here", error.msg)  # json's own text goes on with the place
        if error.msg.startswith("Unterminated") or error.pos >= len(text.rstrip()):
            cause += "; is the file cut short?"
        raise InputError(f"{name}, {place}: not valid JSON: {cause}") from None
    _check(value)
    return value


def _too_deep(text: str) -> bool:
    """Measure the nesting before the recursive parser sees it."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    others = bytes(set(range(256)) - set(b'"[]{}'))
    marks = data.translate(bytes.maketrans(b"{}", b"[]"), others).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    for _ in range(MAX_NESTING):
        brackets = brackets.replace(b"[]", b"")  # Each pass takes off the innermost level.
    return b"[]" in brackets or b"[" * (MAX_NESTING + 1) in brackets


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise Rejected(Reason.MALFORMED, f"duplicate key {quoted(key)}")
    return members


def _check(value: object) -> None:
    if fault := _fault(value):
        cause, *keys = fault
        place = ".".join(quoted(key)[1:-1] for key in reversed(keys)) or "the document"
        raise Rejected(Reason.MALFORMED, f"{place}: {cause}")


def _fault(value: object) -> list[str] | None:
    """What is wrong with the first bad value, then the keys that lead to it, innermost first."""
    if isinstance(value, str):
        bad = not value.isascii() and re.search(r"[\ud800-\udfff]", value)
        return ["a lone surrogate is not valid Unicode"] if bad else None
    if isinstance(value, dict):
        for key, item in value.items():
            if fault := _fault(key) or _fault(item):
                return [*fault, key]
    elif isinstance(value, (list, tuple)):
        for index, item in enumerate(value):
            if fault := _fault(item):
                return [*fault, str(index)]
    elif value is not None and not isinstance(value, bool):
        return ["a JSON number is not allowed; numbers are written exactly, in strings"]
    return None


def canonical_bytes(value: object) -> bytes:
    """The RFC 8785 form of objects, arrays, strings, booleans and null."""
    _check(value)
    return json.dumps(_ordered(value), ensure_ascii=False, separators=(",", ":")).encode()


def _ordered(value: object) -> object:
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key.encode("utf-16-be"))
        return {key: _ordered(value[key]) for key in keys}
    return [_ordered(item) for item in value] if isinstance(value, (list, tuple)) else value


def digest(value: object) -> str:
    """The SHA-256 of the canonical bytes, in hexadecimal."""
    return sha256(canonical_bytes(value)).hexdigest()


def pretty(value: object) -> str:
    """Indented JSON in which matrix rows, and short flat lists and objects, stay on one line."""
    return _layout(value, "", "", False) + "\n"


def _layout(value: object, indent: str, label: str, in_list: bool) -> str:
    if not value or not isinstance(value, (dict, list, tuple)):
        return indent + label + _inline(value)
    items = value.values() if isinstance(value, dict) else value
    if not any(isinstance(item, (dict, list, tuple)) for item in items):
        line = indent + label + _inline(value)
        if len(line) < _WIDTH or (in_list and not isinstance(value, dict)):
            return line
    inner = indent + "  "
    if isinstance(value, dict):
        lines = [_layout(item, inner, f"{_inline(key)}: ", False) for key, item in value.items()]
    else:
        lines = [_layout(item, inner, "", True) for item in value]
    opening, closing = ("{", "}") if isinstance(value, dict) else ("[", "]")
    return "\n".join([indent + label + opening, ",\n".join(lines), indent + closing])


def _inline(value: object) -> str:
    # Escaped, a bidirectional control cannot make the file show other than what it holds.
    text = json.dumps(value, ensure_ascii=False)
    return re.sub(UNSAFE, lambda match: f"\\u{ord(match[0]):04x}", text)
