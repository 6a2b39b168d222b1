"""One result, for a program: the object that --json prints."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from certify.certificate import Result
from certify.format.numbers import rounded_down, rounded_up
from certify.model.claim import FiniteClaim
from certify.words.claims import is_variable_length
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
    claim = result._claim
    figures = {
        "key_length": result.key_length,
        "key_rate": _text(rounded_down, result.key_rate),
        "abort_probability": _text(rounded_up, result.abort_probability),
        "entropy_lower": _text(rounded_down, result.entropy_lower),
        "entropy_upper": _text(rounded_up, result.entropy_upper),
        "ec_efficiency": _text(rounded_down, result.ec_efficiency),
        "bound": claim.bound.kind if isinstance(claim, FiniteClaim) else "asymptotic",
    }
    if isinstance(claim, FiniteClaim):
        figures |= {
            "variable_length": is_variable_length(claim),
            "rounds": claim.rounds,
            "leak_bits": claim.leak_bits,
            "secrecy": rounded_up(claim.secrecy),
            "correctness": rounded_up(claim.correctness),
        }
    terms = {name: rounded_down(term) for name, term in result.terms.items()}
    return figures | {"terms": terms, "warnings": cautions(result)}


def _text(rounding: Callable[[Fraction], str], value: Fraction | None) -> str | None:
    return None if value is None else rounding(value)
