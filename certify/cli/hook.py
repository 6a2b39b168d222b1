"""What a git hook must check: the changed certificates, or all of them if the rules changed."""

import os
import re
import subprocess
from pathlib import Path

from certify.cli.batch import is_certificate_name
from certify.cli.console import note
from certify.errors import InputError
from certify.files.text import quoted
from certify.files.toml import read_toml


def to_check(
    changed: list[Path],
    pattern: str,
    exclude: str | None,
    policy: Path | None,
    signers: Path | None,
) -> list[Path]:
    """pre-commit does not tell a hook its `exclude`, so that comes as a flag."""
    try:
        skip = re.compile(exclude or "(?!)")  # an empty one would match, and skip, every file
    except re.error as error:
        raise InputError(f"--recheck-exclude: not a regular expression: {error}") from None
    rules = [path for path in (policy, signers) if path]
    if policy and isinstance(named := read_toml(policy).get("signers"), str):
        rules.append(policy.parent / named)
    if not _any_changed(rules):
        return changed
    names = _git("ls-files", "-z", "--", f":(glob,icase){pattern}").split("\0")
    tracked = [Path(x) for x in names if is_certificate_name(Path(x)) and not skip.search(x)]
    if not tracked:
        note(f"warning: the rules changed, and no tracked certificate matches {quoted(pattern)}")
    return changed + tracked


def _any_changed(rules: list[Path]) -> bool:
    """A rule file changes with its link, its target, or the submodule that holds it."""
    if not rules:
        return False
    root = Path(_git("rev-parse", "--show-toplevel").rstrip("\n"))
    # pre-commit sets these two for a push, and for a run over a range of commits.
    start, end = (os.environ.get(f"PRE_COMMIT_{side}_REF") for side in ("FROM", "TO"))
    changes = [[f"{start}...{end}"]] if start and end else [["--cached"], []]
    listed = (_git("diff", "--name-only", "--no-relative", "-z", *each, "--") for each in changes)
    touched = {
        os.path.realpath(root / name) for text in listed for name in text.split("\0") if name
    }
    places = (Path(os.path.realpath(path)) for path in rules)
    return any(str(place) in touched for path in places for place in (path, *path.parents))


def _git(*arguments: str) -> str:
    try:
        done = subprocess.run(["git", *arguments], capture_output=True, check=False)
    except OSError as error:
        raise InputError(f"--recheck needs git: {error}") from None
    if done.returncode:
        raise InputError(f"--recheck: git failed: {quoted(os.fsdecode(done.stderr).strip())}")
    return os.fsdecode(done.stdout)
