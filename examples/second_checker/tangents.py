"""§5 and §7: the entropy W, its gradient, and the Rényi tangent G_p."""

from fractions import Fraction

from .exact import Matrix, add, box, squares
from .intervals import Box, Interval, Spectrum, adjoint, below, iv, power, real, trace
from .rounds import Event


def factor(m: Matrix) -> tuple[Box, list[int]]:
    """K with independent rows and K†K = M ≠ 0, and the column in which each row starts."""
    rows = squares(m) or {}
    scales = [1 / iv.sqrt(row[k].interval()) for k, row in rows.items()]
    return iv.diag(scales) * box(list(rows.values())), list(rows)


def possible(secrets: list[Matrix]) -> list[Matrix]:
    return [m for m in secrets if any(map(any, m))]


def signed_factors(events: list[Event]) -> list[tuple[Interval, Box]]:
    """The pairs (c, K) for which W(ρ) = Σ c·H(KρK†)."""
    terms = []
    for coin, secrets in events:
        if coin and len(possible(secrets)) > 1:
            terms.append((real(-coin), factor(add(len(secrets[0]), secrets))[0]))
            terms += [(real(coin), factor(m)[0]) for m in possible(secrets)]
    return terms


def entropy(events: list[Event], rho: Box) -> Interval:
    return sum(c * Spectrum(k * rho * adjoint(k)).entropy() for c, k in signed_factors(events))


def entropy_gradient(events: list[Event], rho: Box) -> Box:
    gradient = iv.zeros(rho.rows)
    for c, k in signed_factors(events):
        gradient -= adjoint(k) * Spectrum(k * rho * adjoint(k)).log() * k * c
    return gradient


def quotient(part: Box, whole: Box, starts: list[int]) -> Box:
    """J with J·whole = part, by substitution: `whole` is triangular on the columns `starts`."""
    j = iv.zeros(part.rows, whole.rows)
    for row, column in enumerate(starts):
        j[:, row] = (part[:, column] - j * whole[:, column]) * (1 / whole[row, column])
    return j


def slope(x: Interval, y: Interval, t: Interval) -> Interval:
    """The divided difference of x^t. Where that would cancel, the mean value theorem holds it."""
    if below(x / 2**250, abs(x - y)):
        return (power(x, t) - power(y, t)) / (x - y)
    return t * power(iv.mpf([min(x, y), max(x, y)]), t - 1)


def renyi_tangent(secrets: list[Matrix], rho: Box, alpha: Fraction) -> Box:
    whole = add(rho.rows, secrets)
    if len(possible(secrets)) < 2:
        return box(whole)
    k, starts = factor(whole)
    # The tangent is taken at τ* = U·diag(values)·U†, a rounding of Kρ*K†.
    tau, t, a = Spectrum(k * rho * adjoint(k)), real(1 / alpha), real(1 - 1 / alpha)
    root = iv.diag([power(v, t) for v in tau.values])
    y = iv.zeros(k.rows)  # U†YU
    for m in possible(secrets):
        j = quotient(factor(m)[0], k, starts) * tau.u
        y += adjoint(j) * Spectrum(j * root * adjoint(j)).power(real(alpha - 1)) * j
    u = trace(y * root) / sum(tau.values)
    gamma_y = [
        [slope(p, q, t) * y[r, c] for c, q in enumerate(tau.values)]
        for r, p in enumerate(tau.values)
    ]
    middle = iv.eye(k.rows) * (a * power(u, t)) + iv.matrix(gamma_y) * power(u, -a)
    turned = adjoint(tau.u) * k
    return adjoint(turned) * middle * turned
