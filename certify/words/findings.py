"""A verdict in words. The mathematics and the signer are separate findings."""

from collections.abc import Iterator
from fractions import Fraction

from certify.certificate import Result, Signer
from certify.errors import Reason
from certify.files.text import plain
from certify.kernel.model.claim import FiniteClaim
from certify.words.claims import fixed_tests, has_coin
from certify.words.figures import at_least, at_most, exactly

LARGE_ABORT = Fraction(1, 100)
LARGE_EPSILON = Fraction(1, 1000)
NOT_ESTABLISHED = "not established"
NOT_INSECURE = (
    '"Not established" does not mean "insecure": this certificate does not prove its claim, '
    "and another one might."
)


def mathematics_finding(result: Result) -> str:
    if result._proof is not None:
        return "proved"
    if result.reason in (Reason.SIGNATURE, Reason.UNREADABLE):
        return "not checked"
    return NOT_ESTABLISHED


def signer_findings(result: Result) -> list[str]:
    """One line for each signer. Empty if the check stopped before the signatures."""
    if result.reason == Reason.SIGNATURE:
        return ["a signature is broken"]
    if not result.signers:
        return ["unsigned"] if result._claim is not None else []
    return [_signer(signer, result._has_trust_list) for signer in result.signers]


def _signer(signer: Signer, has_list: bool) -> str:
    if signer.principals:
        return f"{plain(signer.principals)}, on the trust list ({signer.fingerprint})"
    standing = "not trusted" if has_list else "not checked against a trust list"
    return f"{signer.fingerprint}, {standing}"


def cautions(result: Result) -> list[str]:
    """What makes a true claim worth less than it looks."""
    found, abort, efficiency = [], result.abort_probability, result.ec_efficiency
    if abort is not None and abort > LARGE_ABORT:
        found.append(
            f"an honest run may abort, and give no key, with probability up to {at_most(abort)}"
        )
    if efficiency is not None and efficiency < 1:
        found.append(
            f"the leak implies an error-correction efficiency of {at_least(efficiency, 4)}, below "
            "the Shannon limit of 1: no code can correct the honest run's errors with so few bits"
        )
    if result.key_rate is not None and result.key_rate <= 0:
        found.append("error correction costs all the entropy, so this claim gives no key")
    if result.verified and isinstance(result._claim, FiniteClaim):
        found += _finite_cautions(result._claim)
    return found


def _finite_cautions(claim: FiniteClaim) -> Iterator[str]:
    for name, epsilon in (("secrecy", claim.secrecy), ("correctness", claim.correctness)):
        if epsilon > LARGE_EPSILON:
            yield f"the {name} guarantee is weak: its ε is {exactly(epsilon)}"
    if (tests := fixed_tests(claim)) is not None and not has_coin(claim):
        yield (
            f"exactly {tests:,} tests need bases drawn jointly, from shared secret randomness: "
            "the proof and the abort bound do not cover independent basis choices"
        )
