"""Runs the command line inside Pyodide, on files that the page hands over."""

import hashlib
import io
import os
import tempfile
from collections.abc import Awaitable, Callable, Mapping
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from certify import __version__, limits
from certify.errors import InputError
from certify.files.text import quoted
from certify.signing import primitives, signers
from certify.signing.primitives import Check

Ask = Callable[[dict[str, Any]], Awaitable[object]]

_answers: dict[Check, bool] = {}
_given: dict[str, str] = {}  # the path of each file of this job, by its role
_read_signers = signers.read_signers


class Unanswered(BaseException):
    """WebCrypto answers only later. So a command stops here, and is run again with the answer."""


def _holds(check: Check) -> bool:
    if check not in _answers:
        raise Unanswered(check)
    return _answers[check]


def _trust_list(path: Path) -> signers.Signers:
    """A page has no folders, so the one trust list stands for whichever a policy names."""
    if "signers" not in _given:
        raise InputError(f"it names the trust list {quoted(path.name)}; add that file to the page")
    return _read_signers(Path(_given["signers"]))


primitives.holds = _holds
signers.read_signers = _trust_list


def identity() -> dict[str, Any]:
    """The digest is taken from the files that were unpacked, as web/build takes it."""
    import certify.cli.report  # now, so that the first verdict does not wait for it

    package = Path(certify.__file__).parent
    paths = (p for p in package.rglob("*") if p.is_file() and p.suffix != ".pyc")
    files = sorted((p.relative_to(package.parent).as_posix(), p.read_bytes()) for p in paths)
    listing = "".join(f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files)
    return {
        "version": __version__,
        "digest": hashlib.sha256(listing.encode()).hexdigest(),
        "limit": limits.FILE_BYTES,
    }


async def check(files: Mapping[str, Any], leak_bits: str, ask: Ask) -> dict[str, Any]:
    """What `certify report` says and writes, and with counts what `certify keylength` says."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        _answers.clear()
        _given.clear()
        for role, file in files.items():
            _given[role] = _save(file["name"], file["bytes"])
        trust = [f"--{role}={_given[role]}" for role in ("signers", "policy") if role in _given]
        page = Path(_unused("report.html"))
        found = await _run(["report", _given["certificate"], f"--output={page}", *trust], ask)
        found["notes"] = found["notes"].removesuffix(f"certify: wrote {page}\n")
        found["report"] = page.read_text("utf-8") if page.exists() else ""
        if found["status"] == 0 and "counts" in _given:
            leak = [f"--leak-bits={leak_bits}"] if leak_bits else []
            call = ["keylength", _given["certificate"], _given["counts"], *leak, *trust]
            found["run"] = await _run(call, ask)
        return found


def _unused(name: str) -> str:
    """The ./ keeps a name from being read as a flag."""
    path = Path(Path(name).name or "file")
    while path.exists():
        path = path.with_name(f"_{path.name}")
    return os.path.join(".", path)


def _save(name: str, data: memoryview) -> str:
    path = _unused(name)
    Path(path).write_bytes(data)
    return path


async def _run(argv: list[str], ask: Ask) -> dict[str, Any]:
    from certify.cli.main import main

    while True:
        out, err = io.StringIO(), io.StringIO()
        try:
            with redirect_stdout(out), redirect_stderr(err):
                status = main(argv)
            return {"status": status, "output": out.getvalue(), "notes": err.getvalue()}
        except Unanswered as stop:
            question: Check = stop.args[0]
        _answers[question] = await ask(question._asdict()) is True
