"""certify prove"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from threading import Timer
from typing import TYPE_CHECKING

from certify.cli.console import note, say, say_json
from certify.cli.outputs import refuse_non_certificate, refuse_to_overwrite
from certify.errors import InputError
from certify.format.numbers import rational_text
from numeric.batch.paths import check_output
from numeric.batch.threads import use_one_thread
from numeric.commands import options

if TYPE_CHECKING:
    from numeric.api import Certificate

_QUIET_SECONDS = 3
_DETAILS = """\
Search for the longest key, have the verifier prove it, and write the signed
certificate. Flags override the spec. Numbers are exact: 0.01, 1%, 1e8, 1/3.

examples:
  certify prove bb84 --rounds 1e8 --qber 0.01 -o cert.json
  certify prove bb84 --rounds 1e8 --qber 0.01 --bound eat-renyi --p-z 0.95
  certify prove optical-bb84 --rounds 1e10 --distance-km 50 --test none
  certify prove spec.toml --rounds asymptotic --unsigned --json

exit status: 0 certified; 1 no key, and nothing is written; 2 unusable input"""


def add(subparsers: options.Subparsers) -> None:
    summary = "find a key length, prove it, and write a signed certificate"
    usage = "PRESET|SPEC [spec flags] [-o FILE] [--key FILE | --unsigned] [--json]"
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
    options.add_spec_flags(parser)


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.api import prove_spec
    from numeric.errors import NoKey
    from numeric.spec.load import load_spec

    spec = load_spec(options.source(args), options.overrides(args))
    if args.output.endswith("/") or args.output in ("", "-"):
        raise InputError(f"-o needs the name of a file, such as cert.json, not '{args.output}'")
    output = Path(args.output)
    refuse_to_overwrite(output, (args.spec and Path(args.spec), args.key))
    refuse_non_certificate(output)
    check_output(output)
    key = options.chosen_key(args)
    for remark in spec.notes:
        note(f"note: {remark}")
    patience = Timer(_QUIET_SECONDS, note, ["still searching; high dimensions can take minutes"])
    patience.daemon = True
    if sys.stderr.isatty():
        patience.start()
    try:
        certificate = prove_spec(spec, key)
    except NoKey:
        # A default may be what took the key.
        print(options.listing("Defaults", spec.defaults), end="", file=sys.stderr)
        raise
    finally:
        patience.cancel()
    certificate.save(output)
    if args.json:
        say_json(_as_record(certificate, args.output))
    else:
        say(_as_text(certificate, args.output))
    for warning in certificate.warnings:
        note(f"warning: {warning}")
    return 0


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
