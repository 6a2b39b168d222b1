"""The commands that search. Each imports numpy only when it runs, so that the help needs none."""

from numeric.commands import presets, prove
from numeric.commands.options import Subparsers


def register(subparsers: Subparsers) -> None:
    for command in (prove, presets):
        command.add(subparsers)
