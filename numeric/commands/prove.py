"""certify prove"""

from __future__ import annotations

import argparse
import sys
from fractions import Fraction
from math import floor
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.console import note, say, say_json
from certify.cli.outputs import refuse_non_certificate, refuse_to_overwrite
from certify.cli.parser import add_encoding
from certify.errors import InputError
from certify.format.numbers import rational_text, rounded_down
from certify.words.figures import at_least
from numeric.batch.paths import check_output
from numeric.batch.threads import use_one_thread
from numeric.commands import options
from numeric.commands.progress import Progress

if TYPE_CHECKING:
    from certify.certificate import Result
    from numeric.api import Certificate
    from numeric.spec.model import Spec

_DETAILS = """\
Search for the longest key, have the verifier prove it, and write the signed
certificate. Flags override the spec. Numbers are exact: 0.01, 1%, 1e8, 1/3.

examples:
  certify prove bb84 --rounds 1e8 --qber 0.01 -o cert.json
  certify prove bb84 --rounds 1e8 --qber 0.01 --bound eat-renyi --p-z 0.95
  certify prove optical-bb84 --rounds 1e10 --distance-km 50 --test none
  certify prove decoy-bb84 --rounds 1e10 --loss-db 20 --intensity-tolerance 2% --costs
  certify prove spec.toml --counts run.csv
  certify prove spec.toml --rounds asymptotic --unsigned --json

exit status: 0 certified, even an asymptotic rate below zero; 1 no key, and
nothing is written; 2 unusable input"""


def add(subparsers: options.Subparsers) -> None:
    summary = "find a key length, prove it, and write a signed certificate"
    usage = "PRESET|SPEC [spec flags] [-o FILE] [--key FILE | --unsigned] [options]"
    parser = options.add_command(subparsers, "prove", run, summary, usage, _DETAILS)
    options.add_source(parser)
    parser.add_argument(
        "-o",
        "--output",
        default="certificate.json",
        metavar="FILE",
        help="where the certificate goes (default %(default)s)",
    )
    options.add_signing_flags(parser)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--costs", action="store_true", help="also prove the key without each kind of error bar"
    )
    add_encoding(parser)
    options.add_spec_flags(parser)


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.api import prove_spec
    from numeric.costs import costs, costs_records, costs_text, kinds
    from numeric.errors import NoKey
    from numeric.spec.load import input_files, load_spec

    source, flags = options.source(args), options.overrides(args)
    spec = load_spec(source, flags, encoding=args.encoding)
    if args.costs and not kinds(spec):
        raise InputError("--costs needs an error bar, such as --intensity-tolerance 2%")
    if args.output.endswith("/") or args.output in ("", "-"):
        raise InputError(f"-o needs the name of a file, such as cert.json, not '{args.output}'")
    output = Path(args.output)
    refuse_to_overwrite(output, (*input_files(source, flags), args.key))
    refuse_non_certificate(output)
    check_output(output)
    key = options.chosen_key(args)
    for remark in spec.notes:
        note(f"note: {remark}")
    failure, found = None, None
    with Progress("searching; high dimensions and error bars can take minutes") as progress:
        try:
            certificate = prove_spec(spec, key)
            certificate.save(output)
        except NoKey as error:
            failure = error
        if args.costs:
            progress.doing = "working out the costs"
            found = list(costs(spec))
    if failure:
        # A default or an error bar may be what took the key.
        print(options.listing("Defaults", spec.defaults), end="", file=sys.stderr)
        print(costs_text(found, None) if found else "", end="", file=sys.stderr)
        raise failure
    if args.json:
        record = _as_record(certificate, args.output) | _speed(spec, certificate.result)
        say_json(record | ({"costs": costs_records(found, certificate.result)} if found else {}))
    else:
        extra = _timing(spec, certificate.result) + costs_text(found or [], certificate.result)
        say(f"{_as_text(certificate, args.output)}\n\n{extra}".rstrip("\n"))
    for warning in certificate.warnings:
        note(f"warning: {warning}")
    return 0


def _speed(spec: Spec, result: Result) -> dict[str, str]:
    if spec.clock_rate is None or result.key_rate is None:
        return {}
    speed = rounded_down(result.key_rate * spec.clock_rate)
    return {"clock_rate": rational_text(spec.clock_rate), "bits_per_second": speed}


def _timing(spec: Spec, result: Result) -> str:
    """Apart from the summary, since the certificate says nothing about the clock."""
    if spec.clock_rate is None or result.key_rate is None:
        return ""
    clock, rate = spec.clock_rate, max(result.key_rate, Fraction(0)) * spec.clock_rate
    speed = f"{floor(rate):,}" if rate >= 1000 else at_least(rate)
    seconds = result.key_length / (result.key_rate * clock) if result.key_length else None
    run = f"; a run takes {float(seconds):,.6g} s" if seconds else ""
    return f"Speed:    {speed} bits a second at {float(clock):,.12g} Hz{run}\n"


def _design(certificate: Certificate) -> dict[str, str]:
    return {name: rational_text(value) for name, value in certificate.design.items()}


def _as_text(certificate: Certificate, name: str) -> str:
    from certify.cli.summary import summary

    defaults = options.listing("Defaults", certificate.defaults)
    chosen = options.listing("Chosen", _design(certificate))
    return f"{defaults}{chosen}\n{summary(certificate.result, name)}".strip("\n")


def _as_record(certificate: Certificate, name: str) -> dict[str, object]:
    from certify.cli.records import record

    search = {
        "defaults": dict(certificate.defaults),
        "design": _design(certificate),
        "notes": [*certificate.notes, *certificate.warnings],
    }
    return record(certificate.result, name) | search
