"""The numbered checks, in order. There is no input or output here.

Invariants of the kernel:
- Nothing in a claim or a witness is trusted: it is derived again or range-checked.
- Equalities are decided exactly, and inequalities in balls. No float decides anything.
- A comparison that is not certain rejects, after a retry at higher precision.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from threading import RLock

from flint import acb_mat, arb, ctx

from certify import limits
from certify.errors import Reason, require
from certify.kernel.balls.scalar import Undecided, ball, lower, prove_positive, show, upper
from certify.kernel.balls.spectrum import prove_definite, spectrum
from certify.kernel.bounds.abort import abort_probability
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.bounds.eat import Eat
from certify.kernel.bounds.renyi import WeightedRenyi
from certify.kernel.model.acceptance import Inequality, Threshold, VariableLength
from certify.kernel.model.claim import (
    AsymptoticClaim,
    Claim,
    EatBound,
    FiniteClaim,
    Witness,
    in_interval,
)
from certify.kernel.model.honest import HonestRun
from certify.kernel.work import precisions
from certify.meter import metered

PRECISION_LOCK = RLock()  # flint's precision is shared by all threads


@dataclass(frozen=True)
class Proof:
    """What was proved. Every figure is a rational, rounded against the claim."""

    claim: Claim
    honest: HonestRun
    precision: int
    margins: Mapping[str, Fraction]  # the room that each inequality has to spare
    terms: Mapping[str, Fraction]  # signed bits; for an asymptotic claim, bits a round
    key_rate: Fraction
    expected: Mapping[str, Fraction]  # the honest probability of each label
    ec_efficiency: Fraction | None  # None if the honest run has no errors
    abort_probability: Fraction | None = None


def verify(claim: Claim, witness: Witness) -> Proof:
    """Prove the claim, or raise Rejected."""
    with PRECISION_LOCK, metered(limits.WORK, "the total work"):
        # 1. The work is within its limit.
        *retried, last = precisions(claim, witness)
        # 2. The protocol and the honest state are what they say they are, exactly.
        honest = claim.setup.check()
        for precision in retried:
            try:
                return _verify_at(precision, claim, witness, honest)
            except Undecided:
                continue
        return _verify_at(last, claim, witness, honest)


def _verify_at(precision: int, claim: Claim, witness: Witness, honest: HonestRun) -> Proof:
    with ctx.workprec(precision):
        if isinstance(claim, AsymptoticClaim):
            return _verify_asymptotic(claim, witness, honest)
        return _verify_finite(claim, witness, honest)


def finite_theorem(claim: FiniteClaim, witness: Witness, honest: HonestRun) -> Eat | WeightedRenyi:
    # 3. The claim's numbers are in range.
    require(claim.rounds >= 1, Reason.RANGE, "claim.rounds must be at least 1")
    limits.within(claim.rounds, limits.ROUNDS, "number of rounds")
    in_interval(claim.secrecy, 0, 1, "claim.secrecy")
    in_interval(claim.correctness, 0, 1, "claim.correctness")
    require(claim.leak_bits >= 0, Reason.RANGE, "claim.leak_bits is negative")
    require(claim.key_length >= 1, Reason.RANGE, "claim.key_length must be at least 1")
    claim.acceptance.check(honest.rounds)
    # 4. The theorem's premises hold.
    if isinstance(claim.bound, EatBound):
        return Eat(claim, claim.bound, witness, honest.rounds)
    return WeightedRenyi(claim, claim.bound, witness, honest.rounds)


def _operator_inequality(
    theorem: Eat | WeightedRenyi | Asymptotic, witness: Witness
) -> tuple[acb_mat, Fraction]:
    # 5. The witness state is positive definite.
    size = theorem.rounds.dimension
    message = f"witness.state must be Hermitian, and {size}×{size}"
    require(
        witness.state.size == size and witness.state.is_hermitian(), Reason.WITNESS_STATE, message
    )
    state = witness.state.ball()
    prove_definite(state, Reason.WITNESS_STATE, "witness.state is not positive definite")
    # 6. The operator inequality holds there.
    margin = spectrum(theorem.slack(state), Reason.OPERATOR).least()
    prove_positive(margin, Reason.OPERATOR, f"the operator inequality fails by {show(-margin)}")
    return state, lower(margin)


def key_terms(theorem: Eat | WeightedRenyi, honest: HonestRun) -> dict[str, arb]:
    """The signed terms whose sum bounds the key length."""
    # 7. Every accepted run scores at least this much.
    claim, q, score = theorem.claim, honest.distribution(), theorem.score()
    weights = (
        claim.acceptance.weights if isinstance(claim.acceptance, VariableLength) else theorem.f
    )
    expected = claim.rounds * sum((q[c] * ball(weights[c]) for c in q), arb(0))
    terms = {"entropy": expected}
    if score is not None:
        terms["statistics"] = ball(score) - expected
    costs = theorem.costs() | {"error_correction": arb(claim.leak_bits + claim.hash_bits())}
    return terms | {name: -cost for name, cost in costs.items()}


def _expected(honest: HonestRun) -> dict[str, Fraction]:
    """A wide ball may reach far below zero, where no probability lies."""
    return {label: max(lower(q), Fraction(0)) for label, q in honest.distribution().items()}


def _verify_finite(claim: FiniteClaim, witness: Witness, honest: HonestRun) -> Proof:
    theorem = finite_theorem(claim, witness, honest)
    _, margin = _operator_inequality(theorem, witness)
    terms = key_terms(theorem, honest)
    # 8. The key is no longer than the bound, or than the raw key.
    bound = sum(terms.values(), arb(0))
    room = bound - claim.key_length
    message = f"the claimed key is {show(-room)} bits longer than the witness proves"
    prove_positive(room, Reason.KEY_LENGTH, message)
    # A test that only impossible counts pass would make any length true.
    raw = claim.rounds * max(len(honest.rounds.key_symbols) - 1, 0).bit_length()
    message = f"the claimed key is longer than the raw key, which has at most {raw:,} bits"
    require(claim.key_length <= raw, Reason.KEY_LENGTH, message)
    # 9. The abort probability is bounded. A variable-length run aborts if it gets no bit.
    test = claim.acceptance
    if isinstance(test, VariableLength):
        test = Threshold(Inequality(test.weights, upper(terms["entropy"] - bound + 1)))
    abort = abort_probability(test, honest, claim.rounds, witness.chernoff)
    needed = claim.rounds * honest.correction_entropy()
    return Proof(
        claim,
        honest,
        ctx.prec,
        margins={"operator_inequality": margin, "key_length": lower(room)},
        terms={name: lower(term) for name, term in terms.items()},
        key_rate=Fraction(claim.key_length, claim.rounds),
        expected=_expected(honest),
        ec_efficiency=None if needed.is_zero() else lower(claim.leak_bits / needed),
        abort_probability=abort,
    )


def _verify_asymptotic(claim: AsymptoticClaim, witness: Witness, honest: HonestRun) -> Proof:
    require(claim.ec_efficiency >= 0, Reason.RANGE, "claim.ec_efficiency is negative")
    theorem = Asymptotic(claim, witness, honest)
    state, margin = _operator_inequality(theorem, witness)
    # 10. The claimed ends enclose the entropy.
    rooms = {"entropy_lower": theorem.lower() - ball(claim.entropy_lower)}
    if claim.entropy_upper is not None:
        rooms["entropy_upper"] = ball(claim.entropy_upper) - theorem.upper(state)
    for name, room in rooms.items():
        prove_positive(room, Reason.ENTROPY, f"claim.{name} is {show(-room)} past what is proved")
    leak = upper(ball(claim.ec_efficiency) * honest.correction_entropy())
    return Proof(
        claim,
        honest,
        ctx.prec,
        margins={"operator_inequality": margin} | {name: lower(x) for name, x in rooms.items()},
        terms={"entropy": claim.entropy_lower, "error_correction": -leak},
        key_rate=claim.entropy_lower - leak,
        expected=_expected(honest),
        ec_efficiency=claim.ec_efficiency,
    )
