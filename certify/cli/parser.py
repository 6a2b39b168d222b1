"""The flags of the verifier's own commands, and the look-up of all others."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from certify import __version__
from certify.cli.console import inert
from certify.errors import InputError
from certify.files.text import plain

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction["Parser"]

ENTRY_POINTS = "qkd_certify.commands"
SEARCH_COMMANDS = ("prove", "presets", "sweep", "audit")
_EXIT = (
    "Exit status: 0 when all holds; 1 when a claim is not established, a signature or the policy "
    "fails, or a run gets no key; 2 when the input or the call cannot be used. A true claim with "
    "a warning, such as an asymptotic rate below zero, has the status 0."
)


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        options.setdefault("formatter_class", _formatter)
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(2, f"{self.prog}: error: {inert(plain(message))}\n")


def _formatter(prog: str) -> argparse.HelpFormatter:
    """argparse's own, without the import of shutil that it needs to ask for the width."""
    if not (given := os.environ.get("COLUMNS", "")).isdecimal():
        given = str(os.get_terminal_size(1).columns) if os.isatty(1) else "0"
    return argparse.HelpFormatter(prog, width=(int(given) or 80) - 2)


class _Once(argparse.Action):
    """Left alone, argparse keeps the last, and a gate would lose a policy without a word."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        args: argparse.Namespace,
        value: object,
        _: object = None,
    ) -> None:
        if getattr(args, self.dest) is not None:
            raise argparse.ArgumentError(self, "is given twice, and takes one file")
        setattr(args, self.dest, value)


def parse(argv: Sequence[str]) -> argparse.Namespace:
    about = "Prove, sign and check key lengths for quantum key distribution."
    parser = Parser(prog="certify", description=about, epilog=_EXIT, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"certify {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    first = argv[0] if argv else ""
    own = {"verify": _verify, "sign": _sign, "keylength": _keylength, "report": _report}
    for add in [own[first]] if first in own else own.values():
        add(commands)
    if first != "--version" and first not in commands.choices:
        _add_others(commands, first)
    return parser.parse_args(argv)


def _add_others(commands: Commands, wanted: str) -> None:
    from importlib.metadata import entry_points

    cause = "it is not installed"
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()(commands)
        except ImportError as error:
            cause = str(error)
    for name in SEARCH_COMMANDS:
        if name == wanted and name not in commands.choices:
            raise needs_search(cause)
        if name not in commands.choices:
            commands.add_parser(name, help="(needs the full install)")


def needs_search(cause: str) -> InputError:
    return InputError(
        f"this command needs the full install, and this one can only verify ({cause}); "
        "run pip install on the project's folder, without --no-deps"
    )


def _command(commands: Commands, name: str, module: str, about: str) -> Parser:
    parser = commands.add_parser(
        name, help=about, description=f"{about[0].upper()}{about[1:]}.", epilog=_EXIT
    )
    parser.allow_abbrev = False
    parser.set_defaults(run=_deferred(module))
    return parser


def _deferred(module: str) -> Callable[[argparse.Namespace], int]:
    """A command pays for its own imports alone."""
    return lambda args: int(import_module(f"certify.cli.{module}").run(args))


def _path(text: str) -> Path:
    if not text:  # Path("") is the current folder, and an unset shell variable must not mean that
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def _file(parser: Parser, *names: str, about: str, metavar: str = "FILE") -> None:
    parser.add_argument(*names, action=_Once, type=_path, metavar=metavar, help=about)


def _certificate(parser: Parser) -> None:
    _file(parser, "certificate", about="the certificate", metavar="CERTIFICATE")


def _trust(parser: Parser) -> None:
    _file(parser, "--signers", about="require a key from this OpenSSH allowed_signers file")
    _file(parser, "--policy", about="require every rule of this TOML file")


def add_encoding(parser: argparse.ArgumentParser) -> None:
    about = "the encoding of a CSV file that is not Unicode, such as cp1250, gbk or shift-jis"
    parser.add_argument("--encoding", metavar="NAME", help=about)


def _verify(commands: Commands) -> None:
    parser = _command(commands, "verify", "verify", "check certificates")
    about = "a certificate, or a folder to search for *.json"
    parser.add_argument("paths", nargs="*", type=_path, metavar="PATH", help=about)
    _trust(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    _file(parser, "--junit", about="also write the results as JUnit XML")
    _file(parser, "--xunit", about="the same, in the stricter schema of Jenkins's xUnit plugin")
    about = "for a git hook: if the policy or trust list changed, add the tracked files that match"
    parser.add_argument("--recheck", metavar="GLOB", help=about)
    about = "leave out of --recheck the paths in which this is found, as pre-commit's exclude does"
    parser.add_argument("--recheck-exclude", metavar="REGEX", help=about)
    about = "the number of processes (default: one a core, for many certificates)"
    parser.add_argument("--jobs", type=int, metavar="N", help=about)


def _sign(commands: Commands) -> None:
    parser = _command(commands, "sign", "signing", "verify a certificate, then add a signature")
    _certificate(parser)
    _file(parser, "--key", about="an SSH private key (default: yours, made on first use)")
    _file(parser, "-o", "--output", about="where to write it (default: in place)")


def _keylength(commands: Commands) -> None:
    about = "give the bits that one run may keep, by its counts"
    parser = _command(commands, "keylength", "keylength", about)
    _certificate(parser)
    _file(parser, "counts", about="a CSV file with the run's counts", metavar="COUNTS")
    about = "for a variable length, this run's cap on error correction (default: the claim's)"
    parser.add_argument("--leak-bits", metavar="N", help=about)
    add_encoding(parser)
    _trust(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _report(commands: Commands) -> None:
    parser = _command(commands, "report", "report", "write a certificate's report, as one web page")
    _certificate(parser)
    _file(parser, "-o", "--output", about="the page (default: the certificate's name, with .html)")
    _trust(parser)
