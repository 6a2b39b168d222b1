"""certify sweep"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from certify.cli.console import note, say, say_json
from certify.cli.parser import add_encoding
from certify.errors import InputError
from certify.files.text import plain, quoted
from certify.words.figures import at_least
from numeric.batch.threads import use_one_thread
from numeric.commands import options

if TYPE_CHECKING:
    from numeric.spec.model import Spec
    from numeric.sweeps.rows import SweepRow

_MANY = 100
_DETAILS = """\
Certify every combination of the varied values. The folder gets a certificate
for each point, sweep.csv, and a plot. Run the same command again to resume.

examples:
  certify sweep bb84 --qber 1% --vary rounds=1e5:1e14:log:19 -o out/
  certify sweep spec.toml --vary rounds=1e6:1e12:log:7 --vary qber=0.01,0.02 -o out/
  certify sweep optical-bb84 --rounds 1e12 --vary distance_km=0:100:lin:11 \\
      --vary bound=weighted-renyi,eat-renyi -o out/

exit status: 0 every point is certified; 1 a point has no key, or a search
failed; 2 the call, or the spec at some point, cannot be used"""


def add(subparsers: options.Subparsers) -> None:
    summary = "certify a range of parameters, with a table and a plot"
    usage = "PRESET|SPEC --vary KEY=VALUES [--vary ...] -o FOLDER [spec flags] [options]"
    parser = options.add_command(subparsers, "sweep", run, summary, usage, _DETAILS)
    options.add_source(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="a spec key with A,B,C or FIRST:LAST:lin:COUNT or FIRST:LAST:log:COUNT; "
        "KEY[1] is the first entry of a list",
    )
    parser.add_argument("-o", "--output", metavar="FOLDER", help="where the results go")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    options.add_signing_flags(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object for each point")
    add_encoding(parser)
    options.add_spec_flags(parser)


def run(args: argparse.Namespace) -> int:
    use_one_thread()
    from numeric.batch.pool import check_jobs
    from numeric.sweeps.grid import points
    from numeric.sweeps.rows import record
    from numeric.sweeps.run import PLOT, TABLE, carry_out, plan

    source, vary = options.source(args), _vary(args.vary)
    if not args.output:
        raise InputError("name a folder for the results, as in: -o out/")
    check_jobs(args.jobs)
    grid = points(vary)
    if len(grid) >= _MANY:
        note(f"sweeping {len(grid):,} points")
    planned = plan(source, grid, options.overrides(args), Path(args.output), args.encoding)
    key = options.chosen_key(args)
    said: set[str] = set()
    _announce(planned.specs, said)

    def report(each: SweepRow) -> None:
        say_json(record(each)) if args.json else say(_line(each))

    rows = carry_out(planned, key, None, args.jobs, report)
    _announce(planned.specs, said)
    for caution in dict.fromkeys(each.message for each in rows if each.verdict == "certified"):
        if caution:
            note(f"warning: at some points, {caution}")
    counts = ", ".join(f"{n} {verdict}" for verdict, n in Counter(r.verdict for r in rows).items())
    reused = sum(each.reused for each in rows)
    files = f"{planned.folder / TABLE}, {PLOT}.svg and {PLOT}.png"
    note(f"{counts}{f' ({reused} reused)' if reused else ''}; wrote {files}")
    return _status(rows, planned.specs[0].observed is None)


def _vary(flags: list[str]) -> dict[str, str]:
    if not flags:
        raise InputError("name a key to vary, as in: --vary rounds=1e5:1e14:log:19")
    vary = {}
    for flag in flags:
        name, equals, values = flag.partition("=")
        name = name.strip().lower().replace("-", "_")
        if not equals:
            raise InputError(f"--vary {quoted(flag)}: write KEY=VALUES, as in qber=0.01,0.02")
        if name in vary:
            raise InputError(f"--vary names {quoted(name)} twice; list its values in one flag")
        vary[name] = values
    return vary


def _announce(specs: Sequence[Spec], said: set[str]) -> None:
    """The defaults and notes that have not been said yet."""
    pairs = dict.fromkeys(f"{k} = {v}" for spec in specs for k, v in spec.defaults.items())
    remarks = dict.fromkeys(remark for spec in specs for remark in spec.notes)
    if new := [pair for pair in pairs if pair not in said]:
        note(f"defaults: {', '.join(new)}")
    for remark in (remark for remark in remarks if remark not in said):
        note(f"note: {remark}")
    said.update(pairs, remarks)


def _line(each: SweepRow) -> str:
    from numeric.sweeps.grid import text

    point = " ".join(f"{name}={text(value)}" for name, value in each.point.items())
    finding = each.message
    if each.verdict == "certified" and each.key_rate is not None:
        length = "" if each.key_length is None else f", {each.key_length:,} bits"
        speed = f", {at_least(x)} bits a second" if (x := each.bits_per_second) else ""
        finding = f"{at_least(each.key_rate)} bits a round{length}{speed}"
    return plain(f"{each.verdict:<9}  {point}  {finding.removeprefix('no key: ')}")


def _status(rows: Sequence[SweepRow], has_limit: bool) -> int:
    if any(each.verdict == "invalid" for each in rows):
        return 2
    if has_limit and any(each.asymptotic_rate is None for each in rows):
        return 1
    return 0 if all(each.verdict == "certified" for each in rows) else 1
