"""Claims in .xlsx workbooks."""

from datetime import date
from fractions import Fraction
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from certify.errors import InputError
from numeric.audit.table import read_claims

HEADER = ["Preset", "QBER", "Rounds", "Claimed rate"]
SHEET = "xl/worksheets/sheet1.xml"


def book(qber=0.015, style="General"):
    made = Workbook()
    for row in (["Rates of 2024"], [], HEADER, ["bb84", qber, 1e8, 0.1]):
        made.active.append(row)
    made.active["B4"].number_format = style
    return made


@pytest.fixture
def read(tmp_path):
    def read(made, *edits, sheet=None):
        path = tmp_path / "claims.xlsx"
        made.save(path)
        with ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for name, old, new in edits:
            assert old in parts[name]
            parts[name] = parts[name].replace(old, new)
        with ZipFile(path, "w", ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, text)
        return read_claims(path, sheet=sheet).rows

    return read


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (0.015, "0.0", "0.015"),
        (0.015, "0%", "1.5%"),
        (0.07, "0.00%;[Red]-0.00%", "7%"),
        (1.5, '0.0"%"', "1.5 %"),
        (1.5, r"0.0\ \k\m", "1.5 km"),
        (1500, '#,##0.0," kbps"', "1.5 kbps"),
        (1e-7, "#,##0.00_);(#,##0.00)", "1e-07"),
        (" 0,015 ", "@", "0,015"),
    ],
)
def test_a_cell_is_its_stored_number_with_the_unit_that_it_shows(read, value, style, text):
    (row,) = read(book(value, style))
    assert (row.line, row.cells) == (4, ["bb84", text, "100000000", "0.1"])
    assert row.claim().amount == Fraction(1, 10)


def formula(read, saved, *edits):
    (row,) = read(book(7), (SHEET, "<v>7</v>", f"<f>3/200</f><v>{saved}</v>"), *edits)
    return row.values()["qber"]


def test_a_formula_gives_its_saved_value_or_an_error(read):
    assert formula(read, "1.4999999999999999E-2") == Fraction(3, 200)
    assert formula(read, "0", ("xl/workbook.xml", 'fullCalcOnLoad="1"', "")) == 0
    for placeholder in ("", "0"):
        with pytest.raises(InputError, match="qber: '=3/200' is a formula with no saved value"):
            formula(read, placeholder)


def test_a_date_is_not_a_number(read):
    with pytest.raises(InputError, match="qber: '2024-01-03' is a date"):
        read(book(date(2024, 1, 3), "d-mmm"))[0].spec()


def test_a_merged_cell_holds_for_its_rows_and_a_wrong_size_hides_none(read):
    made = book()
    for _ in range(2):
        made.active.append(["bb84", None, 1e9, 0.2])
    made.active.merge_cells("B4:B5")
    rows = read(made, (SHEET, 'ref="A1:D6"', 'ref="A1:A1"'))
    assert [row.given.get("qber") for row in rows] == ["0.015", "0.015", None]


def test_the_sheet_is_the_one_with_claims_or_is_named(read):
    made = book()
    other = made.copy_worksheet(made.active)
    other.title, other["B4"] = "Field", 0.03
    made.create_sheet("Notes", 0).append(["Read me"])
    with pytest.raises(InputError, match=r"'Sheet', 'Field' each hold a table.*--sheet"):
        read(made)
    with pytest.raises(InputError, match="no sheet 'Lab', only 'Notes', 'Sheet', 'Field'"):
        read(made, sheet="Lab")
    assert read(made, sheet="field")[0].given["qber"] == "0.03"
    other.sheet_state = "hidden"
    assert read(made)[0].given["qber"] == "0.015"


WIDE = "".join(f'<row r="{k}"><c r="XFD{k}"/></row>' for k in range(5, 9))
FAULTS = {
    "zip bomb": ("<sheetData>", "<sheetData>" + " " * 2**25, "when unpacked"),
    "far row": ("</sheetData>", '<row r="9999999999"/></sheetData>', "limit of 1,000 rows"),
    "far cells": ("</sheetData>", f"{WIDE}</sheetData>", "20,000 cells"),
    "entity": ("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "damaged"),
    "broken XML": ("</sheetData>", "", "damaged"),
    "no header": ("<sheetData>", '<sheetData><row r="9"/>', "no header row"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_an_unusable_workbook_is_refused(read, monkeypatch, name):
    monkeypatch.setattr("numeric.audit.workbook.MAX_ROWS", 1000)
    monkeypatch.setattr("numeric.audit.workbook.MAX_SCANNED", 20_000)
    old, new, cause = FAULTS[name]
    with pytest.raises(InputError, match=f"claims.xlsx: .*{cause}"):
        read(book(), (SHEET, old, new))
