"""What web/build does before it needs a network."""

import runpy
import subprocess
import sys

from tests.support.guides import ROOT

SCRIPT = ROOT / "web" / "build"
BUILD = runpy.run_path(str(SCRIPT))


def refusal(*arguments):
    command = [sys.executable, SCRIPT, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, env={"PATH": ""})
    assert run.returncode == 2
    return run.stderr


def test_a_package_with_another_hash_builds_nothing(tmp_path):
    (tmp_path / BUILD["PYODIDE"].file).write_bytes(b"something else")
    assert "not the pinned" in refusal(tmp_path / "site", "--packages", tmp_path)
    assert not (tmp_path / "site").exists()


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "holds other files" in refusal(tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_without_npm(tmp_path):
    assert "npm is not installed" in refusal(tmp_path)


def test_the_whole_package_is_shipped():
    found = (path for path in (ROOT / "certify").rglob("[!.]*") if path.is_file())
    needed = {p.relative_to(ROOT).as_posix() for p in found if p.suffix not in (".pyc", ".typed")}
    assert set(BUILD["verifier"]()) == needed
