"""The operators of a protocol, in balls."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from flint import acb_mat, arb

from certify import limits
from certify.errors import Reason, Rejected
from certify.kernel.balls.matrix import dagger, identity, kron, stack
from certify.kernel.balls.scalar import ball
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Side
from certify.kernel.model.rounds import Indices, Rounds
from certify.meter import ball_steps, spend


class Products:
    """The operators A_i ⊗ B_j. Sums and traces of them are products of small matrices."""

    def __init__(self, alice: Sequence[Matrix], bob: Sequence[Matrix]) -> None:
        self.a, self.b = alice[0].size, bob[0].size
        left, right = len(alice) * self.a**2, len(bob) * self.b**2
        spend(ball_steps(left + right, 2 * (left * len(bob) + self.a**2 * right)))
        self.alice = acb_mat([element.ball().entries() for element in alice])
        self.bob = acb_mat([element.ball().entries() for element in bob])

    def combine(self, coefficients: acb_mat) -> acb_mat:
        """Σ c_ij A_i ⊗ B_j."""
        a, b = self.a, self.b
        flat = (self.alice.transpose() * coefficients * self.bob).tolist()
        rows = [(i, k * b) for i in range(a) for k in range(b)]
        return acb_mat([[x for j in range(a) for x in flat[i * a + j][k : k + b]] for i, k in rows])

    def traces(self, state: acb_mat) -> acb_mat:
        """The table of Tr((A_i ⊗ B_j) state)."""
        a, b, rows = self.a, self.b, state.transpose().tolist()
        corners = [(i * b, j * b) for i in range(a) for j in range(a)]
        flat = acb_mat([[x for k in range(b) for x in rows[i + k][j : j + b]] for i, j in corners])
        return self.alice * flat * self.bob.transpose()


def label_sum(rounds: Rounds, coefficients: Mapping[str, arb]) -> acb_mat:
    """Σ_c coefficient(c) · Σ A_i ⊗ B_j over the cells of c."""
    table = acb_mat(len(rounds.alice.elements), len(rounds.bob.elements))
    for label, coefficient in coefficients.items():
        for cell in rounds.cells[label]:
            table[cell] += coefficient
    return Products(rounds.alice.elements, rounds.bob.elements).combine(table)


def marginal_term(rounds: Rounds, marginal: Matrix) -> acb_mat:
    """Λ ⊗ I. Without a source only the trace of the state is fixed, and Λ is 1×1."""
    size = rounds.alice.dimension if rounds.protocol.source else 1
    if marginal.size != size or not marginal.is_hermitian():
        raise Rejected(Reason.MARGINAL, f"witness.marginal must be Hermitian, and {size}×{size}")
    return kron(marginal.ball(), identity(rounds.dimension // size))


@dataclass(frozen=True)
class Measurement:
    """M_p = weight · K†K and M_sp = weight · K†J_s†J_sK, with K and each J_s of full row rank."""

    weight: arb
    factor: acb_mat
    secrets: list[acb_mat]

    def pinch(self, blocks: Sequence[acb_mat]) -> acb_mat:
        """Σ_s J_s† block_s J_s."""
        products = [block * j for block, j in zip(blocks, self.secrets, strict=True)]
        return dagger(stack(self.secrets)) * stack(products)

    def lift(self, inner: acb_mat) -> acb_mat:
        """weight · K† inner K."""
        return dagger(self.factor) * inner * self.factor * self.weight


def measurements(rounds: Rounds, with_tests: bool) -> Iterator[Measurement]:
    """The key events, and the test events if asked, except those whose element is zero."""
    left, right = cache(partial(_factor, rounds.alice)), cache(partial(_factor, rounds.bob))
    for event in (event for event in rounds.events if event.is_key or with_tests):
        a, b = left(event.alice), right(event.bob)
        if a.nrows() and b.nrows():
            ranks = [left(i).nrows() * right(j).nrows() for i, j in event.secrets]
            _charge(rounds.dimension, a.nrows() * b.nrows(), ranks)
            # A secret's element is at most the event's, so J_s = K_sp K†(KK†)⁻¹ has J_s K = K_sp.
            undo_a, undo_b = (dagger(k) * _inverse(k * dagger(k)) for k in (a, b))
            secrets = [kron(left(i) * undo_a, right(j) * undo_b) for i, j in event.secrets]
            yield Measurement(ball(event.weight), kron(a, b), [j for j in secrets if j.nrows()])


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
