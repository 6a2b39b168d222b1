import getpass
import os
import stat
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, ed448
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from certify.errors import InputError
from certify.format.canonical import canonical_bytes
from certify.signing.keys import default_key, load_key
from certify.signing.sshsig import PublicKey
from tests.support import certs
from tests.support.cli import certify


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("CERTIFY_PASSPHRASE", raising=False)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: False))


def matches_its_pub(path):
    return path.with_suffix(".pub").read_text().startswith(PublicKey.of(load_key(path)).openssh)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_key_saved_on_windows(make_key, monkeypatch, encoding):
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "not needed")
    path = make_key()
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert matches_its_pub(path)


@pytest.mark.parametrize("cipher", ["aes256-ctr", "aes256-gcm@openssh.com"])
def test_passphrase(make_key, monkeypatch, cipher):
    path = make_key("ed25519", "sésame", "-Z", cipher)
    with pytest.raises(InputError, match="set CERTIFY_PASSPHRASE"):
        load_key(path)
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "barley")
    with pytest.raises(InputError, match="key: wrong passphrase"):
        load_key(path)
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "sésame")
    assert matches_its_pub(path)


def test_prompt(make_key, monkeypatch):
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr(getpass, "getpass", lambda prompt: "sesame")
    assert matches_its_pub(make_key("ed25519", "sesame"))


def test_without_bcrypt(make_key, monkeypatch):
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "sesame")
    code = (
        "import sys; sys.modules['bcrypt'] = None\n"
        "from certify.signing.keys import load_key; load_key(sys.argv[1])"
    )
    command = [sys.executable, "-c", code, make_key("ed25519", "sesame")]
    assert b"needs: pip install bcrypt" in subprocess.run(command, capture_output=True).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ("ecdsa", ""),
        ("ecdsa", "sesame", "-b", 521, "-m", "PKCS8"),
        ("rsa", "sesame", "-b", 2048, "-m", "PEM"),
    ],
)
def test_rsa_and_ecdsa_keys_sign(make_key, monkeypatch, tmp_path, arguments):
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "sesame")
    key, trusted = make_key(*arguments), tmp_path / "trusted"
    trusted.write_text(f"lab {key.with_suffix('.pub').read_text()}")
    path = certs.save(tmp_path / "c.json", certs.document())
    assert certify("verify", path, "--signers", trusted).status == 1
    assert certify("sign", path, "--key", key).status == 0
    assert "lab, on the trust list" in certify("verify", path, "--signers", trusted).out


def test_a_weak_key_does_not_sign(make_key):
    with pytest.raises(InputError, match="RSA of 2048 to 8192 bits, and this is none"):
        load_key(make_key("rsa", "", "-b", 1024))


@pytest.mark.parametrize(
    "key", [ec.generate_private_key(ec.SECP256K1()), ed448.Ed448PrivateKey.generate()]
)
def test_a_key_that_ssh_does_not_know(tmp_path, key):
    (tmp_path / "key").write_bytes(
        key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    )
    with pytest.raises(InputError, match="this is none"):
        load_key(tmp_path / "key")


@pytest.mark.parametrize(
    ("text", "message"), [("PuTTY-User-Key-File-3: ssh-rsa", "export it"), ("x", "not a private")]
)
def test_other_formats(tmp_path, text, message):
    (tmp_path / "key").write_text(text)
    with pytest.raises(InputError, match=message):
        load_key(tmp_path / "key")


@pytest.mark.parametrize("cipher", ["3des-cbc", "chacha20-poly1305@openssh.com"])
def test_the_advice_on_another_cipher_works(make_key, keygen, monkeypatch, cipher):
    monkeypatch.setenv("CERTIFY_PASSPHRASE", "sesame")
    path = make_key("ed25519", "sesame", "-Z", cipher)
    with pytest.raises(InputError, match="cipher") as refusal:
        load_key(path)
    advice = str(refusal.value).partition("ssh-keygen ")[2].replace("KEY", "key").split()
    keygen(*advice, "-a", 1, "-P", "sesame", "-N", "sesame")
    assert matches_its_pub(path)


def test_an_unsupported_signature_is_not_called_broken(make_key, keygen, tmp_path):
    document, key = certs.document(), make_key("rsa", "", "-b", 1024)
    message = canonical_bytes(document["statement"])
    lines = keygen("-Y", "sign", "-f", key, "-n", "qkd-certify", message=message).stdout.decode()
    signed = document | {"signatures": [{"sshsig": lines.splitlines()}]}
    run = certify("verify", certs.save(tmp_path / "c.json", signed))
    assert run.status == 1 and "unsupported" in run.out and "broken" not in run.out


def test_public_or_damaged_key(make_key):
    path = make_key()
    with pytest.raises(InputError, match="is a public key"):
        load_key(path.with_suffix(".pub"))
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:3] + lines[-1:]))
    with pytest.raises(InputError, match="damaged"):
        load_key(path)


def test_default_key_is_made_once(tmp_path, keygen):
    path = tmp_path / "config" / "qkd-certify" / "id_ed25519"
    assert default_key() == (path, True)
    assert default_key() == (path, False)
    assert matches_its_pub(path)
    assert keygen("-yf", path).stdout.split()[1] == path.with_suffix(".pub").read_bytes().split()[1]
    if os.name == "posix":
        assert [stat.S_IMODE(p.stat().st_mode) for p in (path, path.parent)] == [0o600, 0o700]


def test_the_loser_of_a_race_keeps_the_winners_key(monkeypatch):
    link, winner = os.link, []

    def overtaken(draft, path):
        monkeypatch.setattr(os, "link", link)
        winner.extend([default_key(), path.read_bytes()])
        link(draft, path)

    monkeypatch.setattr(os, "link", overtaken)
    path, made = default_key()
    assert not made
    assert winner == [(path, True), path.read_bytes()]
    assert matches_its_pub(path)
    assert sorted(os.listdir(path.parent)) == ["id_ed25519", "id_ed25519.pub"]


@pytest.mark.parametrize(
    ("platform", "folder"),
    [("linux", ".config"), ("darwin", "Library/Application Support"), ("win32", "Roaming")],
)
def test_configuration_folder(monkeypatch, tmp_path, platform, folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", "relative")
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr(sys, "platform", platform)
    assert default_key()[0] == tmp_path / folder / "qkd-certify" / "id_ed25519"


def test_no_place_for_a_key(tmp_path):
    (tmp_path / "config").touch()
    with pytest.raises(InputError, match="use --key"):
        default_key()
