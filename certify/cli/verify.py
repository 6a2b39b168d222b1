"""certify verify."""

from __future__ import annotations

import os
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from certify.api import requirements
from certify.cli.batch import check_all, find
from certify.cli.console import inert, note, say, say_json
from certify.cli.outputs import refuse_another_kind, refuse_to_overwrite
from certify.errors import InputError, Reason
from certify.files.text import write_atomic
from certify.gate.outcome import Outcome, tally

if TYPE_CHECKING:
    from argparse import Namespace


def run(args: Namespace) -> int:
    entries = find(_paths(args))
    reports = _reports(args, [args.signers, args.policy, *(path for path, _ in entries)])
    # An earlier pass must not outlive a run that stops early.
    unfinished = "the run stopped before its verdicts; its log says why"
    stop = Outcome("certify verify", Reason.UNREADABLE, unfinished, unfinished, {})
    _write_junit({path: strict for path, strict in reports.items() if os.path.isfile(path)}, [stop])
    if args.jobs is not None and args.jobs < 1:
        raise InputError("--jobs must be at least 1")
    required, outcomes = requirements(args.signers, args.policy), []
    with closing(check_all(entries, required, args.jobs)) as checked:
        for outcome in checked:
            outcomes.append(outcome)
            _show(outcome, args.json, len(entries) > 1)
    if len(outcomes) > 1 and not args.json:
        say(tally(outcomes))
    if os.environ.get("GITHUB_ACTIONS") == "true":
        _tell_github(outcomes, args.json)
    _write_junit(reports, outcomes)
    reasons = {outcome.reason for outcome in outcomes}
    return 0 if reasons <= {None} else 2 if Reason.UNREADABLE in reasons else 1


def _paths(args: Namespace) -> list[Path]:
    if args.recheck is not None:
        from certify.cli.hook import to_check

        return to_check(args.paths, args.recheck, args.recheck_exclude, args.policy, args.signers)
    if args.recheck_exclude is not None:
        raise InputError("--recheck-exclude needs --recheck")
    if not args.paths:
        raise InputError("verify needs a PATH: a certificate, or a folder of them")
    return list(args.paths)


def _reports(args: Namespace, inputs: list[Path | None]) -> dict[Path, bool]:
    """The JUnit files to write, and whether each keeps to the strict schema."""
    if args.junit and args.xunit and os.path.realpath(args.junit) == os.path.realpath(args.xunit):
        raise InputError("--junit and --xunit name the same file")
    reports = {path: strict for path, strict in ((args.junit, False), (args.xunit, True)) if path}
    for path in reports:
        refuse_to_overwrite(path, inputs)
        refuse_another_kind(path, (".xml",), b"<?xml", "a JUnit file")
    return reports


def _write_junit(reports: dict[Path, bool], outcomes: list[Outcome]) -> None:
    for path, strict in reports.items():
        from certify.gate.junit import junit

        write_atomic(path, junit(outcomes, strict))


def _show(outcome: Outcome, as_json: bool, one_of_many: bool) -> None:
    if outcome.reason == Reason.UNREADABLE:
        note(f"error: {outcome.message}")
    if as_json:
        say_json(outcome.record)
    elif one_of_many:
        say(outcome.summary + "\n")
    elif outcome.reason != Reason.UNREADABLE:
        say(outcome.summary)


def _tell_github(outcomes: list[Outcome], as_json: bool) -> None:
    from certify.gate.github import annotations, step_summary

    # The runner reads commands from both streams.
    for line in (line for outcome in outcomes for line in annotations(outcome)):
        print(inert(line), file=sys.stderr if as_json else sys.stdout, flush=True)
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        try:
            with open(path, "a", encoding="utf-8") as file:
                file.write(step_summary(outcomes))
        except OSError as error:
            note(f"warning: the step summary was not written: {error}")
