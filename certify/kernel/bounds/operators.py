"""The operators of a protocol, in balls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from flint import acb_mat, arb

from certify import limits
from certify.errors import Reason, Rejected
from certify.kernel.balls.matrix import dagger, identity, kron, stack
from certify.kernel.exact.field import ONE
from certify.kernel.model.protocol import Side
from certify.kernel.model.rounds import Event, Indices, Rounds
from certify.meter import ball_steps, spend


class Operators:
    """One side's elements, each flattened into a row, and the factors of their sums."""

    def __init__(self, side: Side) -> None:
        self.side, self.size = side, side.dimension
        spend(ball_steps(len(side.elements) * self.size**2))
        self.rows = acb_mat([element.ball().entries() for element in side.elements])
        self.factor = cache(partial(_factor, side))

    def ray(self, event: Event) -> tuple[str, arb]:
        """A text that fixes an event up to a factor, and that factor."""
        trace = self.side.element(event.alice).trace() or ONE
        parts = [self.side.element(i) * trace.inverse() for i, _ in event.secrets]
        texts = [[(at, x.order, str(x.poly)) for at, x in part.entries.items()] for part in parts]
        return repr((self.size, texts, [j for _, j in event.secrets])), trace.ball().real


def unfold(flat: acb_mat, a: int, b: int) -> acb_mat:
    """Σ A ⊗ B, from the sum of the products of A as a column and B as a row."""
    if a == 1:
        return acb_mat(b, b, flat.entries())
    rows, places = flat.tolist(), [(i, k * b) for i in range(a) for k in range(b)]
    return acb_mat([[x for j in range(a) for x in rows[i * a + j][k : k + b]] for i, k in places])


def fold(joint: acb_mat, a: int, b: int) -> acb_mat:
    """The inverse of `unfold`."""
    rows, corners = joint.tolist(), [(i * b, j * b) for i in range(a) for j in range(a)]
    return acb_mat([[x for k in range(b) for x in rows[i + k][j : j + b]] for i, j in corners])


def label_table(rounds: Rounds, coefficients: Mapping[str, arb]) -> acb_mat:
    """For each cell, the sum of its labels' coefficients."""
    table = acb_mat(len(rounds.alice.elements), len(rounds.bob.elements))
    spend(ball_steps(2 * table.nrows() * table.ncols()))
    for label, coefficient in coefficients.items():
        for cell in rounds.cells[label]:
            table[cell] += coefficient
    return table


@dataclass(frozen=True)
class Measurement:
    """M_p = K†K and M_sp = K†J_s†J_sK, with K and each J_s of full row rank."""

    factor: acb_mat
    secrets: list[acb_mat]

    def pinch(self, blocks: Sequence[acb_mat]) -> acb_mat:
        """Σ_s J_s† block_s J_s."""
        products = [block * j for block, j in zip(blocks, self.secrets, strict=True)]
        return dagger(stack(self.secrets)) * stack(products)

    def lift(self, inner: acb_mat) -> acb_mat:
        """K† inner K."""
        return dagger(self.factor) * inner * self.factor


def measurement(event: Event, alice: Operators, bob: Operators) -> Measurement | None:
    """None if the event's element is zero."""
    left, right = alice.factor, bob.factor
    a, b = left(event.alice), right(event.bob)
    if not (a.nrows() and b.nrows()):
        return None
    ranks = [left(i).nrows() * right(j).nrows() for i, j in event.secrets]
    _charge(alice.size * bob.size, a.nrows() * b.nrows(), ranks)
    # A secret's element is at most the event's, so J_s = K_sp K†(KK†)⁻¹ has J_s K = K_sp.
    undo_a, undo_b = (dagger(k) * _inverse(k * dagger(k)) for k in (a, b))
    secrets = [kron(left(i) * undo_a, right(j) * undo_b) for i, j in event.secrets]
    return Measurement(kron(a, b), [j for j in secrets if j.nrows()])


def _charge(n: int, rank: int, ranks: Sequence[int]) -> None:
    """For all that is done with one event but its spectra, in joint dimension n."""
    entries = rank * sum(ranks)
    limits.within(entries, limits.EVENT_ENTRIES, "entries in the factors of one event's secrets")
    products = 2 * n * rank * (n + rank) + 4 * rank**3 + 2 * rank * entries
    products += sum(2 * r * r * (r + rank) for r in ranks)
    spend(ball_steps(100 * len(ranks) + n * n + 5 * (n * rank + entries), products))


def _inverse(a: acb_mat) -> acb_mat:
    return a.solve(identity(a.nrows()), nonstop=True)  # NaN if the precision is too low


def _factor(side: Side, indices: Indices) -> acb_mat:
    """K of full row rank with K†K the sum of the outcomes' elements."""
    rows = side.element(indices).factor()
    if rows is None:
        raise Rejected(Reason.NOT_POSITIVE, "protocol: a sum of elements is not positive")
    factor = acb_mat(len(rows), side.dimension)
    for i, (pivot, row) in enumerate(rows):
        scale = pivot.ball().real.rsqrt()
        for j, entry in row.items():
            factor[i, j] = entry.ball() * scale
    return factor
