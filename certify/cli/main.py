"""The entry point: it runs one command, and turns every ending into an exit status."""

import atexit
import contextlib
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from certify.cli.console import note, survive_any_encoding
from certify.errors import CertifyError, InputError

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def script() -> int:
    """`main`, for a process that ends with it."""
    gc.set_threshold(50_000)  # imports and matrices make many objects, and few of them are cycles
    ending = list[int]()
    atexit.register(_leave, ending)  # the first to be registered is the last to run
    ending.append(main())
    return ending[0]


def _leave(ending: list[int]) -> None:
    """Taking the interpreter apart takes longer than checking a qubit claim, and is of no use."""
    with contextlib.suppress(OSError, ValueError):  # Python's own way out then reports the fault
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        if ending:
            os._exit(ending[0])


def main(argv: Sequence[str] | None = None) -> int:
    survive_any_encoding()
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        if sys.stdout is not None:
            sys.stdout.flush()
        return status
    except CertifyError as error:
        note(f"error: {error}" if isinstance(error, InputError) else str(error))
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return PIPE_CLOSED
    except OSError as error:
        _drop_output()
        note(f"error: {error}")
        return 2


def _arguments(argv: Sequence[str]) -> Any:
    """`verify` with paths alone skips argparse, which costs as much as checking a qubit claim."""
    if len(argv) > 1 and argv[0] == "verify" and all(word and word[0] != "-" for word in argv):
        unset = ("signers", "policy", "junit", "xunit", "recheck", "recheck_exclude", "jobs")
        return SimpleNamespace(
            run=lambda args: import_module("certify.cli.verify").run(args),
            paths=list(map(Path, argv[1:])),
            json=False,
            **dict.fromkeys(unset),
        )
    from certify.cli.parser import parse

    return parse(argv)


def _run(argv: Sequence[str]) -> int:
    try:
        args = _arguments(argv)
    except SystemExit as stop:  # argparse has printed the help, the version or its complaint
        return 2 if stop.code else 0
    try:
        return int(args.run(args))
    except ModuleNotFoundError as error:
        if error.name in ("flint", "cryptography"):
            raise InputError(f"{error}; run: pip install python-flint cryptography") from None
        from certify.cli.parser import needs_search

        raise needs_search(str(error)) from None


def _drop_output() -> None:
    """If standard output is broken, keep Python from failing on it again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
