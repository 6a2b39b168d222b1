"""Judging all rows at once. A row that fails, in any way, takes no other row with it."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from certify.certificate import check_text
from certify.errors import CertifyError
from certify.seal import seal
from certify.signing import PrivateKey
from numeric.audit.folder import write_certificates
from numeric.audit.judge import Finding, Verdict, judge
from numeric.audit.row import Row
from numeric.batch.pool import explain, run_all


def judge_all(
    rows: Sequence[Row],
    key: PrivateKey | None,
    jobs: int | None = None,
    executor: Executor | None = None,
    folder: Path | None = None,
) -> list[Finding]:
    """The findings, in the order of the rows. `folder` gets each row's work as it finishes."""
    findings = {}
    with closing(run_all(partial(judge, folder=folder), rows, executor, jobs, "audit")) as outcomes:
        for k, outcome in outcomes:
            findings[k] = _settle(rows[k], outcome, key)
            if folder is not None:
                write_certificates(folder, rows[k], findings[k])
    return [findings[k] for k in range(len(rows))]


def _settle(row: Row, outcome: Finding | Exception, key: PrivateKey | None) -> Finding:
    if isinstance(outcome, Exception):
        return Finding(Verdict.ERROR, (f"{row.table.name}, line {row.line}: {explain(outcome)}",))
    try:
        return replace(
            outcome,
            certificate=_signed(outcome.certificate, key),
            limit_certificate=_signed(outcome.limit_certificate, key),
        )
    except CertifyError as error:
        return _settle(row, error, key)


def _signed(text: str | None, key: PrivateKey | None) -> str | None:
    """The key stays in this process, which verifies again before it signs."""
    return text if text is None or key is None else seal(check_text(text, "certificate"), key)
