"""Signed vectors and their trust lists.

The keys are derived from public labels. Anyone can sign with them: never trust them elsewhere.
"""

from base64 import b64encode
from functools import cache
from hashlib import new, sha256, shake_256
from itertools import count
from textwrap import wrap

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from flint import fmpz

from certificates.vectors.script.vector import Bases, Json, Vector, document, edit, plus
from certify.format.canonical import canonical_bytes

FIRST, SECOND = (
    Ed25519PrivateKey.from_private_bytes(sha256(f"qkd-certify throwaway key {k}".encode()).digest())
    for k in (1, 2)
)
TYPE, NEUTRAL = b"ssh-ed25519", (1).to_bytes(32, "little")
CURVE_ORDER = 2**252 + 27742317777372353535851937790883648493
CURVES = {
    256: (ec.SECP256R1(), hashes.SHA256()),
    384: (ec.SECP384R1(), hashes.SHA384()),
    521: (ec.SECP521R1(), hashes.SHA512()),
}
# The algorithms of RSA, each with its hash and that hash's DigestInfo (RFC 8017, section 9.2).
RSA = {
    "ssh-rsa": ("sha1", "3021300906052b0e03021a05000414"),
    "rsa-sha2-256": ("sha256", "3031300d060960864801650304020105000420"),
    "rsa-sha2-512": ("sha512", "3051300d060960864801650304020305000440"),
}
HEADER = (b"qkd-certify", b"", b"sha512")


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


def _mpint(value: int) -> bytes:
    return value.to_bytes(value.bit_length() // 8 + 1)


def _number(label: str, bits: int) -> int:
    """A number whose two highest bits are set."""
    stream = shake_256(f"qkd-certify throwaway {label}".encode()).digest(bits)
    return int.from_bytes(stream) % 2**bits | 3 << bits - 2


@cache
def _prime(label: str, bits: int) -> int:
    return next(p for p in count(_number(label, bits) | 1, 2) if fmpz(p).is_probable_prime())


def _data(statement: Json) -> bytes:
    return b"SSHSIG" + _pack(*HEADER, new("sha512", canonical_bytes(statement)).digest())


def _rsa(
    data: bytes, algorithm: str = "rsa-sha2-512", bits: int = 2048, e: int = 65537
) -> tuple[bytes, bytes]:
    """A public key and its signature, by RFC 8017, so that a weak key can sign too."""
    p, q = _prime("p", bits // 2), _prime("q", bits - bits // 2)
    name, prefix = RSA[algorithm]
    size, info = (bits + 7) // 8, b"\0" + bytes.fromhex(prefix) + new(name, data).digest()
    padded = int.from_bytes(b"\1" + info.rjust(size - 2, b"\xff"))
    signature = pow(padded, pow(e, -1, (p - 1) * (q - 1)), p * q).to_bytes(size)
    return _pack(b"ssh-rsa", _mpint(e), _mpint(p * q)), _pack(algorithm.encode(), signature)


def _ecdsa(data: bytes, bits: int = 256) -> tuple[bytes, bytes]:
    (curve, digest), kind = CURVES[bits], f"ecdsa-sha2-nistp{bits}".encode()
    key = ec.derive_private_key(_number("scalar", bits - 1), curve)
    point = key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    pair = utils.decode_dss_signature(key.sign(data, ec.ECDSA(digest, deterministic_signing=True)))
    return _pack(kind, kind[-8:], point), _pack(kind, _pack(*map(_mpint, pair)))


def _wrapped(public: bytes, signature: bytes) -> bytes:
    return b"SSHSIG\0\0\0\1" + _pack(public, *HEADER, signature)


def _flipped(data: bytes) -> bytes:
    return data[:-1] + bytes([data[-1] ^ 1])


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
    lists = {name: f"vectors@example.org {text} {key}\n" for name, text in options.items()}
    others = {"ssh-rsa": _rsa(b"")} | {f"ecdsa-sha2-nistp{n}": _ecdsa(b"", n) for n in CURVES}
    lists["rsa-and-ecdsa"] = "".join(
        f"vectors@example.org {kind} {b64encode(public).decode()}\n"
        for kind, (public, _) in others.items()
    )
    return {name: warning + text for name, text in lists.items()}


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
    narrowed = edit(b["fitted-ranges"], {"protocol.intensities.0.low": plus("1e-30")})
    data = _data(base)
    pairs = {name: _rsa(data, name) for name in ("rsa-sha2-256", "rsa-sha2-512")}
    pairs |= {f"ecdsa-p{bits}": _ecdsa(data, bits) for bits in CURVES}
    others = {name: document(base, _armour(_wrapped(*pair))) for name, pair in pairs.items()}
    untrusted = [(f"signer-{name}", signed, why, name) for name, why in refused.items()] + [
        ("signer-unlisted", document(base, second), "The key is not on the list.", "trusted"),
        ("signer-unlisted-rsa", others["rsa-sha2-512"], "The RSA key is not listed.", "trusted"),
        ("signer-unlisted-ecdsa", others["ecdsa-p256"], "The ECDSA key is not listed.", "trusted"),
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
        *(
            Vector(f"signed-{name}", "valid", text, f"Signed with {name}.", signers="rsa-and-ecdsa")
            for name, text in others.items()
        ),
        Vector(
            "signed-lie",
            "key-too-long",
            document(longer, _armour(_blob(longer))),
            "A trusted signature does not make a claim true.",
            "key-length",
            signers="trusted",
        ),
        Vector(
            "range-narrowed-after-signing",
            "bad-signature",
            document(narrowed, _armour(_blob(b["fitted-ranges"]))),
            "A range is part of the claim, so a signature covers it.",
            "tampering",
            "signature",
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
    blobs |= {name: (_wrapped(*pair), why) for name, (pair, why) in _other_kinds(base).items()}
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


def _other_kinds(statement: Json) -> dict[str, tuple[tuple[bytes, bytes], str]]:
    data = _data(statement)
    (modulus, by_rsa), (point, by_ecdsa) = _rsa(data), _ecdsa(data)
    zeros = _pack(b"ecdsa-sha2-nistp256", _pack(b"", b""))
    return {
        "rsa-altered": ((modulus, _flipped(by_rsa)), "One bit of the signature is flipped."),
        "rsa-sha1": (_rsa(data, "ssh-rsa"), "It is intact, but uses SHA-1."),
        "rsa-other-hash": (
            (modulus, by_rsa.replace(b"sha2-512", b"sha2-256")),
            "It names SHA-256, and was made with SHA-512.",
        ),
        "rsa-short-key": (_rsa(data, bits=2047), "It is intact, but the key has 2047 bits."),
        "rsa-exponent-one": (_rsa(data, e=1), "With an exponent of 1, anyone can sign."),
        "rsa-long-exponent": (_rsa(data, e=2**32 + 15), "The exponent has 33 bits."),
        "ecdsa-altered": ((point, _flipped(by_ecdsa)), "One bit of s is flipped."),
        "ecdsa-off-curve": ((_flipped(point), by_ecdsa), "The key is not on the curve."),
        "ecdsa-zeros": ((point, zeros), "r = s = 0, which a careless verifier takes for any key."),
        "ecdsa-other-curve": (
            (point, by_ecdsa.replace(b"nistp256", b"nistp384")),
            "The signature names another curve than the key.",
        ),
    }
