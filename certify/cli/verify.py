"""certify verify."""

from argparse import Namespace

from certify.certificate import check_file
from certify.cli.console import say, say_json
from certify.cli.records import record
from certify.cli.summary import summary
from certify.errors import InputError
from certify.signing.signers import read_signers


def run(args: Namespace) -> int:
    if args.policy or args.junit:
        raise InputError("--policy and --junit are not available yet")
    status = 0
    for path in args.paths:
        result = check_file(path, args.signers and read_signers(args.signers))
        say_json(record(result, str(path))) if args.json else say(summary(result, str(path)))
        status = max(status, int(not result.verified))
    return status
