"""A verdict in words. The mathematics and the signer are separate findings."""

from certify.certificate import Result, Signer
from certify.errors import Reason
from certify.files.text import plain
from certify.signing.wire import UNSUPPORTED
from certify.words.cautions import proof_cautions
from certify.words.observed import impossible_counts

IMPOSSIBLE = "proved, but for counts that cannot be: the key must not be used"
NOT_ESTABLISHED = "not established"
NOT_INSECURE = (
    '"Not established" does not mean "insecure": this certificate does not prove its claim, '
    "and another one might."
)


def mathematics_finding(result: Result) -> str:
    if result._proof is not None:
        return IMPOSSIBLE if result.verified and impossible_counts(result._proof) else "proved"
    if result.reason in (Reason.SIGNATURE, Reason.UNREADABLE):
        return "not checked"
    return NOT_ESTABLISHED


def signer_findings(result: Result) -> list[str]:
    """One line for each signer. Empty if the check stopped before the signatures."""
    if result.reason == Reason.SIGNATURE:
        unsupported = result.message.startswith(UNSUPPORTED)
        return [
            "not checked: a signature is unsupported" if unsupported else "a signature is broken"
        ]
    if not result.signers:
        return ["unsigned"] if result._claim is not None else []
    return [_signer(signer, result._has_trust_list) for signer in result.signers]


def _signer(signer: Signer, has_list: bool) -> str:
    if signer.principals:
        return f"{plain(signer.principals)}, on the trust list ({signer.fingerprint})"
    standing = "not trusted" if has_list else "not checked against a trust list"
    return f"{signer.fingerprint}, {standing}"


def policy_findings(result: Result) -> list[str]:
    """One line, if a policy was given and is met."""
    return [f"met: {'; '.join(result._rules_met)}"] if result._rules_met else []


def cautions(result: Result) -> list[str]:
    """What makes a true claim worth less than it looks."""
    return list(proof_cautions(result._proof)) if result.verified and result._proof else []
