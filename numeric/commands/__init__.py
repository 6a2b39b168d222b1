"""The commands that search. Each imports numpy only when it runs, so that the help needs none."""

from numeric.commands import audit, presets, prove, sweep
from numeric.commands.options import Subparsers


def register(subparsers: Subparsers) -> None:
    for command in (prove, presets, sweep, audit):
        command.add(subparsers)
