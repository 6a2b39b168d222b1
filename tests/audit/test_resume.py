"""A second run reuses a search only if it is true, and is the one that the row asks for."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from numeric.audit import run
from numeric.audit.table import read_claims

SPEC = '[protocol]\npreset = "bb84"\np_z = 0.9\n[channel]\nqber = {}\n'


@pytest.fixture
def audit(tmp_path):
    def judge(*rows, qber=0.01):
        (tmp_path / "a.toml").write_text(SPEC.format(qber))
        lines = ["spec,rounds,claimed_rate", *(f"a.toml,{row}" for row in rows)]
        (tmp_path / "c.csv").write_text("\n".join(lines))
        with ThreadPoolExecutor(1) as executor:
            return run.judge_all(
                read_claims(tmp_path / "c.csv").rows, None, None, executor, tmp_path
            )

    return judge


def test_an_interrupted_run_keeps_its_finished_rows(audit, monkeypatch, tmp_path):
    def interrupted(row, folder, judge=run.judge):
        if row.number > 1:
            raise RuntimeError
        return judge(row, folder)

    def stop(error):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "judge", interrupted)
        patch.setattr(run, "explain", stop)
        audit("1e6,0.5", "1e7,0.5")
    kept = (tmp_path / "certificates/row-001.json").read_text("utf-8")
    first, second = audit("1e6,0.5", "1e7,0.5")
    assert (first.reused, first.certificate, second.reused) == (True, kept, False)


def test_a_reused_row_is_judged_anew_and_a_changed_spec_is_searched(audit):
    (first,) = audit("1e6,0.7")
    assert audit("1e6,0.7") == [replace(first, reused=True)] and first.verdict == "above-limit"
    assert [(x.verdict, x.reused) for x in audit("1e6,0.5")] == [("certified", True)]
    assert [(x.verdict, x.reused) for x in audit("1e6,0.5", qber=0.05)] == [("above-limit", False)]


@pytest.mark.parametrize("fault", ["overclaimed", "of another spec", "cut short", "not an object"])
def test_a_kept_search_is_not_trusted(audit, tmp_path, fault):
    (first,) = audit("1e6,0.5")
    (path,) = tmp_path.glob("searches/*")
    text = first.certificate.replace(f'"{first.best * 10**6}"', '"999999"')
    assert text != first.certificate
    if fault == "of another spec":
        text = audit("1e7,0.5")[0].certificate
    saved = json.dumps({"certificate": text, "warnings": []})
    path.write_text({"cut short": saved[:99], "not an object": "[]"}.get(fault, saved))
    (second,) = audit("1e6,0.5")
    assert (second.reused, second.best) == (False, first.best)
