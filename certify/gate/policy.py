"""A policy's rules, applied to a verified result. A rule that cannot be evaluated fails."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from certify.certificate import Result, check_signers
from certify.errors import Reason
from certify.format.statement import ASYMPTOTIC
from certify.kernel.model.claim import Claim, FiniteClaim
from certify.kernel.model.presets import Preset
from certify.kernel.verify import Proof
from certify.signing.signers import Signers
from certify.words.claims import is_variable_length
from certify.words.figures import at_least, at_most, exactly, shown_abort

Figure = Fraction | str  # a proved figure, or why there is none


@dataclass(frozen=True)
class Policy:
    """`limits` maps each min_ and max_ rule to its value. An empty list is no rule."""

    limits: Mapping[str, Fraction]
    signers: Signers | None = None
    bounds: tuple[str, ...] = ()
    presets: tuple[str, ...] = ()
    protocol_digests: tuple[str, ...] = ()
    use_expected_length: bool = False

    def apply(self, result: Result) -> Result:
        """The result, rejected with every rule that it fails."""
        proof, failures = result._proof, []
        if proof is None or not result.verified:
            return result
        if self.signers is not None:
            result = check_signers(result, self.signers)
            if not result.verified:
                failures.append(_failure("signers", "a listed key", f"none: {result.message}"))
        failures += self._limit_failures(proof)
        failures += self._bound_failures(proof.claim)
        failures += self._protocol_failures(proof.claim, result.protocol_digest)
        if not failures:
            return result
        message = "; ".join(failures)
        return replace(
            result, reason=Reason.POLICY, message=message, policy_failures=tuple(failures)
        )

    def _limit_failures(self, proof: Proof) -> Iterator[str]:
        figures = self._figures(proof)
        for rule, limit in self.limits.items():
            is_floor, actual = rule.startswith("min_"), figures[rule]
            required = f"{'at least' if is_floor else 'at most'} {exactly(limit)}"
            if isinstance(actual, str):
                yield _failure(rule, required, f"unknown: {actual}")
            elif actual < limit if is_floor else actual > limit:
                shown = shown_abort(actual) if rule == "max_abort_probability" else actual
                rounded = at_least(shown) if is_floor else at_most(shown)
                whole = actual.denominator == 1
                yield _failure(rule, required, exactly(actual) if whole else rounded)

    def _figures(self, proof: Proof) -> dict[str, Figure]:
        claim, none = proof.claim, "an asymptotic claim has none"
        abort, efficiency = proof.abort_probability, proof.ec_efficiency
        length: Figure = none
        rate: Figure = proof.key_rate
        if is_variable_length(claim) and not self.use_expected_length:
            length = rate = "a variable length has no floor (see use_expected_length)"
        elif isinstance(claim, FiniteClaim):
            length = Fraction(claim.key_length)
        elif ASYMPTOTIC not in self.bounds:
            rate = f'an asymptotic rate counts only if bounds lists "{ASYMPTOTIC}"'
        return {
            "min_key_length": length,
            "min_key_rate": rate,
            "max_secrecy": claim.secrecy if isinstance(claim, FiniteClaim) else none,
            "max_correctness": claim.correctness if isinstance(claim, FiniteClaim) else none,
            "max_abort_probability": none if abort is None else abort,
            "min_ec_efficiency": "the honest run has no errors"
            if efficiency is None
            else efficiency,
        }

    def _bound_failures(self, claim: Claim) -> Iterator[str]:
        bound = claim.bound.kind if isinstance(claim, FiniteClaim) else ASYMPTOTIC
        if self.bounds and bound not in self.bounds:
            yield _failure("bounds", " or ".join(self.bounds), bound)

    def _protocol_failures(self, claim: Claim, digest: str | None) -> Iterator[str]:
        """Either list may pin the protocol. Its free-text name never does."""
        protocol = claim.setup.protocol
        preset = protocol.name if isinstance(protocol, Preset) else None
        if preset in self.presets or digest in self.protocol_digests:
            return
        if self.presets:
            yield _failure("presets", " or ".join(self.presets), preset or "a written-out protocol")
        if self.protocol_digests:
            yield _failure("protocol_digests", " or ".join(self.protocol_digests), str(digest))


def _failure(rule: str, required: str, actual: str) -> str:
    return f"{rule}: required {required}, actual {actual}"
