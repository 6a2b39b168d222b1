"""What the searching commands share: spec keys as flags, and the choice of a signing key."""

from __future__ import annotations

import argparse
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from certify.errors import InputError
from certify.files.text import quoted
from certify.files.toml import suggest
from numeric.spec.keys import KEYS, Key

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_METAVARS = {"number": "X", "integer": "N", "choice": "WORD", "text": "TEXT"}


def add_command(
    subparsers: Subparsers,
    name: str,
    run: Callable[[argparse.Namespace], int],
    summary: str,
    usage: str,
    details: str,
) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        name,
        help=summary,
        usage=f"%(prog)s {usage}",
        description=details,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    # Left alone, argparse may take -1e-2 and -1/3 for flags.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    _refuse_unknown_flags(parser)
    return parser


def _refuse_unknown_flags(parser: argparse.ArgumentParser) -> None:
    """Left alone, argparse hands them to the top parser, which cannot suggest the nearest."""
    parse_known = parser.parse_known_args

    def parse(*given: Any) -> tuple[argparse.Namespace, list[str]]:
        args, rest = parse_known(*given)
        for flag in (word.partition("=")[0] for word in rest if word.startswith("-")):
            flags = [name for name in parser._option_string_actions if "_" not in name]
            parser.error(f"unknown flag {quoted(flag)}.{suggest(flag, flags)}")
        return args, rest

    parser.parse_known_args = parse  # type: ignore[assignment]


def add_source(parser: argparse.ArgumentParser) -> None:
    about = f"a TOML spec file, or a preset: {', '.join(KEYS['preset'].choices)}"
    parser.add_argument("spec", nargs="?", metavar="PRESET|SPEC", help=about)


def source(args: argparse.Namespace) -> str | None:
    name: str | None = args.spec
    if name is None and "preset" not in overrides(args):
        presets = ", ".join(KEYS["preset"].choices)
        raise InputError(f"name a spec file or a preset. The presets are {presets}")
    return name


def add_spec_flags(parser: argparse.ArgumentParser, without: tuple[str, ...] = ()) -> None:
    """A flag for each scalar key, with hyphens. The key's own spelling works too."""
    keys = [key for key in KEYS.values() if key.name not in without]
    for section in dict.fromkeys(key.section for key in keys):
        group = parser.add_argument_group(f"keys of the spec's [{section}]")
        for key in (key for key in keys if key.section == section):
            flag, metavar = f"--{key.name.replace('_', '-')}", _METAVARS[key.kind]
            group.add_argument(flag, dest=key.path, metavar=metavar, help=_help(key))
            if "_" in key.name:
                group.add_argument(f"--{key.name}", dest=key.path, help=argparse.SUPPRESS)


def _help(key: Key) -> str:
    words = f"{': ' if key.kind == 'choice' else '; or '}{', '.join(key.choices)}"
    default = f" (default {key.default})" if key.default else ""
    return f"{key.help}{words if key.choices else ''}{default}".replace("%", "%%")


def overrides(args: argparse.Namespace) -> dict[str, str]:
    given = ((name, getattr(args, key.path, None)) for name, key in KEYS.items())
    return {name: text for name, text in given if text is not None}


def add_signing_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--key",
        type=Path,
        metavar="FILE",
        help="sign with this OpenSSH Ed25519 private key (default: your own, made on first use)",
    )
    group.add_argument("--unsigned", action="store_true", help="do not sign")


def chosen_key(args: argparse.Namespace) -> Ed25519PrivateKey | None:
    from certify.cli.signing import signing_key

    return None if args.unsigned else signing_key(args.key)


def listing(title: str, values: Mapping[str, str]) -> str:
    """Keys and their values, wrapped between the pairs. Nothing if there are none."""
    lines = [f"{title + ':':<9}"]
    for pair in (f" {name} = {value}," for name, value in values.items()):
        if len(lines[-1] + pair) > 80:
            lines.append(" " * 9)
        lines[-1] += pair
    return "\n".join(lines).removesuffix(",") + "\n" if values else ""
