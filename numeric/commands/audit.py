"""certify audit"""

import argparse
from pathlib import Path

from certify.cli.console import note, say, say_json
from certify.cli.parser import add_encoding
from numeric.batch.threads import use_one_thread
from numeric.commands import options

_DETAILS = """\
Try to prove each row of a table of claimed key rates. A row gives spec keys, or
a spec file in the column spec, and a claimed_rate or a claimed_length. With a
file in the column counts, it is judged on that run's own counts. Its verdict is
certified, not-certified, misfit, above-limit, no-claim or error. The folder
gets audit.csv, audit.html and the certificates, in place of an earlier run's.
Run it again to resume: finished searches are verified and reused.

example:
  id,preset,qber,rounds,claimed_rate
  data-sheet,bb84,1%,1e8,0.75

exit status: 0 every claim is certified; 1 one is not; 2 unusable table or call"""


def add(subparsers: options.Subparsers) -> None:
    summary = "check a table of claimed key rates"
    usage = "CLAIMS [-o FOLDER] [options]"
    parser = options.add_command(subparsers, "audit", run, summary, usage, _DETAILS)
    parser.add_argument("claims", type=Path, metavar="CLAIMS", help="the table: CSV or .xlsx")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default="audit",
        metavar="FOLDER",
        help="where the results go (default %(default)s)",
    )
    parser.add_argument("--sheet", metavar="NAME", help="the sheet, if several hold claims")
    add_encoding(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object for each row")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    options.add_signing_flags(parser)


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.audit import folder, terminal
    from numeric.audit.judge import all_certified
    from numeric.audit.records import record
    from numeric.audit.run import judge_all
    from numeric.audit.table import read_claims
    from numeric.batch.pool import check_jobs

    check_jobs(args.jobs)
    claims = read_claims(args.claims, args.encoding, args.sheet)
    for warning in claims.warnings:
        note(f"warning: {args.claims}: {warning}")
    earlier = folder.earlier_files(args.output, claims, args.key)
    key = options.chosen_key(args)
    if claims.extras:
        note(f"carried through and not used: {', '.join(claims.header[k] for k in claims.extras)}")
    folder.remove(earlier)
    findings = judge_all(claims.rows, key, args.jobs, folder=args.output)
    if reused := sum(finding.reused for finding in findings):
        note(f"reused the searches of {reused} of {len(findings)} rows, and verified them again")
    folder.write(args.output, claims, findings)
    if args.json:
        for row, finding in zip(claims.rows, findings, strict=True):
            place = {"id": row.id, "line": row.line}
            say_json(place | record(row, finding) | {"reused": finding.reused})
    else:
        say("\n".join(terminal.lines(claims, findings)))
    note(f"wrote {args.output / folder.TABLE} and {args.output / folder.PAGE}")
    return 0 if all_certified(findings) else 1
