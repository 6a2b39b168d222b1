"""certify keylength."""

from argparse import Namespace

from certify.api import verify_file
from certify.cli.console import note, say, say_json
from certify.cli.counts import read_counts
from certify.cli.records import epsilons, record
from certify.cli.summary import summary
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.kernel.model.acceptance import Counts, Observed, VariableLength
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.rounds import KEY, Rounds
from certify.keylength import check_counts, finite_claim, key_length, leak_cap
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
    cap, given = leak_cap(claim, asked), read_counts(args.counts, rounds.labels, args.encoding)
    try:
        counts = check_counts(given, rounds.labels, claim.rounds)
        length = key_length(result, counts, asked)
    except InputError as error:
        raise InputError(f"{args.counts}: {error}") from None
    warnings = cautions(result)
    if asked is not None and result._proof and result._proof.honest:
        warnings += leak_cautions(result._proof.honest, cap, counts[KEY])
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
    }
    lines = [
        *([str(length)] if length else ["abort", *_why_abort(claim, rounds, counts)]),
        f"assuming a leak cap of {cap} bits for error correction, and a hash of "
        f"{claim.hash_bits()} bits to confirm it",
    ]
    _print(args, fields, "\n".join(lines))
    if not args.json:
        note(security_sentence(claim))
        for caution in warnings:
            note(f"warning: {caution}")
    return 0 if length else 1


def _why_abort(claim: FiniteClaim, rounds: Rounds, counts: Counts) -> list[str]:
    if isinstance(claim.acceptance, VariableLength | Observed):
        return ["these counts leave no bit of key"]
    failed = failed_conditions(claim.acceptance, counts, sum(counts[c] for c in rounds.tests))
    return ["these counts fail the acceptance test, which needs:", *(f"  {x}" for x in failed)]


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
