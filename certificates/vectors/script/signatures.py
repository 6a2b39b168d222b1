"""Signed vectors and their trust lists.

The keys are derived from public labels. Anyone can sign with them: never trust them elsewhere.
"""

from base64 import b64encode
from hashlib import new, sha256
from textwrap import wrap

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from certificates.vectors.script.vector import Bases, Json, Vector, document, edit, plus
from certify.format.canonical import canonical_bytes

FIRST, SECOND = (
    Ed25519PrivateKey.from_private_bytes(sha256(f"qkd-certify throwaway key {k}".encode()).digest())
    for k in (1, 2)
)
TYPE, NEUTRAL = b"ssh-ed25519", (1).to_bytes(32, "little")
CURVE_ORDER = 2**252 + 27742317777372353535851937790883648493


def _pack(*strings: bytes) -> bytes:
    return b"".join(len(string).to_bytes(4) + string for string in strings)


def _public(key: Ed25519PrivateKey) -> bytes:
    return _pack(TYPE, key.public_key().public_bytes_raw())


def _blob(
    statement: Json,
    key: Ed25519PrivateKey = FIRST,
    context: tuple[str, str, str] = ("qkd-certify", "", "sha512"),
) -> bytes:
    """An SSHSIG signature for any namespace, reserved field and hash."""
    header = _pack(*(part.encode() for part in context))
    signed = b"SSHSIG" + header + _pack(new(context[2], canonical_bytes(statement)).digest())
    return b"SSHSIG\0\0\0\1" + _pack(_public(key)) + header + _pack(_pack(TYPE, key.sign(signed)))


def _armour(blob: bytes) -> list[str]:
    lines = wrap(b64encode(blob).decode(), 70)
    return ["-----BEGIN SSH SIGNATURE-----", *lines, "-----END SSH SIGNATURE-----"]


def trust_lists() -> dict[str, str]:
    options = {
        "trusted": 'namespaces="qkd-certify",valid-after="20200101Z"',
        "expired": 'valid-before="20200101Z"',
        "not-yet-valid": 'valid-after="29990101Z"',
        "other-namespace": 'namespaces="git"',
        "authority": "cert-authority",
    }
    key = f"ssh-ed25519 {b64encode(_public(FIRST)).decode()}"
    warning = "# A throwaway key, whose private half is public. For the conformance vectors only.\n"
    return {name: f"{warning}vectors@example.org {text} {key}\n" for name, text in options.items()}


def vectors(b: Bases) -> list[Vector]:
    base, longer = b["eat-ball"], edit(b["eat-ball"], {"key_length": plus(1)})
    first, second = _armour(_blob(base)), _armour(_blob(base, SECOND))
    signed = document(base, first)
    refused = {
        "expired": "The key has expired.",
        "not-yet-valid": "The key is not yet valid.",
        "other-namespace": "The key is trusted for another namespace.",
        "authority": "The key may only certify other keys.",
    }
    untrusted = [(f"signer-{name}", signed, why, name) for name, why in refused.items()] + [
        ("signer-unlisted", document(base, second), "The key is not on the list.", "trusted"),
        ("signer-absent", document(base), "A trust list needs a signature.", "trusted"),
    ]
    return [
        Vector("signed", "valid", signed, "An intact signature, and no trust list."),
        Vector("signed-trusted", "valid", signed, "The signer is listed.", signers="trusted"),
        Vector(
            "signed-twice",
            "valid",
            document(base, second, first),
            "One listed signer of two is enough.",
            signers="trusted",
        ),
        Vector(
            "signed-lie",
            "key-too-long",
            document(longer, _armour(_blob(longer))),
            "A trusted signature does not make a claim true.",
            "key-length",
            signers="trusted",
        ),
        *(
            Vector(name, "untrusted-signer", text, why, "trust", "signature", trust)
            for name, text, why, trust in untrusted
        ),
        *(
            Vector(f"signature-{name}", "bad-signature", text, why, "signature", "signature")
            for name, (text, why) in _broken(b).items()
        ),
    ]


def _broken(b: Bases) -> dict[str, tuple[str, str]]:
    """Every statement here is true, so only its signature stands against it."""
    base = b["eat-ball"]
    blob, lines = _blob(base), _armour(_blob(base))
    flipped = blob[:-40] + bytes([blob[-40] ^ 1]) + blob[-39:]
    shifted = (int.from_bytes(blob[-32:], "little") + CURVE_ORDER).to_bytes(32, "little")
    forged = blob.replace(_public(FIRST), _pack(TYPE, NEUTRAL))[:-64] + NEUTRAL + bytes(32)
    blobs = {
        "altered": (flipped, "One bit of the signature is flipped."),
        "other-key": (blob.replace(_public(FIRST), _public(SECOND)), "It names another key."),
        "other-namespace": (_blob(base, FIRST, ("git", "", "sha512")), "It was made for git."),
        "other-hash": (_blob(base, FIRST, ("qkd-certify", "", "sha256")), "It uses SHA-256."),
        "reserved-field": (
            _blob(base, FIRST, ("qkd-certify", "x", "sha512")),
            "The reserved field is not empty.",
        ),
        "other-version": (blob[:9] + b"\2" + blob[10:], "SSHSIG version 2."),
        "other-key-type": (blob.replace(TYPE, b"ssh-ed25518", 1), "An unknown type of key."),
        "trailing-bytes": (blob + b"\0", "A byte follows the signature."),
        "cut-short": (blob[:-1], "The last byte is missing."),
        "short": (blob[:-87] + _pack(_pack(TYPE, blob[-64:-1])), "A signature of 63 bytes."),
        "key-not-canonical": (
            forged.replace(NEUTRAL, (2**255 - 16).to_bytes(32, "little"), 1),
            "The key's coordinate is not reduced.",
        ),
        "malleated": (blob[:-32] + shifted, "The group order is added to S."),
        "small-order-key": (forged, "The neutral point as a key verifies every message."),
    }
    return {name: (document(base, _armour(x)), why) for name, (x, why) in blobs.items()} | {
        "moved": (document(b["smooth-ball"], lines), "It belongs to another certificate."),
        "claim-edited": (
            document(edit(base, {"key_length": plus(-1)}), lines),
            "The key was shortened after signing.",
        ),
        "number-respelt": (
            document(edit(base, {"secrecy": "10e-11"}), lines),
            "The same number, in other characters.",
        ),
        "one-of-two-broken": (
            document(base, lines, _armour(flipped)),
            "One broken signature is enough.",
        ),
        "no-armour": (document(base, lines[1:]), "The BEGIN line is missing."),
        "bad-padding": (document(base, [lines[0], "A", lines[-1]]), "One base64 digit is no byte."),
        "not-base64": (document(base, [lines[0], "*", *lines[1:]]), "A stray character."),
    }
