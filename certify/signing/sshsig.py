"""Ed25519 signatures in the format of OpenSSH's PROTOCOL.sshsig."""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from certify.errors import Reason, Rejected
from certify.files.text import quoted

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

NAMESPACE = "qkd-certify"
KEY_TYPE = "ssh-ed25519"

_BEGIN = "-----BEGIN SSH SIGNATURE-----"
_END = "-----END SSH SIGNATURE-----"
_MAGIC = b"SSHSIG"
_PREAMBLE = _MAGIC + (1).to_bytes(4)
_HASH = "sha512"
_CONTEXT = (NAMESPACE.encode(), b"", _HASH.encode())
_COLUMNS = 70
_P = 2**255 - 19


@dataclass(frozen=True)
class PublicKey:
    """The 32 bytes of an Ed25519 public key."""

    raw: bytes

    @classmethod
    def of(cls, key: "Ed25519PrivateKey") -> "PublicKey":
        """The public half of a signing key."""
        return cls(key.public_key().public_bytes_raw())

    @property
    def blob(self) -> bytes:
        """The key in the wire format of RFC 8709."""
        return _pack(KEY_TYPE.encode(), self.raw)

    @property
    def fingerprint(self) -> str:
        """The fingerprint as `ssh-keygen -l` prints it."""
        return "SHA256:" + b64encode(hashlib.sha256(self.blob).digest()).decode().rstrip("=")

    @property
    def openssh(self) -> str:
        """The key as it stands in a .pub file, without a comment."""
        return f"{KEY_TYPE} {b64encode(self.blob).decode()}"


def sign(key: "Ed25519PrivateKey", message: bytes) -> list[str]:
    """The lines of the armoured signature, as `ssh-keygen -Y sign` writes them."""
    signature = _pack(KEY_TYPE.encode(), key.sign(_signed_data(message)))
    text = b64encode(_PREAMBLE + _pack(PublicKey.of(key).blob, *_CONTEXT, signature)).decode()
    return [_BEGIN, *(text[i : i + _COLUMNS] for i in range(0, len(text), _COLUMNS)), _END]


def verify_signature(lines: Sequence[str], message: bytes) -> PublicKey:
    """The key that signed the message. Whether to trust that key is a separate question."""
    from cryptography.exceptions import InvalidSignature
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    blob = _unarmour(lines)
    _need(blob.startswith(_PREAMBLE), "is not SSHSIG version 1")
    public, namespace, reserved, algorithm, signature = _unpack(blob[len(_PREAMBLE) :], 5)
    key = parse_key(public)
    _expect("namespace", namespace, NAMESPACE)
    _expect("reserved field", reserved, "")
    _expect("hash", algorithm, _HASH)
    raw = _ed25519(signature, 64, "algorithm")
    try:
        Ed25519PublicKey.from_public_bytes(key.raw).verify(raw, _signed_data(message))
    except InvalidSignature:
        raise _bad("does not match: it or the statement was changed after signing") from None
    return key


def parse_key(blob: bytes) -> PublicKey:
    """An Ed25519 key from its wire format, unless anyone could sign for it."""
    raw = _ed25519(blob, 32, "key type")
    y = int.from_bytes(raw, "little") % 2**255
    _need(y < _P, "has a key that is not canonically encoded")
    # On -x² + y² = 1 + d x² y², with d = -121665/121666, the points of order 1, 2 and 4 have
    # y = 1, -1 and 0. Those of order 8 double to y = 0, so x² = -y² and d y⁴ + 2 y² - 1 = 0.
    small = y * (y**2 - 1) * (121666 * (2 * y**2 - 1) - 121665 * y**4) % _P == 0
    _need(not small, "has a key of small order, for which anyone can sign")
    return PublicKey(raw)


def _signed_data(message: bytes) -> bytes:
    return _MAGIC + _pack(*_CONTEXT, hashlib.sha512(message).digest())


def _unarmour(lines: Sequence[str]) -> bytes:
    _need(len(lines) > 2 and (lines[0], lines[-1]) == (_BEGIN, _END), "lacks its BEGIN or END line")
    text = "".join(lines[1:-1])
    try:
        blob = b64decode(text)
    except ValueError:
        raise _bad("is not valid base64") from None
    _need(b64encode(blob).decode() == text, "is not valid base64")
    return blob


def _ed25519(blob: bytes, size: int, what: str) -> bytes:
    """The `size` bytes of a key or a signature, which follow the name of its type."""
    _expect(what, _split(blob)[0], KEY_TYPE)
    raw = _unpack(blob, 2)[1]
    _need(len(raw) == size, f"has {len(raw)} bytes where Ed25519 has {size}")
    return raw


def _pack(*strings: bytes) -> bytes:
    return b"".join(len(string).to_bytes(4) + string for string in strings)


def _unpack(data: bytes, count: int) -> list[bytes]:
    strings = []
    for _ in range(count):
        string, data = _split(data)
        strings.append(string)
    _need(not data, "has trailing bytes")
    return strings


def _split(data: bytes) -> tuple[bytes, bytes]:
    end = 4 + int.from_bytes(data[:4])
    _need(end <= len(data), "is cut short")
    return data[4:end], data[end:]


def _expect(what: str, found: bytes, wanted: str) -> None:
    shown = quoted(found.decode(errors="replace"))
    _need(found == wanted.encode(), f"has the {what} {shown}, not '{wanted}'")


def _need(condition: bool, cause: str) -> None:
    if not condition:
        raise _bad(cause)


def _bad(cause: str) -> Rejected:
    return Rejected(Reason.SIGNATURE, f"the signature {cause}")
