"""certify audit, from the table to the folder."""

import csv
from fractions import Fraction

import pytest

from certify.certificate import check_file
from tests.support.cli import certify
from tests.support.pages import Page

HEADER = ["id", "preset", "p_z", "qber", "rounds", "claimed_rate", "Verdict", "<b>notes"]
HOSTILE = ["<script>alert(1)</script>", "=cmd()", "::error::x", "\x1b[2J\n::error::y"]
VERDICTS = {"0.5": "certified", "0.65": "not-certified", "0.7": "above-limit", "=cmd()": "error"}


def table(path, claims):
    with path.open("w", newline="") as file:
        rows = [[name, "bb84", "0.9", "1%", "1E+06", rate, "true", name] for name, rate in claims]
        csv.writer(file).writerows([HEADER, *rows])
    return path


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """One row of each verdict, each with a hostile name."""
    folder = tmp_path_factory.mktemp("audit")
    claims = table(folder / "claims.csv", zip(HOSTILE, VERDICTS, strict=True))
    run = certify("audit", claims, "-o", folder / "out", "--jobs", 1)
    with (folder / "out/audit.csv").open() as file:
        return run, folder / "out", list(csv.DictReader(file))


def test_each_row_gets_its_verdict_and_signed_certificates(mixed):
    run, out, rows = mixed
    assert run.status == 1
    assert [row["verdict"] for row in rows] == list(VERDICTS.values())
    named = {row[field] for row in rows for field in ("certificate", "limit_certificate")} - {""}
    assert {out / name for name in named} == set(out.glob("certificates/*")) and len(named) == 5
    for row in rows[:3]:
        result = check_file(out / row["certificate"])
        assert result.signers and result.key_rate == Fraction(row["certified_rate"])
    assert Fraction(rows[1]["shortfall"]) == Fraction("0.65") - Fraction(rows[1]["certified_rate"])


def test_extra_columns_are_carried_and_listed_but_never_pass_for_results(mixed):
    run, _, rows = mixed
    assert "not used: Verdict, <b>notes" in run.err
    assert (rows[0]["input_Verdict"], rows[0]["<b>notes"]) == ("true", HOSTILE[0])


def test_hostile_names_stay_text(mixed):
    run, out, rows = mixed
    page = Page((out / "audit.html").read_text("utf-8"))
    assert page.is_inert() and not page.all("b") and HOSTILE[0] in page.text
    assert rows[1]["id"] == rows[3]["claimed_rate"] == "'=cmd()"
    assert "\x1b" not in run.out + run.err + page.text + (out / "audit.csv").read_text("utf-8")
    assert not any(line.lstrip().startswith("::") for line in (run.out + run.err).splitlines())


def test_the_plot_puts_each_bar_and_limit_on_the_right_side_of_its_claim(mixed):
    page = Page((mixed[1] / "audit.html").read_text("utf-8"))
    assert page.all("header") == [{"class": "fail"}]
    claim = float(page.all("line")[0]["x1"][:-1])
    bars = [bar for bar in page.all("rect") if bar["class"] != "track"]
    assert [float(bar["width"][:-1]) > claim for bar in bars] == [True, False, False]
    assert [float(ring["cx"][:-1]) > claim for ring in page.all("circle")] == [True, False]


def test_a_second_run_leaves_nothing_of_the_first_and_spares_other_files(tmp_path):
    (tmp_path / "certificates").mkdir()
    for name in ("row-001-old.json", "row-002.limit.json", "mine.json"):
        (tmp_path / "certificates" / name).write_text("{}")
    claims = table(tmp_path / "claims.csv", [("", "0.5")])
    run = certify("audit", claims, "-o", tmp_path, "--json", "--unsigned")
    assert run.status == 0
    assert [(r["id"], r["verdict"]) for r in run.records] == [("row-1", "certified")]
    assert {path.name for path in tmp_path.glob("certificates/*")} == {"row-001.json", "mine.json"}
    assert check_file(tmp_path / "certificates/row-001.json").signers == ()


@pytest.mark.parametrize(
    ("name", "claims", "flags", "cause"),
    [
        ("audit.csv", [("a", "0.5")], [], "this is an input"),
        ("certificates", [("a", "0.5")], [], "is a file, not a folder"),
        ("claims.csv", [], [], "no claim below the header"),
        ("claims.csv", [("a", "0.5")], ["--jobs", 0], "jobs: must be"),
        ("claims.csv", [("a", "0.5")], ["--key", "gone"], "gone: cannot be read"),
    ],
)
def test_an_unusable_call_changes_nothing(tmp_path, name, claims, flags, cause):
    (tmp_path / "audit.html").write_text("earlier")
    path = table(tmp_path / name, claims)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    run = certify("audit", path, "-o", tmp_path, *flags)
    assert (run.status, run.out) == (2, "") and cause in run.err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("delimiter", "mark"), [(";", ","), (";", "."), ("\t", ","), ("\t", "."), (",", ".")]
)
def test_the_answer_is_in_the_dialect_of_the_table(tmp_path, delimiter, mark):
    rows = [["preset", "p_z", "qber", "rounds", "claimed_rate"]]
    rows.append(["bb84", "9/10", f"1{mark}5%", "asymptotic", f"0{mark}5"])
    (tmp_path / "c.csv").write_text("\n".join(map(delimiter.join, rows)))
    run = certify("audit", tmp_path / "c.csv", "-o", tmp_path, "--unsigned")
    with (tmp_path / "audit.csv").open() as file:
        (row,) = csv.DictReader(file, delimiter=delimiter)
    assert row["certified_rate"].startswith(f"0{mark}613")  # 0.81 (1 − 2.16 h(0.015))
    for shown in (row["used"], run.out, (tmp_path / "audit.html").read_text("utf-8")):
        assert f"qber=0.015 (typed 1{mark}5%)" in shown


def test_the_end_of_a_curve_does_not_fail_an_audit_or_pass_one(tmp_path):
    tail = [("b", "0"), ("c", "-1e-3"), ("d", "NaN")]
    run = certify("audit", table(tmp_path / "c.csv", [("a", "0.5"), *tail]), "-o", tmp_path)
    assert run.status == 0 and "1 of 1 certified, 3 no-claim" in run.out
    assert certify("audit", table(tmp_path / "c.csv", tail), "-o", tmp_path).status == 1
    assert "No key is claimed" in (tmp_path / "audit.html").read_text("utf-8")


def test_a_code_page_is_named_or_its_guess_is_shown(tmp_path):
    (tmp_path / "c.csv").write_bytes("id,claimed_rate\nŁódź,0".encode("cp1250"))
    run = certify("audit", tmp_path / "c.csv", "-o", tmp_path)
    assert "--encoding" in run.err and "guessed" in (tmp_path / "audit.html").read_text("utf-8")
    run = certify("audit", tmp_path / "c.csv", "-o", tmp_path, "--json", "--encoding", "cp1250")
    assert run.records[0]["id"] == "Łódź" and "guessed" not in run.err
