from decimal import Decimal

import pytest

from certify.errors import InputError
from certify.files.toml import MAX_BYTES, read_toml, suggest


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_decimals_are_exact(tmp_path, encoding, end):
    path = tmp_path / "spec.toml"
    path.write_bytes(end.join(["[run]", "q = 0.1", "n = [1_000, 1e30]"]).encode(encoding))
    assert read_toml(path) == {"run": {"q": Decimal("0.1"), "n": [1000, 10**30]}}


BAD = {
    "decimal comma": ("a = 1\nq = 0,01", "line 2: .*with a point"),
    "percent": ("q = 1%", "line 1: .*0.01 for 1%"),
    "smart quotes": ("p = “bb84”", "straight quotes"),
    "minus sign": ("q = 1e−9", "hyphen"),
    "no-break space": ("q\u00a0= 1", "no-break"),
    "bare point": ("q = .5", "digit before"),
    "power": ("n = 10^8", "1e8"),
    "capital": ("r = True", "lower case"),
    "backslash": ('s = "C:\\Users"', "single quotes"),
    "bare word": ("p = bb84", "in quotes"),
    "bare fraction": ("p = 1/3", "in quotes"),
    "colon": ("p: 1", "key = value"),
    "twice": ("p = 1\np = 2\n", "line 2: .*only once"),
    "unclosed": ("a = 1\np = [1,\n", "line 2: not valid TOML"),
    "escape": ("\x1b[2J", r"\\x1b"),
    "inf": ("[run]\nn = inf", "'run.n': .*finite"),
    "nan": ("n = [1, nan]", "'n.1': .*finite"),
    "long integer": ("n = " + "9" * 201, "'n': .*200 digits"),
    "huge integer": ("n = " + "9" * 5000, "200 digits"),
    "huge hexadecimal": ("n = 0x" + "f" * 5000, "200 digits"),
    "long decimal": ("n = 0." + "1" * 201, "200 digits"),
    "exponent": ("n = 1e-401", "exponent"),
    "huge exponent": ("n = 1e" + "9" * 30, "exponent"),
    "deep": ("n = " + "[" * 17 + "]" * 17, "nesting"),
    "very deep": ("n = " + "[" * 10**5, "nesting"),
    "dotted key": ("a." * 1000, "nesting"),
    "large": ("#" * (MAX_BYTES + 1), "bytes"),
}


@pytest.mark.parametrize(("text", "message"), BAD.values(), ids=BAD)
def test_bad_file(tmp_path, text, message):
    path = tmp_path / "spec.toml"
    path.write_bytes(text.encode())
    with pytest.raises(InputError, match=f"spec.toml.*{message}"):
        read_toml(path)


@pytest.mark.parametrize(("word", "meant"), [("QBER", "qber"), ("P-Z", "p_z"), ("round", "rounds")])
def test_suggest(word, meant):
    assert suggest(word, iter(["qber", "p_z", "rounds"])) == f" Did you mean '{meant}'?"


def test_suggest_nothing_far():
    assert suggest("colour", ["qber", "p_z"]) == ""
