"""The tangent of the entropy W of one round."""

from flint import acb_mat, arb

from certify.kernel.balls.matrix import dagger
from certify.kernel.balls.scalar import ball
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.operators import Measurement, Operators, measurement
from certify.kernel.model.rounds import Rounds


def entropy_tangent(event: Measurement, state: acb_mat) -> acb_mat:
    """log τ − Σ_s J_s† log(J_s τ J_s†) J_s in bits, for τ = KρK†. K† and K turn it into ∇W_p."""
    tau = event.factor * state * dagger(event.factor)
    parts = [spectrum(j * tau * dagger(j)).apply(arb.log) for j in event.secrets]
    return (spectrum(tau).apply(arb.log) - event.pinch(parts)) / arb.const_log2()


def entropy_gradient(rounds: Rounds, state: acb_mat, with_tests: bool) -> acb_mat:
    """∇W(ρ), in one sector and block."""
    total, alice, bob = state * 0, Operators(rounds.alice), Operators(rounds.bob)
    for event in (event for event in rounds.events if event.is_key or with_tests):
        if part := measurement(event, alice, bob):
            total += part.lift(entropy_tangent(part, state)) * ball(event.weight)
    return total
