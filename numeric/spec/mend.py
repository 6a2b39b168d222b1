"""An exact honest state from one that is valid only to rounding. No float enters the result."""

from bisect import bisect_left
from fractions import Fraction

from flint import acb, acb_mat, arb

from certify.errors import InputError, Rejected
from certify.kernel.balls.matrix import certainly_positive
from certify.kernel.balls.scalar import lower
from certify.kernel.exact.field import Exact, exact, zeta
from certify.kernel.exact.matrix import Matrix
from numeric.keys.values import distance, hermitian_part

ROUNDING = 0.005  # the largest fault that counts as rounding: a few entries of three decimals
PLACES = 18
_NOISES = [Fraction(m, 10**k) for k in range(PLACES, 2, -1) for m in (1, 2, 5)]


def mended(given: Matrix, inputs: int, where: str) -> tuple[Matrix, float]:
    """A valid Choi matrix on this many inputs (one, for a state), and how far an entry moved."""
    state = hermitian_part(given)
    if (fault := distance(given, state)) > ROUNDING:
        raise InputError(f"{where}: the matrix is not Hermitian: an entry is off by {fault:.2g}")
    fault = distance(_marginal(state, inputs), Matrix.identity(inputs))
    if fault > ROUNDING:
        cause = "the trace is not 1" if inputs == 1 else "the channel does not preserve the trace"
        raise InputError(f"{where}: {cause}: it is off by {fault:.2g}, which is more than rounding")
    if fault:
        state = _normalised(state, inputs)
    if not _is_positive(state):
        state = _made_positive(state, inputs, where)
    return state, distance(given, state)


def _marginal(state: Matrix, inputs: int) -> Matrix:
    b = state.size // inputs
    entries = state.entries.items()
    return Matrix.of(inputs, (((i // b, j // b), x) for (i, j), x in entries if i % b == j % b))


def _normalised(state: Matrix, inputs: int) -> Matrix:
    """(N ⊗ I) J (N ⊗ I) with N = (Tr_B J)^(−1/2), which adds no noise, then rounded."""
    outputs, one = Matrix.identity(state.size // inputs), Matrix.identity(inputs)
    marginal, root = _marginal(state, inputs).ball(), one.ball()
    for _ in range(6):  # Newton's iteration doubles the digits each time
        root = root * (3 * one.ball() - root * marginal * root) / 2
    scale = _rounded(root, 2 * PLACES).kron(outputs).ball()
    state = hermitian_part(_rounded(scale * state.ball() * scale, PLACES))
    missing = one + _marginal(state, inputs) * exact(-1)
    return state + missing.kron(Matrix(outputs.size, {(0, 0): exact(1)}))


def _rounded(matrix: acb_mat, places: int) -> Matrix:
    def part(x: arb) -> Exact:
        return exact(round(lower(x.mid()), places))

    def entry(z: acb) -> Exact:
        return part(z.real) + part(z.imag) * zeta(4)

    size = matrix.nrows()
    return Matrix.of(size, ((divmod(k, size), entry(z)) for k, z in enumerate(matrix.entries())))


def _is_positive(state: Matrix) -> bool:
    try:
        return certainly_positive(state.ball()) or state.factor() is not None
    except Rejected:  # too long to decide exactly, so the verifier could not either
        return False


def _made_positive(state: Matrix, inputs: int, where: str) -> Matrix:
    """The state with about the least white noise that makes it positive definite."""

    def noisy(shift: Fraction) -> Matrix:
        noise = shift * state.size / inputs
        return state * exact(1 - noise) + Matrix.identity(state.size) * exact(shift)

    shifts = [Fraction(0)]
    shifts += [shift for shift in _NOISES if shift * state.size / inputs <= 4 * ROUNDING]
    found = bisect_left(shifts, True, key=lambda shift: certainly_positive(noisy(shift).ball()))
    if found == len(shifts):
        raise InputError(f"{where}: the matrix is not positive semidefinite, by more than rounding")
    return noisy(shifts[found])
