"""The least entropy W over the states that have the honest statistics, from both sides."""

from fractions import Fraction
from itertools import combinations_with_replacement, compress

from flint import acb_mat, arb, arb_mat

from certify.errors import Reason, require
from certify.kernel.balls.matrix import certainly_positive, dagger, identity, inner, norm, solve
from certify.kernel.balls.scalar import ball
from certify.kernel.balls.spectrum import prove_definite
from certify.kernel.bounds.entropy import entropy_gradient
from certify.kernel.bounds.inequality import Theorem
from certify.kernel.bounds.operators import flattened, fold, unfold
from certify.kernel.exact.field import ONE, ZERO, zeta
from certify.kernel.exact.matrix import Matrix, collect, coordinates
from certify.kernel.model.acceptance import check_labels
from certify.kernel.model.claim import AsymptoticClaim, Witness
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Cell
from certify.meter import ball_steps, spend


class Asymptotic(Theorem):
    """W counts the key rounds alone. Pooled tests are divided by their honest mass."""

    def __init__(self, claim: AsymptoticClaim, witness: Witness, honest: HonestRun) -> None:
        require(claim.ec_efficiency >= 0, Reason.RANGE, "claim.ec_efficiency is negative")
        rounds, self.claim, self.honest = honest.rounds, claim, honest
        self.labels = rounds.labels if claim.all_labels else rounds.tests
        check_labels(witness.tradeoff, self.labels, "witness.tradeoff")
        message = "claim.entropy_upper: an optical protocol has no upper end"
        require(rounds.protocol.pooled or claim.entropy_upper is None, Reason.INCOMPATIBLE, message)
        tested = sum(map(honest.mass, rounds.tests), ZERO) if rounds.protocol.pooled else ONE
        require(bool(tested), Reason.RANGE, "the honest run has no test rounds")
        self.divisor = dict.fromkeys(rounds.labels, ONE) | dict.fromkeys(rounds.tests, tested)
        super().__init__(claim, witness, rounds)

    def coefficients(self) -> dict[str, arb]:
        """With these the inequality reads ∇W(ρ*) + Λ ⊗ I + Σ b_i A_i ⊗ I − Σ g(x) M_x ≻ 0."""
        g = self.witness.tradeoff
        return {c: ball(g[c]) / self.divisor[c].ball().real for c in self.labels}

    def lower(self) -> arb:
        """g·q̄ − Tr Λ."""
        terms = (g * self.honest.share((c,), coin=False) for c, g in self.coefficients().items())
        return sum(terms, arb(0)) - self.ceiling().ball().real

    def upper(self, state: acb_mat, slack: acb_mat | None = None) -> arb:
        """At least W(σ), for a σ near the witness state with exactly the honest statistics."""
        mixing = self.witness.mixing or Fraction(0)
        require(0 <= mixing <= 1, Reason.RANGE, "witness.mixing must be between 0 and 1")
        honest = self.honest.state.ball()
        corrected = state + self._correction(honest - state)
        sigma = corrected * ball(1 - mixing) + honest * ball(mixing)
        if slack is not None and self.claim.entropy_upper is not None:
            # If ρ* ≻ m ≥ ‖σ − ρ*‖, then σ ≻ 0 and W(σ) ≤ Tr σ∇W(ρ*) + ‖σ − ρ*‖²/(m ln 2).
            tangent = self.lower() + inner(sigma, slack)
            gap = norm(sigma - state).max(arb(2) ** -99)  # so that m > 0
            m = gap.max(1024 * gap**2 / abs(ball(self.claim.entropy_upper) - tangent)).upper()
            if certainly_positive(state - identity(state.nrows()) * m):
                return tangent + gap**2 / m / arb.const_log2()
        message = "no strictly positive state with the honest statistics is near witness.state"
        prove_definite(sigma, Reason.ENTROPY, message)
        return inner(sigma, entropy_gradient(self.rounds, sigma, with_tests=False))

    def _correction(self, difference: acb_mat) -> acb_mat:
        """The orthogonal projection of a Hermitian matrix on the span of the constraints."""
        rounds = self.rounds
        sizes = rounds.alice.dimension, rounds.bob.dimension
        fixed = _marginal_basis(sizes[0], rounds.protocol.source)
        alice = [*rounds.alice.elements, *fixed]
        bob = [*rounds.bob.elements, Matrix.identity(sizes[1])]
        basis = self._independent()
        basis += [((i, len(bob) - 1),) for i in range(len(alice))[-len(fixed) :]]
        left, right = flattened(alice), flattened(bob)
        products = (len(alice) * sizes[0]) ** 2 + (len(bob) * sizes[1]) ** 2 + len(basis) ** 3
        spend(ball_steps(sum(map(len, basis)) ** 2 + 2 * len(basis) ** 2, products))
        a, b = ((side * dagger(side)).real.tolist() for side in (left, right))
        gram = arb_mat(len(basis), len(basis))
        for (p, x), (q, y) in combinations_with_replacement(enumerate(basis), 2):
            gram[p, q] = gram[q, p] = sum(a[i][k] * b[j][m] for i, j in x for k, m in y)
        traces = left * fold(difference.transpose(), *sizes) * right.transpose()
        misses = acb_mat([[sum(traces[cell] for cell in cells)] for cells in basis])
        solution = solve(gram, misses.real)  # NaN if the precision is too low
        table = acb_mat(len(alice), len(bob))
        for cells, coefficient in zip(basis, solution.entries(), strict=True):
            for cell in cells:
                table[cell] += coefficient
        return unfold(left.transpose() * table * right, *sizes)

    def _independent(self) -> list[tuple[Cell, ...]]:
        """Labels whose operators, with those of fixed mean, are a basis of the constraints.

        Each side's coordinate 0 is I. The means of I ⊗ I, and for a source of all X ⊗ I, are fixed,
        so the exact elimination leaves those coordinates out.
        """
        rounds = self.rounds
        a, b = (
            coordinates((x.entries for x in (Matrix.identity(s.dimension), *s.elements)), True)[1:]
            for s in (rounds.alice, rounds.bob)
        )
        cells = [rounds.cells[c] for c in self.labels]
        terms = (((k, m, i, j) for i, j in own for k in a[i] for m in b[j]) for own in cells)
        source = rounds.protocol.source
        vectors = (
            collect(((k, m), a[i][k] * b[j][m]) for k, m, i, j in own if m or (k and not source))
            for own in terms
        )
        return list(compress(cells, coordinates(vectors, recipes=False)))


def _marginal_basis(size: int, source: bool) -> list[Matrix]:
    """Operators on Alice's side whose means are fixed: all of them for a source, else I."""
    if not source:
        return [Matrix.identity(size)]
    units = ((i, j, ONE if i <= j else zeta(4)) for i in range(size) for j in range(size))
    return [Matrix.of(size, [((i, j), x), ((j, i), x.conjugate())]) for i, j, x in units]
