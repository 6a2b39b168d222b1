"""Tables in every layout, against counters worked out by hand."""

import re
from decimal import Decimal

import pytest

from certify import InputError
from certify.counts.table import parse_tally, rows_tally
from tests.support import guides, setups

DECOY, BB84, N = setups.decoy(), setups.preset("bb84"), 10**6
PASSIVE = setups.decoy(setups.PASSIVE, ("0.5", "0.1"))
LONG = """basis,intensity,detections,errors
Z,0.5,20000,200
Z,0.1,1000,20
Z,0.001,10,4
X,0.5,400,5
X,0.1,50,1
X,0.001,2,1
"""
ROWS = [line.split(",") for line in LONG.split()[1:]]
COUNTED = {"Z1/Z": 20000, "Z2/Z": 1000, "Z3/Z": 10, "X1/X:ok": 395, "X1/X:error": 5}
COUNTED |= {"X2/X:ok": 49, "X2/X:error": 1, "X3/X:ok": 1, "X3/X:error": 1}


def read(text, setup=DECOY, total=N):
    return parse_tally(text if isinstance(text, bytes) else text.encode(), "run.csv", setup, total)


def renamed(*names):
    return LONG.replace("0.5", names[0]).replace("0.1", names[1]).replace("0.001", names[2])


def turned(text):
    columns = zip(*(line.split(",") for line in text.strip().split("\n")), strict=True)
    return "\n".join(map(",".join, columns))


def counted(tally):
    return {"+".join(counter.labels): counter.count for counter in tally.counters}


MATRIX = ",signal,decoy,vacuum\nn_Z,20000,1000,10\nm_Z,200,20,4\nn_X,400,50,2\nm_X,5,1,1"
RATES = "Intensity,Z detections,QBER Z (%),X detections,QBER X (%)\n"
RATES += "0.5,20000,1,400,1.25\n0.1,1000,2,50,2\n0.001,10,40,2,50"
GREEK = {"0.5": "mu", "0.1": "nu", "0.001": "omega"}
FLAT = "".join(f"n_{b}_{GREEK[k]},{n}\nm_{b}_{GREEK[k]},{m}\n" for b, k, n, m in ROWS)


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        turned(LONG),
        "\n".join(["Table 2, a run", "", LONG.split()[0], *LONG.split()[:0:-1]]),
        LONG.upper().replace(",", ";").replace(".", ",").encode("utf-16"),
        LONG.replace("Z,", "ZZ,").replace("X,", "X/X,").replace("intensity", "μ"),
        renamed("1", "2", "3"),
        renamed("Signal", "decoy", "vacuum"),
        renamed("μ₁", "mu_2", "mu3"),
        renamed("μ", "ν", "ω"),
        LONG + "Z,total,21010,224",
        LONG.replace(",200\n", ",1%\n"),
        "basis,intensity,detections,errors,qber\n"
        + "".join(f"{','.join(r)},{int(r[3]) / int(r[2]):.2f}\n" for r in ROWS),
        MATRIX,
        turned(MATRIX),
        MATRIX.replace("signal,decoy,vacuum", "0.5,0.1,0.001"),
        MATRIX.replace(",signal,decoy,vacuum", "intensity,0.5,0.1,1e-3"),
        MATRIX.replace("m_Z,200,20,4", "E_Z,0.01,0.02,0.4"),
        "basis,quantity,mu,nu,omega\n" + re.sub(r"(.)_(.)", r"\2,\1", MATRIX.split("\n", 1)[1]),
        RATES,
        turned(RATES),
        RATES.replace(" (%)", "").replace("\n", "\n-,counts,(%),counts,(%)\n", 1),
        FLAT,
        re.sub(r"(.)_(.)_(\w+),", r"$\1_{\2,\\\3}$\t", FLAT),
        FLAT.replace("20000", "2.0×10^4"),
        FLAT.replace("20000", "20 000"),
        LONG + "Total,,21462,231",
        LONG.replace("detections,errors", "Counts,Error events"),
        renamed("signal", "decoy", "vacuum").replace("intensity", "State"),
        renamed("Signal (μ = 0.5)", "ν=0.1", "Vacuum (ω=1e-3)"),
        ",Z,,X,\nIntensity,detections,QBER (%),detections,QBER (%)\n" + RATES.split("\n", 1)[1],
        ",signal,,decoy,,vacuum\nbasis,n,m,n,m,n,m\nZ,20000,200,1000,20,10,4\nX,400,5,50,1,2,1",
        "name,value\n" + FLAT,
        turned(FLAT),
    ],
)
def test_every_layout_gives_the_same_counters(text):
    tally = read(text)
    assert [(c.labels, c.count) for c in tally.counters] == [
        (c.labels, c.count) for c in read(LONG).counters
    ]
    *named, rest = tally.counters
    assert {c.labels[0]: c.count for c in named} == COUNTED
    assert (rest.count, rest.labels, len(rest.labels)) == (N - 21462, tally.rest, 12)
    assert (tally.key_detections, tally.key_errors) == (21010, 224)


def test_rows_of_a_spec():
    rows = [
        {"basis": b, "intensity": Decimal(k), "detections": int(n), "errors": int(m)}
        for b, k, n, m in ROWS
    ]
    assert rows_tally(rows, DECOY, N) == read(LONG)
    flat = dict(line.split(",") for line in FLAT.split())
    assert counted(rows_tally(flat, DECOY, N)) == counted(read(LONG))
    assert counted(rows_tally(COUNTED, DECOY, N)) == counted(read(LONG))
    for bad, words in [
        ([rows[0] | {"erors": 1}], "'erors' is not understood"),
        ([], "no counts"),
        ([3], "list of rows"),
        ({"Z1/Z": 1.5}, "whole number"),
        ({"Z1/Z": 10**5000}, "limit"),
    ]:
        with pytest.raises(InputError, match=f"^observed: .*{words}"):
            rows_tally(bad, DECOY, N, "observed")


def test_the_numbers_and_the_errors_of_the_key_shape_no_counter():
    zeros = read(re.sub(r",\d+,\d+\n", ",0,0\n", LONG))
    unknown = read(LONG.replace(",200\n", ",\n"))
    assert list(counted(zeros)) == list(counted(unknown)) == list(counted(read(LONG)))
    assert (unknown.key_detections, unknown.key_errors) == (21010, None)
    pooled = re.sub(r"(Z,.*,)\d+\n", r"\1\n", LONG) + "Z,all,,2%"
    assert read(pooled).key_errors == 420


def test_pulses_sent_give_each_signal_its_own_rest_and_the_rounds():
    text = LONG.replace("\n", ",100000\n").replace("errors,100000", "errors,sent")
    tally = read(text, total=None)
    assert (tally.rounds, tally.rest, len(tally.counters)) == (600000, (), 15)
    assert counted(tally)["X2/Z+X2/lost"] == 100000 - 50
    with pytest.raises(InputError, match="add up to 600,000"):
        read(text)


@pytest.mark.parametrize(
    ("setup", "text", "want"),
    [
        (BB84, "Z,8100,81\nX,100,2", {"ok": 98, "error": 2, "key": 8100, "discarded": 1800}),
        (
            setups.preset("pm-bb84"),
            "Z,810,8\nX,10,1",
            {"ok": 9, "error": 1, "key": 810, "no_click+discarded+undetected": 9180},
        ),
        (
            setups.preset("six-state"),
            "Z,8100,81\nX,25,1\nY,26,2",
            {"X/X:ok": 24, "X/X:error": 1, "Y/Y:ok": 24, "Y/Y:error": 2}
            | {"key": 8100, "T/Z:ok+T/Z:error+discarded": 1849},
        ),
    ],
)
def test_protocols_without_intensities(setup, text, want):
    assert counted(read("basis,detections,errors\n" + text, setup, 10**4)) == want


def test_full_statistics_pool_the_labels_of_a_row():
    found = counted(read(LONG, setups.decoy(statistics="full")))
    assert (found["X1=0/X=0+X1=1/X=1"], found["X1=0/X=1+X1=1/X=0"]) == (395, 5)


def test_a_coin_needs_the_kind_of_round():
    text = "basis,round,detections,errors\nZ,key,220,2\nX,key,230,3\nZ,test,25,1\nX,test,24,0"
    tally = read(text, setups.coin(), 1000)
    assert (counted(tally)["key"], counted(tally)["Z/Z:ok"], tally.key_errors) == (450, 24, 5)
    with pytest.raises(InputError, match="a coin picks the tests"):
        read("basis,detections\nZ,245", setups.coin(), 1000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG + "Z,0.5,20000,200", "line 8, column 3: .* given twice"),
        (LONG + "Z,all,21011,", "its parts are given as 21,010"),
        (LONG.replace(",5\n", ",401\n"), "401 errors in only 400"),
        (LONG.replace(",5\n", ",0.0125\n"), "a rate needs a % sign"),
        (LONG.replace("20000", "2000000"), "add up to 2,001,462"),
        (LONG.replace("20000", "20,000"), "line 2: .* too many cells"),
        (LONG.replace("20000", "-1"), "negative"),
        (LONG.replace("20000", "200%"), "not a percentage"),
        (LONG.replace("400", ""), "but not the detections"),
        (LONG.replace("0.001", "0"), "'0' is not just one of the protocol's: 0.5, 0.1, 0.001"),
        (LONG.replace("X,0.1", "Y,0.1"), "the basis 'Y' is unknown"),
        (LONG.replace("X,0.1", ",0.1"), "need a basis"),
        (RATES.replace(" (%)", ""), "put % in the cell"),
        ("basis,detections,qber\nX,400,0.8", "ambiguous: as a share"),
        ("basis,detections,qber\nZ,4000,0.4\nX,400,1.0", "line 3.* ambiguous: as a share"),
        ("basis,gain,qber\nX,1e-3,1%", "not the detections.* Not read: 'gain'"),
        ("Parameter,50 km,100 km\nn_Z,2000,200\nn_X,40,4", "a table holds one run"),
        ("n_Z,about 2000\nn_X,40\nm_X,4", "not a number"),
        ("n_Z,30\nsent_mu,700000", "share some rounds but not all"),
        ("basis,n_X\nZ,4", "differ in the basis"),
        ("basis,intensity,level,n\nZ,1,1,4", "mean the same"),
    ],
)
def test_a_table_that_is_wrong_or_ambiguous_says_why(text, words):
    with pytest.raises(InputError, match=f"^run.csv: .*{words}"):
        read(text)


@pytest.mark.parametrize(
    ("intensities", "name", "words"),
    [
        (("0.5", "1"), "1", "values or places"),
        (("0.1", "0.5"), "mu1", "from the strongest down"),
        (("0.5", "0.1"), "vacuum", "not just one of"),
        (("0.5", "0.5"), "signal", "several fit"),
    ],
)
def test_an_ambiguous_intensity(intensities, name, words):
    with pytest.raises(InputError, match=words):
        read(f"basis,intensity,detections\nZ,{name},5", setups.decoy(intensities=intensities))


def test_names_go_by_strength_and_other_columns_are_noted():
    text = "basis,intensity,detections,gain\nZ,signal,5,0.1"
    tally = read(text, setups.decoy(intensities=("0.1", "0.5")))
    assert (counted(tally)["Z2/Z"], tally.notes) == (5, ("not read: 'gain'",))


def test_an_empty_cell_that_changes_the_meaning_is_noted():
    assert read(LONG).notes == read(LONG + "Z,total,21010,224").notes == ()
    (note,) = read(LONG.replace("Z,0.5", "Z,")).notes
    assert note.startswith("line 2, column 2: the intensity is empty")
    (note,) = read(LONG.replace("400,5", "400,")).notes
    assert note.startswith("no errors are given for 'X detections at intensity 0.5',")


def test_a_rate_in_another_unit_is_not_read():
    assert "not read: 'qber (‰)'" in read("basis,detections,qber (‰)\nX,400,0.4").notes


def test_only_a_whole_table_gives_the_rounds():
    assert read("ok,9\nerror,1\nkey,80\ndiscarded,10", BB84, None).rounds == 100
    with pytest.raises(InputError, match="state the number of rounds"):
        read("ok,9\nerror,1\nkey,80", BB84, None)


WIDE = """basis,intensity,bit,pulses,Z0,Z1,X0,X1,Z0+Z1,X0+X1,Z0+X1
Z,0.5,0,1000,90,2,5,4,3,1,2
Z,0.5,1,1000,1,80,6,3,0,0,1
X,0.5,0,100,4,5,9,1,1,0,0
X,0.5,1,100,5,4,0,8,0,0,1
"""
CLICKED = {"Z1/Z": 176, "Z1/X": 19, "Z1/multi": 3, "Z1/lost": 1802, "X1/X:ok": 17}
CLICKED |= {"X1/X:error": 1, "X1/Z": 19, "X1/multi": 1, "X1/lost": 162}


def lengthwise(text):
    head, *rows = (line.split(",") for line in text.split())
    lines = ["basis,intensity,bit,pattern,count,outcome"]
    for row in rows:
        silent = int(row[3]) - sum(map(int, row[4:]))
        pairs = [("no click", silent), *zip(head[4:], row[4:], strict=True)]
        lines += [",".join([*row[:3], pattern, str(count)]) for pattern, count in pairs]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "text", [WIDE, turned(WIDE), lengthwise(WIDE), WIDE.replace("0.5,1,", "0.5,1.0,")]
)
def test_click_patterns_follow_the_receivers_rule(text):
    assert {c.labels[0]: c.count for c in read(text, PASSIVE).counters[:-1]} == CLICKED


def test_the_errors_of_the_key_from_click_patterns():
    text = WIDE + WIDE.split("\n", 1)[1].replace("0.5", "0.1")
    tally = read(text, PASSIVE, None)
    assert (tally.rounds, tally.key_detections, tally.key_errors) == (4400, 352, 2 * (3 + 1.5))


def test_a_double_click_in_a_test_needs_the_coin_of_the_run():
    text = lengthwise(WIDE)
    with pytest.raises(InputError, match="the value that the coin gave"):
        read(text.replace("X,0.5,0,X0+X1,0", "X,0.5,0,X0+X1,3"), PASSIVE)
    found = counted(read(text + "\nX,0.5,0,X0+X1,2,0\nX,0.5,0,X0+X1,1,X1", PASSIVE))
    assert (found["X1/X:ok"], found["X1/X:error"]) == (19, 2)


def test_an_active_receiver_discards_double_clicks():
    text = "basis,intensity,bit,setting,pattern,count\nX,1,0,X,0+1,3\nX,1,1,X,0,2\nX,1,1,Z,1,7"
    found = counted(read(text, setups.decoy(setups.ACTIVE)))
    assert [found[f"X1/{x}"] for x in ("multi", "X:error", "X:ok", "Z")] == [3, 2, 0, 7]


@pytest.mark.parametrize(
    ("text", "setup", "words"),
    [
        (WIDE.replace("1000,90", "100,90"), PASSIVE, "add up to 107"),
        (WIDE + WIDE.split()[1], PASSIVE, "given twice"),
        (WIDE.replace("Z,0.5,1,", "Z,0.5,,"), PASSIVE, "pool signals"),
        (WIDE.replace("Z,0.5,1,", "Z,0.5,2,"), PASSIVE, "no such signal"),
        (WIDE, DECOY, "no setting of the receiver"),
        ("basis,intensity,pattern,count\nX,1,X0,4", PASSIVE, "the state that was sent"),
        ("basis,intensity,pattern,count\nZ,1,0,4", PASSIVE, "unknown or ambiguous"),
        ("basis,pattern,count\nZ,Z0,4", BB84, "a protocol with detectors"),
    ],
)
def test_bad_click_patterns(text, setup, words):
    with pytest.raises(InputError, match=words):
        read(text, setup)


def test_the_tables_of_the_page():
    *tables, clicks = guides.blocks("docs/counts.md", "csv")
    named = {label: n for label, n in COUNTED.items() if "3" not in label}
    for text in tables:
        assert {c.labels[0]: c.count for c in read(text, PASSIVE).counters[:-1]} == named
    assert [read(text, PASSIVE).key_errors for text in tables] == [220, 220, None]
    assert {c.labels[0]: c.count for c in read(clicks, PASSIVE).counters[:-1]} == CLICKED
