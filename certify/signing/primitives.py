"""The arithmetic of checking a signature. The browser page puts WebCrypto in place of `holds`."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.hashes import HashAlgorithm

ED25519, ECDSA, RSA = "Ed25519", "ECDSA", "RSASSA-PKCS1-v1_5"


class Check(NamedTuple):
    """A parsed signature, with the names and encodings of the Web Cryptography API."""

    scheme: str
    key: bytes  # the encoded point, or the RSA modulus
    signature: bytes  # for ECDSA, r and s at the curve's width
    data: bytes
    hash: str = ""
    curve: str = ""
    exponent: bytes = b""


def holds(check: Check) -> bool:
    """Whether the key signed the data. Each scheme loads its own part of cryptography."""
    from cryptography.exceptions import InvalidSignature

    try:
        {ED25519: _ed25519, ECDSA: _ecdsa, RSA: _rsa}[check.scheme](check)
    except (InvalidSignature, ValueError):  # the second is for a point that is off its curve
        return False
    return True


def hash_named(name: str) -> "HashAlgorithm":
    from cryptography.hazmat.primitives.hashes import SHA256, SHA384, SHA512

    return {"SHA-256": SHA256(), "SHA-384": SHA384(), "SHA-512": SHA512()}[name]


def _ed25519(check: Check) -> None:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

    Ed25519PublicKey.from_public_bytes(check.key).verify(check.signature, check.data)


def _ecdsa(check: Check) -> None:
    from cryptography.hazmat.primitives.asymmetric import ec, utils

    curve = {"P-256": ec.SECP256R1(), "P-384": ec.SECP384R1(), "P-521": ec.SECP521R1()}[check.curve]
    half = len(check.signature) // 2
    r, s = int.from_bytes(check.signature[:half]), int.from_bytes(check.signature[half:])
    key = ec.EllipticCurvePublicKey.from_encoded_point(curve, check.key)
    key.verify(utils.encode_dss_signature(r, s), check.data, ec.ECDSA(hash_named(check.hash)))


def _rsa(check: Check) -> None:
    from cryptography.hazmat.primitives.asymmetric import padding, rsa

    numbers = rsa.RSAPublicNumbers(int.from_bytes(check.exponent), int.from_bytes(check.key))
    key = numbers.public_key()
    key.verify(check.signature, check.data, padding.PKCS1v15(), hash_named(check.hash))
