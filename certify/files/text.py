"""Text in and out: encodings, size limits, atomic writes, and text that is safe to show."""

import codecs
import os
import re
import stat
from pathlib import Path

from certify import limits
from certify.errors import InputError

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The one guess: a table has too few words for a detector to tell code pages apart.
WESTERN = "cp1252"
NAME_IT = "name its encoding, as in --encoding cp1250 (or cp1251, gbk, shift-jis)"

# The mark of UTF-32 LE begins with that of UTF-16 LE, so the order matters.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)

# Controls, line separators, bidirectional controls, surrogates, and the two that XML forbids.
# None is printable. The pattern takes a millisecond to compile, so that waits until it is needed.
UNSAFE = (
    r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


class TooLarge(InputError):
    """A file is past its size limit."""


def plain(text: str) -> str:
    """The text on one line, with escapes for all that could steer a terminal or break XML."""
    return text if text.isprintable() else re.sub(UNSAFE, lambda match: ascii(match[0])[1:-1], text)


def quoted(text: str) -> str:
    """The start of a user's text, in quotes, for a message."""
    return f"'{plain(text[:60])}{'...' if len(text) > 60 else ''}'"


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if 8 * max(even, odd) > len(head):
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return "UTF-8"


def decode(data: bytes, name: str, legacy: bool = False) -> str:
    """Decode UTF-8, UTF-16 or UTF-32; with `legacy`, also the Windows-1252 of spreadsheets."""
    return decode_as(data, name, legacy=legacy)[0]


def decode_as(
    data: bytes, name: str, encoding: str | None = None, legacy: bool = False, hint: str = ""
) -> tuple[str, str | None]:
    """The text, and its encoding if that was guessed. A byte-order mark overrules `encoding`."""
    if data.startswith((ZIP, OLD_OFFICE)):
        raise InputError(f"{name}: this is a workbook or an archive, not text; save a sheet as CSV")
    marked = data.startswith((codecs.BOM_UTF8, *(mark for mark, _ in _MARKS)))
    named = None if encoding is None else _codec(encoding)
    codec, guessed = named if named and not marked else _encoding(data), None
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        fault = _undecodable(name, codec, error, "" if marked else hint)
        if not legacy or codec != "UTF-8" or marked or named:
            raise fault from None
        try:
            text = data.decode(guessed := WESTERN)
        except UnicodeDecodeError:
            raise fault from None
    except UnicodeError:  # from a codec such as punycode, which gives no place
        raise InputError(f"{name}: this is not valid {codec}") from None
    if "\0" in text:
        raise InputError(f"{name}: this is not a text file: it holds zero bytes")
    return text.lstrip("\ufeff"), guessed


def _codec(encoding: str) -> str:
    try:
        "a".encode(encoding)
        codec = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"{quoted(encoding)} is not a known encoding; {NAME_IT}") from None
    # What Windows saves under these names has more characters than the standards.
    return {"shift_jis": "cp932", "gb2312": "gbk"}.get(codec, codec)


def _undecodable(name: str, encoding: str, error: UnicodeDecodeError, hint: str) -> InputError:
    line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
    return InputError(
        f"{name}, line {line}: byte 0x{error.object[error.start]:02x} is not valid {encoding}; "
        f"save the file as UTF-8{hint and f', or {hint}'}"
    )


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    name = plain(str(path))
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {_cause(path, error)}") from None
    if len(data) > limit:
        raise TooLarge(f"{name}: the file is past the limit of {limit:,} bytes")
    return data


def read_text(path: Path, limit: int = limits.FILE_BYTES, legacy: bool = False) -> str:
    """The decoded text of a file of at most `limit` bytes."""
    return decode(read_bytes(path, limit), plain(str(path)), legacy)


def write_atomic(path: Path, data: str | bytes, mode: int | None = None) -> None:
    """Write a file whole or not at all. Without `mode`, a file that exists keeps its own."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe, such as /dev/stdout, must not be replaced.
            path.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content, mode)
    except (OSError, ValueError) as error:
        raise InputError(f"{plain(str(path))}: cannot be written: {_cause(path, error)}") from None


def _replace(target: Path, content: bytes, mode: int | None) -> None:
    if mode is None and target.exists():
        mode = stat.S_IMODE(target.stat().st_mode)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".certify-{os.urandom(8).hex()}.tmp")
    initial = 0o666 if mode is None else 0o600
    try:
        with open(temporary, "xb", opener=lambda name, how: os.open(name, how, initial)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if mode is not None:
            temporary.chmod(mode)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _cause(path: Path, error: OSError | ValueError) -> str:
    if os.path.isdir(path):
        return "it is a folder"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a part of its path is a file, not a folder"
    return str(getattr(error, "strerror", None) or error).lower()
