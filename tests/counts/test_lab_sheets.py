"""Counts of multi, intensities that are named twice, merged cells and gains."""

import re

import pytest

from certify import InputError
from certify.counts.table import rows_tally
from tests.counts.test_count_tables import COUNTED, DECOY, LONG, MATRIX, N, counted, read, turned
from tests.support import setups

PASSIVE, ACTIVE = setups.decoy(setups.PASSIVE), setups.decoy(setups.ACTIVE)
EACH = {"Z1/multi": 30, "Z2/multi": 2, "Z3/multi": 0, "X1/multi": 7, "X2/multi": 1, "X3/multi": 0}
POOLED = {"+".join(EACH): 40}
LABELS = "".join(f"{label},{n}\n" for label, n in COUNTED.items())
SHEET = """Run 7 (100 km),,,,,
Basis,State,Mean photon number,Sifted counts,Error counts,QBER (%)
Z,Signal,0.5,"20,000",200,1.00
,Decoy,0.1,"1,000",20,2.00
,Vacuum,0.001,10,4,40
X,Signal,0.5,400,5,1.25
,Decoy,0.1,50,1,2.00
,Vacuum,0.001,2,1,50
Total,,,"21,462",231,
"""
PLAIN = re.sub(r'"(\d+),(\d+)"', r"\1\2", SHEET.split("\n", 1)[1])


def with_column(heading, cells=None, text=LONG):
    cells = [heading, *(cells or EACH.values())]
    return "".join(f"{line},{x}\n" for line, x in zip(text.splitlines(), cells, strict=True))


def apart(tally):
    """The counters but the last, with the labels of each in the order of EACH."""
    order = [*EACH, *COUNTED].index
    return {"+".join(sorted(c.labels, key=order)): c.count for c in tally.counters[:-1]}


@pytest.mark.parametrize(
    ("setup", "text"),
    [
        *((PASSIVE, with_column(x)) for x in ("multi", "Multi-clicks", "n_multi", "Cross clicks")),
        *((ACTIVE, with_column(x)) for x in ("multi", "Double-click counts", "multiple clicks")),
        (PASSIVE, with_column("cross-basis clicks", text=with_column("double clicks", "999999"))),
        (PASSIVE, turned(with_column("multi"))),
        (PASSIVE, with_column("multi") + "Total,,,,40"),
        (PASSIVE, MATRIX + "\nmulti_Z,30,2,0\nmulti_X,7,1,0"),
        (PASSIVE, with_column("multi", [*EACH.values(), 40], PLAIN)),
    ],
)
def test_multi_for_each_signal(setup, text):
    assert apart(read(text, setup)) == COUNTED | EACH


@pytest.mark.parametrize(
    "text",
    [
        LONG + "multi,40",
        LONG + "Cross clicks (total),,40,",
        "multi,40\n" + LONG,
        with_column("multi", [""] * 6) + "Total,,21462,231,40",
        with_column("multi", [""] * 6) + ",,,,40",
        with_column("multi", [""] * 6 + [40], PLAIN),
        with_column("multi", [""] * 6 + [40], PLAIN).replace("Total,", ",Total"),
        PLAIN + "multi,40",
        LABELS + "multi,40",
        "label,count\nMulti-clicks,40\n" + LABELS,
    ],
)
def test_one_total_of_multi(text):
    tally = read(text, PASSIVE)
    assert apart(tally) == COUNTED | POOLED
    assert not any("multi" in label for label in tally.rest)


def test_a_total_of_multi_in_a_spec_and_beside_its_parts():
    assert apart(rows_tally(COUNTED | {"multi": 40}, PASSIVE, N)) == COUNTED | POOLED
    found = counted(read(LABELS + "Z1/multi,30\nmulti,40", PASSIVE))
    assert [n for labels, n in found.items() if "multi" in labels] in ([30, 10], [10, 30])


def test_a_lone_figure_in_a_matrix_is_no_total():
    found = apart(read(MATRIX + "\nmulti,37,,", PASSIVE))
    assert found == COUNTED | {"Z1/multi+X1/multi": 37}


def test_a_total_of_multi_pools_the_pulses_sent():
    text = with_column("sent", [100000] * 6) + "multi,40"
    tally = read(text, PASSIVE, None)
    assert (apart(tally), tally.rounds) == (COUNTED | POOLED, 600000)
    with pytest.raises(InputError, match="its parts are given as 20,000"):
        read(text.replace("200,100000", "200,100"), PASSIVE, None)


def test_both_of_bobs_bases_count_behind_a_switch():
    text = "basis,intensity,detections,double clicks\nZ/Z,0.5,900,1\nZ/X,0.5,100,6"
    tally = read(text, ACTIVE)
    assert (counted(tally)["Z1/multi"], tally.notes) == (7, ())
    with pytest.raises(InputError, match="leaves out the rounds in which Bob chose 'X'"):
        read(text.rsplit("\n", 1)[0], ACTIVE)
    assert "counted after sifting" in read(with_column("multi"), ACTIVE).notes[0]
    assert read(LONG + "multi,40", ACTIVE).notes == read(with_column("multi"), PASSIVE).notes == ()
    assert "not double clicks within" in read(with_column("multi-clicks"), PASSIVE).notes[0]


def test_a_total_for_a_pair_source_takes_in_both_sides():
    tally = read("basis,n,m\nZ,900,9\nX,100,1\nmulti,5", setups.bbm92(setups.PASSIVE))
    (labels,) = (set(c.labels) for c in tally.counters if c.count == 5)
    sides = ("Z", "X", "lost", "multi")
    assert labels == {f"{a}/{b}" for a in sides for b in sides if "multi" in (a, b)}
    assert "either side" in tally.notes[0]


def test_a_receiver_without_multi_reads_none():
    assert read(with_column("double clicks")).notes == ("not read: 'double clicks'",)


@pytest.mark.parametrize(
    ("setup", "text", "words"),
    [
        (PASSIVE, with_column("double clicks"), "line 2.* ambiguous.* clicks in both bases"),
        (PASSIVE, LABELS + "double clicks,40", "ambiguous.* clicks in both bases"),
        (ACTIVE, with_column("cross clicks"), "ambiguous.* more than one click"),
        (PASSIVE, with_column("multi") + "Total,,,,41", "'multi' is 41, but its parts"),
        (PASSIVE, with_column("multi (%)"), "must be a count"),
        (PASSIVE, LONG + "multi,40\nmulti,40", "given twice"),
        (PASSIVE, LABELS + "multi,40\nmulti,40", "given twice"),
        (DECOY, SHEET.replace("X,Signal", "X,Decoy"), "line 6.* 'Decoy' and as 0.5, which do not"),
        (DECOY, SHEET.replace("Decoy,0.1,50", "Vacuum,0.1,50"), "'Vacuum' and as 0.1"),
        (DECOY, LONG.replace("Z,0.1", "Z,Signal (μ = 0.1)"), "'signal' and as 0.1"),
        (DECOY, MATRIX.replace("decoy", "decoy (0.5)"), "'decoy' and as 0.5"),
        (DECOY, SHEET.replace("Z,Signal", ",Signal").replace(",Decoy", "Z,Decoy", 1), "every row"),
        (DECOY, SHEET.replace("X,Signal", ",Signal"), "given twice"),
        (DECOY, "basis,intensity,Gain,QBER\nZ,0.5,1e-3,1%", "A gain gives no count"),
        (DECOY, "basis,intensity,sent,Gain\nZ,0.5,1000,1e-3", "A gain gives no count"),
        (DECOY, "Q_mu,1e-3\nE_mu,1%\nQ_nu,2e-4\nE_nu,2%", "A gain gives no count"),
        (DECOY, "Q_μ,Q_ν\n1e-3,2e-4", "A gain gives no count"),
    ],
)
def test_what_is_ambiguous_or_at_odds_is_refused(setup, text, words):
    with pytest.raises(InputError, match=words):
        read(text, setup)


@pytest.mark.parametrize(
    "text",
    [
        *(SHEET.replace("State", x) for x in ("State", "Intensity", "Type", "Pulse", "Pulse type")),
        *(SHEET.replace("Mean photon number", x) for x in ("μ", "Mean photon number (μ)")),
        SHEET.replace("Mean photon number", "Intensity (photons/pulse)"),
        SHEET.replace("Vacuum", "Decoy"),
        SHEET.replace("Total,", ",Total"),
        re.sub(r"(?m)^(\w*),(\w*),([^,]*),", r"\1,\3,\2,", PLAIN),
        turned(PLAIN.rsplit("Total", 1)[0]),
        MATRIX.replace("signal,decoy,vacuum", "Signal (0.5),Decoy (ν = 0.1),Vacuum μ=0.001"),
        MATRIX.replace("\n", "\nMean photon number,0.5,0.1,0.001\n", 1),
        "Type,μ,Basis,n,m\nsignal,0.5,Z,20000,200\n,,X,400,5\ndecoy,0.1,Z,1000,20\n,,X,50,1\n"
        "vacuum,0.001,Z,10,4\n,,X,2,1",
    ],
)
def test_a_lab_sheet(text):
    tally = read(text)
    assert (apart(tally), tally.key_errors) == (COUNTED, 224)


def test_merged_cells_of_unequal_length_are_filled_with_a_note():
    tally = read("basis,intensity,n,m\nZ,0.5,900,9\nX,0.5,400,5\n,0.1,50,1")
    assert (counted(tally)["X2/X:ok"], len(tally.notes)) == (49, 1)
    assert "as if merged" in tally.notes[0]
