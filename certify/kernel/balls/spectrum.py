"""Eigenvalues, logarithms and powers of Hermitian matrices, with proof."""

from collections.abc import Callable
from itertools import chain, product

from flint import acb_mat, arb

from certify.eigenvectors import approximate_eigenvectors, likely_blocks
from certify.errors import Reason
from certify.frozen import Frozen
from certify.kernel.balls.matrix import certainly_positive, dagger, diagonal, identity, norm, widen
from certify.kernel.balls.scalar import Undecided, prove_positive
from certify.meter import ball_steps, spend


class Spectrum(Frozen):
    """`unitary` holds an exact unitary U with ‖U†AU − diag(values)‖ ≤ error. Values are exact."""

    values: list[arb]
    unitary: acb_mat
    error: arb

    def least(self) -> arb:
        """A ball around the least eigenvalue of A, by Weyl's inequality."""
        return min(self.values) + arb(0, self.error)  # `min` is safe on exact numbers

    def compose(self, values: list[arb]) -> acb_mat:
        return self.unitary * diagonal(values) * dagger(self.unitary)

    def apply(self, function: Callable[[arb], arb]) -> acb_mat:
        """A ball around f(A), for A > 0 and an operator monotone f such as log or x^t, 0 < t < 1.

        With r the error, f(Λ − r) ≤ U†f(A)U ≤ f(Λ + r), so U†f(A)U is within the widest
        f(λ + r) − f(λ − r) of f(Λ) in norm. Repeated eigenvalues do no harm.
        """
        prove_positive(self.least(), Reason.WITNESS_STATE, "a matrix under a logarithm is singular")
        width = arb(0)
        for value in self.values:
            width = width.max(function(value + self.error) - function(value - self.error))
        return widen(self.compose([function(value) for value in self.values]), width.upper())


def spectrum(a: acb_mat, reason: Reason = Reason.WITNESS_STATE) -> Spectrum:
    """The spectrum of any Hermitian matrix in the ball.

    U is block diagonal. It keeps the Frobenius norm of the entries outside the blocks, so those
    count towards the error as they are.
    """
    spend(ball_steps(60 * a.nrows() + 3 * a.nrows() ** 2))
    if not norm(a) < arb(2) ** 4096:
        raise Undecided(reason, "a matrix is not finite, or its norm is past 2^4096")
    rows, rotated, unitary = a.tolist(), acb_mat(a), acb_mat(a.nrows(), a.nrows())
    blocks = likely_blocks(rows)
    if sorted(chain(*blocks)) != list(range(len(rows))):
        raise Undecided(reason, "no eigenvectors were found")
    for block in blocks:
        part = acb_mat([[rows[i][j] for j in block] for i in block])
        u = _unitary(approximate_eigenvectors(part), reason)
        part = dagger(u) * part * u
        for at, x, y in zip(product(block, block), u.entries(), part.entries(), strict=True):
            unitary[at], rotated[at] = x, y
    values = [rotated[i, i].real.mid() for i in range(a.nrows())]
    return Spectrum(values, unitary, norm(rotated - diagonal(values)))


def _unitary(guess: acb_mat, reason: Reason) -> acb_mat:
    """A ball that holds an exact unitary, for any guess V.

    If ‖V†V − I‖ ≤ ε < 1, the polar factor of V is a unitary within ε of V, since each singular
    value has |σ − 1| ≤ |σ² − 1|.
    """
    defect = norm(dagger(guess) * guess - identity(guess.nrows()))
    if not defect < 1:
        raise Undecided(reason, "no eigenvectors were found")
    return widen(guess, defect)


def prove_definite(a: acb_mat, reason: Reason, message: str) -> None:
    """Pass only if the Hermitian matrix is positive definite."""
    if not certainly_positive(a):
        prove_positive(spectrum(a, reason).least(), reason, message)
