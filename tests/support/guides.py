"""Run the `sh` blocks of a page under docs/, as a reader in a copy of the project would."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_EXPECTED = re.compile(r"^(.*\S)\s+# exit (\d+)\b.*$", re.MULTILINE)


def blocks(page, language):
    """The fenced blocks of one language. `page` is relative to the project, as docs/policy.md."""
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def run_guide(page, folder, copy=("examples",)):
    """Run the blocks in one shell, in `folder`, and return what they print to standard output.

    Each command must succeed, unless its line ends in a comment such as `# exit 1`.
    """
    commands = "\n".join(blocks(page, "sh"))
    assert commands, f"{page} has no sh block"
    return run_commands(commands, folder, copy)


def run_commands(commands, folder, copy):
    if "ssh-keygen" in commands and not shutil.which("ssh-keygen"):
        pytest.skip("needs ssh-keygen")
    for name in copy:
        shutil.copytree(ROOT / name, folder / name)
    script = _EXPECTED.sub(r'status=0; \1 || status=$?; test "$status" = \2', commands)
    environment = {k: v for k, v in os.environ.items() if not k.startswith("GITHUB_")} | {
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
        "XDG_CONFIG_HOME": str(folder / ".config"),
    }
    done = subprocess.run(
        ["bash", "-euxo", "pipefail", "-c", script],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, f"a command failed:\n{done.stdout}\n{done.stderr}"
    return done.stdout
