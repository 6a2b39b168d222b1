"""The three kinds of key: Ed25519 (RFC 8709), ECDSA (RFC 5656) and RSA (RFC 8332).

Each is made from the fields that follow the type in a public key, and refuses a weak one.
"""

from typing import TYPE_CHECKING, cast

from certify.signing import PrivateKey
from certify.signing.primitives import ECDSA, ED25519, RSA, Check, hash_named
from certify.signing.wire import (
    expect,
    mpint,
    need,
    pack,
    positive,
    shown,
    split,
    unpack,
    unsupported,
)

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

LEAST_RSA_BITS, MOST_RSA_BITS = 2048, 8192
SUPPORTED = f"Ed25519, ECDSA, and RSA of {LEAST_RSA_BITS} to {MOST_RSA_BITS} bits"

_P = 2**255 - 19
_CURVE_HASHES = {256: "SHA-256", 384: "SHA-384", 521: "SHA-512"}
_RSA_HASHES = {b"rsa-sha2-256": "SHA-256", b"rsa-sha2-512": "SHA-512"}


class Ed25519:
    def __init__(self, kind: str, fields: bytes) -> None:
        self.kind, self.point = kind, self._sized(unpack(fields, 1)[0], 32)
        y = int.from_bytes(self.point, "little") % 2**255
        need(y < _P, "has a key that is not canonically encoded")
        # On -x² + y² = 1 + d x² y², with d = -121665/121666, the points of order 1, 2 and 4 have
        # y = 1, -1 and 0. Those of order 8 double to y = 0, so x² = -y² and d y⁴ + 2 y² - 1 = 0.
        small = y * (y**2 - 1) * (121666 * (2 * y**2 - 1) - 121665 * y**4) % _P == 0
        need(not small, "has a key of small order, for which anyone can sign")

    def check(self, algorithm: bytes, signature: bytes, data: bytes) -> Check:
        expect("algorithm", algorithm, self.kind)
        return Check(ED25519, self.point, self._sized(signature, 64), data)

    def sign(self, key: PrivateKey, data: bytes) -> bytes:
        return pack(self.kind.encode(), cast("Ed25519PrivateKey", key).sign(data))

    @staticmethod
    def _sized(raw: bytes, size: int) -> bytes:
        need(len(raw) == size, f"has {len(raw)} bytes where Ed25519 has {size}")
        return raw


class Ecdsa:
    def __init__(self, kind: str, fields: bytes) -> None:
        self.kind, self.bits = kind, int(kind[-3:])
        self.width, self.hash = (self.bits + 7) // 8, _CURVE_HASHES[self.bits]
        curve, self.point = unpack(fields, 2)
        expect("curve", curve, f"nistp{self.bits}")
        whole = len(self.point) == 1 + 2 * self.width and self.point[0] == 4
        need(whole, "has a key that is not an uncompressed point")

    def check(self, algorithm: bytes, signature: bytes, data: bytes) -> Check:
        expect("algorithm", algorithm, self.kind)
        r, s = map(positive, unpack(signature, 2))
        need(max(r, s).bit_length() <= self.bits, "has a number that is too long for its curve")
        pair = r.to_bytes(self.width) + s.to_bytes(self.width)
        return Check(ECDSA, self.point, pair, data, self.hash, curve=f"P-{self.bits}")

    def sign(self, key: PrivateKey, data: bytes) -> bytes:
        from cryptography.exceptions import UnsupportedAlgorithm
        from cryptography.hazmat.primitives.asymmetric import ec, utils

        try:  # RFC 6979, so that the same statement and key give the same file
            method = ec.ECDSA(hash_named(self.hash), deterministic_signing=True)
        except (TypeError, UnsupportedAlgorithm):  # before cryptography 43 or OpenSSL 3.2
            method = ec.ECDSA(hash_named(self.hash))
        pair = utils.decode_dss_signature(cast("EllipticCurvePrivateKey", key).sign(data, method))
        return pack(self.kind.encode(), pack(*map(mpint, pair)))


class Rsa:
    def __init__(self, kind: str, fields: bytes) -> None:
        e, n = map(positive, unpack(fields, 2))
        if not LEAST_RSA_BITS <= (bits := n.bit_length()) <= MOST_RSA_BITS:
            raise unsupported(f"has an RSA key of {bits} bits; supported are {SUPPORTED}")
        need(
            e > 1 and e % 2 == n % 2 == 1, "has an RSA key with an even number or an exponent of 1"
        )
        if e.bit_length() > 32:  # libraries differ on which longer ones they take
            raise unsupported("has an RSA exponent of more than 32 bits")
        self.exponent, self.modulus = mpint(e).lstrip(b"\0"), mpint(n).lstrip(b"\0")

    def check(self, algorithm: bytes, signature: bytes, data: bytes) -> Check:
        if algorithm == b"ssh-rsa":
            raise unsupported("uses RSA with SHA-1, which is unsafe; sign again with rsa-sha2-512")
        need(algorithm in _RSA_HASHES, f"has the algorithm {shown(algorithm)} for an RSA key")
        need(len(signature) <= len(self.modulus), "is longer than its RSA key")
        padded = signature.rjust(len(self.modulus), b"\0")  # some signers drop leading zeros
        return Check(RSA, self.modulus, padded, data, _RSA_HASHES[algorithm], "", self.exponent)

    def sign(self, key: PrivateKey, data: bytes) -> bytes:
        from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15

        signature = cast("RSAPrivateKey", key).sign(data, PKCS1v15(), hash_named("SHA-512"))
        return pack(b"rsa-sha2-512", signature)


Scheme = Ed25519 | Ecdsa | Rsa
_SCHEMES: dict[str, type[Scheme]] = {
    "ssh-ed25519": Ed25519,
    **{f"ecdsa-sha2-nistp{bits}": Ecdsa for bits in _CURVE_HASHES},
    "ssh-rsa": Rsa,
}


def scheme_of(blob: bytes) -> Scheme:
    """Read a public key in its wire format."""
    name, fields = split(blob)
    if (kind := name.decode(errors="replace")) not in _SCHEMES:
        raise unsupported(f"has the key type {shown(name)}; supported are {SUPPORTED}")
    return _SCHEMES[kind](kind, fields)
