"""What makes a true claim worth less than it looks."""

from collections.abc import Iterator
from fractions import Fraction

from certify.counts.leverage import leverage
from certify.files.text import quoted
from certify.kernel.model.claim import Claim, FiniteClaim
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.verify import Proof
from certify.words.claims import fixed_tests, has_coin, observed
from certify.words.devices import receivers, sent, source_of
from certify.words.figures import at_least, at_most, brief, nearly, share_of_key
from certify.words.observed import impossible_counts, seen_in, shannon_limit
from certify.words.runs import fails_when_expected, key_share

LARGE_ABORT = Fraction(1, 100)
LARGE_EPSILON = Fraction(1, 1000)
SMALL_ERROR_RATE = Fraction(1, 1000)


def proof_cautions(proof: Proof) -> Iterator[str]:
    claim = proof.claim
    if impossible := impossible_counts(proof):
        yield (
            "NO ATTACK ON THIS MODEL GIVES THESE COUNTS, so the devices or the counts are not as "
            f"stated, and the key must not be used ({impossible})"
        )
    else:
        yield from _decoys(proof)
    yield from _lever(proof)
    yield from _abort(proof)
    yield from _leak(proof)
    if proof.key_rate <= 0:
        yield "error correction costs all the entropy, so this claim gives no key"
    if isinstance(claim, FiniteClaim):
        yield from _finite(claim)
    yield from _devices(claim)


def _decoys(proof: Proof) -> Iterator[str]:
    test, source = observed(proof.claim), source_of(proof.claim)
    if test and source and source.g2 is None:
        from certify.counts.linearity import bright_decoys

        for mu, excess in bright_decoys(source, proof.rounds, test.counters):
            yield (
                f"the intensity {brief(mu, nearly)} was detected {excess:.1%} more often than loss "
                "alone explains: an attack can do that, but a wrong intensity is likelier, and it "
                "would overstate the key"
            )


def _lever(proof: Proof) -> Iterator[str]:
    if (found := leverage(proof)) and found.leans:
        yield (
            f"the score leans on what the eavesdropper cannot change, most on {quoted(found.label)}"
            f": a 0.01% error in the stated probabilities can move it by "
            f"{share_of_key(found.share)}, so a device that is slightly off its model may pass "
            "with too many errors"
        )


def _abort(proof: Proof) -> Iterator[str]:
    claim, abort = proof.claim, proof.abort_probability
    if abort is None or abort <= LARGE_ABORT:
        return
    bound = f"with probability up to {at_most(abort)}"
    if isinstance(claim, FiniteClaim) and proof.honest and fails_when_expected(claim, proof.honest):
        yield (
            "the honest run is expected to fail, and give no key: its expected counts do not "
            f"pass the acceptance test, and it aborts {bound}"
        )
    else:
        yield f"an honest run may abort, and give no key, {bound}"


def _leak(proof: Proof) -> Iterator[str]:
    claim, efficiency = proof.claim, proof.ec_efficiency
    seen = None if proof.honest else seen_in(proof)
    if efficiency is not None and efficiency < 1:
        yield (
            f"the leak implies an error-correction efficiency of {at_least(efficiency, 4)}, below "
            "the Shannon limit of 1: no code can correct the honest run's errors with so few bits"
        )
    elif seen and seen.error_rate and seen.ec_efficiency is not None and seen.ec_efficiency < 1:
        yield (
            f"the leak is {at_least(seen.ec_efficiency, 4)} times the Shannon limit at the tests' "
            f"error rate of {nearly(seen.error_rate)}: unless the key had fewer errors, error "
            "correction sent more, and the key has no proof"
        )
    elif isinstance(claim, FiniteClaim):
        key_rounds = seen.key_rounds if seen else claim.rounds * key_share(proof)
        symbols = len(proof.rounds.key_symbols)
        if claim.leak_bits < key_rounds * shannon_limit(SMALL_ERROR_RATE, symbols):
            yield (
                f"the leak cap is tiny: it cannot correct an error rate of even 0.1% in "
                f"{round(key_rounds):,} key rounds, and the key has no proof if more is sent"
            )


def _finite(claim: FiniteClaim) -> Iterator[str]:
    for name, epsilon in (("secrecy", claim.secrecy), ("correctness", claim.correctness)):
        if epsilon > LARGE_EPSILON:
            yield f"the {name} guarantee is weak: its ε is {brief(epsilon, at_most)}"
    if (tests := fixed_tests(claim)) is not None and not has_coin(claim):
        yield (
            f"exactly {tests:,} tests need bases drawn jointly, from shared secret randomness: "
            "the proof and the abort bound do not cover independent basis choices"
        )


def _devices(claim: Claim) -> Iterator[str]:
    if source := source_of(claim):
        if source.g2 is None and len({mu.nominal for mu in sent(source)}) == 1:
            yield (
                "the laser has no decoy: the key lasts only while Bob detects more pulses than "
                "leave with several photons, so a little more loss can take all of it"
            )
        if source.g2 == 0:
            yield "g² is exactly 0: the source must never send two photons, and real ones do"
    modelled = (x for x in receivers(claim).values() if x.kind != IDENTICAL)
    if floor := max((dark.low for x in modelled for dark in x.dark_count), default=0):
        yield (
            f"the low ends of the dark counts, up to {brief(Fraction(floor), at_most)}, are "
            "credited as noise that the eavesdropper cannot control: if a detector may have fewer, "
            "or stray light is in that figure, prove a range that starts at 0"
        )
