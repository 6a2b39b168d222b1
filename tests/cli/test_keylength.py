"""The key of one run, against the claim's own formula."""

import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from certify import InputError, Rejected, key_length, verify_certificate
from certify.counts.tally import by_label
from tests.support import certs, guides
from tests.support.cli import certify
from tests.support.vectors import FOLDER

# BB84 at p_z = 0.9 and 1% errors expects exactly these in 10⁶ rounds.
EXPECTED = {"ok": 9900, "error": 100, "key": 810000, "discarded": 180000}
ROWS = "ok,9900\nerror,100\nkey,810000\ndiscarded,180000\n"


def counts(ok, error, key=810000, total=10**6):
    return {"ok": ok, "error": error, "key": key, "discarded": total - ok - error - key}


def command(tmp_path, table, *flags, kind="variable"):
    path = tmp_path / "counts.csv"
    path.write_bytes(table if isinstance(table, bytes) else table.encode())
    return certify("keylength", certs.save(tmp_path / "cert.json", kind), path, *flags)


def formula(run, leak=None):
    claim = certs.document("variable")["statement"]["claim"]
    with mpmath.workdps(60):
        alpha, weights = mpmath.mpf(claim["bound"]["alpha"]), claim["acceptance"]["weights"]
        score = sum(mpmath.mpf(weights[label]) * n for label, n in run.items())
        leak = int(claim["leak_bits"]) if leak is None else leak
        hashing = alpha / (alpha - 1) * mpmath.log(10**10, 2)
        return max(0, int(mpmath.floor(score - leak - math.ceil(math.log2(1e10)) - hashing)))


@pytest.mark.parametrize("errors", [60, 100, 137, 500, 2500])
@pytest.mark.parametrize("leak", [None, 0, 90000])
def test_a_variable_length_follows_the_formula(errors, leak):
    run = counts(10000 - errors, errors)
    assert key_length(certs.result("variable"), run, leak) == formula(run, leak)


def test_the_last_bit():
    result, most = certs.result("variable"), formula(EXPECTED, 0)
    assert [key_length(result, EXPECTED, most + k) for k in (-1, 0, 1)] == [1, 0, 0]


@pytest.mark.parametrize("kind", ["threshold", "eat", "smooth"])
def test_a_threshold_is_exact_to_one_error(kind):
    result, claim = certs.result(kind), certs.document(kind)["statement"]["claim"]
    scale, test = int(claim["rounds"]) // 10**6, claim["acceptance"]
    weights = {label: Fraction(w) for label, w in test["weights"].items()}
    room = sum(weights[c] * n * scale for c, n in EXPECTED.items()) - Fraction(test["at_least"])
    most = 100 * scale + room // (weights["ok"] - weights["error"])
    runs = [counts(10000 * scale - e, e, 810000 * scale, 10**6 * scale) for e in (most, most + 1)]
    assert [key_length(result, run) for run in runs] == [int(claim["key_length"]), 0]


@pytest.mark.parametrize(
    ("kind", "run", "accepted"),
    [
        ("ball", counts(9800, 200), True),
        ("ball", counts(9799, 201), False),
        ("ball", counts(10395, 105), True),
        ("ball", counts(10396, 105), False),
        ("fixed-tests", counts(9900, 100), True),
        ("fixed-tests", counts(9899, 100), False),
        ("eat", counts(19900, 100), False),
        ("linear", counts(98500, 1500, 8090000, 10**7), True),
        ("linear", counts(98499, 1501, 8090000, 10**7), False),
        ("linear", counts(98500, 1500, 8089999, 10**7), False),
    ],
)
def test_each_condition_of_a_test(kind, run, accepted):
    result = certs.result(kind)
    assert key_length(result, run) == (result.key_length if accepted else 0)


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        ROWS.replace("9900", "9\u202f900"),
        "label,count\n" + ROWS,
        "outcome,rounds\n" + ROWS,
        "Run of Monday\n\nLabel;Count\n" + ROWS.upper().replace(",", ";") + ";\n",
        ROWS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "ok;9.900\nerror;100,0\nkey;8,1E+05\ndiscarded;180 000",
        "count,label,note\n9900,ok,x\n100,error\n810000,key\n180000,discarded",
        "\ufeffkey,OK,Error,discarded\n810000,9900,100,180000",
        ",ok,error,key,discarded\n0,9900,100,810000,180000",
    ],
)
def test_counts_as_people_save_them(tmp_path, table):
    run = command(tmp_path, table)
    assert (run.status, run.out.split("\n")[0]) == (0, str(formula(EXPECTED)))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (ROWS.replace("9900", "9901"), "add up to 1,000,001"),
        (ROWS.replace("9900", "9899"), "add up to 999,999"),
        (ROWS + "lost,0", "'lost' is unknown"),
        ("lost,0\n" + ROWS, "'lost' is unknown"),
        (ROWS.replace("error,100\n", ""), "no count is given for 'error'"),
        (ROWS + "OK,0", "'ok' is given twice"),
        ("ok,error,key,discarded,ok\n9900,100,810000,180000,0", "'ok' appears twice"),
        (ROWS.replace("9900", "10100").replace(",100", ",-100"), "'error' is negative"),
        (ROWS.replace(",100", ",99.5"), "line 2: the count of 'error'"),
        (ROWS.replace(",100", ","), "line 2: the count of 'error'"),
        (ROWS.replace("9900", "9,900"), "too many cells"),
        (ROWS.replace("810000", "810,000"), "line 3"),
        ("ok,error,key,discarded\n" + "9900,100,810000,180000\n" * 2, "2 rows"),
        ("key,9900\nerror,100\nok,810000\ndiscarded,180000", "more than the raw key"),
        ("", "empty"),
    ],
)
def test_bad_counts_are_refused_by_name(tmp_path, table, words):
    run = command(tmp_path, table)
    assert (run.status, run.out) == (2, "")
    assert words in run.err and "counts.csv" in run.err


def test_case_is_forgiven_only_where_it_is_unambiguous():
    labels = ["x=a", "x=A", "key"]
    given = [("x=A", 1), ("x=a", 2), ("Key", 3)]
    assert by_label(given, labels) == {"x=A": 1, "x=a": 2, "key": 3}
    with pytest.raises(InputError, match="ambiguous"):
        by_label([("X=A", 1), *given[1:]], labels)


def test_the_cap_is_always_printed(tmp_path):
    cap = certs.document()["statement"]["claim"]["leak_bits"]
    assert f"cap of {cap} bits" in command(tmp_path, ROWS, kind="threshold").out
    run = command(tmp_path, ROWS, "--leak-bits", "9e5")
    assert (run.status, run.out.split("\n")[0]) == (1, "abort")
    assert "cap of 900000 bits" in run.out
    (record,) = command(tmp_path, ROWS, "--leak-bits", "0", "--json").records
    assert (record["key_length"], record["leak_bits"]) == (formula(EXPECTED, 0), 0)


@pytest.mark.parametrize(
    ("kind", "flags", "words"),
    [
        ("threshold", ["--leak-bits", "5"], "fixes the leak cap"),
        ("variable", ["--leak-bits=-5"], "negative"),
        ("variable", ["--leak-bits", "many"], "--leak-bits"),
        ("asymptotic", [], "asymptotic"),
    ],
)
def test_unusable_calls(tmp_path, kind, flags, words):
    run = command(tmp_path, ROWS, *flags, kind=kind)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_a_rejected_certificate_gives_no_key(tmp_path):
    run = command(tmp_path, ROWS, kind=certs.overclaimed())
    assert (run.status, run.out.split("\n")[0]) == (1, "abort")
    _, trusted = certs.new_signer(tmp_path)
    (record,) = command(tmp_path, ROWS, "--signers", trusted, "--json").records
    assert (record["key_length"], record["reason"]) == (0, "untrusted-signer")
    with pytest.raises(Rejected, match="unsigned"):
        key_length(verify_certificate(certs.text(), signers=trusted), EXPECTED)


def test_numpy_integers_are_taken_and_nothing_else_is():
    result = certs.result("variable")
    length = key_length(result, {c: np.int32(n) for c, n in EXPECTED.items()}, np.uint64(7))
    assert (length, type(length)) == (formula(EXPECTED, 7), int)
    for count in (100.0, "100", True):
        with pytest.raises(InputError, match="'error' must be an integer"):
            key_length(result, EXPECTED | {"error": count})


def test_the_guide(tmp_path, monkeypatch):
    page = "docs/key-length-of-a-run.md"
    output = guides.run_guide(page, tmp_path, copy=())
    monkeypatch.chdir(tmp_path)
    exec(guides.blocks(page, "python")[0], names := {})  # noqa: S102
    assert names["bits"] > 0
    assert f'"key_length": {names["bits"]},' in output


def test_a_laser_needs_the_unequal_bases_and_the_pulses_sent(tmp_path):
    """The expected counts of the vector's link: η = 0.08, 1% misalignment, dark counts of 10⁻⁶."""
    rows = {}
    for (alice, a), (bob, b) in itertools.product({"Z": 0.9, "X": 0.1}.items(), repeat=2):
        for mu, share in {0.5: 0.8, 0.05: 0.2}.items():
            sent, gain = round(10**8 * a * share), 1 - (1 - 2e-6) * math.exp(-0.08 * mu)
            figures = sent * b * gain, sent * b * (0.01 * gain + 1e-6)
            rows[f"{alice}/{bob},{mu},{round(figures[0])},{round(figures[1])}"] = sent
    whole = [f"{row},{sent}" for row, sent in rows.items()]
    runs = []
    for lines in (whole, [row for row in rows if row[0] == row[2]]):
        (path := tmp_path / "c.csv").write_text(
            "\n".join(["basis,intensity,detections,errors,sent", *lines])
        )
        runs.append(certify("keylength", FOLDER / "valid/decoy-threshold.json", path))
    assert [run.status for run in runs] == [0, 1] and "unequal bases" in runs[1].err
