"""The operators of a protocol, in balls."""

from collections.abc import Mapping, Sequence
from functools import cache, partial

from flint import acb_mat, arb

from certify import limits
from certify.errors import Reason, Rejected
from certify.frozen import Frozen
from certify.kernel.balls.matrix import dagger, kron, stack
from certify.kernel.exact.field import ONE
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Side
from certify.kernel.model.rounds import Event, Indices, Rounds
from certify.meter import ball_steps, event_steps, spend


class Operators:
    """One side's elements, each flattened into a row, and the factors and rays of their sums."""

    def __init__(self, side: Side) -> None:
        self.side, self.size = side, side.dimension
        self.rows = flattened(side.elements)
        self.factor, self.ray = cache(partial(_factor, side)), cache(partial(_ray, side))


def flattened(elements: Sequence[Matrix]) -> acb_mat:
    spend(ball_steps(len(elements) * elements[0].size ** 2))
    return acb_mat([element.ball().entries() for element in elements])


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


class Measurement(Frozen):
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
    entries = a.nrows() * b.nrows() * sum(ranks)
    limits.within(entries, limits.EVENT_ENTRIES, "entries in the factors of one event's secrets")
    spend(event_steps(alice.size * bob.size, a.nrows() * b.nrows(), ranks))
    # A secret's element is at most the event's, so J_s = K_sp K†(KK†)⁻¹ has J_s K = K_sp.
    # The solution is NaN if the precision is too low.
    undo_a, undo_b = (dagger((k * dagger(k)).solve(k, nonstop=True)) for k in (a, b))
    secrets = [kron(left(i) * undo_a, right(j) * undo_b) for i, j in event.secrets]
    return Measurement(kron(a, b), [j for j in secrets if j.nrows()])


def _ray(side: Side, whole: Indices, parts: tuple[Indices, ...]) -> tuple[str, arb]:
    """A text that fixes the parts' elements up to one factor, and that factor."""
    trace = side.element(whole).trace() or ONE
    scaled = {part: (side.element(part) * trace.inverse()).entries for part in set(parts)}
    texts = [[(at, x.order, str(x.poly)) for at, x in scaled[part].items()] for part in parts]
    return repr((side.dimension, texts)), trace.ball().real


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
