import time
from datetime import UTC, datetime

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from certify.errors import InputError, Reason, Rejected
from certify.signing.signers import parse_signers, read_signers
from certify.signing.sshsig import PublicKey, sign

PRIVATE = Ed25519PrivateKey.from_private_bytes(bytes(32))
PUBLIC = PublicKey.of(PRIVATE)
KEY = PUBLIC.openssh
OTHER = PublicKey.of(Ed25519PrivateKey.from_private_bytes(b"\1" * 32)).openssh
NOW = datetime(2030, 1, 15, 12, 0, 0, 500, UTC)


@pytest.fixture
def openssh_accepts(keygen, tmp_path):
    def accepts(text):
        (tmp_path / "list").write_text(text + "\n")
        (tmp_path / "sig").write_text("\n".join(sign(PRIVATE, b"m")) + "\n")
        call = "-Y verify -f list -I lab -n qkd-certify -s sig -Overify-time=20300115120000Z"
        return keygen(*call.split(), message=b"m", check=False).returncode == 0

    return accepts


TRUSTED = {
    "plain": (f"lab {KEY}", "lab"),
    "comments": (f'# list\n\n \tlab\t{KEY} a "comment {OTHER}\r', "lab"),
    "quoted": (f'"The Lab,lab" {KEY}', "The Lab,lab"),
    "patterns": (f"l*,!lob {KEY}", "l*,!lob"),
    "name like a key type": (f"ssh-team,lab {KEY}", "ssh-team,lab"),
    "harmless carriage return": (f"# a\rb\r# x {OTHER}\nlab {KEY}", "lab"),
    "other types": (f"x ssh-rsa AAAAB3NzaC1yc2E=\nlab {KEY}", "lab"),
    "namespaces": (f'lab NameSpaces="a \\"b,q?d-*,!git" {KEY}', "lab"),
    "first second": (f'lab valid-after="20300115120000Z" {KEY}', "lab"),
    "last second": (f'lab valid-after="20200101",valid-before="203001151200Z" {KEY}', "lab"),
    "renewed": (f'old valid-before="20200101" {KEY}\nlab {KEY}', "lab"),
}
UNTRUSTED = {
    "empty": ("", "not listed in f"),
    "other key": (f"lab {OTHER}", "not listed"),
    "in a comment": (f"#lab {KEY}\nlab {OTHER} {KEY}", "not listed"),
    "in the comment of another type": (f"lab ssh-rsa AAAA {KEY}", "not listed"),
    "after a form feed": (f"# x\flab {KEY}", "not listed"),
    "authority": (f"lab cert-authority {KEY}", "cert-authority"),
    "namespace": (f'lab namespaces="git" {KEY}', "namespaces 'git'"),
    "no namespace": (f'lab namespaces="" {KEY}', "namespaces"),
    "negated": (f'lab namespaces="*,!qkd-*" {KEY}', "namespaces"),
    "only negated": (f'lab namespaces="!git" {KEY}', "namespaces"),
    "letter case": (f'lab namespaces="QKD-certify" {KEY}', "namespaces"),
    "no character classes": (f'lab namespaces="[q]kd-certify" {KEY}', "namespaces"),
    "early": (f'lab valid-after="20300115120001Z" {KEY}', "not yet valid"),
    "late": (f'\nlab valid-before="20300115115959Z" {KEY}', "expired on 2030-01-15.*f, line 2"),
    "ends at midnight": (f'lab valid-before="20300115Z" {KEY}', "expired"),
    "no one": (f"lab,!l* {KEY}", "no one"),
}
MALFORMED = {
    "bare key": (f"{KEY} lab", "name must come before"),
    "comment after a byte-order mark": (f"\ufeff#lab {KEY}", "invisible"),
    "comment after a no-break space": (f"\u00a0#lab {KEY}", "invisible"),
    "comment after a zero-width space": (f"\u200b#lab {KEY}", "invisible"),
    "comment after a form feed": (f"\f#lab {KEY}", "invisible"),
    "quoted comment": (f'"#lab" {KEY}', "must not start"),
    "revocation": (f"@revoked {KEY}", "must not start"),
    "no key": ("lab", "expected names"),
    "open quote": (f'lab namespaces="git {KEY}', "expected names"),
    "space in the options": (f'lab namespaces="*", valid-after="20200101" {KEY}', "expected names"),
    "cut key": (f"lab {KEY[:-4]}", "valid Ed25519 key"),
    "not base64": (f"lab {KEY}!", "valid Ed25519 key"),
    "unknown option": (f'lab valid-until="20400101" {KEY}', "bad option"),
    "unquoted": (f"lab namespaces=qkd-certify {KEY}", "bad option"),
    "trailing comma": (f'lab namespaces="*", {KEY}', "bad option"),
    "twice": (f'lab namespaces="git",NAMESPACES="*" {KEY}', "twice"),
    "hyphens": (f'lab valid-before="2040-01-01" {KEY}', "not a time"),
    "no time": (f'lab valid-before="" {KEY}', "not a time"),
    "month": (f'lab valid-before="20401301" {KEY}', "not a time"),
    "before 1970": (f'lab valid-after="19600101Z" {KEY}', "not a time"),
    "no interval": (f'lab valid-after="20300101",valid-before="20300101" {KEY}', "later than"),
    "carriage return": (f"x {OTHER}\rlab {KEY}", "carriage return"),
    "carriage return in a comment": (f"# x\rlab {KEY}", "carriage return"),
    "long": (f"{'x' * 20000} {KEY}", "past the limit"),
}


@pytest.mark.parametrize(("text", "principals"), TRUSTED.values(), ids=TRUSTED)
def test_trusted(text, principals):
    assert parse_signers(text, "f").principals(PUBLIC, NOW) == principals


@pytest.mark.parametrize(("text", "message"), UNTRUSTED.values(), ids=UNTRUSTED)
def test_untrusted(text, message):
    with pytest.raises(Rejected, match=message) as caught:
        parse_signers(text, "f").principals(PUBLIC, NOW)
    assert caught.value.reason is Reason.SIGNER


@pytest.mark.parametrize(("text", "message"), MALFORMED.values(), ids=MALFORMED)
def test_malformed(text, message):
    with pytest.raises(InputError, match=f"f, line 2: .*{message}"):
        parse_signers("# list\n" + text, "f")


def test_ssh_keygen_agrees(openssh_accepts):
    cases = [*TRUSTED.items(), *UNTRUSTED.items(), *MALFORMED.items()]
    assert [name for name, (text, _) in cases if openssh_accepts(text)] == list(TRUSTED)


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="needs tzset")
def test_local_time(openssh_accepts):
    valid, expired = (f'lab valid-before="20300115{clock}" {KEY}' for clock in ("2100", "2059"))
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", "JST-9")
            time.tzset()
            assert (openssh_accepts(valid), openssh_accepts(expired)) == (True, False)
            assert parse_signers(valid, "f").principals(PUBLIC, NOW) == "lab"
            with pytest.raises(Rejected, match="expired"):
                parse_signers(expired, "f").principals(PUBLIC, NOW)
    finally:
        time.tzset()


def test_a_file_from_windows_at_the_present_time(tmp_path):
    text = f'old valid-before="20200101" {KEY}\r\nlab valid-before="99991231Z" {KEY}\r\n'
    (tmp_path / "list").write_bytes(text.encode("utf-16"))
    assert read_signers(tmp_path / "list").principals(PUBLIC) == "lab"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("comment", "encoding"),
    [
        ("Müller… für", "cp1252"),
        ("Łódź, Ť", "cp1250"),
        ("研究所、表", "shift-jis"),
        ("Müller", "utf-8-sig"),
        ("Müller", "utf-16"),
    ],
)
def test_comments_in_any_encoding_and_any_line_end(tmp_path, comment, encoding, end):
    lines = [f"# {comment}", f"other {OTHER}", "", f"lab {KEY} {comment}", ""]
    (tmp_path / "list").write_bytes(end.join(lines).encode(encoding))
    signers = read_signers(tmp_path / "list")
    assert signers.principals(PUBLIC) == "lab"
    assert [entry.line for entry in signers.entries] == [2, 4]


@pytest.mark.parametrize("names", ["müller", "\u00a0#lab"])
def test_the_encoding_of_a_name_is_never_guessed(tmp_path, names):
    (tmp_path / "list").write_bytes(f"{names} {KEY}".encode("cp1252"))
    with pytest.raises(InputError, match=r"line 1: .*save the file as UTF-8"):
        read_signers(tmp_path / "list")


def test_a_key_counts_only_under_its_own_type():
    curve = PublicKey.of(ec.derive_private_key(7, ec.SECP384R1()))
    modulus, weak = (PublicKey.of(rsa.generate_private_key(65537, bits)) for bits in (2048, 1024))
    lines = [
        f"weak {weak.openssh}",
        f"mislabelled ssh-rsa {curve.openssh.split()[1]}",
        f"curve {curve.openssh}",
        f"modulus {modulus.openssh}",
        f"alias rsa-sha2-512 {modulus.openssh.split()[1]}",
    ]
    found = [(x.principals, x.key) for x in parse_signers("\n".join(lines), "f").entries]
    assert found == [("curve", curve), ("modulus", modulus), ("alias", modulus)]
