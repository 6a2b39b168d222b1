"""certify sign, and the key that the commands sign with."""

from argparse import Namespace
from pathlib import Path

from certify.certificate import check_file
from certify.cli.console import note, say
from certify.cli.outputs import refuse_non_certificate, refuse_to_overwrite
from certify.cli.summary import summary
from certify.files.text import plain, write_atomic
from certify.seal import seal
from certify.signing import PrivateKey
from certify.signing.keys import default_key, load_key
from certify.signing.sshsig import PublicKey


def signing_key(path: Path | None) -> PrivateKey:
    """The key at this path, or else the user's own, which is made on first use."""
    if path is None:
        path, made = default_key()
        if made:
            note(f"made a signing key, {path}; give others {path.name}.pub, which is beside it")
    return load_key(path)


def run(args: Namespace) -> int:
    source, target = args.certificate, args.output or args.certificate
    refuse_to_overwrite(target, [args.key])
    if target != source:
        refuse_non_certificate(target)
    result = check_file(source)
    if not result.verified:
        say(summary(result, str(source)))
        note("nothing was signed")
        return 1
    key = signing_key(args.key)
    fingerprint = PublicKey.of(key).fingerprint
    again = any(signer.fingerprint == fingerprint for signer in result.signers)
    if not (again and target == source):
        write_atomic(target, seal(result, key))
    say(f"SIGNED  {plain(str(target))}  by {fingerprint}{', as it was already' * again}")
    return 0
