"""The entropy of one round, with its gradient and Hessian.

One family serves every bound: W_a = Σ_p (t_p − Ψ_p)/(a ln 2), which tends to W as a → 0. Each
quantity that is 1 + O(a) is held as its difference from 1 over a, so no digit is lost at small a.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from numeric.solver.arrays import LN2, SMALL, Array, dagger, exprel, sandwich

Eigen = tuple[Array, Array]
VON_NEUMANN = 1e-30  # the a at which W_a is W to every digit
_TINY = 1e-30
_CLOSE = 1e-5  # eigenvalues this close in ratio count as equal in a second difference


@dataclass(frozen=True)
class Events:
    """Events of one rank: M_p = weight·K†K. Each J_s is padded with zero rows to one size.

    With `columns`, each event comes as a run of pieces, and each piece sees one block of the state.
    """

    weights: Array  # (events,)
    factors: Array  # K: (events, rank, dimension)
    secrets: Array  # J: (events, secrets, rows, rank)
    columns: Array | None = None  # (whole events, pieces, dimension)

    @property
    def pieces(self) -> int:
        return 1 if self.columns is None else self.columns.shape[1]

    @cached_property
    def plain(self) -> bool:
        """Whether each K is a multiple of I, so that KρK† has the eigenvectors of ρ."""
        rank, dimension = self.factors.shape[1:]
        whole = self.columns is None and rank == dimension >= SMALL
        return whole and np.array_equal(self.factors, self.factors[:, :1, :1] * np.eye(rank))

    def seen(self, a: Array) -> Array:
        """What each event sees of a matrix, or of each in a stack."""
        if self.columns is None:
            return a[..., None, :, :]
        columns = self.columns.reshape(len(self.factors), -1)
        return a[..., columns[:, :, None], columns[:, None]]

    def total(self, terms: Array, size: int) -> Array:
        """The adjoint of `seen`."""
        if self.columns is None:
            return terms[..., 0, :, :] if terms.shape[-3] == 1 else np.asarray(terms.sum(-3))
        result = np.zeros((*terms.shape[:-3], size, size), terms.dtype)
        for at, term in zip(self.columns, np.split(terms, len(self.columns), -3), strict=True):
            result[..., at[:, :, None], at[:, None]] += term
        return result

    def whole(self, numbers: Array) -> Array:
        """For each piece, the sum over its event, shaped to multiply a matrix."""
        if self.pieces > 1:
            sums = numbers.reshape(*numbers.shape[:-1], -1, self.pieces).sum(-1)
            numbers = sums.repeat(self.pieces, -1)
        return numbers[..., None, None]


class Entropy:
    """W_a at one state, whose eigenvalues and eigenvectors may be known."""

    def __init__(
        self, events: Sequence[Events], state: Array, a: float, eigen: Eigen | None = None
    ) -> None:
        self._events, self._real = events, not np.iscomplexobj(state)
        self._parts = [Part(group, group.seen(state), a, eigen) for group in events]
        self.gradient = self._sum([part.gradients for part in self._parts], state)

    def hessian(self, root: Array) -> Callable[[Array], Array]:
        """The map E ↦ R† ∇²W_a[R E R†] R, on a matrix or a stack of them."""
        pairs = zip(self._events, self._parts, strict=True)
        maps = [(group, part.hessian(group.seen(root))) for group, part in pairs]
        return lambda e: self._sum([apply(group.seen(e)) for group, apply in maps], e)

    def _sum(self, parts: list[Array], like: Array) -> Array:
        pairs = zip(self._events, parts, strict=True)
        terms = [group.total(part, like.shape[-1]) for group, part in pairs]
        total = sum(terms[1:], terms[0]) if terms else np.zeros_like(like)
        return total.real if self._real else total


def unweighted(events: Events, state: Array, a: float) -> Array:
    """Each event's term of W_a at weight 1. It is homogeneous, so it equals Tr ρ∇W_a."""
    seen = events.seen(state)
    gradients = Part(replace(events, weights=np.ones(len(events.weights))), seen, a).gradients
    return np.asarray((gradients * seen.conj()).sum((-1, -2)).real)


class Part:
    """Each event's own term, at one state or at a state for each.

    It works in the eigenbasis of σ = τ/Tr τ, with Y = I + a·y and u = 1 + a·u1.
    """

    def __init__(self, events: Events, state: Array, a: float, eigen: Eigen | None = None) -> None:
        self.a, self.p, self.weights = a, 1 - a, events.weights[:, None, None] / LN2
        if eigen and events.plain:
            values = abs(events.factors[:, :1, 0]) ** 2 * eigen[0]
            vectors = np.broadcast_to(eigen[1], events.factors.shape)
        else:
            values, vectors = np.linalg.eigh(events.factors @ state @ dagger(events.factors))
        self._whole = events.whole
        self.trace = self._whole(values.sum(-1))
        self.values = np.maximum(values / self.trace[:, 0], _TINY)
        self.logs = np.log(self.values)
        self.factors = dagger(vectors) @ events.factors
        excess = np.expm1(-a * self.logs) / a
        roots = self.values * (1 + a * excess)
        j = events.secrets @ vectors[:, None]
        padding = ~events.secrets.any(-1, keepdims=True) * np.eye(j.shape[-2])
        inside, turn = np.linalg.eigh((j * roots[:, None, None]) @ dagger(j) + padding)
        self.inside = np.log(np.maximum(inside, _TINY))
        self.j = dagger(turn) @ j
        self.rows = self.j.reshape(len(j), -1, j.shape[-1])
        powers = np.expm1(a / self.p * self.inside).reshape(len(j), -1, 1)
        self.y = dagger(self.rows) @ (powers / a * self.rows)
        self.diagonal = np.einsum("eii->ei", self.y).real
        self.u1 = self._whole((self.values * excess + roots * self.diagonal).sum(-1))
        self.log_u = np.log1p(a * self.u1)
        # The divided differences of x^p are 1 + a·first.
        gaps = self.logs[:, :, None] - self.logs[:, None]
        ratio = exprel(-a * gaps) / exprel(-gaps)
        self.first = excess[:, None] - (1 + a * excess[:, None]) * ratio
        self.gamma = 1 + a * self.first

    @cached_property
    def gradients(self) -> Array:
        a, p = self.a, self.p
        own = np.expm1(p * self.log_u) + p * np.expm1(-a * (self.log_u + self.logs[:, None])) / a
        inner = own * np.eye(own.shape[-1]) + np.exp(-a * self.log_u) * self.gamma * self.y
        return np.asarray(-dagger(self.factors) @ (self.weights * inner) @ self.factors)

    def hessian(self, root: Array) -> Callable[[Array], Array]:
        a, p, j, rows = self.a, self.p, self.j, self.rows
        left = self.factors @ root / np.sqrt(self.trace)
        j_dagger, rows_dagger = dagger(j), dagger(rows)
        scale = -self.weights * self.trace * np.exp(-a * self.log_u)
        forth, back = sandwich(left), sandwich(dagger(left), scale)
        gaps = self.inside[..., None] - self.inside[..., None, :]
        powers = np.exp((a / p - 1) * self.inside[..., None, :])
        slopes = powers * exprel(a / p * gaps) / exprel(gaps) / p
        curvature = self._curvature()

        def pinched(d: Array) -> Array:
            blocks = (rows @ d).reshape(*d.shape[:-3], *j.shape) @ j_dagger
            return np.asarray(
                rows_dagger @ ((slopes * blocks) @ j).reshape(*d.shape[:-3], *rows.shape)
            )

        if a == VON_NEUMANN:
            return lambda e: back(pinched(d := forth(e)) + curvature(d))
        # ∇Q − u·I = a·tilt, whose square is the curvature of Ψ = t·(Q/t)^p in Q/t.
        own = np.expm1(-a * self.logs[:, None]) / a - self.u1
        tilt = own * np.eye(own.shape[-1]) + self.gamma * self.y / p

        def apply(e: Array) -> Array:
            d = forth(e)
            along = self._whole((tilt.conj() * d).sum((-1, -2)).real)
            inner = self.gamma * pinched(self.gamma * d) + curvature(d)
            return back(inner - p * a * a * np.exp(-self.log_u) * along * tilt)

        return apply

    def _curvature(self) -> Callable[[Array], Array]:
        """The second derivative of x^p/a in the directions Y and D, as a function of D."""
        a, x, first = self.a, self.values, self.first
        gaps = x[:, :, None] - x[:, None]
        close = abs(gaps) <= _CLOSE * x[:, None]
        gaps = np.where(close, 1, gaps)
        limit = -self.p / 2 * ((2 * x[:, :, None] + x[:, None]) / 3) ** (-1 - a)
        double = np.where(close, limit, (np.einsum("eii->ei", first)[..., None] - first) / gaps)
        half = double * (1 + a * self.diagonal)[:, :, None]
        entrywise = half + half.swapaxes(1, 2)
        # The rest needs a tensor of rank³ entries, and Newton's method does not miss a small one.
        if a == VON_NEUMANN or abs(rest := a * self.y * (1 - np.eye(x.shape[-1]))).max() < 1e-4:
            return lambda d: entrywise * d
        # second[e, i, j, k] is the divided difference at x_i, x_j and x_k.
        apart = (first[:, :, None] - first[:, None]) / gaps[..., None]
        second = np.where(close[..., None], (double[:, :, None] + double[:, None]) / 2, apart)
        tensor = second * rest.swapaxes(1, 2)[:, None]

        def apply(d: Array) -> Array:
            mixed = (tensor @ d[..., None])[..., 0]
            return np.asarray(entrywise * d + mixed + dagger(mixed))

        return apply
