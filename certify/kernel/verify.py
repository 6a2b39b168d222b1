"""The numbered checks, in order. There is no input or output here.

Invariants of the kernel:
- Nothing in a claim or a witness is trusted: it is derived again or range-checked.
- Equalities are decided exactly, and inequalities in balls. No float decides anything.
- A comparison that is not certain rejects, after a retry at higher precision.
"""

from _thread import RLock
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import cast

from flint import acb_mat, arb, ctx

from certify import limits
from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.balls.matrix import certainly_positive
from certify.kernel.balls.scalar import Undecided, ball, lower, prove_positive, show, upper
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.abort import abort_probability
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.bounds.eat import Eat
from certify.kernel.bounds.inequality import Theorem
from certify.kernel.bounds.renyi import WeightedRenyi
from certify.kernel.model.acceptance import Inequality, Observed, Threshold, VariableLength
from certify.kernel.model.claim import Claim, EatBound, FiniteClaim, Witness, in_interval
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds

PRECISION_LOCK = RLock()  # flint's precision is shared by all threads


class Proof(Frozen):
    """What was proved. Every figure is a rational, rounded against the claim."""

    claim: Claim
    rounds: Rounds
    honest: HonestRun | None  # None for a run that is over
    precision: int
    margins: Mapping[str, Fraction]  # the room that each inequality has to spare
    terms: Mapping[str, Fraction]  # signed bits; for an asymptotic claim, bits a round
    key_rate: Fraction
    expected: Mapping[str, Fraction]  # the honest probability of each label
    ec_efficiency: Fraction | None  # None if the honest run has no errors
    abort_probability: Fraction | None = None
    sectors: int = 1
    blocks: int = 1


def verify(claim: Claim, witness: Witness, precisions: Sequence[int] = limits.PRECISIONS) -> Proof:
    """Prove the claim, or raise Rejected. Step 1, the limit on work, is the caller's."""
    with PRECISION_LOCK:
        # 2. The protocol and the honest state are what they say they are, exactly.
        over = isinstance(claim, FiniteClaim) and isinstance(claim.acceptance, Observed)
        honest = None if over else claim.setup.check()
        rounds = claim.setup.rounds() if honest is None else honest.rounds
        for precision in precisions:
            try:
                with ctx.workprec(precision):
                    if isinstance(claim, FiniteClaim):
                        return _verify_finite(finite_theorem(claim, witness, rounds), honest)
                    return _verify_asymptotic(Asymptotic(claim, witness, cast(HonestRun, honest)))
            except Undecided as error:
                undecided = error.with_traceback(None)  # frees the matrices
        raise undecided


def finite_theorem(claim: FiniteClaim, witness: Witness, rounds: Rounds) -> Eat | WeightedRenyi:
    # 3. The claim's numbers are in range.
    require(claim.rounds >= 1, Reason.RANGE, "claim.rounds must be at least 1")
    limits.within(claim.rounds, limits.ROUNDS, "number of rounds")
    in_interval(claim.secrecy, 0, 1, "claim.secrecy")
    in_interval(claim.correctness, 0, 1, "claim.correctness")
    require(claim.leak_bits >= 0, Reason.RANGE, "claim.leak_bits is negative")
    require(claim.key_length >= 1, Reason.RANGE, "claim.key_length must be at least 1")
    claim.acceptance.check(rounds)
    # 4. The theorem's premises hold.
    if isinstance(claim.bound, EatBound):
        return Eat(claim, claim.bound, witness, rounds)
    return WeightedRenyi(claim, claim.bound, witness, rounds)


def _operator_inequality(theorem: Theorem) -> tuple[dict[str, Fraction], acb_mat]:
    """Its margin, if it has one sector and one small block, and its last left side."""
    # 5. The witness states are positive definite.
    states, margins = theorem.states(), {}
    # 6. The operator inequality holds there, in every sector and block.
    for k, slack in enumerate(theorem.slacks(states)):
        measured = theorem.pairs == 1 and slack.nrows() <= 32  # a margin costs a diagonalisation
        if measured or not certainly_positive(slack):
            margin = spectrum(slack, Reason.OPERATOR).least()
            where = " in sector {}, block {}".format(*divmod(k, len(theorem.blocks)))
            message = f"the operator inequality fails by {show(-margin)}"
            prove_positive(margin, Reason.OPERATOR, message + where * (theorem.pairs > 1))
            margins = {"operator_inequality": lower(margin)} if measured else {}
    return margins, slack


def key_terms(theorem: Eat | WeightedRenyi, honest: HonestRun | None) -> dict[str, arb]:
    """The signed terms whose sum bounds the key length."""
    # 7. Every accepted run scores at least this much.
    claim, test, score, mean = theorem.claim, theorem.test, theorem.score(), arb(0)
    if isinstance(test, Observed):
        mean = ball(sum(g.count * (g.weight + test.offset) for g in test.counters))
    elif honest is not None:
        weights = test.weights if isinstance(test, VariableLength) else theorem.f
        q = honest.distribution()
        mean = claim.rounds * sum((q[c] * ball(weights[c]) for c in q), arb(0))
    terms = {"entropy": mean}
    if score is not None:
        terms["statistics"] = ball(score) - mean
    costs = theorem.costs() | {"error_correction": arb(claim.leak_bits + claim.hash_bits())}
    return terms | {name: -cost for name, cost in costs.items()}


def _expected(honest: HonestRun) -> dict[str, Fraction]:
    """A wide ball may reach far below zero, where no probability lies."""
    return {label: max(lower(q), Fraction(0)) for label, q in honest.distribution().items()}


def _verify_finite(theorem: Eat | WeightedRenyi, honest: HonestRun | None) -> Proof:
    claim, rounds, test = theorem.claim, theorem.rounds, theorem.test
    margins, _ = _operator_inequality(theorem)
    terms = key_terms(theorem, honest)
    # 8. The key is no longer than the bound, or than the raw key.
    bound = sum(terms.values(), arb(0))
    room = bound - claim.key_length
    message = f"the claimed key is {show(-room)} bits longer than the witness proves"
    prove_positive(room, Reason.KEY_LENGTH, message)
    # A test that only impossible counts pass would make any length true.
    raw, keys = claim.rounds, set(rounds.key_labels)
    if isinstance(test, Observed):
        raw = sum(counter.count for counter in test.counters if keys.intersection(counter.labels))
    raw *= max(len(rounds.key_symbols) - 1, 0).bit_length()
    message = f"the claimed key is longer than the raw key, which has at most {raw:,} bits"
    require(claim.key_length <= raw, Reason.KEY_LENGTH, message)
    # 9. The abort probability is bounded. A variable-length run aborts if it gets no bit.
    abort, needed = None, arb(0)
    if isinstance(test, VariableLength):
        test = Threshold(Inequality(test.weights, upper(terms["entropy"] - bound + 1)))
    if honest is not None and not isinstance(test, Observed):
        abort = abort_probability(test, honest, claim.rounds, theorem.witness.chernoff)
        needed = claim.rounds * honest.correction_entropy()
    return Proof(
        claim,
        rounds,
        honest,
        ctx.prec,
        margins=margins | {"key_length": lower(room)},
        terms={name: lower(term) for name, term in terms.items()},
        key_rate=Fraction(claim.key_length, claim.rounds),
        expected={} if honest is None else _expected(honest),
        ec_efficiency=None if needed.mid().is_zero() else lower(claim.leak_bits / needed),
        abort_probability=abort,
        sectors=len(theorem.sectors),
        blocks=len(theorem.blocks),
    )


def _verify_asymptotic(theorem: Asymptotic) -> Proof:
    claim, witness, honest = theorem.claim, theorem.witness, theorem.honest
    margins, slack = _operator_inequality(theorem)
    # 10. The claimed ends enclose the entropy.
    rooms = {"entropy_lower": theorem.lower() - ball(claim.entropy_lower)}
    if claim.entropy_upper is not None:
        proved = theorem.upper(witness.states[0].ball(), slack)
        rooms["entropy_upper"] = ball(claim.entropy_upper) - proved
    for name, room in rooms.items():
        prove_positive(room, Reason.ENTROPY, f"claim.{name} is {show(-room)} past what is proved")
    leak = upper(ball(claim.ec_efficiency) * honest.correction_entropy())
    return Proof(
        claim,
        honest.rounds,
        honest,
        ctx.prec,
        margins=margins | {name: lower(x) for name, x in rooms.items()},
        terms={"entropy": claim.entropy_lower, "error_correction": -leak},
        key_rate=claim.entropy_lower - leak,
        expected=_expected(honest),
        ec_efficiency=claim.ec_efficiency,
        sectors=len(theorem.sectors),
        blocks=len(theorem.blocks),
    )
