"""An estimate of the work that a certificate asks for, made before any of it is done.

It counts what the sizes foretell. The meter stops the rest: numbers that grow, and blocks that
fill in.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from flint import ctx

from certify import limits
from certify.kernel.exact.field import Exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.acceptance import Acceptance, Ball, Linear, Observed, VariableLength
from certify.kernel.model.claim import AsymptoticClaim, Claim, EatBound, FiniteClaim, Witness
from certify.kernel.model.honest import State
from certify.kernel.model.protocol import Operator, Outcome, Protocol, dimension_of
from certify.kernel.verify import PRECISION_LOCK, Proof, verify
from certify.meter import ball_steps, metered, spend


def verify_within_limits(claim: Claim, witness: Witness) -> Proof:
    with PRECISION_LOCK, metered(limits.WORK, "the total work"):
        # 1. The work is within its limit.
        return verify(claim, witness, precisions(claim, witness))


def precisions(claim: Claim, witness: Witness) -> list[int]:
    """The precisions that fit within the limit on total work. Refuses a claim if none does."""
    protocol = claim.setup.written_out()
    a, b = (dimension_of(side, "protocol") for side in (protocol.alice, protocol.bob))
    limits.within(a * b, limits.JOINT_DIMENSION, "joint dimension")
    _check_fields(claim, protocol, witness)
    total = fractions = _rational_steps(claim, witness) if isinstance(claim, FiniteClaim) else 0
    passes, fitting = _passes(claim, protocol), list[int]()
    blocks = [size for state in witness.states[:1] for size in _blocks(state)]
    for precision in limits.PRECISIONS:
        with ctx.workprec(precision):
            spectrum = sum(ball_steps(eigenvectors=size) for size in blocks)
            total += passes * (spectrum + ball_steps(10 * (a * b) ** 2, 2 * (a * b) ** 3))
        if total <= limits.WORK or not fitting:
            limits.within(total, limits.WORK, "estimate of the total work")
            fitting.append(precision)
    spend(fractions)  # Python's fractions do not charge the meter themselves
    return fitting


def _check_fields(claim: Claim, protocol: Protocol, witness: Witness) -> None:
    sides, honest = protocol.alice + protocol.bob, claim.setup.honest
    stated = [x for o in sides for x in (o.weight, *_numbers(o.operator))]
    stated += _numbers(honest.operator) if isinstance(honest, State) else ()
    for numbers in (stated, [x for m in witness.states + witness.marginals for x in _numbers(m)]):
        order = lcm(*{x.order for x in numbers})
        limits.within(order, limits.FIELD_ORDER, "order of the number field")


def _rational_steps(claim: FiniteClaim, witness: Witness) -> int:
    """Sums of weights grow to the size of their common denominator."""
    numbers = [*witness.tradeoff.values(), *witness.multipliers, *witness.cap_multipliers]
    numbers += [*witness.chernoff, *_test_numbers(claim.acceptance)]
    if isinstance(claim.bound, EatBound) and claim.bound.test_probability:
        numbers.append(1 / claim.bound.test_probability)
    common = 1
    for denominator in sorted({x.denominator for x in numbers}):
        common = lcm(common, denominator)
        limits.within(common.bit_length(), limits.DENOMINATOR_BITS, "bits in a common denominator")
    bits = common.bit_length() + max((x.numerator.bit_length() for x in numbers), default=0)
    return len(numbers) * (60 + bits * bits // 50_000)


def _test_numbers(test: Acceptance) -> list[Fraction]:
    if isinstance(test, Ball):
        return [test.tolerance, *test.centre.values()]
    if isinstance(test, VariableLength | Observed):
        return list(test.weights.values())
    rows = test.inequalities if isinstance(test, Linear) else (test.inequality,)
    return [x for row in rows for x in (row.at_least, *row.weights.values())]


def _passes(claim: Claim, protocol: Protocol) -> int:
    """How often a matrix of the joint dimension is diagonalised: for each event, and the slack."""
    events = len(protocol.key)
    if isinstance(claim, AsymptoticClaim):
        events *= 1 if claim.entropy_upper is None else 2
    elif isinstance(claim.bound, EatBound):
        events += len(protocol.test or ()) or _count(protocol.alice) * _count(protocol.bob)
    return events + 1


def _blocks(matrix: Matrix) -> list[int]:
    """The sizes of the diagonal blocks, in any order of the indices."""
    block = list(range(matrix.size))
    for i, j in matrix.entries:
        if (old := block[i]) != (new := block[j]):
            block = [new if k == old else k for k in block]
    return list(Counter(block).values())


def _numbers(operator: Operator | None) -> Iterable[Exact]:
    return operator.entries.values() if isinstance(operator, Matrix) else operator or ()


def _count(outcomes: Iterable[Outcome]) -> int:
    return len({outcome.announce for outcome in outcomes})
