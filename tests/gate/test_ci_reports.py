"""JUnit XML, annotations and the step summary, and users' text in each of them."""

import html
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from junitparser import Error, Failure, JUnitXml

from certify import Reason
from certify.gate.github import step_summary
from certify.gate.outcome import Outcome
from tests.support import certs
from tests.support.cli import certify

NAMES = [
    "<script>",
    "=cmd()",
    "::error::x",
    "a\n::error::x",
    "##[error]x",
    "\x1b[2J\x9b\u202e",
    "%0A,line=1",
    "]]>\n\n# [x](y)",
]


@pytest.fixture(autouse=True)
def in_actions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")


def commands(text):
    """The lines that the runner obeys: those that start with :: or hold ##[."""
    return [line for line in text.splitlines() if line.lstrip().startswith("::") or "##[" in line]


def test_every_report_gives_every_verdict():
    certs.save(Path("c/a.json"), certs.with_claim(leak_bits="1"))
    certs.save(Path("c/b.json"), certs.overclaimed())
    Path("c/c.json").write_text("{")
    Path("summary.md").write_text("earlier\n")
    run = certify("verify", "c", "--junit", "out/junit.xml")
    (suite,) = JUnitXml.fromfile("out/junit.xml")
    assert (run.status, suite.tests, suite.failures, suite.errors) == (2, 3, 1, 1)
    assert [(case.name, [(type(x), x.type) for x in case.result]) for case in suite] == [
        ("c/a.json", []),
        ("c/b.json", [(Failure, "key-too-long")]),
        ("c/c.json", [(Error, "unreadable")]),
    ]
    assert "below the Shannon limit" in next(iter(suite)).system_out
    starts = [line.partition(",")[0] for line in commands(run.out)]
    assert starts == ["::warning file=c/a.json", "::error file=c/b.json", "::error file=c/c.json"]
    page = Path("summary.md").read_text()
    assert page.startswith("earlier\n### certify verify: 1 verified, 1 rejected, 1 unreadable")
    assert page.index("c/b.json") < page.index("c/a.json")


def test_gitlab_gets_the_file_and_xunit_gets_only_what_its_schema_allows():
    paths = [certs.save(Path("a.json"), certs.overclaimed()), "gone.json"]
    assert certify("verify", *paths, "--junit", "j.xml", "--xunit", "x.xml").status == 2
    cases = ElementTree.parse("j.xml").iter("testcase")
    assert [case.get("file") for case in cases] == ["a.json", "gone.json"]
    totals, fault = {"name", "tests", "failures", "errors"}, {"type", "message"}
    assert {node.tag: set(node.attrib) for node in ElementTree.parse("x.xml").iter()} == {
        "testsuites": totals,
        "testsuite": totals,
        "testcase": {"name", "classname"},
        "failure": fault,
        "error": fault,
    }
    assert "same file" in certify("verify", *paths, "--junit", "j.xml", "--xunit", "./j.xml").err


def test_annotations_stay_out_of_json_and_out_of_a_terminal(monkeypatch):
    path = certs.save(Path("a.json"), certs.overclaimed())
    run = certify("verify", path, "--json")
    assert (len(run.records), len(commands(run.err))) == (1, 1)
    monkeypatch.delenv("GITHUB_ACTIONS")
    assert not commands(certify("verify", path).out)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text(name):
    named, field, label = certs.document("written-out"), certs.with_claim(), certs.document()
    named["statement"]["claim"]["protocol"]["name"] = name
    field["statement"]["claim"][name] = "1"
    label["statement"]["claim"]["acceptance"]["weights"][name] = "junk"
    paths = [certs.save(Path(f"{name}{k}.json"), x) for k, x in enumerate((named, field, label))]
    paths.append(f"{name}-missing.json")
    for flags in ([], ["--json"]):
        run = certify("verify", *paths, "--junit", "junit.xml", *flags)
        printed = run.out + run.err
        assert printed.replace("\n", "").isprintable()
        assert len(commands(printed)) == 3
        for line in commands(printed):
            assert re.fullmatch(r"::error file=[^:,]+,title=certify [a-z]+::.*", line)
            assert "%0A" not in line and "##[" not in line
    assert [record["file"] for record in run.records] == list(map(str, paths))
    (suite,) = JUnitXml.fromfile("junit.xml")
    assert [case.name.isprintable() for case in suite] == [True] * 4
    table = Path("summary.md").read_text("utf-8").split("\n\n")[1]
    assert table.endswith("</table>") and table.count("<tr>") == 5
    assert set(re.findall(r"</?(\w*)", table)) == {"table", "tr", "th", "td", "b", "code"}
    if name.isprintable():
        assert next(iter(suite)).name == str(paths[0]) and name in html.unescape(table)


def test_a_step_summary_fits_within_a_mebibyte():
    page = step_summary([Outcome('"' * 4000, Reason.POLICY, '"' * 9000, "", {})] * 500)
    assert len(page.encode()) < 2**20 and "400 more" in page
