"""A whole certificate: its mathematics and its signatures, checked into one result."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify import limits
from certify.errors import Reason, Rejected
from certify.files.text import TooLarge, read_text
from certify.format.canonical import canonical_bytes, digest, parse_json
from certify.format.fields import Field
from certify.format.statement import read_statement
from certify.frozen import Frozen, replace
from certify.kernel.model.claim import AsymptoticClaim, Claim, FiniteClaim
from certify.kernel.verify import Proof
from certify.meter import metered
from certify.signing.sshsig import PublicKey, verify_signature
from certify.work import verify_within_limits

if TYPE_CHECKING:
    from certify.signing.signers import Signers


class Signer(Frozen):
    """A key whose signature is intact. Only a trust list gives it `principals`."""

    fingerprint: str
    principals: str | None = None


class Result(Frozen):
    """The verdict on one certificate. Every figure is None unless it is verified.

    Figures are rationals, rounded against the claim. `reason` is a stable code, and `message`
    says which check failed and by how much. Attributes that start with _ are not public.
    """

    reason: Reason | None = None
    message: str = ""
    digest: str | None = None
    protocol_digest: str | None = None
    signers: tuple[Signer, ...] = ()
    policy_failures: tuple[str, ...] = ()
    _document: Any = None
    _claim: Claim | None = None  # as read: true only with a proof
    _proof: Proof | None = None
    _keys: tuple[PublicKey, ...] = ()
    _has_trust_list: bool = False
    _rules_met: tuple[str, ...] = ()

    @property
    def verified(self) -> bool:
        return self.reason is None and self._proof is not None

    def __bool__(self) -> bool:
        return self.verified

    def __repr__(self) -> str:
        names = ("verified", "key_length", *(name for name in self._defaults if name[0] != "_"))
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def key_length(self) -> int | None:
        """For a variable length, the length at the expected counts."""
        claim = self._claim
        return claim.key_length if self.verified and isinstance(claim, FiniteClaim) else None

    @property
    def key_rate(self) -> Fraction | None:
        return self._proof.key_rate if self._proof and self.verified else None

    @property
    def abort_probability(self) -> Fraction | None:
        return self._proof.abort_probability if self._proof and self.verified else None

    @property
    def ec_efficiency(self) -> Fraction | None:
        """The leak over the Shannon limit. None also if the honest run has no errors."""
        return self._proof.ec_efficiency if self._proof and self.verified else None

    @property
    def entropy_lower(self) -> Fraction | None:
        claim = self._claim
        return claim.entropy_lower if self.verified and isinstance(claim, AsymptoticClaim) else None

    @property
    def entropy_upper(self) -> Fraction | None:
        claim = self._claim
        return claim.entropy_upper if self.verified and isinstance(claim, AsymptoticClaim) else None

    @property
    def terms(self) -> Mapping[str, Fraction]:
        """The signed terms of the bound, in bits, or bits a round for an asymptotic claim."""
        return dict(self._proof.terms) if self._proof and self.verified else {}

    def _reject(self, error: Rejected) -> Result:
        return replace(self, reason=error.reason, message=error.message)


def check_file(path: str | PathLike[str], trusted: Signers | None = None) -> Result:
    """Raises InputError if the file cannot be read, or is not JSON."""
    try:
        text = read_text(Path(path))
    except TooLarge as error:
        return Result(Reason.LIMIT, str(error))
    return check_text(text, str(path), trusted)


def check_text(text: str, name: str, trusted: Signers | None = None) -> Result:
    result = Result()
    try:
        document = parse_json(text, name)
        top = Field(document, "certificate")
        top.only("statement", "signatures")
        statement: Any = top["statement"].value
        result = Result(digest=digest(statement), _document=document)
        keys = _signing_keys(top["signatures"], statement)
        result = replace(result, signers=tuple(Signer(key.fingerprint) for key in keys), _keys=keys)
        with metered(limits.READING, "the work of reading"):
            claim, witness = read_statement(statement)
        # The name is free text, so a digest that pins a protocol leaves it out.
        protocol = {k: v for k, v in statement["claim"]["protocol"].items() if k != "name"}
        result = replace(result, protocol_digest=digest(protocol), _claim=claim)
        result = replace(result, _proof=verify_within_limits(claim, witness))
    except Rejected as error:
        return result._reject(error)
    return result if trusted is None else check_signers(result, trusted)


def _signing_keys(signatures: Field, statement: object) -> tuple[PublicKey, ...]:
    """The key behind each signature. One broken signature rejects the certificate."""
    keys, entries = [], signatures.items(limits.SIGNATURES)
    message = canonical_bytes(statement) if entries else b""
    for entry in entries:
        entry.only("sshsig")
        lines = [
            line.text(limits.NUMBER_CHARACTERS) for line in entry["sshsig"].items(limits.LINES)
        ]
        keys.append(verify_signature(lines, message))
    return tuple(keys)


def check_signers(result: Result, trusted: Signers) -> Result:
    """Name the signers that are on the trust list, and reject if there is none."""
    signers, refusals = [], []
    for key in result._keys:
        try:
            signers.append(Signer(key.fingerprint, trusted.principals(key)))
        except Rejected as error:
            signers.append(Signer(key.fingerprint))
            refusals.append(error.message)
    result = replace(result, signers=tuple(signers), _has_trust_list=True)
    if len(refusals) < len(signers):
        return result
    message = "; ".join(refusals) or "the certificate is unsigned"
    return result._reject(Rejected(Reason.SIGNER, message))
