"""Key length from weighted Rényi entropies: the weighted-renyi bound."""

from fractions import Fraction

from flint import acb_mat, arb

from certify.errors import Reason, Rejected, require
from certify.kernel.balls.matrix import dagger, identity
from certify.kernel.balls.scalar import ball, exp2, log2, prove_positive
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.inequality import Theorem
from certify.kernel.bounds.observed import choice_bits
from certify.kernel.bounds.operators import Measurement
from certify.kernel.bounds.score import check_weights, least_score
from certify.kernel.exact.field import ONE
from certify.kernel.model.acceptance import Ball, Linear, NoTest, Observed, Threshold, check_labels
from certify.kernel.model.claim import FiniteClaim, RenyiBound, Witness, in_interval
from certify.kernel.model.rounds import Event, Rounds


class WeightedRenyi(Theorem):
    """Building one checks the theorem's premises."""

    free_marginal = 1

    def __init__(self, claim: FiniteClaim, bound: RenyiBound, witness: Witness, rounds: Rounds):
        if isinstance(claim.acceptance, Ball):
            message = "weighted-renyi does not take a ball test, which puts no floor on key rounds"
            raise Rejected(Reason.INCOMPATIBLE, message)
        self.test: Threshold | Linear | NoTest = claim.acceptance
        self.alpha = in_interval(bound.alpha, 1, 2, "bound.alpha")
        check_labels(witness.tradeoff, rounds.labels, "witness.tradeoff")
        super().__init__(claim, witness, rounds)
        self.claim, self.f, a = claim, witness.tradeoff, 1 - 1 / self.alpha
        self.scale = {c: exp2(ball(a * self.f[c])) for c in rounds.labels}

    def coefficients(self) -> dict[str, arb]:
        """With these the inequality reads Σ_p 2^(a·f(c(p))) ∇Ψ_p ≺ Λ ⊗ I + Σ_i b_i A_i ⊗ I."""
        missing = self.rounds.protocol.source and not self.witness.marginals
        require(not missing, Reason.MARGINAL, "witness.marginal is missing, and a source needs it")
        room, message = ONE - self.ceiling(), "witness.marginal: Tr Λ is above 1"
        require(not room or room.is_positive(), Reason.MARGINAL, message)
        return {c: x * ball(self.rounds.weight(c)) for c, x in self.scale.items()}

    def inner(self, event: Measurement, state: acb_mat) -> acb_mat:
        """∇Ψ_p is M_p where there is no secret, so key events add only the difference."""
        return renyi_tangent(event, state, self.alpha) - identity(event.factor.nrows())

    def gain(self, event: Event) -> arb:
        return self.scale[str(event.label)]

    def score(self) -> Fraction | None:
        """The least accepted Σ f(c) N_c, or None if each run has its own."""
        if isinstance(self.test, NoTest):
            check_weights(self.test.weights, self.f)
            return None
        return least_score(self.test, self.f, self.claim.rounds, self.witness.multipliers)

    def costs(self) -> dict[str, arb]:
        costs = {"hashing": hashing_cost(self.alpha, self.claim.secrecy)}
        if isinstance(self.test, Observed):  # log(n + 1) lets the leak follow from the errors
            n, price = self.claim.rounds, ball(self.alpha / (self.alpha - 1))
            costs["choice_of_score"] = price * choice_bits(self.test, self.alpha, n) + log2(n + 1)
        return costs


def hashing_cost(alpha: Fraction, secrecy: Fraction) -> arb:
    """(1/a) log(1/ε_sec)."""
    return ball(alpha / (alpha - 1)) * log2(1 / secrecy)


def renyi_tangent(event: Measurement, state: acb_mat, alpha: Fraction) -> acb_mat:
    """a·u^(1/α)·I + u^(−a)·U(Γ ∘ U†YU)U†, which K† and K turn into ∇Ψ_p.

    A tangent at any τ* > 0 lies above Ψ_p, for any u > 0. So τ* is taken to be exactly UΛU†,
    from the spectrum of Kρ*K†, and the spectrum's error does not enter.
    """
    tau = spectrum(event.factor * state * dagger(event.factor))
    prove_positive(tau.least(), Reason.WITNESS_STATE, "witness.state is singular")
    t, a, power = ball(1 / alpha), ball(1 - 1 / alpha), ball(alpha - 1)
    roots = [value**t for value in tau.values]
    root = tau.compose(roots)
    powers = [spectrum(j * root * dagger(j)).apply(lambda x: x**power) for j in event.secrets]
    y = dagger(tau.unitary) * event.pinch(powers) * tau.unitary
    u = (sum(y[i, i].real * x for i, x in enumerate(roots)) / sum(tau.values, arb(0))).mid()
    prove_positive(u, Reason.WITNESS_STATE, "witness.state is singular")
    for i, first in enumerate(tau.values):
        for j, second in enumerate(tau.values):
            y[i, j] *= _divided_difference(first, second, t) * roots[j] / second
    return identity(len(roots)) * (a * u**t) + tau.unitary * y * dagger(tau.unitary) * u**-a


def _divided_difference(x: arb, y: arb, t: arb) -> arb:
    """((x/y)^t − 1)/(x/y − 1), or its limit t, for exact x, y > 0. Close values lose no digits."""
    if x == y:
        return t
    step = (x - y) / y
    logarithm = step.log1p() if abs(step) < arb(1) / 2 else (x / y).log()
    return (t * logarithm).expm1() / step
