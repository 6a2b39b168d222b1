"""The frame around the commands: exit statuses, streams and imports."""

import os
import subprocess
import sys

import pytest

from certify import CertifyError, InputError, __version__
from certify.cli import verify
from tests.support import certs
from tests.support.cli import certify


def process(*arguments, before="", stdout=subprocess.PIPE, **environment):
    code = f"import sys\n{before}\nfrom certify.cli.main import script\nsys.exit(script())"
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        env=os.environ | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
    )


def without(*modules):
    return f"sys.modules.update(dict.fromkeys({modules}))"


@pytest.mark.parametrize(("columns", "width"), [("50", 50), ("130", 130), ("", 80), ("0", 80)])
def test_help_fits_the_terminal_without_shutil(columns, width):
    run = process("verify", "--help", before=without("shutil"), COLUMNS=columns)
    assert width - 10 < max(map(len, run.stdout.splitlines())) < width


def test_version_and_help():
    assert certify("--version").out == f"certify {__version__}\n"
    run = certify("--help")
    assert run.status == 0
    assert all(name in run.out for name in ("verify", "keylength", "prove", "audit", "Exit status"))


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["verfy"],
        ["verify"],
        ["verify", ""],
        ["verify", "CERT", "--policy", ""],
        ["verify", "CERT", "--signers", "missing"],
        ["verify", "CERT", "--jobs", "0"],
        ["verify", "CERT", "--js"],
        ["verify", "CERT", "--\x1b[2J\n::error::"],
    ],
)
def test_an_unusable_call_exits_2(tmp_path, arguments):
    path = certs.save(tmp_path / "cert.json")
    run = certify(*(path if word == "CERT" else word for word in arguments))
    assert (run.status, run.out) == (2, "")
    assert "error: " in run.err
    assert "\x1b" not in run.err and "\n::" not in run.err


@pytest.mark.parametrize(
    ("error", "status"),
    [(InputError("a\nb"), 2), (CertifyError("no key"), 1), (KeyboardInterrupt(), 130)],
)
def test_an_ending_is_one_line_and_a_status(monkeypatch, error, status):
    def fail(args):
        raise error

    monkeypatch.setattr(verify, "run", fail)
    run = certify("verify", "cert.json")
    assert (run.status, run.err.count("\n")) == (status, 1)


def test_a_closed_pipe_is_quiet_and_not_a_success(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = process("verify", certs.save(tmp_path / "cert.json"), stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_terminal_without_greek(tmp_path):
    done = process("verify", certs.save(tmp_path / "ε-λ.json"), PYTHONIOENCODING="ascii")
    assert (done.returncode, "eps-\\u03bb.json" in done.stdout) == (0, True)


def test_verify_imports_nothing_that_it_does_not_need(tmp_path):
    unused = without("numeric", "numpy", "importlib.metadata", "multiprocessing", "tomllib", "xml")
    unused += "\n" + without("dataclasses", "hashlib", "threading")
    assert process("verify", certs.save(tmp_path / "c.json"), before=unused).returncode == 0


def test_without_pythons_own_hashes_the_result_is_the_same(tmp_path):
    arguments = "verify", "--json", certs.save(tmp_path / "c.json")
    done = process(*arguments, before=without("_sha2", "_sha256"))
    assert (done.returncode, done.stdout) == (0, certify(*arguments).out)


def test_what_a_command_leaves_for_the_exit_is_still_done():
    command = "lambda: __import__('atexit').register(print, 'tidied') and 1"
    done = process(before=f"import certify.cli.main as entry; entry.main = {command}")
    assert (done.returncode, done.stdout) == (1, "tidied\n")


@pytest.mark.parametrize("missing", ["numeric", "numpy"])
def test_without_the_search(tmp_path, missing):
    assert "prove" in process("--help", before=without(missing)).stdout
    flags = ("--rounds", "1e6", "--qber", "0.01", "-o", tmp_path / "c.json")
    done = process("prove", "bb84", *flags, before=without(missing))
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "full install" in done.stderr
