"""The guide's commands, run as they are printed."""

import csv

from tests.support.guides import run_guide


def test_audit_a_published_rate(tmp_path):
    run_guide("docs/audit-a-rate.md", tmp_path)
    with (tmp_path / "out/audit.csv").open() as file:
        verdicts = [row["verdict"] for row in csv.DictReader(file)]
    assert verdicts == ["certified", "not-certified", "misfit"]
    assert "Verified" in (tmp_path / "report.html").read_text("utf-8")
