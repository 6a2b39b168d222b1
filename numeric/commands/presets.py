"""certify presets"""

import argparse

from certify.errors import InputError
from numeric.batch.threads import use_one_thread
from numeric.commands import options

_DETAILS = """\
List the built-in protocols and their parameters. With a name, print that preset
as a written-out spec: its operators and its honest state, ready to edit.

examples:
  certify presets
  certify presets bb84 > mine.toml
  certify presets two-mub --dimension 3 --qber 2% --rounds 1e9"""


def add(subparsers: options.Subparsers) -> None:
    summary = "list the built-in protocols, or print one as a spec"
    usage = "[NAME] [spec flags]"
    parser = options.add_command(subparsers, "presets", run, summary, usage, _DETAILS)
    parser.add_argument("name", nargs="?", metavar="NAME", help="the preset to write out")
    options.add_spec_flags(parser, without=("preset", "name", "statistics", "test_probability"))


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.spec.presets import describe_presets, written_out

    given = options.overrides(args)
    if args.name is None and given:
        raise InputError("flags need the name of a preset, as in: certify presets bb84 --qber 0.02")
    print(describe_presets() if args.name is None else written_out(args.name, given), end="")
    return 0
