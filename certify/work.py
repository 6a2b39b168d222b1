"""An estimate of the work that a certificate asks for, made before any of it is done."""

from collections.abc import Iterable
from math import lcm

from flint import fmpz

from certify import limits
from certify.exact.field import Exact
from certify.exact.matrix import Matrix
from certify.model.claim import Claim, EatBound, FiniteClaim, Witness
from certify.model.honest import State
from certify.model.protocol import Operator, Outcome, dimension_of


def precisions(claim: Claim, witness: Witness) -> list[int]:
    """The precisions that fit within the limit on total work. Refuses a claim if none does."""
    protocol = claim.setup.written_out()
    a, b = (dimension_of(side, "protocol") for side in (protocol.alice, protocol.bob))
    limits.within(a * b, limits.JOINT_DIMENSION, "joint dimension")
    sides, honest = protocol.alice + protocol.bob, claim.setup.honest
    numbers = [x for o in sides for x in (o.weight, *_numbers(o.operator))]
    numbers += _numbers(honest.operator) if isinstance(honest, State) else ()
    order = lcm(*{x.order for x in numbers})
    limits.within(order, limits.FIELD_ORDER, "order of the number field")
    steps = len(sides) * max(a, b) ** 3 + len(protocol.alice) * (a * b) ** 2
    exact = steps * (1 + int(fmpz(order).euler_phi()) * max(x.bits() for x in numbers) // 1024)
    events = len(protocol.key)
    if isinstance(claim, FiniteClaim) and isinstance(claim.bound, EatBound):
        events += len(protocol.test or ()) or _count(protocol.alice) * _count(protocol.bob)
    balls = (events + 2) * (a * b) ** 3
    fitting, total = list[int](), exact
    for precision in limits.PRECISIONS:
        total += balls * precision // limits.PRECISIONS[0]
        if total <= limits.WORK or not fitting:
            limits.within(total, limits.WORK, "total work")
            fitting.append(precision)
    return fitting


def _numbers(operator: Operator | None) -> Iterable[Exact]:
    return operator.entries.values() if isinstance(operator, Matrix) else operator or ()


def _count(outcomes: Iterable[Outcome]) -> int:
    return len({outcome.announce for outcome in outcomes})
