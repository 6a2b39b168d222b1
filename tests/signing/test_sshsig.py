import struct
from base64 import b64decode, b64encode

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sympy import sqrt_mod

from certify.errors import Reason, Rejected
from certify.signing.keys import load_key
from certify.signing.sshsig import PublicKey, sign, verify_signature

KEY = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))
RAW = KEY.public_key().public_bytes_raw()
MESSAGE = b'{"claim":"1"}'
GOOD = sign(KEY, MESSAGE)
BLOB = b64decode("".join(GOOD[1:-1]))
P = 2**255 - 19
ORDER = 2**252 + 27742317777372353535851937790883648493
LARGE_S = BLOB[-64:-32] + (int.from_bytes(BLOB[-32:], "little") + ORDER).to_bytes(32, "little")


def strings(*parts):
    return b"".join(struct.pack(">I", len(part)) + part for part in parts)


def armour(blob):
    return [GOOD[0], b64encode(blob).decode(), GOOD[-1]]


def ed25519(raw):
    return strings(b"ssh-ed25519", raw)


def changed(**changes):
    fields = {
        "key": ed25519(RAW),
        "namespace": b"qkd-certify",
        "reserved": b"",
        "hash": b"sha512",
        "signature": ed25519(BLOB[-64:]),
    }
    return armour(b"SSHSIG\0\0\0\1" + strings(*(fields | changes).values()))


def test_the_unchanged_signature_verifies():
    assert verify_signature(changed(), MESSAGE) == PublicKey(RAW)


def test_same_as_ssh_keygen(keygen, make_key):
    path = make_key()
    theirs = keygen("-Y", "sign", "-f", path, "-n", "qkd-certify", message=MESSAGE)
    lines = theirs.stdout.decode().splitlines()
    assert sign(load_key(path), MESSAGE) == lines
    key = verify_signature(lines, MESSAGE)
    assert key.fingerprint == keygen("-lf", path).stdout.decode().split()[1]
    assert path.with_suffix(".pub").read_text() == f"{key.openssh} test\n"


def test_another_key_type_is_named(keygen, make_key):
    theirs = keygen("-Y", "sign", "-f", make_key("ecdsa"), "-n", "qkd-certify", message=MESSAGE)
    with pytest.raises(Rejected, match="key type 'ecdsa-sha2-nistp256'"):
        verify_signature(theirs.stdout.decode().splitlines(), MESSAGE)


BAD = {
    "empty": ([], "BEGIN or END"),
    "no header": (["", *GOOD[1:]], "BEGIN or END"),
    "no footer": ([*GOOD[:-1], ""], "BEGIN or END"),
    "stray character": ([GOOD[0], "!", *GOOD[1:]], "base64"),
    "not ASCII": ([GOOD[0], "é", *GOOD[1:]], "base64"),
    "magic": (armour(b"X" + BLOB[1:]), "version 1"),
    "version": (armour(BLOB[:9] + b"\2" + BLOB[10:]), "version 1"),
    "cut": (armour(BLOB[:-1]), "cut short"),
    "trailing": (armour(BLOB + b"\0"), "trailing"),
    "trailing in the key": (changed(key=ed25519(RAW) + b"\0"), "trailing"),
    "trailing in the signature": (changed(signature=ed25519(BLOB[-64:]) + b"\0"), "trailing"),
    "short key": (changed(key=ed25519(RAW[1:])), "31 bytes"),
    "short signature": (changed(signature=ed25519(BLOB[-63:])), "63 bytes"),
    "namespace": (changed(namespace=b"git\x1b"), r"namespace 'git\\x1b'"),
    "reserved": (changed(reserved=b"x"), "reserved"),
    "hash": (changed(hash=b"sha256"), "hash 'sha256'"),
    "algorithm": (changed(signature=strings(b"ssh-rsa", BLOB[-64:])), "algorithm 'ssh-rsa'"),
    "other message": (sign(KEY, MESSAGE + b" "), "does not match"),
    "scalar not reduced": (changed(signature=ed25519(LARGE_S)), "does not match"),
    "key not reduced": (changed(key=ed25519((P + 3).to_bytes(32, "little"))), "canonically"),
}


@pytest.mark.parametrize(("lines", "message"), BAD.values(), ids=BAD)
def test_rejected(lines, message):
    with pytest.raises(Rejected, match=message) as caught:
        verify_signature(lines, MESSAGE)
    assert caught.value.reason is Reason.SIGNATURE


def test_every_byte_counts():
    for i, byte in enumerate(BLOB):
        with pytest.raises(Rejected):
            verify_signature(armour(BLOB[:i] + bytes([byte ^ 1]) + BLOB[i + 1 :]), MESSAGE)


def torsion():
    """The y of all points of small order, as multiples of a point times the group's order."""
    d = -121665 * pow(121666, -1, P)

    def add(a, b):
        t = d * a[0] * b[0] * a[1] * b[1]
        x = (a[0] * b[1] + a[1] * b[0]) * pow(1 + t, -1, P)
        return x % P, (a[1] * b[1] + a[0] * b[0]) * pow(1 - t, -1, P) % P

    found = set()
    for y in range(2, 12):
        if x := sqrt_mod((y * y - 1) * pow(d * y * y + 1, -1, P) % P, P):
            point = total = (0, 1)
            for bit in f"{ORDER:b}":
                point = add(point, point)
                point = add(point, (int(x), y)) if bit == "1" else point
            for _ in range(8):
                total = add(total, point)
                found.add(total[1])
    return found


def test_keys_of_small_order():
    ys = torsion()
    assert len(ys) == 5
    for encoding in [y + sign_bit for y in ys for sign_bit in (0, 2**255)]:
        with pytest.raises(Rejected, match="small order"):
            verify_signature(changed(key=ed25519(encoding.to_bytes(32, "little"))), MESSAGE)
