"""certify keylength."""

from argparse import Namespace

from certify.api import verify_file
from certify.cli.console import note, say, say_json
from certify.cli.counts import read_counts
from certify.cli.records import epsilons, record
from certify.cli.summary import summary
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.keylength import check_counts, finite_claim, key_length, leak_cap
from certify.words.claims import is_variable_length, security_sentence
from certify.words.findings import cautions


def run(args: Namespace) -> int:
    name, asked = str(args.certificate), _leak_bits(args.leak_bits)
    result = verify_file(args.certificate, signers=args.signers, policy=args.policy)
    if not result.verified:
        fields = record(result, name) | {"key_length": 0}
        _print(args, fields, f"abort\n{summary(result, name)}")
        return 1
    claim, rounds = finite_claim(result)
    cap, given = leak_cap(claim, asked), read_counts(args.counts, rounds.labels)
    try:
        length = key_length(result, check_counts(given, rounds.labels, claim.rounds), asked)
    except InputError as error:
        raise InputError(f"{args.counts}: {error}") from None
    fields = {
        "file": name,
        "verdict": "key" if length else "abort",
        "key_length": length,
        "leak_bits": cap,
        "hash_bits": claim.hash_bits(),
        "variable_length": is_variable_length(claim),
        "digest": result.digest,
        **epsilons(claim),
        "warnings": cautions(result),
    }
    lines = [
        str(length or "abort"),
        f"assuming a leak cap of {cap} bits for error correction, and a hash of "
        f"{claim.hash_bits()} bits to confirm it",
    ]
    if not length:
        no_key = "leave no bit of key" if is_variable_length(claim) else "fail the acceptance test"
        lines.append(f"these counts {no_key}")
    _print(args, fields, "\n".join(lines))
    if not args.json:
        note(security_sentence(claim))
        for caution in cautions(result):
            note(f"warning: {caution}")
    return 0 if length else 1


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
