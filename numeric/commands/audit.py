"""certify audit"""

import argparse
from pathlib import Path

from certify.cli.console import note, say, say_json
from numeric.batch.threads import use_one_thread
from numeric.commands import options

_DETAILS = """\
Try to prove each row of a table of claimed key rates. A row gives spec keys, or
a spec file in the column spec, and a claimed_rate or a claimed_length. Its
verdict is certified, not-certified, above-limit or error. The folder gets
audit.csv, audit.html and the certificates, in place of an earlier run's.

example:
  id,preset,qber,rounds,claimed_rate
  data-sheet,bb84,1%,1e8,0.75

exit status: 0 every row is certified; 1 one is not; 2 unusable table or call"""


def add(subparsers: options.Subparsers) -> None:
    summary = "check a table of claimed key rates"
    usage = "CLAIMS.csv [-o FOLDER] [--json] [--jobs N] [--key FILE | --unsigned]"
    parser = options.add_command(subparsers, "audit", run, summary, usage, _DETAILS)
    parser.add_argument("claims", type=Path, metavar="CLAIMS.csv", help="the table of claims")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default="audit",
        metavar="FOLDER",
        help="where the results go (default %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object for each row")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    options.add_signing_flags(parser)


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.audit import folder, terminal
    from numeric.audit.judge import Verdict
    from numeric.audit.records import record
    from numeric.audit.run import judge_all
    from numeric.audit.table import read_claims
    from numeric.batch.pool import check_jobs

    check_jobs(args.jobs)
    claims = read_claims(args.claims)
    earlier = folder.earlier_files(args.output, claims)
    key = options.chosen_key(args)
    if claims.extras:
        note(f"carried through and not used: {', '.join(claims.header[k] for k in claims.extras)}")
    folder.remove(earlier)
    findings = judge_all(claims.rows, key, args.jobs)
    folder.write(args.output, claims, findings)
    if args.json:
        for row, finding in zip(claims.rows, findings, strict=True):
            say_json({"id": row.id, "line": row.line} | record(row, finding))
    else:
        say("\n".join(terminal.lines(claims, findings)))
    note(f"wrote {args.output / folder.TABLE} and {args.output / folder.PAGE}")
    return 0 if all(finding.verdict == Verdict.CERTIFIED for finding in findings) else 1
