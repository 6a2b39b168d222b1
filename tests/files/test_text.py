import os
import stat
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

from certify.errors import InputError
from certify.files.text import TooLarge, decode, plain, quoted, read_text, write_atomic

TEXT = "η = 0.1 # 𝜀\r\nname = 'Zürich'\n"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff", "\ufeff\ufeff"])
def test_encodings(encoding, mark):
    assert decode((mark + TEXT).encode(encoding), "f") == TEXT


@pytest.mark.parametrize("encoding", ["utf-32-le", "utf-32-be"])
def test_utf32(encoding):
    assert decode(f"\ufeff{TEXT}".encode(encoding), "f") == TEXT


UNDECODABLE = {
    "code page": (b"a\nZ\xfcrich", False, "f, line 2: byte 0xfc is not valid UTF-8"),
    "no code page": (b"\x81", True, "byte 0x81"),
    "marked UTF-8 is not legacy": (b"\xef\xbb\xbf\xfc", True, "not valid UTF-8"),
    "cut UTF-16": (b"\xff\xfea\0b", True, "not valid UTF-16-LE"),
    "binary": (b"some text and a \0", True, "zero bytes"),
    "workbook": (b"PK\x03\x04", True, "workbook"),
}


@pytest.mark.parametrize(("data", "legacy", "message"), UNDECODABLE.values(), ids=UNDECODABLE)
def test_undecodable(data, legacy, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f", legacy)


def test_legacy_is_only_a_fallback():
    assert decode(b"2\xd710 \x80", "f", legacy=True) == "2×10 €"
    assert decode("2×10".encode(), "f", legacy=True) == "2×10"


def test_size_limit(tmp_path):
    (tmp_path / "f").write_text("abcd")
    assert read_text(tmp_path / "f", 4) == "abcd"
    with pytest.raises(TooLarge, match="limit of 3 bytes"):
        read_text(tmp_path / "f", 3)


@pytest.mark.parametrize(
    ("name", "message"), [("gone", "gone: .*no such file"), ("", "is a folder"), ("a\0", "null")]
)
def test_unreadable(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name)


def test_write_makes_folders(tmp_path):
    path = tmp_path / "a" / "b" / ("n" * 255)
    write_atomic(path, TEXT)
    assert path.read_bytes() == TEXT.encode()
    assert list(path.parent.iterdir()) == [path]


@posix
def test_write_modes(tmp_path):
    path = tmp_path / "f"
    previous = os.umask(0o027)
    try:
        for given, expected in [(None, 0o640), (0o604, 0o604), (None, 0o604)]:
            write_atomic(path, b"x", given)
            assert stat.S_IMODE(path.stat().st_mode) == expected
    finally:
        os.umask(previous)


@posix
def test_write_through_a_link(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_atomic(tmp_path / "link", "x")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "x"


@posix
def test_write_into_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomic(tmp_path / "pipe", "x")
        assert reader.read() == b"x"


def test_failed_write_loses_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "f").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="f: cannot be written: no space"):
        write_atomic(tmp_path / "f", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "message"), [("", "is a folder"), ("f/g", "is a file")])
def test_unwritable(tmp_path, name, message):
    Path(tmp_path, "f").touch()
    with pytest.raises(InputError, match=message):
        write_atomic(tmp_path / name, "x")


def test_plain():
    assert plain("\x1b[2J\n\x9b\u202e\ud800") == r"\x1b[2J\n\x9b\u202e\ud800"
    assert plain("ε ⊥ 量子 🔑 C:\\x") == "ε ⊥ 量子 🔑 C:\\x"
    assert quoted("\n" + "a" * 99) == "'\\n" + "a" * 59 + "...'"


def test_plain_is_one_line_of_legal_xml():
    text = plain("".join(map(chr, range(0x10100))))
    assert ElementTree.fromstring(f"<a>{escape(text)}</a>").text == text
    assert len(text.splitlines()) == 1
