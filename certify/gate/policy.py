"""A policy's rules, applied to a verified result. A rule that cannot be evaluated fails."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from certify.certificate import Result, check_signers
from certify.errors import Reason
from certify.format.statement import ASYMPTOTIC
from certify.gate.figures import FIGURES
from certify.kernel.model.claim import AsymptoticClaim, Claim, FiniteClaim
from certify.kernel.verify import Proof
from certify.signing.signers import Signers
from certify.words.claims import is_variable_length, observed, preset_name
from certify.words.devices import receiver_kinds, source_kind
from certify.words.figures import at_least, at_most, exactly, shown_abort
from certify.words.observed import impossible_counts

REQUIRED, ALLOWED, FORBIDDEN = OBSERVED = ("required", "allowed", "forbidden")


@dataclass(frozen=True)
class Policy:
    """`limits` maps each min_ and max_ rule to its value. An empty list is no rule."""

    limits: Mapping[str, Fraction]
    signers: Signers | None = None
    bounds: tuple[str, ...] = ()
    presets: tuple[str, ...] = ()
    protocol_digests: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    receivers: tuple[str, ...] = ()
    observed: str | None = None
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
        if impossible := impossible_counts(proof):
            failures.append(_failure("counts", "a run that fits the model", impossible))
        failures += self._limit_failures(proof)
        failures += self._kind_failures(proof.claim)
        failures += self._protocol_failures(proof.claim, result.protocol_digest)
        if not failures:
            return replace(result, _rules_met=tuple(self._rules()))
        message = "; ".join(failures)
        return replace(
            result, reason=Reason.POLICY, message=message, policy_failures=tuple(failures)
        )

    def _rules(self) -> Iterator[str]:
        """What was asked, since a pass means little to a reader who cannot see that."""
        if self.signers is not None:
            yield "signers"
        yield from (f"{rule} = {exactly(limit)}" for rule, limit in self.limits.items())
        for rule in ("bounds", "presets", "protocol_digests", "sources", "receivers"):
            if choices := getattr(self, rule):
                yield f"{rule} = {' or '.join(choices)}"
        if self.observed:
            yield f"observed = {self.observed}"
        if self.use_expected_length:
            yield "use_expected_length = true"

    def _limit_failures(self, proof: Proof) -> Iterator[str]:
        for rule, limit in self.limits.items():
            is_floor, actual = rule.startswith("min_"), FIGURES[rule](proof)
            actual = self._uncounted(rule, proof.claim) or actual
            required = f"{'at least' if is_floor else 'at most'} {exactly(limit)}"
            if isinstance(actual, str):
                yield _failure(rule, required, f"unknown: {actual}")
            elif actual is not None and (actual < limit if is_floor else actual > limit):
                shown = shown_abort(actual) if rule == "max_abort_probability" else actual
                rounded = at_least(shown) if is_floor else at_most(shown)
                whole = actual.denominator == 1
                unit = " bits a round" * (rule == "min_key_rate")
                yield _failure(rule, required, (exactly(actual) if whole else rounded) + unit)

    def _uncounted(self, rule: str, claim: Claim) -> str | None:
        """Why a figure promises less than the rule's author may think, unless they say so."""
        is_key = rule in ("min_key_length", "min_key_rate")
        if is_key and is_variable_length(claim) and not self.use_expected_length:
            return "a variable length has no floor (see use_expected_length)"
        asymptotic = isinstance(claim, AsymptoticClaim)
        if rule == "min_key_rate" and asymptotic and ASYMPTOTIC not in self.bounds:
            return f'an asymptotic rate counts only if bounds lists "{ASYMPTOTIC}"'
        of_the_run = is_key or rule in ("min_ec_efficiency", "min_error_rate")
        if of_the_run and observed(claim) and self.observed is None:
            return f'the figure of one run counts only if observed is "{ALLOWED}" or "{REQUIRED}"'
        return None

    def _kind_failures(self, claim: Claim) -> Iterator[str]:
        bound = claim.bound.kind if isinstance(claim, FiniteClaim) else ASYMPTOTIC
        for rule, wanted, kinds in (
            ("bounds", self.bounds, [bound]),
            ("sources", self.sources, [source_kind(claim)]),
            ("receivers", self.receivers, sorted(set(receiver_kinds(claim).values()))),
        ):
            if wanted and not set(kinds) <= set(wanted):
                yield _failure(rule, " or ".join(wanted), " and ".join(kinds))
        over, before = "a claim about one run that is over", "a claim made before any run"
        if self.observed == (FORBIDDEN if observed(claim) else REQUIRED):
            yield _failure("observed", *((before, over) if observed(claim) else (over, before)))

    def _protocol_failures(self, claim: Claim, digest: str | None) -> Iterator[str]:
        """Either list may pin the protocol. Its free-text name never does."""
        preset = preset_name(claim)
        if preset in self.presets or digest in self.protocol_digests:
            return
        if self.presets:
            yield _failure("presets", " or ".join(self.presets), preset or "a written-out protocol")
        if self.protocol_digests:
            yield _failure("protocol_digests", " or ".join(self.protocol_digests), str(digest))


def _failure(rule: str, required: str, actual: str) -> str:
    return f"{rule}: required {required}, actual {actual}"
