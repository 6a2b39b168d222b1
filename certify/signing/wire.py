"""The strings and integers of RFC 4251, read strictly, and the two ways to refuse a signature."""

from certify.errors import Reason, Rejected
from certify.files.text import quoted

UNSUPPORTED = "the signature is of an unsupported kind"


def pack(*strings: bytes) -> bytes:
    return b"".join(len(string).to_bytes(4) + string for string in strings)


def unpack(data: bytes, count: int) -> list[bytes]:
    strings = []
    for _ in range(count):
        string, data = split(data)
        strings.append(string)
    need(not data, "has trailing bytes")
    return strings


def split(data: bytes) -> tuple[bytes, bytes]:
    end = 4 + int.from_bytes(data[:4])
    need(end <= len(data), "is cut short")
    return data[4:end], data[end:]


def mpint(value: int) -> bytes:
    """A positive integer, with room for a clear sign bit."""
    return value.to_bytes(value.bit_length() // 8 + 1)


def positive(string: bytes) -> int:
    """One spelling for each number, so that a key has one fingerprint."""
    value = int.from_bytes(string)
    need(value > 0 and mpint(value) == string, "has a number that is not canonically encoded")
    return value


def shown(string: bytes) -> str:
    return quoted(string.decode(errors="replace"))


def expect(what: str, found: bytes, wanted: str) -> None:
    need(found == wanted.encode(), f"has the {what} {shown(found)}, not '{wanted}'")


def need(condition: bool, cause: str) -> None:
    if not condition:
        raise broken(cause)


def broken(cause: str) -> Rejected:
    return Rejected(Reason.SIGNATURE, f"the signature {cause}")


def unsupported(cause: str) -> Rejected:
    """For a signature that may well be intact."""
    return Rejected(Reason.SIGNATURE, f"{UNSUPPORTED}: it {cause}")
