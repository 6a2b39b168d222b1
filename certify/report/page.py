"""The report on one certificate. Only a verified one gets the sections that show a proof."""

from collections.abc import Iterator
from math import ceil

from certify.certificate import Result
from certify.errors import Reason
from certify.kernel.model.claim import AsymptoticClaim, Claim
from certify.kernel.verify import Proof
from certify.report.bits import bits_section
from certify.report.checks import checks_section
from certify.report.markup import Content, Markup, banner, document, facts, section, tag
from certify.report.protocol import acceptance_section, counts_section, protocol_section
from certify.words.cautions import proof_cautions
from certify.words.claims import claim_sentence, is_variable_length, observed, protocol_sentence
from certify.words.devices import device_rows
from certify.words.figures import at_least, at_most, shown_abort
from certify.words.findings import (
    NOT_ESTABLISHED,
    NOT_INSECURE,
    cautions,
    mathematics_finding,
    policy_findings,
    signer_findings,
)
from certify.words.observed import impossible_counts
from certify.words.premises import not_covered, premises
from certify.words.runs import run_sentence


def render(result: Result, name: str) -> str:
    """A self-contained HTML page. `name` is what to call the certificate's file."""
    if result.verified and result._proof is not None:
        verdict = "NOT TO BE USED" if impossible_counts(result._proof) else "Verified"
        return document(f"{verdict}: {name}", _verified(result, result._proof, name))
    return document(f"REJECTED: {name}", _rejected(result, name))


def _verified(result: Result, proof: Proof, name: str) -> Iterator[Content]:
    claim = proof.claim
    scope = ": an asymptotic claim" * isinstance(claim, AsymptoticClaim)
    scope += ": a claim about one run" * bool(observed(claim))
    fits = impossible_counts(proof) is None
    yield banner(
        fits,
        f"Verified{scope}" if fits else "Proved, but for counts that cannot be",
        tag("p.lead", claim_sentence(claim) if fits else tag("b", "The key must not be used.")),
        facts([*_setting(proof), *_author(result)]),
        tag(
            "p.note",
            "This rests on ",
            tag("a", "what you must still vouch for", href="#vouch"),
            ".",
        ),
    )
    yield (tag("p.warning", tag("b", "Caution: "), text, ".") for text in cautions(result))
    yield facts(_headline(proof), "tiles") if fits else None
    yield bits_section(proof)
    yield _vouch(claim)
    yield protocol_section(proof)
    yield acceptance_section(proof) if proof.honest else counts_section(proof)
    yield checks_section(proof)
    yield _identity(result, name)


def _setting(proof: Proof) -> Iterator[tuple[str, str]]:
    """A key length means nothing without its devices and its link."""
    yield "Protocol", protocol_sentence(proof.claim)
    yield from ((title.capitalize(), text) for title, text in device_rows(proof.claim))
    if proof.honest:
        yield "Honest run", run_sentence(proof, proof.honest)


def _author(result: Result) -> Iterator[tuple[str, str]]:
    yield from (("Signer", line) for line in signer_findings(result))
    yield from (("Policy", line) for line in policy_findings(result))


def _headline(proof: Proof) -> Iterator[tuple[str, str]]:
    claim = proof.claim
    expected = " at the expected counts" * is_variable_length(claim)
    if isinstance(claim, AsymptoticClaim):
        yield "Entropy a round, at least", at_least(claim.entropy_lower)
        top = claim.entropy_upper
        yield "Entropy a round, at most", "not proved" if top is None else at_most(top, 6)
    else:
        yield f"Key{expected}", f"{claim.key_length:,} bits"
    yield f"Key bits a round{expected}", at_least(proof.key_rate)
    if proof.abort_probability is not None:
        fails = "Chance of no key" if is_variable_length(claim) else "Abort at the test"
        yield f"{fails}, at most", at_most(shown_abort(proof.abort_probability))
    if observed(claim):
        yield "Paid for choosing the score", f"{ceil(-proof.terms['choice_of_score']):,} bits"


def _rejected(result: Result, name: str) -> Iterator[Content]:
    yield banner(
        False,
        "Rejected",
        tag("p.lead", tag("b", "Do not rely on this certificate.")),
        facts([("Reason", tag("code", result.reason)), ("What failed", result.message)]),
    )
    if mathematics_finding(result) == NOT_ESTABLISHED:
        yield tag("p.note", NOT_INSECURE)
    if result.reason == Reason.POLICY and result._proof is not None:
        yield from _short_of_policy(result._proof)
    elif result._claim is not None:
        yield section(
            "What the rejected file is about",
            tag("p", f"It names this protocol: {protocol_sentence(result._claim)}."),
            tag("p", "Its key length, rate and security parameters are left out on purpose."),
        )
    yield _identity(result, name)


def _short_of_policy(proof: Proof) -> Iterator[Content]:
    """The auditor needs the devices and the premises most when a rule is missed."""
    yield section(
        "What the rejected file is about",
        tag("p", "Its mathematics holds for these devices, but it does not meet the policy."),
        facts(_setting(proof)),
        tag("p", "For its figures, make the report again without the policy."),
    )
    yield (tag("p.warning", tag("b", "Caution: "), text, ".") for text in proof_cautions(proof))
    yield _vouch(proof.claim)


def _identity(result: Result, name: str) -> Markup:
    rows: list[tuple[str, Content]] = [("File", tag("code", name))]
    if not result.verified:
        rows += [("Verdict", tag("b", "rejected")), ("Mathematics", mathematics_finding(result))]
    rows += [("Signer", line) for line in signer_findings(result) or ["not checked"]]
    digests = {"Statement, SHA-256": result.digest, "Protocol, SHA-256": result.protocol_digest}
    rows += [(title, tag("code", digest)) for title, digest in digests.items() if digest]
    note = "A key inside a certificate is no reason for trust: compare it with one that you know."
    return section(
        "Signer and digest", facts(rows), tag("p.note", note) if result.signers else None
    )


def _vouch(claim: Claim) -> Markup:
    return tag(
        "section",
        tag("h2", "What you must still vouch for"),
        tag("p", "No certificate can prove these. If one of them fails, the claim says nothing."),
        tag("ul", (tag("li", tag("b", title, ". "), text) for title, text in premises(claim))),
        tag("p", tag("b", "Not covered: "), ", ".join(not_covered(claim)), "."),
        id="vouch",
    )
