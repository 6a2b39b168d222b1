"""The honest run. It sets the expected counts and the abort bound; secrecy does not rest on it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from flint import arb, ctx

from certify import limits
from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.balls.matrix import certainly_positive
from certify.kernel.balls.scalar import ball, log2
from certify.kernel.exact.field import ONE, ZERO, Exact, exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.exact.product import matrix_product
from certify.kernel.model.protocol import Operator, check_positive, projector, size_of
from certify.kernel.model.rounds import KEY, Cell, Rounds


class State(Frozen):
    """A written-out state, or for a source a Choi matrix, mixed with white noise."""

    operator: Operator
    white_noise: Fraction = Fraction(0)

    def matrix(self, rounds: Rounds) -> Matrix:
        size, noise = rounds.dimension, self.white_noise
        message = f"honest: the state must have dimension {size}, not {size_of(self.operator)}"
        require(size_of(self.operator) == size, Reason.MALFORMED, message)
        require(0 <= noise <= 1, Reason.RANGE, "honest.white_noise must be between 0 and 1")
        trace = rounds.alice.dimension if rounds.protocol.source else 1
        white = Matrix.identity(size) * exact(noise * trace / size)
        if isinstance(self.operator, Matrix):
            return self.operator * exact(1 - noise) + white if noise else self.operator
        return projector(self.operator, "honest", exact(trace * (1 - noise))) + white


class HonestRun(Frozen):
    """Each cell's probability, to within `error`. It is Tr((A_i ⊗ B_j) state), or a link's."""

    rounds: Rounds
    state: Matrix
    table: Mapping[Cell, Exact]
    error: Fraction = Fraction(0)

    def mass(self, label: str) -> Exact:
        """The probability of a label's cells, before any coin."""
        return sum((self.table[cell] for cell in self.rounds.cells[label]), ZERO)

    def probability(self, label: str) -> Exact:
        return self.mass(label) * exact(self.rounds.weight(label))

    def distribution(self) -> dict[str, arb]:
        """q, in which a probability of zero is an exact zero."""
        return {label: self.share((label,)) for label in self.rounds.labels}

    def share(self, labels: Sequence[str], coin: bool = True) -> arb:
        """A ball around the probability of these labels together, with or without the coin."""
        total = sum(map(self.probability if coin else self.mass, labels), ZERO).ball().real
        return total + arb(0, ball(len(self.table) * self.error).upper()) if self.error else total

    def correction_entropy(self) -> arb:
        """Pr[key round] · H(key symbol | Bob's value and the announcements)."""
        total = arb(0)
        for event in (event for event in self.rounds.events if event.is_key):
            for j in event.bob:
                joint = [sum((self.table[i, j] for i in a), ZERO) for a, _ in event.secrets]
                marginal = sum(joint, ZERO)
                for p in (p.ball().real for p in joint if p and p != marginal):
                    total += p * log2(marginal.ball().real / p)
        if self.error:  # x·log x moves by at most 2√δ when x moves by δ
            total += arb(0, (4 * len(self.table) * ball(self.error).sqrt()).upper())
        return total * exact(self.rounds.weight(KEY)).ball().real


def check_honest(rounds: Rounds, state: Matrix) -> HonestRun:
    require(state.is_hermitian(), Reason.NOT_HERMITIAN, "honest: the matrix is not Hermitian")
    with ctx.workprec(limits.PRECISIONS[0]):
        if not certainly_positive(state.ball()):  # exact LDL† is slow on a dense joint matrix
            check_positive(state, "honest")
    size, d = rounds.alice.dimension, rounds.bob.dimension
    blocks = defaultdict(list)
    for (row, column), x in state.entries.items():
        blocks[row // d, column // d].append(((row % d, column % d), x))
    marginal = Matrix.of(size, ((at, x) for at in blocks for (k, m), x in blocks[at] if k == m))
    if rounds.protocol.source:
        message = "honest: the channel does not preserve the trace (Tr_B of its Choi matrix ≠ I)"
        require(marginal == Matrix.identity(size), Reason.NOT_NORMALISED, message)
    else:
        require(marginal.trace() == ONE, Reason.NOT_NORMALISED, "honest: the trace is not 1")
    alice = [{m * size + k: x for (k, m), x in a.entries.items()} for a in rounds.alice.elements]
    joint = [{k * d + m: x for (k, m), x in blocks[divmod(n, size)]} for n in range(size * size)]
    bob: list[dict[int, Exact]] = [{} for _ in range(d * d)]
    for j, b in enumerate(rounds.bob.elements):
        for (k, m), x in b.entries.items():
            bob[m * d + k][j] = x
    count = len(rounds.bob.elements)
    rows = matrix_product(matrix_product(alice, joint, d * d), bob, count)
    table = {(i, j): row.get(j, ZERO) for i, row in enumerate(rows) for j in range(count)}
    return HonestRun(rounds, state, table)
