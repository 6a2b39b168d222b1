"""The output folder of an audit. It holds one run's results, and no result of an earlier run."""

from collections.abc import Sequence
from pathlib import Path

from certify.cli.outputs import refuse_to_overwrite
from certify.errors import InputError
from certify.files.tables import write_table
from certify.files.text import plain, write_atomic
from numeric.audit import resume
from numeric.audit.columns import FIELDS, SPEC
from numeric.audit.judge import Finding
from numeric.audit.records import DECIMALS, FOLDER, OWN_FILE, file_name, record
from numeric.audit.row import Row
from numeric.audit.summary import render
from numeric.audit.table import Claims
from numeric.batch.paths import check_output
from numeric.spec.load import input_files

TABLE, PAGE = "audit.csv", "audit.html"


def earlier_files(folder: Path, claims: Claims, key: Path | None = None) -> list[Path]:
    """The files that this run replaces. Refuses a folder that cannot take them."""
    paths = [folder / TABLE, folder / PAGE]
    for path in (*paths, folder / file_name(claims.rows[0]), folder / resume.FOLDER / "any"):
        check_output(path)
    paths += [path for path in (folder / FOLDER).glob("*.json") if OWN_FILE.fullmatch(path.name)]
    named = {file for row in claims.rows for file in row.files().values()}
    specs = {file for row in claims.rows if (file := row.files().get(SPEC)) and file.is_file()}
    inputs = {claims.path, key, *named, *(file for spec in specs for file in input_files(spec))}
    for path in paths:
        refuse_to_overwrite(path, inputs)
    return paths


def remove(paths: Sequence[Path]) -> None:
    """Done before the search, so that a run that is cut short leaves no earlier result behind."""
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            cause = str(error.strerror).lower()
            raise InputError(plain(f"{path}: cannot be removed: {cause}")) from None


def write_certificates(folder: Path, row: Row, finding: Finding) -> None:
    for limit, text in ((False, finding.certificate), (True, finding.limit_certificate)):
        if text is not None:
            write_atomic(folder / file_name(row, limit), text)


def write(folder: Path, claims: Claims, findings: Sequence[Finding]) -> None:
    """The page, and the table in the dialect of the claims."""
    rows, mark = [], claims.decimal_mark
    for row, finding in zip(claims.rows, findings, strict=True):
        fields = {name: "" if x is None else str(x) for name, x in record(row, finding).items()}
        fields |= {name: fields[name].replace(".", mark) for name in DECIMALS}
        rows.append([*row.cells, *fields.values()])
    write_table(folder / TABLE, [*_carried(claims.header), *FIELDS], rows, claims.delimiter)
    write_atomic(folder / PAGE, render(claims, findings))


def _carried(header: Sequence[str]) -> list[str]:
    """A column of the input that is named like a result must not pass for one."""
    taken = {*FIELDS, *map(_fold, header)}
    names = []
    for name in header:
        if _fold(name) in FIELDS:
            while _fold(name) in taken:
                name = f"input_{name}"
        names.append(name)
    return names


def _fold(name: str) -> str:
    return "_".join(name.lower().replace("-", " ").split())
