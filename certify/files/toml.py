"""TOML with exact decimals, and messages for the mistakes that people make in it."""

import re
import tomllib
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from certify import limits
from certify.errors import InputError
from certify.files.text import plain, quoted, read_text

MAX_BYTES = 4 * 2**20
MAX_NESTING = 16

_TOO_DEEP = f"nesting is past the limit of {MAX_NESTING} levels"
_TOO_LONG = f"a number is past the limit of {limits.DIGITS} digits or exponent ±{limits.EXPONENT}"
# tomllib takes quadratic time and memory over a dotted key.
_LONG_KEY = r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){64}"""
_HINTS = (
    (r"[“”„‘’«»]", 'Use straight quotes ("), not typographic ones.'),
    (r"[−–—]", "Use the hyphen (-) as a minus sign."),
    (r"[\u00a0\u202f\u200b]", "The line holds a no-break or invisible space; retype it."),
    (r"=.*\d\s*%", "Write a percentage as a fraction of one: 0.01 for 1%."),
    (r"=\s*-?\d+,\d", "Write decimals with a point and no thousands separators: 0.01, 1_000."),
    (r"=\s*-?\.\d", "Put a digit before the point: 0.5."),
    (r"=.*10(\^|\*\*)", "Write a power of ten as 1e8."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r'=\s*".*\\', "Put text with backslashes in single quotes."),
    (r"=\s*([A-Za-z]|\d+\s*/)", 'Put text and exact expressions in quotes: "bb84", "1/3".'),
    (r"^\s*[\w-]+\s*:", "Write key = value."),
)


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file. A float is a finite Decimal, so 0.1 is exactly 1/10."""
    name = plain(str(path))
    text = re.sub(r"\r\n?", "\n", read_text(path, MAX_BYTES))
    if re.search(_LONG_KEY, text):
        raise InputError(f"{name}: {_TOO_DEEP}")
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(name, text, str(error)) from None
    except RecursionError:
        raise InputError(f"{name}: {_TOO_DEEP}") from None
    except (ValueError, InvalidOperation):
        raise InputError(f"{name}: {_TOO_LONG}") from None
    _check(document, name, ())
    return document


def _syntax_error(name: str, text: str, message: str) -> InputError:
    cause, _, place = message.rpartition(" (at ")
    lines = text.rstrip("\n").split("\n")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1][:200]
    setting = line.partition("#")[0]
    hint = next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, setting)), "")
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        hint = " A key or a section may be given only once."
    return InputError(
        f"{name}, line {number}: not valid TOML: {plain(cause[:200])} in {quoted(line)}.{hint}"
    )


def _check(value: object, name: str, keys: tuple[str, ...]) -> None:
    if fault := _TOO_DEEP if len(keys) > MAX_NESTING else _number_fault(value):
        raise InputError(f"{name}: {quoted('.'.join(keys))}: {fault}")
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            _check(item, name, (*keys, str(key)))


def _number_fault(value: object) -> str | None:
    if isinstance(value, int) and abs(value) >= 10**limits.DIGITS:
        return _TOO_LONG
    if isinstance(value, Decimal):
        if not value.is_finite():
            return "a number must be finite, not inf or nan"
        if len(value.as_tuple().digits) > limits.DIGITS or abs(value.adjusted()) > limits.EXPONENT:
            return _TOO_LONG
    return None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or nothing if none is near."""
    from difflib import get_close_matches

    def fold(text: str) -> str:
        return text[: limits.NAME_CHARACTERS].casefold().replace("-", "_")

    spellings = {fold(each): each for each in known}
    nearest = get_close_matches(fold(word), spellings, n=1)
    return f" Did you mean {quoted(spellings[nearest[0]])}?" if nearest else ""
