"""What the searching commands share: spec keys as flags, and the choice of a signing key."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from certify.errors import InputError
from certify.files.text import quoted
from numeric.keys.lists import NO_RANGE
from numeric.keys.rates import split_rate
from numeric.keys.reading import Key
from numeric.keys.synonyms import suggest_key
from numeric.keys.table import KEYS, SPELLINGS
from numeric.keys.units import COUNT_RATE, unit_of

if TYPE_CHECKING:
    from certify.signing import PrivateKey

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_METAVARS = {
    "number": "X",
    "integer": "N",
    "choice": "WORD",
    "text": "TEXT",
    "range": "LOW..HIGH",
    "path": "FILE",
}
_PATHS = {key.path: key for key in KEYS.values()}
_ENTRY = re.compile(r"[-+(\[]*[.,]?\d[-+\d.,;eEx×*/^%()\[\]\s]*|[-\[\],;]*[\[\],;]")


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
    _adapt_parsing(parser)
    return parser


def _adapt_parsing(parser: argparse.ArgumentParser) -> None:
    """Gather lists, and refuse unknown flags here: the top parser cannot suggest the nearest."""
    parse_known = parser.parse_known_args

    def parse(words: Sequence[str], *given: Any) -> tuple[argparse.Namespace, list[str]]:
        args, rest = parse_known(_gathered(parser, words), *given)
        for flag in (word.partition("=")[0] for word in rest if word.startswith("-")):
            flags = [name for name in parser._option_string_actions if "_" not in name]
            parser.error(f"unknown flag {quoted(flag)}.{suggest_key(flag, flags)}")
        return args, rest

    parser.parse_known_args = parse  # type: ignore[assignment]


def _gathered(parser: argparse.ArgumentParser, words: Sequence[str]) -> list[str]:
    """A list's entries, or a number and its unit, as one word. nargs would take the preset too."""
    done, left = list[str](), list(words)
    while left and left[0] != "--":
        done.append(left.pop(0))
        flag, equals, first = done[-1].partition("=")
        action = parser._option_string_actions.get(flag)
        key = _PATHS.get(action.dest) if action else None
        if key is None or not (equals or (left and not left[0].startswith("--"))):
            continue
        values = [first] if equals else [left.pop(0)]
        while left and _continues(key, left[0]):
            values.append(left.pop(0))
        if key.per_second and len(values) > 1:
            done[-1] = f"{flag}={_with_units(values)}"
        elif len(values) == 1:
            done += [] if equals else values
        elif key.unit:
            done[-1] = f"{flag}={' '.join(values)}"
        else:
            done[-1] = f"{flag}={'; '.join(filter(None, (v.rstrip(',;') for v in values)))}"
    return done + left


def _with_units(words: Sequence[str]) -> str:
    """80 cps 120 cps has two entries."""
    text = ""
    for word in filter(None, (word.rstrip(",;") for word in words)):
        text += ("; " if text and not COUNT_RATE.factor(word.partition("..")[0]) else "") + word
    return text


def _continues(key: Key, word: str) -> bool:
    bare = word.rstrip(",;]")
    if key.per_second and (split_rate(bare)[1] or COUNT_RATE.factor(bare.partition("..")[0])):
        return not os.path.isfile(word)
    if key.shape == "one":
        return bool(key.unit and unit_of(word)) and not os.path.isfile(word)
    return word == NO_RANGE or (bool(_ENTRY.fullmatch(word)) and not os.path.isfile(word))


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
    """A flag for each key, with hyphens. The key's own spelling works too."""
    keys = [key for key in KEYS.values() if key.name not in without]
    for section in dict.fromkeys(key.section for key in keys):
        group = parser.add_argument_group(f"keys of the spec's [{section}]")
        for key in (key for key in keys if key.section == section):
            flag, metavar = f"--{key.name.replace('_', '-')}", _METAVARS[key.kind]
            metavar += " ..." * (key.shape != "one")
            group.add_argument(flag, dest=key.path, metavar=metavar, help=_help(key))
            names = [key.name, *(other for other, name in SPELLINGS.items() if name == key.name)]
            others = {f"--{name.replace('_', mark)}" for name in names for mark in "-_"} - {flag}
            for other in sorted(others):
                group.add_argument(other, dest=key.path, help=argparse.SUPPRESS)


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
        help="sign with this SSH private key (default: your own, made on first use)",
    )
    group.add_argument("--unsigned", action="store_true", help="do not sign")


def chosen_key(args: argparse.Namespace) -> PrivateKey | None:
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
