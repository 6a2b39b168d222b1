"""The text of a certificate that the verifier has passed, with a signature if asked."""

from certify import limits
from certify.certificate import Result
from certify.errors import InputError, Reason, Rejected
from certify.format.canonical import canonical_bytes, pretty
from certify.signing import PrivateKey
from certify.signing.sshsig import PublicKey, sign


def seal(result: Result, key: PrivateKey | None) -> str:
    """Earlier signatures stay. A key that has signed already does not sign again."""
    if not result.verified:
        raise Rejected(result.reason or Reason.MALFORMED, result.message)
    statement, signatures = result._document["statement"], list(result._document["signatures"])
    known = {signer.fingerprint for signer in result.signers}
    if key is not None and PublicKey.of(key).fingerprint not in known:
        if len(signatures) >= limits.SIGNATURES:
            raise InputError(f"the certificate has its limit of {limits.SIGNATURES} signatures")
        signatures.append({"sshsig": sign(key, canonical_bytes(statement))})
    text = pretty({"statement": statement, "signatures": signatures})
    if len(text.encode()) > limits.FILE_BYTES:
        raise InputError(f"the certificate would be past the limit of {limits.FILE_BYTES:,} bytes")
    return text
