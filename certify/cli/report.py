"""certify report."""

from argparse import Namespace

from certify.api import verify_file
from certify.cli.console import note, say
from certify.cli.outputs import refuse_another_kind, refuse_to_overwrite
from certify.cli.summary import summary
from certify.files.text import write_atomic
from certify.report.page import render


def run(args: Namespace) -> int:
    source = args.certificate
    result = verify_file(source, signers=args.signers, policy=args.policy)
    target = args.output or source.with_suffix(".html")
    refuse_to_overwrite(target, [source, args.signers, args.policy])
    refuse_another_kind(target, (".html", ".htm"), b"<!", "a web page")
    write_atomic(target, render(result, source.name))
    say(summary(result, str(source)))
    note(f"wrote {target}")
    return 0 if result.verified else 1
