"""Small certificates of each kind, unsigned, each proved once for the whole run."""

import json
from functools import cache
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
)

from certify.certificate import check_text
from certify.seal import seal
from certify.signing.keys import load_key
from numeric.api import prove

_EXAMPLES = Path(__file__).parents[2] / "examples" / "protocols"
_BB84 = {"rounds": 10**6, "qber": "0.01", "p_z": "0.9"}
_BALL = {"bound": "eat-renyi", "test": "ball", "tolerance": "0.02"}
KINDS = {
    "threshold": ("bb84", _BB84 | {"bound": "weighted-renyi", "test": "threshold"}),
    "variable": ("bb84", _BB84 | {"bound": "weighted-renyi", "test": "none"}),
    "eat": ("bb84", _BB84 | {"bound": "eat-renyi", "test": "threshold"}),
    "smooth": ("bb84", _BB84 | {"bound": "eat-smooth", "test": "threshold", "rounds": 10**8}),
    "ball": ("bb84", _BB84 | _BALL | {"max_tests": 10500}),
    "fixed-tests": ("bb84", _BB84 | _BALL | {"fixed_tests": 10000}),
    "noiseless": ("bb84", _BB84 | {"qber": 0}),
    "asymptotic": ("bb84", _BB84 | {"rounds": "asymptotic"}),
    "lossy": ("pm-bb84", _BB84 | {"loss_db": 3}),
    "linear": (_EXAMPLES / "fixed-device-test.toml", {}),
    "written-out": (_EXAMPLES / "six-state.toml", {}),
}


@cache
def text(kind="threshold", **keys):
    """The certificate's text. `keys` are spec keys, and override those of the kind."""
    spec, defaults = KINDS[kind]
    return prove(spec, **defaults | keys).text


def document(kind="threshold", **keys):
    """A fresh copy of the parsed JSON, free to be changed."""
    return json.loads(text(kind, **keys))


@cache
def result(kind="threshold", **keys):
    return check_text(text(kind, **keys), kind)


def with_claim(kind="threshold", **fields):
    """The document with these fields of its claim replaced."""
    changed = document(kind)
    changed["statement"]["claim"].update(fields)
    return changed


def overclaimed(kind="threshold"):
    """A document that claims 1,000 bits more than the search found."""
    return with_claim(kind, key_length=str(result(kind).key_length + 1000))


def save(path, content="threshold"):
    """Write a kind of certificate, or a document, and return the path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text(content) if isinstance(content, str) else json.dumps(content), "utf-8")
    return path


def new_signer(folder, name="lab"):
    """Make a private key and a trust list that names it, and return both paths."""
    key, path, trusted = Ed25519PrivateKey.generate(), folder / name, folder / f"{name}_signers"
    path.write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.OpenSSH, NoEncryption()))
    public = key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH).decode()
    trusted.write_text(f"{name}@example.org {public}\n")
    return path, trusted


def save_signed(path, key, kind="threshold"):
    path.write_text(seal(result(kind), load_key(key)), "utf-8")
    return path
