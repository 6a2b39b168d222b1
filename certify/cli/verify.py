"""certify verify."""

import os
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from certify.api import requirements
from certify.cli.batch import check_all, find
from certify.cli.console import inert, note, say, say_json
from certify.cli.outputs import refuse_another_kind, refuse_to_overwrite
from certify.errors import InputError, Reason
from certify.files.text import write_atomic
from certify.gate.outcome import Outcome, tally


def run(args: Namespace) -> int:
    entries = find(args.paths)
    if args.junit:
        refuse_to_overwrite(args.junit, [args.signers, args.policy, *(path for path, _ in entries)])
        refuse_another_kind(args.junit, (".xml",), b"<?xml", "a JUnit file")
        if os.path.isfile(args.junit):  # an earlier pass must not outlive a run that stops early
            unfinished = "the run stopped before its verdicts; its log says why"
            stop = Outcome("certify verify", Reason.UNREADABLE, unfinished, unfinished, {})
            _write_junit(args.junit, [stop])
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
    if args.junit:
        _write_junit(args.junit, outcomes)
    reasons = {outcome.reason for outcome in outcomes}
    return 0 if reasons == {None} else 2 if Reason.UNREADABLE in reasons else 1


def _write_junit(path: Path, outcomes: list[Outcome]) -> None:
    from certify.gate.junit import junit

    write_atomic(path, junit(outcomes))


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
