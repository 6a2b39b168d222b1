"""The action, the hook and the guide, run as their users would run them."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support import certs, guides
from tests.support.cli import certify

GUIDE = "docs/gate-in-ci.md"
ACTION = yaml.safe_load((guides.ROOT / "action.yml").read_text())
(HOOK,) = yaml.safe_load((guides.ROOT / ".pre-commit-hooks.yaml").read_text())
SETUP, INSTALL, VERIFY = ACTION["runs"]["steps"]


def git(*arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)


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
    (used,) = config["repos"][0]["hooks"]
    changed = "certificates/link.json"
    assert used["id"] == HOOK["id"]
    assert re.search(HOOK["files"], changed) and not re.search(HOOK["files"], "package.json")
    monkeypatch.chdir(tmp_path)
    git("init")
    for program, *arguments in (
        [*shlex.split(HOOK["entry"]), *used["args"], changed],
        shlex.split(gitlab["certify"]["script"][-1]),
    ):
        run = certify(*arguments)
        assert (program, run.status, "min_key_rate" in run.out) == ("certify", 1, True)


def test_the_hook_picks_certificates_by_name():
    names = ["certificates/a.JSON", "x/certificates/y/a.json", "certificates/y/._a.json"]
    assert [bool(re.search(HOOK["files"], name)) for name in names] == [True, True, False]


@pytest.mark.parametrize(
    ("changed", "text", "status"),
    [
        ("rules/gate", 'signers = "../lab_signers"\nmin_key_rate = 1', 1),
        ("lab_signers", None, 1),
        ("rules/gate", 'signers = "../lab_signers"\nmin_key_rate = 0', 0),
        ("README", "other work", None),
    ],
    ids=["stricter policy", "another signer", "policy that holds", "no rule"],
)
def test_a_change_of_the_rules_checks_every_certificate(
    tmp_path, monkeypatch, changed, text, status
):
    monkeypatch.chdir(tmp_path)
    key, _ = certs.new_signer(tmp_path)
    for folder in ("rules", "other", "a/certificates"):
        Path(folder).mkdir(parents=True)
    certs.save_signed(Path("a/certificates/link.JSON"), key)
    Path("rules/gate").write_text('signers = "../lab_signers"')
    for command in (["init"], ["add", "."], ["commit", "-m", "first"]):
        git(*command)
    Path(changed).write_text(text or certs.new_signer(tmp_path / "other")[1].read_text())
    git("add", changed)
    hook = [*shlex.split(HOOK["entry"])[1:], "--policy=rules/gate"]
    staged = certify(*hook)
    git("commit", "-m", "second")
    monkeypatch.setenv("PRE_COMMIT_FROM_REF", "HEAD~")
    monkeypatch.setenv("PRE_COMMIT_TO_REF", "HEAD")
    assert HOOK["always_run"]
    for run in (staged, certify(*hook)):
        assert (run.status, "link.JSON" in run.out) == (status or 0, status is not None)


def test_the_guides_exclude_holds_when_the_rules_change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (used,) = yaml.safe_load(guides.blocks(GUIDE, "yaml")[-1])["repos"][0]["hooks"]
    certs.save(Path("certificates/link.json"), certs.document())
    draft = certs.save(Path("certificates/drafts/next.json"), certs.overclaimed())
    assert re.search(used["exclude"], draft.as_posix())
    Path("policy.toml").write_text("min_key_rate = 0")
    git("init")
    git("add", ".")
    entry = shlex.split(HOOK["entry"])[1:]
    run = certify(*entry, *used["args"])
    assert run.status == 0 and "link.json" in run.out
    for pattern, status in (("", 1), ("^drafts/", 1), ("(", 2)):
        assert certify(*entry, *used["args"][:-1], pattern).status == status
    assert "needs --recheck" in certify("verify", draft, "--recheck-exclude=drafts").err
