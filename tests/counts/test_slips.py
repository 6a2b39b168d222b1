"""Tables that could be read as better counts than the run had."""

import pytest

from certify import InputError, key_length
from numeric import prove
from tests.counts.test_count_tables import (
    BB84,
    CLICKED,
    LONG,
    PASSIVE,
    WIDE,
    counted,
    lengthwise,
    read,
)

LABELS = "label,count,notes\nkey,810000\nok,8900\n"


@pytest.mark.parametrize(
    "text",
    [
        "basis,detections,QBER,error\nX,10000,11%,0",
        "basis,detections,QBER,error\nX,10000,1%,0",
        "basis,detections,QBER,error\nX,10000,0.0090,0",
        "basis,detections,error (%),QBER (%)\nX,10000,0.02,1.49",
        "n_X,10000\nE_X,1%\nE_X,11%",
        "n_X,10000\nE_X,1%\nE_X,2%",
    ],
)
def test_a_rate_that_contradicts_another_figure_is_refused(text):
    with pytest.raises(InputError, match="other figures for the same rounds give"):
        read(text, BB84)


@pytest.mark.parametrize(
    "rate",
    ["1%", "1.4%", "1.5%", "0.0149", "149/10000", "1.49e-2", "1.49", "1.490000000000000003e-02"],
)
def test_a_rate_may_round_or_cut_the_count_beside_it(rate):
    tally = read(f"basis,detections,errors,QBER\nX,10000,149,{rate}", BB84)
    assert (counted(tally)["error"], tally.notes) == (149, ())


@pytest.mark.parametrize("cell", ["#DIV/0!", "#DEEL/0!", "NaN", "1.50 ± 0.02"])
def test_a_rate_with_no_value_is_skipped_only_beside_a_count(cell):
    assert counted(read(f"basis,detections,errors,QBER (%)\nX,0,0,{cell}", BB84))["error"] == 0
    with pytest.raises(InputError, match="is not a number"):
        read(f"basis,detections,QBER (%)\nX,0,{cell}", BB84)


@pytest.mark.parametrize("rates", ["0.01,1.49%", "1.49%,0.01"])
def test_of_two_rates_the_finer_counts(rates):
    tally = read(f"basis,detections,error rate,QBER\nX,10000,{rates}", BB84)
    assert counted(tally)["error"] == 149


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("X,1000,100.01%", "not from 0 to 1"),
        ("X,1000,-0.01%", "not from 0 to 1"),
        ("X,10,0.8", "as a share it is above one half"),
    ],
)
def test_a_rate_that_is_no_share_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        read(f"basis,detections,QBER\n{row}", BB84)


def test_the_coarsest_rate_is_named_and_a_vacuum_may_pass_one_half():
    tally = read("basis,intensity,detections,QBER\nX,0.5,10000,0\nX,0.001,100,0.60")
    assert (counted(tally)["X1/X:error"], counted(tally)["X3/X:error"]) == (0, 60)
    assert any("'0' is rounded, it may hide 50 more" in note for note in tally.notes)


def test_a_rounded_count_of_clicks_is_noted():
    notes = read(WIDE.replace(",90,", ",9E+01,"), PASSIVE).notes
    assert any("such as '9E+01' are taken as exact" in note for note in notes)


def test_a_pooled_rate_may_differ_by_the_rounding_of_its_parts():
    text = "basis,intensity,detections,QBER\nX,0.5,1000,1%\nX,0.1,1000,2%\nX,0.001,2,50%\nX,all,,"
    assert counted(read(text + "1.90%"))["X1/X:error"] == 10
    with pytest.raises(InputError, match="means 60 errors"):
        read(text + "3.00%")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("basis,detections,QBER\nX,10000,1%", "'1%' is rounded, it may hide 50 more"),
        ("basis,detections,QBER\nX,10000,0.015", "'0.015' is rounded, it may hide 5 more"),
        ("basis,detections,QBER\nX,10000,1.49%", "to the nearest 1"),
        ("basis,detections,errors\nX,10000,1.5E+02", "such as '1.5E+02' are taken as exact"),
        ("key,810000\nok,8900\nerror,1E+02", "such as '1E+02' are taken as exact"),
        ("basis,detections,errors,notes\nX,10000,1,100", "'1,100' is read as two cells"),
        ("basis,detections,errors,QBER\nX,10000,1100,1%", "give 1,100, which is taken"),
        ("basis,detections,error rate,QBER\nX,10000,0,11.00%", "give 1,100, which is taken"),
        ("basis,detections,errors,QBER\nX,0,0,n/a", "not read: the error rate 'n/a'"),
        ("label,count,notes\nerror,1,100", "'1,100' is read as two cells"),
        ("basis,detections,QBER (%)\nX,100,0.0149", "'0.0149' is read as a percentage"),
    ],
)
def test_a_figure_that_may_hide_errors_is_noted(text, words):
    assert any(words in note for note in read(text, BB84).notes)


@pytest.mark.parametrize(
    "text",
    [
        "basis,detections,errors\nX,1.0000E+04,1.49E+02",
        "basis,detections,QBER (%)\nZ,810000,0.3",
        "basis,detections,errors,QBER (%)\nX,10000,8,0.08",
        "basis,detections,errors\nX,400,120",
        "basis,detections,QBER\nZ,810000,1%",
        LABELS + "error,1100,checked",
        LABELS.replace(",", ";") + "error;1;100",
    ],
)
def test_figures_with_every_digit_need_no_note(text):
    assert read(text, BB84).notes == ()


@pytest.mark.parametrize(
    "text",
    [
        LABELS + "error,1,100",
        "basis,detections,errors,notes\nZ,810000,8100\nX,10000,1,100",
        "basis,detections,errors,notes\nZ,810000,,ok\nX,10000,1,100",
    ],
)
def test_a_thousands_separator_does_not_hide_in_a_column_of_remarks(text):
    with pytest.raises(InputError, match="'1,100' is ambiguous"):
        read(text, BB84)


def test_a_full_column_of_other_numbers_is_no_separator():
    text = LONG.replace("\n", ",600\n").replace("errors,600", "errors,seconds") + "Total,,21462,231"
    assert counted(read(text)) == counted(read(LONG))


def test_a_separator_may_also_spill_into_a_column_that_only_the_total_fills():
    text = (
        "basis,intensity,detections,errors,multi\nZ,0.5,20000,200\nX,0.5,40000,1,100\nTotal,,,,500"
    )
    assert any("'1,100' is read as two cells" in note for note in read(text, PASSIVE).notes)


@pytest.mark.parametrize("total", ["multi,12", "Z,all,20000,200"])
def test_a_total_does_not_make_a_full_column_look_sparse(total):
    text = "basis,intensity,detections,errors,seconds\nZ,0.5,20000,200,600\nX,0.5,400,5,600\n"
    text += "Z,0.1,0,0,600\n" + total
    assert counted(read(text, PASSIVE))["X1/X:error"] == 5


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WIDE.replace("Z0+X1", "both bases"), "'both bases' has no click pattern"),
        (lengthwise(WIDE) + "\nall,all,all,Z1+X0,7", "total of 'Z1\\+X0' is 7, but .* hold 0"),
        (WIDE + "Total,,,2200,100,91,20,16,4,1,5", "total of 'Z0\\+X1' is 5, but .* hold 4"),
        (WIDE.replace("\n", ",crossed\n", 1) + "Total,,,,,,,,,,,9", "'crossed' has no click"),
        (lengthwise(WIDE) + "\nZ,0.5,0,Z1+Z0,3", "given twice"),
    ],
)
def test_clicks_that_would_be_lost_or_doubled_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text, PASSIVE)


@pytest.mark.parametrize(
    "text",
    [
        WIDE + "Total,,,2200,100,91,20,16,4,1,4",
        "".join(f"{k or ''},{line}\n" for k, line in enumerate(WIDE.split())),
        "".join(f"{k - 1 if k else ''},{line}\n" for k, line in enumerate(WIDE.split())),
        lengthwise(WIDE) + "\nZ,0.5,0,total,1000",
        WIDE.replace("\n", ",fine\n").replace("X1,fine", "X1,remark"),
    ],
)
def test_totals_and_remarks_may_stand_beside_clicks(text):
    assert {c.labels[0]: c.count for c in read(text, PASSIVE).counters[:-1]} == CLICKED


def test_patterns_that_a_log_may_have_dropped_are_noted():
    whole = WIDE.replace("\n", ",0,0,0\n").replace("X1,0,0,0", "X1,Z0+X0,Z1+X0,Z1+X1")
    rows = lengthwise(whole).split("\n")
    assert read("\n".join(rows), PASSIVE).notes == ()
    for dropped, name in [("X0+X1", "X0+X1"), (",X1,", "X1"), ("X,0.5,0,Z1+X0", "Z1+X0")]:
        (note,) = read("\n".join(row for row in rows if dropped not in row), PASSIVE).notes
        assert f"do not list '{name}', so" in note


def test_the_api_warns_as_the_command_does():
    result = prove("bb84", rounds=10**6, qber=0.01, p_z=0.9, test="none").result
    with pytest.warns(UserWarning, match="may hide 50 more"):
        rated = key_length(result, {"n_Z": 810_000, "n_X": 10_000, "E_X": 0.01})
    assert rated == key_length(result, {"n_Z": 810_000, "n_X": 10_000, "m_X": 100}) > 0
