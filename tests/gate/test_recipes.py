"""The action, the hook and the guide, run as their users would run them."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import yaml

from tests.support import certs, guides
from tests.support.cli import certify

GUIDE = "docs/gate-in-ci.md"
ACTION = yaml.safe_load((guides.ROOT / "action.yml").read_text())
SETUP, INSTALL, VERIFY = ACTION["runs"]["steps"]


def run_step(step, root, **inputs):
    """Do the runner's part: fill in the step's environment, and run its script in bash."""
    inputs = {name: spec.get("default") for name, spec in ACTION["inputs"].items()} | inputs
    context = {f"inputs.{name}": value for name, value in inputs.items()}
    context[f"steps.{SETUP['id']}.outputs.python-path"] = sys.executable
    environment = {name: context[value.strip("${ }")] for name, value in step["env"].items()} | {
        "GITHUB_ACTIONS": "true",
        "GITHUB_ACTION_PATH": str(root / "action"),
        "GITHUB_STEP_SUMMARY": str(root / "summary.md"),
        "RUNNER_TEMP": str(root / "temp"),
    }
    assert step["shell"] == "bash" and "${{" not in step["run"]
    return subprocess.run(
        ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]],
        cwd=root / "work",
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )


def test_the_action_installs_the_verifier_alone_and_gates(tmp_path):
    for name in ("certify", "numeric"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(guides.ROOT / name, tmp_path / "action" / name, ignore=ignore)
    for name in ("pyproject.toml", "requirements-verifier.txt", "README.md", "LICENSE"):
        shutil.copy(guides.ROOT / name, tmp_path / "action")
    work, odd = tmp_path / "work", "-a $(touch ran); b.json"
    certs.save(work / "bad" / "cert.json", certs.overclaimed())
    key, _ = certs.new_signer(work)
    certs.save_signed(work / odd, key)
    (work / "policy.toml").write_text("min_key_rate = 1")

    done = run_step(INSTALL, tmp_path)
    assert done.returncode == 0, done.stderr
    venv = tmp_path / "temp" / "qkd-certify"
    assert list(venv.glob("lib/*/site-packages/flint"))
    assert not list(venv.glob("lib/*/site-packages/numpy"))

    done = run_step(VERIFY, tmp_path, paths=f"{odd}\r\n\n", signers="lab_signers", junit="j.xml")
    assert (done.returncode, "lab@example.org" in done.stdout) == (0, True), done.stderr
    assert (work / "j.xml").exists() and not (work / "ran").exists()
    done = run_step(VERIFY, tmp_path, paths=f"{odd}\nbad", policy="policy.toml")
    assert (done.returncode, done.stdout.count("::error ")) == (1, 2)
    assert "2 rejected" in (tmp_path / "summary.md").read_text()
    assert run_step(VERIFY, tmp_path, paths="").returncode == 2
    for arguments, status in ((["--help"], 0), (["report", "--", odd], 0), (["prove", "bb84"], 2)):
        command = [venv / "bin" / "certify", *arguments]
        done = subprocess.run(command, cwd=work, capture_output=True, check=False)
        assert (done.returncode, b"Traceback" in done.stderr) == (status, False)


def test_the_guide_and_its_recipes(tmp_path, monkeypatch):
    output = guides.run_guide(GUIDE, tmp_path, copy=())
    assert "min_key_rate: required at least 0.5" in output
    github, gitlab, config = map(yaml.safe_load, guides.blocks(GUIDE, "yaml"))
    assert github["jobs"]["certify"]["steps"][-1]["with"].keys() <= ACTION["inputs"].keys()
    (hook,) = yaml.safe_load((guides.ROOT / ".pre-commit-hooks.yaml").read_text())
    (used,) = config["repos"][0]["hooks"]
    changed = "certificates/link.json"
    assert used["id"] == hook["id"]
    assert re.search(hook["files"], changed) and not re.search(hook["files"], "package.json")
    monkeypatch.chdir(tmp_path)
    for program, *arguments in (
        [*shlex.split(hook["entry"]), *used["args"], changed],
        shlex.split(gitlab["certify"]["script"][-1]),
    ):
        run = certify(*arguments)
        assert (program, run.status, "min_key_rate" in run.out) == ("certify", 1, True)
