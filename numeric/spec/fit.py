"""The most likely state for measured frequencies, by Newton's method on a barrier.

With p_k = Tr(M_k σ), it minimises Σ_k (p_k − f_k ln p_k) + μ (Tr σ − ln det σ) as μ falls. The
method does not depend on scale, so rare clicks are fitted as closely as common ones. Where the
frequencies leave the state free, the barrier picks the centre, which is strictly positive.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from certify.kernel.exact.field import exact, zeta
from certify.kernel.exact.matrix import Matrix
from numeric.spec.elements import Complex, Elements, Real, hermitian, vectors

BARRIERS = [10.0**-k for k in range(14)]
INSIDE = 1e-8  # the μ at which the search can still tell the state from a singular one
STEPS = 40


def work(elements: Elements) -> int:
    """About the products of complex numbers in one step of the fit."""
    constraints = elements.inputs**2
    dense = constraints * elements.size**2 * (4 * elements.size + constraints)
    return elements.work + elements.count**3 // 10 + dense


def fit(elements: Elements, frequencies: Sequence[float]) -> tuple[Matrix, list[float]]:
    """The state, normalised to rounding, and its p_k. The frequencies sum to 1."""
    likelihood = _Likelihood(elements, np.array(frequencies))
    root = np.eye(elements.size, dtype=complex)
    for barrier, lower in pairwise([*BARRIERS, BARRIERS[-1]]):
        last = lower == barrier or likelihood.is_settled(root, barrier)
        root = likelihood.follow(root, barrier, barrier if last else lower)
        if last:
            break
    state = root @ root.conj().T
    state *= elements.inputs / np.trace(state).real
    return _exact(state), elements.traces(state).tolist()


def fixed_share(elements: Elements, part: Sequence[int]) -> float | None:
    """The share of Σ p_k that these elements take, if it is the same in every state."""
    whole = elements.sum(np.ones(elements.count))
    chosen = elements.sum(np.bincount(part, minlength=elements.count).astype(float))
    share = float(np.trace(chosen).real / (np.trace(whole).real or 1))
    fixed = _is_constant(chosen - share * whole, elements.inputs, np.abs(chosen).max())
    return share if fixed else None


def has_fixed_sum(elements: Elements) -> bool:
    """Whether Σ p_k is the same in every state."""
    whole = elements.sum(np.ones(elements.count))
    return _is_constant(whole, elements.inputs, np.abs(whole).max())


def _is_constant(element: Complex, inputs: int, scale: float) -> bool:
    """Whether the element has the form A ⊗ I, so that its probability is known beforehand."""
    b = len(element) // inputs
    gap = np.abs(element - np.kron(element[::b, ::b], np.eye(b))).max()
    return bool(gap <= 1e-12 * scale)


def _exact(state: Complex) -> Matrix:
    entries = (
        ((i, j), exact(Fraction(f"{z.real:.18f}")) + exact(Fraction(f"{z.imag:.18f}")) * zeta(4))
        for (i, j), z in np.ndenumerate(state)
    )
    return Matrix.of(len(state), entries)


def _traceless(inputs: int, outputs: int) -> Complex:
    """A basis of the T ⊗ I with Tr T = 0. A Choi matrix is orthogonal to them all."""
    basis = np.zeros((inputs, inputs, inputs, inputs), dtype=complex)
    for i, j in product(range(inputs), repeat=2):
        basis[i, j, i, j], basis[i, j, j, i] = (1j, -1j) if i > j else (1, 1)
        basis[i, j, 0, 0] -= i == j
    return np.kron(basis.reshape(-1, inputs, inputs)[1:], np.eye(outputs)).astype(complex)


class _Likelihood:
    def __init__(self, elements: Elements, frequencies: Real) -> None:
        self.elements = elements
        self.scale = 1 / (np.linalg.norm(elements.sum(np.ones(elements.count)), 2) or 1)
        possible = elements.traces(np.eye(elements.size, dtype=complex)) > 0
        self.seen = possible & (frequencies > 1e-30)
        self.f = np.where(self.seen, frequencies, 0)
        self.fixed = _traceless(elements.inputs, elements.size // elements.inputs)

    def is_settled(self, root: Complex, barrier: float) -> bool:
        """Whether a lower μ would only take the state to the edge, where noisy data push it.

        It could gain at most μ · dimension, which must be nothing beside the misfit that is left.
        """
        f, p = self.f, self.elements.traces(root @ root.conj().T) * self.scale
        left = (p - f).sum() + f[self.seen] @ np.log(f[self.seen] / p[self.seen])
        rarest = f[self.seen].min(initial=1)
        return bool(barrier <= min(INSIDE, 1e-4 * rarest, 1e-3 * left / len(root)))

    def follow(self, root: Complex, barrier: float, lower: float) -> Complex:
        """From σ = L L† to the minimum for this μ, and on along the tangent to the lower one."""
        for _ in range(STEPS):
            newton = _Newton(self, root, barrier)
            step, decrement = newton.step(barrier)
            if decrement < (0.01 if lower == barrier else 1):
                break
            root = newton.moved(step, barrier)
        return newton.moved(newton.step(lower)[0], lower)


class _Newton:
    """The Hessian at σ = L L†, over μ, for the steps to L (I + X) L† that keep a marginal.

    It is I + BᵀB, and B has a row for each frequency, so only I + BBᵀ is factored.
    """

    def __init__(self, likelihood: _Likelihood, root: Complex, barrier: float) -> None:
        self.likelihood, self.root, self.barrier = likelihood, root, barrier
        self.adjoint = root.conj().T
        self.identity, self.gram = vectors(np.array([np.eye(len(root)), self.adjoint @ root]))
        self.p = np.where(likelihood.seen, self._traces(self.identity), 1)
        self.weights = np.sqrt(likelihood.f / barrier) / self.p
        self.normals = np.linalg.qr(vectors(self.adjoint @ likelihood.fixed @ root).T)[0].T
        across = np.array([*map(self._traces, self.normals)]).reshape(-1, len(self.p))
        system = likelihood.elements.overlaps(root) * likelihood.scale**2
        if len(across):
            system -= across.T @ across
        system *= np.outer(self.weights, self.weights)
        system[np.diag_indices_from(system)] += 1
        self.factors = lu_factor(system.T, overwrite_a=True, check_finite=False)

    def step(self, barrier: float) -> tuple[Real, float]:
        """The X that this Hessian gives for the gradient at that μ, and its length."""
        pull = self._sum(self.likelihood.f / self.p - 1) + barrier * (self.identity - self.gram)
        pull, step = self._projected(pull / self.barrier), np.zeros_like(pull)
        for _ in range(3):  # BBᵀ squares the condition number, so the solution is refined
            rest = self._projected(pull - step - self._sum(self.weights**2 * self._traces(step)))
            dual = lu_solve(self.factors, self.weights * self._traces(rest), check_finite=False)
            step += self._projected(rest - self._sum(self.weights * dual))
        length = np.hypot(np.linalg.norm(step), np.linalg.norm(self.weights * self._traces(step)))
        return step, float(length)

    def moved(self, step: Real, barrier: float) -> Complex:
        """The L at the least value along the step, by bisection on the slope."""
        values, kets = np.linalg.eigh(hermitian(step))
        change, f = self._traces(step), self.likelihood.f
        relative = np.where(self.likelihood.seen, change / self.p, 0)
        start = change @ (1 - f / self.p) + barrier * (self.gram - self.identity) @ step
        low, high = 0.0, 0.99 / max(-values[0], 0.5)
        for _ in range(30):
            t = (low + high) / 2
            rise = f @ (relative**2 / (1 + t * relative))
            rise += barrier * (values**2 / (1 + t * values)).sum()
            low, high = (t, high) if start + t * rise < 0 else (low, t)
        moved: Complex = self.root @ (kets * np.sqrt(1 + low * values)) @ kets.conj().T
        return moved

    def _traces(self, step: Real) -> Real:
        change = self.root @ hermitian(step) @ self.adjoint
        return self.likelihood.elements.traces(change) * self.likelihood.scale

    def _sum(self, weights: Real) -> Real:
        total = self.likelihood.elements.sum(weights * self.likelihood.scale)
        return vectors(self.adjoint @ total @ self.root)

    def _projected(self, step: Real) -> Real:
        for _ in range(2):  # the part that is taken away can be 1/μ times the rest
            step = step - self.normals @ step @ self.normals
        return step
