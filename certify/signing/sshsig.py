"""Signatures in the format of OpenSSH's PROTOCOL.sshsig."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from functools import lru_cache

from certify.format.hashes import sha256, sha512
from certify.frozen import Frozen
from certify.signing import PrivateKey, primitives
from certify.signing.schemes import scheme_of
from certify.signing.wire import broken, expect, need, pack, split, unpack, unsupported

NAMESPACE = "qkd-certify"

_BEGIN = "-----BEGIN SSH SIGNATURE-----"
_END = "-----END SSH SIGNATURE-----"
_MAGIC = b"SSHSIG"
_PREAMBLE = _MAGIC + (1).to_bytes(4)
_HASH = "sha512"
_CONTEXT = (NAMESPACE.encode(), b"", _HASH.encode())
_COLUMNS = 70


class PublicKey(Frozen):
    """A public key in its wire format, of which each key has only one."""

    blob: bytes

    @classmethod
    def of(cls, key: PrivateKey) -> "PublicKey":
        """The public half of a signing key."""
        from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

        line = key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH)
        return cls(b64decode(line.split()[1]))

    @property
    def kind(self) -> str:
        return split(self.blob)[0].decode()

    @property
    def fingerprint(self) -> str:
        """The fingerprint as `ssh-keygen -l` prints it."""
        return "SHA256:" + b64encode(sha256(self.blob).digest()).decode().rstrip("=")

    @property
    def openssh(self) -> str:
        """The key as it stands in a .pub file, without a comment."""
        return f"{self.kind} {b64encode(self.blob).decode()}"


def sign(key: PrivateKey, message: bytes) -> list[str]:
    """The lines of the armoured signature, as `ssh-keygen -Y sign` writes them."""
    public = PublicKey.of(key).blob
    signature = scheme_of(public).sign(key, _signed_data(message))
    text = b64encode(_PREAMBLE + pack(public, *_CONTEXT, signature)).decode()
    return [_BEGIN, *(text[i : i + _COLUMNS] for i in range(0, len(text), _COLUMNS)), _END]


def verify_signature(lines: Sequence[str], message: bytes) -> PublicKey:
    """The key that signed the message. Whether to trust that key is a separate question."""
    blob = _unarmour(lines)
    need(blob.startswith(_PREAMBLE), "is not SSHSIG version 1")
    public, namespace, reserved, digest, signature = unpack(blob[len(_PREAMBLE) :], 5)
    scheme = scheme_of(public)
    expect("namespace", namespace, NAMESPACE)
    expect("reserved field", reserved, "")
    if digest == b"sha256":
        raise unsupported(f"has the hash 'sha256'; sign again with -O hashalg={_HASH}")
    expect("hash", digest, _HASH)
    algorithm, raw = unpack(signature, 2)
    intact = primitives.holds(scheme.check(algorithm, raw, _signed_data(message)))
    need(intact, "does not match: it or the statement was changed after signing")
    return PublicKey(public)


def parse_key(blob: bytes) -> PublicKey:
    """A key from its wire format, unless it is weak or of an unsupported kind."""
    scheme_of(blob)
    return PublicKey(blob)


@lru_cache(maxsize=1)  # every signature of a long statement needs its hash
def _signed_data(message: bytes) -> bytes:
    return _MAGIC + pack(*_CONTEXT, sha512(message).digest())


def _unarmour(lines: Sequence[str]) -> bytes:
    need(len(lines) > 2 and (lines[0], lines[-1]) == (_BEGIN, _END), "lacks its BEGIN or END line")
    text = "".join(lines[1:-1])
    try:
        blob = b64decode(text)
    except ValueError:
        raise broken("is not valid base64") from None
    need(b64encode(blob).decode() == text, "is not valid base64")
    return blob
