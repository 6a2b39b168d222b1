"""Signing keys: OpenSSH private keys, and the one that is made on first use."""

import contextlib
import getpass
import os
import sys
import warnings
from pathlib import Path

from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from certify.errors import InputError, Rejected
from certify.files.text import plain, read_text, write_atomic
from certify.signing import PrivateKey
from certify.signing.schemes import SUPPORTED
from certify.signing.sshsig import NAMESPACE, PublicKey, parse_key

MAX_BYTES = 2**16
PASSPHRASE_VARIABLE = "CERTIFY_PASSPHRASE"

_ADVICE = "make one with: ssh-keygen -t ed25519"


def load_key(path: Path) -> PrivateKey:
    """Read a private key as ssh-keygen writes it, with its passphrase if it has one."""
    name = plain(str(path))
    data = read_text(path, MAX_BYTES).encode()
    if data.lstrip().startswith((b"ssh-", b"ecdsa-", b"sk-")) or b"PUBLIC KEY--" in data:
        raise InputError(f"{name}: this is a public key; give the private one, without .pub")
    if data.startswith(b"PuTTY"):
        raise InputError(f"{name}: this key is in PuTTY's format; export it as an OpenSSH key")
    if b"PRIVATE KEY--" not in data:
        raise InputError(f"{name}: this is not a private key in OpenSSH's format or PEM; {_ADVICE}")
    try:
        key = _open(data, name)
    except UnsupportedAlgorithm as error:
        raise InputError(f"{name}: {_why_unopened(str(error))}") from None
    if isinstance(key, Ed25519PrivateKey | EllipticCurvePrivateKey | RSAPrivateKey):
        # No key signs whose signature the verifier would refuse.
        with contextlib.suppress(Rejected, ValueError):
            parse_key(PublicKey.of(key).blob)
            return key
    raise InputError(f"{name}: the supported keys are {SUPPORTED}, and this is none; {_ADVICE}")


def _open(data: bytes, name: str) -> object:
    is_ssh = b"BEGIN OPENSSH" in data
    load = serialization.load_ssh_private_key if is_ssh else serialization.load_pem_private_key
    with warnings.catch_warnings(action="ignore"):  # of DSA, which gets our own refusal
        try:
            return load(data, None)
        except (TypeError, ValueError) as error:
            # Which of the two asks for a passphrase depends on the version of cryptography.
            if "password" not in str(error).lower():
                raise InputError(f"{name}: the key is damaged ({error})") from None
        passphrase = _passphrase(name)
        try:
            return load(data, passphrase)
        except (TypeError, ValueError, InvalidTag):
            raise InputError(f"{name}: wrong passphrase") from None


def _why_unopened(cause: str) -> str:
    if "bcrypt" in cause:
        return "a key with a passphrase needs: pip install bcrypt"
    if "cipher" in cause:
        return (
            "the key's cipher is not aes256-ctr, aes256-cbc or aes256-gcm; encrypt the same key "
            "anew with: ssh-keygen -p -Z aes256-ctr -f KEY"
        )
    return f"this key cannot be used ({cause}); {_ADVICE}"


def _passphrase(name: str) -> bytes:
    passphrase = os.environ.get(PASSPHRASE_VARIABLE)
    if not passphrase and sys.stdin is not None and sys.stdin.isatty():
        with contextlib.suppress(EOFError):
            passphrase = getpass.getpass(f"Passphrase for {name}: ")
    if not passphrase:
        raise InputError(
            f"{name}: the key needs a passphrase; set {PASSPHRASE_VARIABLE} or use a terminal"
        )
    return os.fsencode(passphrase)


def default_key() -> tuple[Path, bool]:
    """The path of the user's own key, and whether this call made it."""
    try:
        path = _configuration_folder() / "qkd-certify" / "id_ed25519"
        return path, not path.exists() and _create(path)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"cannot make a signing key ({plain(str(error))}); use --key or set XDG_CONFIG_HOME"
        ) from None


def _configuration_folder() -> Path:
    # The XDG specification says to ignore a relative path.
    if (folder := Path(os.environ.get("XDG_CONFIG_HOME", ""))).is_absolute():
        return folder
    platform = sys.platform
    if platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    return Path.home() / ("Library/Application Support" if platform == "darwin" else ".config")


def _create(path: Path) -> bool:
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.OpenSSH,
        serialization.NoEncryption(),
    )
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{os.urandom(8).hex()}")
    write_atomic(draft, private, 0o600)
    try:
        # A link appears whole and, unlike a rename, never replaces the key of a faster process.
        os.link(draft, path)
    except FileExistsError:
        return False
    finally:
        draft.unlink()
    write_atomic(path.with_suffix(".pub"), f"{PublicKey.of(key).openssh} {NAMESPACE}\n")
    return True
