"""The command line, run in this process."""

import contextlib
import io
import json
import os
from dataclasses import dataclass

from certify.cli.main import main

# When the suite itself runs in Actions, its rejections must not become annotations.
os.environ.pop("GITHUB_ACTIONS", None)


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str

    @property
    def records(self):
        return [json.loads(line) for line in self.out.splitlines()]


def certify(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())
