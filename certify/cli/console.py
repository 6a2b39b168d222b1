"""The two output streams, which a terminal or a CI runner may be reading."""

import codecs
import io
import json
import re
import sys

from certify.files.text import plain

_SPELLINGS = {"ε": "eps", "≥": ">=", "≤": "<=", "·": "*", "×": "x", "−": "-", "±": "+/-"}
# CI runners obey ##[command] and ##vso[command] anywhere in a line.
_COMMAND = re.compile(r"(?<=#)#(?=(?:vso)?\[)", re.IGNORECASE)


def inert(text: str) -> str:
    """The text with nothing that a CI runner would obey in the middle of a line."""
    return _COMMAND.sub(r"\\x23", text)


def say(text: str) -> None:
    """Print a result. Users' text in it must be plain already, and must not start a line."""
    print(inert(text), flush=True)


def say_json(value: object) -> None:
    print(_COMMAND.sub(r"\\u0023", json.dumps(value)), flush=True)


def note(text: str) -> None:
    """Print one line of progress, or an error."""
    print(f"certify: {inert(plain(text))}", file=sys.stderr, flush=True)


def survive_any_encoding() -> None:
    """Spell out what the streams cannot encode, rather than fail half-way through a result."""
    codecs.register_error("certify-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="certify-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(x) or ascii(x)[1:-1] for x in missing), error.end
