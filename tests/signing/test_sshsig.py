import struct
import subprocess
import sys
from base64 import b64decode, b64encode

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sympy import sqrt_mod

from certify.errors import Reason, Rejected
from certify.signing.keys import load_key
from certify.signing.sshsig import PublicKey, sign, verify_signature
from tests.support.vectors import FOLDER

RSA, P256 = rsa.generate_private_key(65537, 2048), b"ecdsa-sha2-nistp256"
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
    assert verify_signature(changed(), MESSAGE) == PublicKey(ed25519(RAW))


def test_same_as_ssh_keygen(keygen, make_key):
    path = make_key()
    theirs = keygen("-Y", "sign", "-f", path, "-n", "qkd-certify", message=MESSAGE)
    lines = theirs.stdout.decode().splitlines()
    assert sign(load_key(path), MESSAGE) == lines
    key = verify_signature(lines, MESSAGE)
    assert key.fingerprint == keygen("-lf", path).stdout.decode().split()[1]
    assert path.with_suffix(".pub").read_text() == f"{key.openssh} test\n"


@pytest.mark.parametrize(
    ("kind", "bits"), [("ecdsa", 256), ("ecdsa", 384), ("ecdsa", 521), ("rsa", 2048), ("rsa", 2050)]
)
def test_ssh_keygen_and_we_accept_each_other(keygen, make_key, tmp_path, kind, bits):
    path = make_key(kind, "", "-b", bits)
    theirs = keygen("-Y", "sign", "-f", path, "-n", "qkd-certify", message=MESSAGE)
    lines = theirs.stdout.decode().splitlines()
    key = verify_signature(lines, MESSAGE)
    assert key.fingerprint == keygen("-lf", path).stdout.decode().split()[1]
    assert path.with_suffix(".pub").read_text() == f"{key.openssh} test\n"
    with pytest.raises(Rejected, match="does not match"):
        verify_signature(lines, MESSAGE + b" ")

    private = load_key(path)
    ours = sign(private, MESSAGE)
    assert ours == (lines if kind == "rsa" else sign(private, MESSAGE))
    (tmp_path / "sig").write_text("\n".join(ours) + "\n")
    (tmp_path / "list").write_text(f"lab {key.openssh}\n")
    keygen("-Yverify", "-flist", "-Ilab", "-nqkd-certify", "-ssig", message=MESSAGE)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("rsa", "", "-b", 1024), (), "RSA key of 1024 bits"),
        (("ed25519",), ("-Ohashalg=sha256",), "hashalg=sha512"),
    ],
)
def test_intact_but_unsupported(keygen, make_key, arguments, options, message):
    path = make_key(*arguments)
    theirs = keygen("-Y", "sign", "-f", path, "-n", "qkd-certify", *options, message=MESSAGE)
    with pytest.raises(Rejected, match=f"of an unsupported kind: .*{message}"):
        verify_signature(theirs.stdout.decode().splitlines(), MESSAGE)


def test_an_rsa_signature_may_lack_its_leading_zero():
    messages = (str(k).encode() for k in range(10_000))
    signed = ((text, b64decode("".join(sign(RSA, text)[1:-1]))[-256:]) for text in messages)
    message, raw = next(pair for pair in signed if pair[1][0] == 0)
    lines = changed(key=rsa_key(), signature=strings(b"rsa-sha2-512", raw[1:]))
    assert verify_signature(lines, message) == PublicKey.of(RSA)


def test_cryptography_is_loaded_only_for_a_signature():
    code = (
        "import sys, certify.signing.signers, certify.seal, certify as c\n"
        "for name in sys.argv[1:]:\n"
        "    ok = c.verify_file(name).verified\n"
        "    print(ok, [x in sys.modules for x in ('cryptography', 'cryptography.x509')])"
    )
    files = [FOLDER / "valid" / name for name in ("eat-ball.json", "signed.json")]
    run = subprocess.run([sys.executable, "-c", code, *files], capture_output=True, text=True)
    assert run.stdout == "True [False, False]\nTrue [True, False]\n"


def rsa_key(e=b"\1\0\1", n=None):
    return strings(b"ssh-rsa", e, n or RSA.public_key().public_numbers().n.to_bytes(257))


def by_rsa(algorithm=b"rsa-sha2-512", signature=bytes(256), **key):
    return changed(key=rsa_key(**key), signature=strings(algorithm, signature))


def by_ecdsa(curve=b"nistp256", point=b"\4" + bytes(64), pair=(b"\1", b"\1"), algorithm=P256):
    return changed(key=strings(P256, curve, point), signature=strings(algorithm, strings(*pair)))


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
    "hardware key": (changed(key=strings(b"sk-ssh-ed25519@openssh.com")), "unsupported.*'sk-ssh"),
    "DSA": (changed(key=strings(b"ssh-dss")), "unsupported.*'ssh-dss'"),
    "unknown hash": (changed(hash=b"md5"), "hash 'md5'"),
    "RSA with SHA-1": (by_rsa(b"ssh-rsa"), "unsupported.*SHA-1"),
    "RSA, other algorithm": (by_rsa(b"ssh-ed25519"), "algorithm 'ssh-ed25519'"),
    "RSA, short": (by_rsa(n=b"\x7f" * 256), "unsupported.*2047 bits"),
    "RSA, long": (by_rsa(n=b"\1" * 1025), "unsupported.*8193 bits"),
    "RSA, exponent 1": (by_rsa(e=b"\1"), "exponent of 1"),
    "RSA, even exponent": (by_rsa(e=b"\4"), "even"),
    "RSA, even modulus": (by_rsa(n=b"\2" * 300), "even"),
    "RSA, long exponent": (by_rsa(e=b"\1" * 5), "unsupported.*32 bits"),
    "RSA, padded exponent": (by_rsa(e=b"\0\1\0\1"), "canonically"),
    "RSA, negative modulus": (by_rsa(n=b"\xff" * 256), "canonically"),
    "RSA, long signature": (by_rsa(signature=bytes(257)), "longer than"),
    "RSA, zero": (by_rsa(), "does not match"),
    "ECDSA, other curve": (by_ecdsa(curve=b"nistp384"), "curve 'nistp384'"),
    "ECDSA, other algorithm": (by_ecdsa(algorithm=b"ssh-rsa"), "algorithm 'ssh-rsa'"),
    "ECDSA, compressed": (by_ecdsa(point=b"\2" + bytes(32)), "uncompressed"),
    "ECDSA, short point": (by_ecdsa(point=b"\4" + bytes(32)), "uncompressed"),
    "ECDSA, hybrid": (by_ecdsa(point=b"\6" + bytes(64)), "uncompressed"),
    "ECDSA, off the curve": (by_ecdsa(), "does not match"),
    "ECDSA, zero": (by_ecdsa(pair=(b"\0", b"\1")), "canonically"),
    "ECDSA, long": (by_ecdsa(pair=(b"\1", b"\1" * 33)), "too long"),
}


@pytest.mark.parametrize(("lines", "message"), BAD.values(), ids=BAD)
def test_rejected(lines, message):
    with pytest.raises(Rejected, match=message) as caught:
        verify_signature(lines, MESSAGE)
    assert caught.value.reason is Reason.SIGNATURE


@pytest.mark.parametrize("key", [KEY, RSA, ec.derive_private_key(7, ec.SECP256R1())])
def test_every_byte_counts(key):
    blob = b64decode("".join(sign(key, MESSAGE)[1:-1]))
    for i, byte in enumerate(blob):
        with pytest.raises(Rejected):
            verify_signature(armour(blob[:i] + bytes([byte ^ 1]) + blob[i + 1 :]), MESSAGE)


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
