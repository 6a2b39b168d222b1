"""One result, for a program: the object that --json prints."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from certify.certificate import Result
from certify.counts.leverage import leverage
from certify.format.numbers import rational_text, rounded_down, rounded_up
from certify.kernel.model.acceptance import (
    Acceptance,
    Ball,
    Inequality,
    Linear,
    Observed,
    Threshold,
    Weights,
)
from certify.kernel.model.claim import AsymptoticClaim, Claim, FiniteClaim
from certify.kernel.model.honest import HonestRun, State
from certify.kernel.model.link import Link
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.verify import Proof
from certify.words import devices
from certify.words.claims import is_variable_length, observed
from certify.words.figures import shown_abort
from certify.words.findings import cautions
from certify.words.observed import impossible_counts, seen_in
from certify.words.premises import not_covered, premises
from certify.words.runs import error_rate, honest_figures, key_share, loss_db


def record(result: Result, name: str) -> dict[str, Any]:
    """A field that does not apply is left out. A rejected certificate has no figures."""
    fields = {
        "file": name,
        "verdict": "verified" if result.verified else "rejected",
        "reason": result.reason and result.reason.value,
        "message": result.message or None,
        "policy_failures": list(result.policy_failures) or None,
        "policy_met": list(result._rules_met) or None,
        **(_figures(result, result._proof) if result.verified and result._proof else {}),
        "proved": result._proof is not None,
        "signers": [
            {"fingerprint": signer.fingerprint, "principals": signer.principals}
            for signer in result.signers
        ],
        "digest": result.digest,
        "protocol_digest": result.protocol_digest,
    }
    return _given(fields)


def _given(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _figures(result: Result, proof: Proof) -> dict[str, Any]:
    claim, abort = proof.claim, result.abort_probability
    figures: dict[str, Any] = {
        "key_length": result.key_length,
        "key_rate": _text(rounded_down, result.key_rate),
        "abort_probability": _text(rounded_up, abort and shown_abort(abort)),
        "entropy_lower": _text(rounded_down, result.entropy_lower),
        "entropy_upper": _text(rounded_up, result.entropy_upper),
        "ec_efficiency": _text(rounded_down, result.ec_efficiency),
        "bound": claim.bound.kind if isinstance(claim, FiniteClaim) else "asymptotic",
        "honest": proof.honest and _honest(proof, proof.honest),
        "observed": _observed(proof) if observed(claim) else None,
        "source": _source(claim),
        "receivers": _receivers(claim),
    }
    if isinstance(claim, FiniteClaim):
        figures |= {
            "variable_length": is_variable_length(claim),
            "rounds": claim.rounds,
            "leak_bits": claim.leak_bits,
            **epsilons(claim),
            "leverage": rounded_up(lever.share) if (lever := leverage(proof)) else None,
            "acceptance": {"kind": claim.acceptance.kind, **_acceptance(claim.acceptance)},
        }
    if isinstance(claim, AsymptoticClaim):
        figures["labels"] = "all" if claim.all_labels else "tests"
    terms = {name: rounded_down(term) for name, term in result.terms.items()}
    return figures | {
        "terms": terms,
        "warnings": cautions(result),
        "premises": dict(premises(claim)),
        "not_covered": not_covered(claim),
    }


def epsilons(claim: FiniteClaim) -> dict[str, str]:
    return {"secrecy": rounded_up(claim.secrecy), "correctness": rounded_up(claim.correctness)}


def _honest(proof: Proof, run: HonestRun) -> dict[str, Any]:
    honest = proof.claim.setup.honest
    fields: dict[str, Any] = {
        "kind": "written-out" if isinstance(honest, State) else "preset",
        "parameters": _exact(honest_figures(proof.claim)),
        "key_round_share": rounded_down(key_share(proof)),
        "error_rate": _text(rounded_down, error_rate(run)),
        "loss_db": _text(rational_text, loss_db(proof.claim)),
    }
    if isinstance(honest, Link):
        parts = [_exact({"share": share, "transmittance": eta}) for share, eta in honest.profile]
        fields |= {"kind": "link", "profile": parts if len(parts) > 1 else None}
    return _given(fields)


def _observed(proof: Proof) -> dict[str, Any]:
    seen = seen_in(proof)
    return _given(
        {
            "fits": impossible_counts(proof) is None,
            "key_rounds": seen.key_rounds,
            "test_error_rate": _text(rounded_down, seen.error_rate),
            "ec_efficiency": _text(rounded_down, seen.ec_efficiency),
        }
    )


def _source(claim: Claim) -> dict[str, Any]:
    fields: dict[str, Any] = {"kind": devices.source_kind(claim)}
    if source := devices.source_of(claim):
        fields["intensities"] = [
            _range(mu) | {"probability": rational_text(p)} for mu, p in devices.intensities(source)
        ]
        fields["g2"] = _text(rational_text, source.g2)
    return _given(fields)


def _receivers(claim: Claim) -> dict[str, Any]:
    found: dict[str, Any] = {p: {"kind": k} for p, k in devices.receiver_kinds(claim).items()}
    for party, receiver in devices.receivers(claim).items():
        found[party]["p_z"] = _text(rational_text, devices.basis_probability(receiver))
        if receiver.kind != IDENTICAL:
            found[party]["efficiency"] = list(map(_range, receiver.efficiency))
            found[party]["dark_count"] = list(map(_range, receiver.dark_count))
    return {party: _given(fields) for party, fields in found.items()}


def _acceptance(test: Acceptance) -> dict[str, Any]:
    """The fields of the file format, with each number written plainly."""
    if isinstance(test, Observed):
        counters = [
            {"labels": list(g.labels), "count": g.count, "weight": rational_text(g.weight)}
            for g in test.counters
        ]
        return {"counters": counters, "offset": rational_text(test.offset), "digits": test.digits}
    if isinstance(test, Threshold):
        return _given(_inequality(test.inequality) | {"max_tests": test.max_tests})
    if isinstance(test, Linear):
        return {"inequalities": list(map(_inequality, test.inequalities))}
    if isinstance(test, Ball):
        tests = {"fixed_tests" if test.fixed else "max_tests": test.max_tests}
        return {"centre": _exact(test.centre), "tolerance": rational_text(test.tolerance), **tests}
    return {"weights": _exact(test.weights)}


def _inequality(row: Inequality) -> dict[str, Any]:
    return {"weights": _exact(row.weights), "at_least": rational_text(row.at_least)}


def _range(figure: Range) -> dict[str, str]:
    return _exact(vars(figure))


def _exact(figures: Weights) -> dict[str, str]:
    return {name: rational_text(value) for name, value in figures.items()}


def _text(rounding: Callable[[Fraction], str], value: Fraction | None) -> str | None:
    return None if value is None else rounding(value)
