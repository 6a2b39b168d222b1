"""One result, for a program: the object that --json prints."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from certify.certificate import Result
from certify.format.numbers import rational_text, rounded_down, rounded_up
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim
from certify.kernel.model.honest import State
from certify.kernel.model.rounds import KEY
from certify.kernel.verify import Proof
from certify.words.claims import honest_figures, is_variable_length
from certify.words.figures import shown_abort
from certify.words.findings import cautions


def record(result: Result, name: str) -> dict[str, Any]:
    """A field that does not apply is left out. A rejected certificate has no figures."""
    fields = {
        "file": name,
        "verdict": "verified" if result.verified else "rejected",
        "reason": result.reason and result.reason.value,
        "message": result.message or None,
        "policy_failures": list(result.policy_failures) or None,
        **(_figures(result) if result.verified else {}),
        "proved": result._proof is not None,
        "signers": [
            {"fingerprint": signer.fingerprint, "principals": signer.principals}
            for signer in result.signers
        ],
        "digest": result.digest,
        "protocol_digest": result.protocol_digest,
    }
    return {key: value for key, value in fields.items() if value is not None}


def _figures(result: Result) -> dict[str, Any]:
    claim, abort = result._claim, result.abort_probability
    figures: dict[str, Any] = {
        "key_length": result.key_length,
        "key_rate": _text(rounded_down, result.key_rate),
        "abort_probability": _text(rounded_up, abort and shown_abort(abort)),
        "entropy_lower": _text(rounded_down, result.entropy_lower),
        "entropy_upper": _text(rounded_up, result.entropy_upper),
        "ec_efficiency": _text(rounded_down, result.ec_efficiency),
        "bound": claim.bound.kind if isinstance(claim, FiniteClaim) else "asymptotic",
        "honest": result._proof and _honest(result._proof),
    }
    if isinstance(claim, FiniteClaim):
        figures |= {
            "variable_length": is_variable_length(claim),
            "rounds": claim.rounds,
            "leak_bits": claim.leak_bits,
            **epsilons(claim),
        }
    if isinstance(claim, AsymptoticClaim):
        figures["labels"] = "all" if claim.all_labels else "tests"
    terms = {name: rounded_down(term) for name, term in result.terms.items()}
    return figures | {"terms": terms, "warnings": cautions(result)}


def epsilons(claim: FiniteClaim) -> dict[str, str]:
    return {"secrecy": rounded_up(claim.secrecy), "correctness": rounded_up(claim.correctness)}


def _honest(proof: Proof) -> dict[str, Any]:
    honest = proof.claim.setup.honest
    given = honest_figures(proof.claim)
    return {
        "kind": "written-out" if isinstance(honest, State) else "preset",
        "parameters": {name: rational_text(value) for name, value in given.items()},
        "key_round_share": rounded_down(proof.expected.get(KEY, Fraction(0))),
    }


def _text(rounding: Callable[[Fraction], str], value: Fraction | None) -> str | None:
    return None if value is None else rounding(value)
