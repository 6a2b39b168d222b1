"""certify keylength."""

from argparse import Namespace
from collections.abc import Sequence

from certify.api import verify_file
from certify.cli.console import note, say, say_json
from certify.cli.records import epsilons, record
from certify.cli.summary import summary
from certify.counts.cells import at
from certify.counts.leak import leak_warnings
from certify.counts.table import check_complete, read_tally
from certify.counts.tally import Tally, named
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import plain
from certify.kernel.model.acceptance import Linear, Observed, Threshold, VariableLength, Weights
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.rounds import Rounds
from certify.keylength import Verdict, finite_claim, judge, leak_cap, worst_cases
from certify.words.claims import failed_conditions, is_variable_length, security_sentence
from certify.words.findings import cautions
from certify.words.runs import leak_cautions


def run(args: Namespace) -> int:
    name, asked = str(args.certificate), _leak_bits(args.leak_bits)
    result = verify_file(args.certificate, signers=args.signers, policy=args.policy)
    if not result.verified:
        fields = record(result, name) | {"key_length": 0}
        _print(args, fields, f"abort\n{summary(result, name)}")
        return 1
    claim, rounds = finite_claim(result)
    cap = leak_cap(claim, asked)
    tally = read_tally(args.counts, claim.setup, claim.rounds, args.encoding)
    with at(plain(str(args.counts))):
        if not isinstance(claim.acceptance, Observed):
            check_complete(tally, rounds)
        verdict = judge(result, tally, cap)
    length, warnings = verdict.length, cautions(result)
    warnings += [f"{plain(str(args.counts))}: {line}" for line in tally.notes]
    if asked is not None and result._proof and result._proof.honest:
        warnings += leak_cautions(result._proof.honest, cap, tally.most(rounds.key_labels))
    if length:
        warnings += leak_warnings(tally, rounds, cap)
    warnings += _pooling(claim, tally)
    reasons = [] if length else _why_abort(claim, rounds, tally, verdict)
    same_run = length and isinstance(claim.acceptance, Observed)
    fields = {
        "file": name,
        "verdict": "key" if length else "abort",
        "key_length": length,
        "leak_bits": cap,
        "hash_bits": claim.hash_bits(),
        "variable_length": is_variable_length(claim),
        "digest": result.digest,
        **epsilons(claim),
        "warnings": warnings,
        "misfit": list(verdict.misfit),
        "why_abort": reasons,
    }
    lines = [
        *([str(length)] if length else ["abort", *reasons]),
        *(["these are the counts of the run that this certificate is about"] if same_run else []),
        f"assuming a leak cap of {cap} bits for error correction, and a hash of "
        f"{claim.hash_bits()} bits to confirm it",
    ]
    _print(args, fields, "\n".join(lines))
    if not args.json:
        note(security_sentence(claim))
        for caution in warnings:
            note(f"warning: {caution}")
    return 0 if length else 1


def _why_abort(claim: FiniteClaim, rounds: Rounds, tally: Tally, verdict: Verdict) -> list[str]:
    test, reasons = claim.acceptance, dict[str, Sequence[str]]()
    if not isinstance(test, VariableLength | Observed):
        failed = [x for case in worst_cases(test, tally, rounds) for x in failed_conditions(*case)]
        reasons["these counts fail the acceptance test, which needs:"] = failed
    reasons["this certificate is about one run that is over, and these are not its counts:"] = (
        verdict.foreign
    )
    reasons["no attack can give these counts, so the device does not fit the stated protocol:"] = (
        verdict.misfit
    )
    lines = [x for why, each in reasons.items() if each for x in (why, *(f"  {y}" for y in each))]
    return lines or ["these counts leave no bit of key"]


def _pooling(claim: FiniteClaim, tally: Tally) -> list[str]:
    """A warning if the table cannot tell apart labels that the test weighs differently."""
    test, rows = claim.acceptance, list[Weights]()
    if isinstance(test, Linear):
        rows = [row.weights for row in test.inequalities]
    elif isinstance(test, Threshold | VariableLength):
        rows = [test.inequality.weights if isinstance(test, Threshold) else test.weights]
    pooled = [
        c.name
        for c in tally.counters
        if c.count and any(len({row[label] for label in c.labels}) > 1 for row in rows)
    ]
    return [
        f"the table pools labels of different weights in {named(pooled)}, so each such round got "
        "the least of them, which can cost the whole key. Count every label: a table by basis "
        "also needs the detections in unequal bases, as Z/X, and the pulses sent. For a laser, "
        "`--monitor sifted` makes a certificate for later runs that needs neither. Or certify this "
        "one run with `certify prove SPEC --counts FILE`"
    ] * bool(pooled)


def _leak_bits(text: str | None) -> int | None:
    try:
        return None if text is None else int(parse_cell(text, integer=True))
    except InputError as error:
        raise InputError(f"--leak-bits: {error}") from None


def _print(args: Namespace, fields: object, text: str) -> None:
    if args.json:
        say_json(fields)
    else:
        say(text)
