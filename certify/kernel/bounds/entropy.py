"""The tangent of the entropy W of one round."""

from flint import acb_mat, arb

from certify.kernel.balls.matrix import dagger
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.operators import measurements
from certify.kernel.model.rounds import Rounds


def entropy_gradient(rounds: Rounds, state: acb_mat, with_tests: bool) -> acb_mat:
    """∇W(ρ) = Σ_p K†[log τ − Σ_s J_s† log(J_s τ J_s†) J_s]K, with τ = KρK†, in bits.

    An event's weight cancels between the logarithms, since Σ_s J_s†J_s = I.
    """
    total = acb_mat(rounds.dimension, rounds.dimension)
    for event in measurements(rounds, with_tests):
        tau = event.factor * state * dagger(event.factor)
        parts = [spectrum(j * tau * dagger(j)).apply(arb.log) for j in event.secrets]
        total += event.lift(spectrum(tau).apply(arb.log) - event.pinch(parts))
    return total / arb.const_log2()
