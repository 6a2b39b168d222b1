"""verify FOLDER: which files it takes, and how its workers end."""

import contextlib
import os
import signal
import subprocess
import sys

import pytest

from tests.support import certs
from tests.support.cli import certify
from tests.support.guides import ROOT


def test_the_attribute_files_of_macos_are_skipped_unless_named(tmp_path):
    certs.save(tmp_path / "a.json", certs.document())
    (tmp_path / "._a.json").write_bytes(b"\0\5\x16\7\0\2\0\0Mac OS X")
    assert [record["file"] for record in certify("verify", tmp_path, "--json").records] == [
        str(tmp_path / "a.json")
    ]
    assert certify("verify", tmp_path / "._a.json").status == 2


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_killed_run(tmp_path, name):
    for k in range(300):  # more output than a pipe holds, so the run cannot end by itself
        certs.save(tmp_path / f"{k}.json", certs.document())
    command = [sys.executable, "-m", "certify", "verify", tmp_path, "--jobs", "3"]
    run = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True)
    try:
        run.stdout.readline()
        run.send_signal(getattr(signal, name))
        run.communicate(timeout=60)  # returns once no process holds the pipe
        assert run.returncode == -getattr(signal, name)
    finally:
        with contextlib.suppress(OSError):
            os.killpg(run.pid, signal.SIGKILL)
