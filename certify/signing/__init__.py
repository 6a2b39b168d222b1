"""Signatures, signing keys and trust lists, in the formats of OpenSSH."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

    PrivateKey = ed25519.Ed25519PrivateKey | ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey
else:
    PrivateKey = object  # so that an annotation does not load cryptography
