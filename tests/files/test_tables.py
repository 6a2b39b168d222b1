import csv
from fractions import Fraction

import pytest

from certify.errors import InputError
from certify.files.tables import Row, parse_cell, read_table, write_table


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv", lambda names: "id" in names)

    return read


SAVED = {
    "clean": ("id,key_rate\né,1\n", ",", 2),
    "semicolons": ("id;key_rate\r\né;1\r\n", ";", 2),
    "tabs": ("id\tkey_rate\ré\t1", "\t", 2),
    "declared": ("sep=:\nid:key_rate\né:1", ":", 3),
    "title": ("Rates, 2024; draft\n\nid;key_rate\né;1", ";", 4),
    "empty rows": (",\nid,key_rate\n\n , \né,1\n,\n", ",", 5),
    "empty columns": (",id,,key_rate,,\n,é,,1,,\n", ",", 2),
    "spelling": (' ID , "Key Rate"\n é , "1" ', ",", 2),
    "hyphen": ("Id,key-rate\né,1", ",", 2),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("text", "delimiter", "line"), SAVED.values(), ids=SAVED)
def test_as_saved(read, encoding, text, delimiter, line):
    table = read(text, encoding)
    assert (table.names, table.delimiter) == (["id", "key_rate"], delimiter)
    assert table.rows == [Row(line, ["é", "1"])]


def test_rows(read):
    table = read('ID,Q\n"a,\n""b"""\nc,0,015\n')
    assert table.header == ["ID", "Q"]
    assert table.rows == [Row(2, ['a,\n"b"', ""]), Row(4, ["c", "0"], overflow=True)]


def test_the_delimiter_that_splits_most_wins(read):
    assert read("id,x;id;q\n").delimiter == ";"


BAD_TABLES = {
    "empty": ("\n", "is empty"),
    "no header": ("a,b\n1,2", "no header row .*'a,b'"),
    "duplicate": ("id,p z,P-Z", "line 1: the column 'p_z' appears twice"),
    "open quote": ('id,q\na,"1\nb,2\n', "line 2: a quotation mark"),
    "open quote in the header": ('"id,q\n', "line 1: a quotation mark"),
    "huge cell": ("id\n" + "x" * 200_000, "line 2: not valid CSV"),
    "many cells": ("," * 2000 + "id\n" + "x\n" * 501, "1,000,000 cells"),
}


@pytest.mark.parametrize(("text", "message"), BAD_TABLES.values(), ids=BAD_TABLES)
def test_bad_table(read, text, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(text)


SPELLINGS = {
    "1e8": ["1E+08", "10^8", "10**8", "10⁸", "1,00E+08", "1,000E+08", "100,000,000", "100.000.000"],
    "1e6": ["1 000 000", "1\u202f000\u00a0000", "1_000_000", "1’000’000", "１０^６"],
    "2e8": ["2×10^8", "2 x 10^8", "2·10⁸", "+2e8"],
    "5e-9": ["5*10^-9", "5×10⁻⁹", "5e−9", "5*10^(-9)", "0,5 × 10^{-8}"],
    "0.015": ["0,015", ".015", "1.5%", "1,5 %", "1,500%", " 0.015 ", "3 / 200"],
    "1234.5": ["1,234.5", "1.234,5", "1 234,5"],
    "-1/3": ["-1/3", "−1/3"],
    "1/1024": ["2^-10"],
    "210": ["210", "210."],
}


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("value", SPELLINGS)
def test_spellings(value, delimiter):
    found = {text: parse_cell(text, delimiter=delimiter) for text in SPELLINGS[value]}
    assert found == dict.fromkeys(SPELLINGS[value], Fraction(value))


@pytest.mark.parametrize(
    ("delimiter", "thousands", "decimal"),
    [(",", "1,160", "1.160"), ("\t", "1,160", "1.160"), (";", "1.160", "1,160")],
)
def test_one_mark_before_three_digits(delimiter, thousands, decimal):
    assert parse_cell(thousands, True, delimiter) == 1160
    assert parse_cell(decimal, False, delimiter) == Fraction(29, 25)
    for text, integer in [(thousands, False), (decimal, True)]:
        with pytest.raises(InputError, match=r"ambiguous.*write 1160 or 1\.1600"):
            parse_cell(text, integer, delimiter)


BAD_CELLS = {
    "not a number": ["", "-", "%", ".", "nan", "inf", "1e", "110^8", "1½", "5²", "1-2", "#NUM!"],
    "groups of three": ["1,2,3", "12 34", "1,000,00", "1.000.5", "0,000,001", "01.02.2024"],
    "divides by zero": ["1/0"],
    "exponent past": ["1e401", "10^-401", "1e" + "9" * 50],
    "200 digits": ["1" * 201, " " * 2001 + "1"],
    "not a whole number": ["1.5", "1e-1"],
}


@pytest.mark.parametrize("message", BAD_CELLS)
def test_bad_cells(message):
    for text in BAD_CELLS[message]:
        with pytest.raises(InputError, match=message):
            parse_cell(text, integer=True)


WRITTEN = {
    "=1+1": "'=1+1",
    "+x": "'+x",
    "-1+A1": "'-1+A1",
    "@SUM(A1)": "'@SUM(A1)",
    " =1": "' =1",
    "\t=1": "\\t=1",
    "\r=1\x1b": "\\r=1\\x1b",
    "-0.5": "-0.5",
    "-1e-9": "-1e-9",
    'a,"é"': 'a,"é"',
}


def test_written_cells_stay_text(tmp_path):
    write_table(tmp_path / "t.csv", list(WRITTEN), iter([list(WRITTEN)]))
    with open(tmp_path / "t.csv", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [list(WRITTEN.values())] * 2


def test_defused_labels_read_back(tmp_path):
    write_table(tmp_path / "t.csv", ["id", "n"], [["+x", "'a'"]])
    assert read_table(tmp_path / "t.csv", bool).rows == [Row(2, ["+x", "'a'"])]


CODE_PAGES = {"cp1250": "Łódź", "cp1251": "Москва", "gbk": "合肥", "shift-jis": "東京ポート①"}


@pytest.mark.parametrize(("encoding", "city"), CODE_PAGES.items())
def test_a_named_encoding_is_used_and_a_mark_overrules_it(tmp_path, encoding, city):
    for saved in (encoding.replace("shift-jis", "cp932"), "utf-8-sig", "utf-16"):
        (tmp_path / "t.csv").write_bytes(f"id,n\n{city},1".encode(saved))
        table = read_table(tmp_path / "t.csv", bool, encoding)
        assert (table.rows, table.warnings) == ([Row(2, [city, "1"])], [])


def test_a_guess_is_never_silent(read):
    assert read("id\nŁódź").warnings == []
    (warning,) = read("id\nŁódź", "cp1250").warnings
    assert "guessed to be cp1252, which gives '£ódŸ'" in warning and "--encoding" in warning
    for text in ("id\n東京、", "番号\n1"):
        with pytest.raises(InputError, match="--encoding"):
            read(text, "cp932")


@pytest.mark.parametrize("encoding", ["klingon", "", "hex", "a\0", "utf-8", "punycode"])
def test_a_wrong_encoding_is_refused(tmp_path, encoding):
    (tmp_path / "t.csv").write_bytes(b"id\n\xa3")
    with pytest.raises(InputError, match=r"not a known encoding|not valid"):
        read_table(tmp_path / "t.csv", bool, encoding)


@pytest.mark.parametrize("written", ",;\t|")
@pytest.mark.parametrize("text", ["see;=1+1;x", "see,=1+1,x", 'a;"=1', "a; @b", "+,-;+"])
def test_no_delimiter_finds_a_formula_and_the_text_reads_back(tmp_path, written, text):
    path = tmp_path / "t.csv"
    write_table(path, ["id", "a", "b"], [["x", text, text], [text, "y", "z"]], written)
    for split in {",", ";", written}:
        rows = csv.reader(path.read_text().splitlines(), delimiter=split)
        assert not [x for row in rows for x in row if x.lstrip().startswith(tuple("=+-@"))]
    assert read_table(path, bool).rows[0].cells == ["x", text, text]
