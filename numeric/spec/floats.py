"""An exact POVM or source from one that is valid only to the rounding of binary floats.

Floats only propose. The kernel checks the result exactly, and the claim states it in full.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor

import numpy as np
from numpy.typing import NDArray

from certify.kernel.exact.field import ZERO, Exact, exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Operator, Outcome, dimension_of, projector
from numeric.keys.values import hermitian_part

Complex = NDArray[np.complex128]
NOISE = 2e-12  # figures that are this close are taken to be meant as equal
MARGIN = 2e-14  # the least eigenvalue of a matrix that is written out, well above rounding


def elements(outcomes: Sequence[Outcome]) -> Complex:
    """Each operator times its weight, with the remainder filled in."""
    size = dimension_of(outcomes, "protocol")
    found = np.zeros((len(outcomes), size, size), dtype=complex)
    for k, outcome in enumerate(outcomes):
        if outcome.operator is not None:
            found[k] = _array(outcome.operator) * complex(outcome.weight.ball())
    found[[outcome.operator is None for outcome in outcomes]] = np.eye(size) - found.sum(axis=0)
    return found


def _array(operator: Operator) -> Complex:
    matrix = operator if isinstance(operator, Matrix) else projector(operator, "protocol")
    return np.array(matrix.ball().tolist(), dtype=complex)


def miss(outcomes: Sequence[Outcome], source: bool) -> float:
    """How far a side is from Hermitian, positive and complete."""
    with np.errstate(all="ignore"):
        given = elements(outcomes)
        if not np.abs(given).max() < 2:
            return np.inf
        total = given.sum(axis=0)
        faults = [
            np.abs(given - given.conj().swapaxes(-1, -2)).max(),
            -np.linalg.eigvalsh(given).min(),
        ]
        faults += [-float(outcome.weight.ball().real) for outcome in outcomes]
        if not source:
            return float(max(*faults, np.abs(total - np.eye(len(total))).max()))
        traces = [0 if o.operator is None else np.trace(_array(o.operator)) for o in outcomes]
        return float(max(*faults, *(abs(trace - 1) for trace in [*traces, np.trace(total)])))


def proposals(outcomes: Sequence[Outcome], source: bool) -> Iterator[list[Outcome]]:
    """Sides close to this one. Those that keep more of its structure come first."""
    given, groups = elements(outcomes), dict[str, list[int]]()
    if source:
        weights = _shares([float(outcome.weight.ball().real) for outcome in outcomes])
        pairs = zip(outcomes, weights, strict=True)
        yield [replace(o, operator=_signal(o.operator), weight=exact(w)) for o, w in pairs]
        return
    for k, outcome in enumerate(outcomes):
        groups.setdefault(outcome.announce, []).append(k)
    if bases := _bases(outcomes, given, list(groups.values())):
        yield bases
    # Announcements that are multiples of the identity stay so, which keeps weak dependence.
    sums, one = [given[group].sum(axis=0) for group in groups.values()], np.eye(given.shape[1])
    if all(s[0, 0].real > 1e-9 and np.abs(s - s[0, 0] * one).max() <= NOISE for s in sums):
        yield _mixed(outcomes, given, list(groups.values()))
    yield _mixed(outcomes, given, [list(range(len(outcomes)))])


def _tidy(value: float) -> Fraction:
    """The simple fraction that a float stands for, or else its first 14 places."""
    simple = Fraction(value).limit_denominator(10**5)
    if abs(simple - Fraction(value)) < 1e-14:
        return simple
    return Fraction(floor(value * 10**14), 10**14)


def _shares(values: Sequence[float]) -> list[Fraction]:
    shares = [_tidy(max(float(value), 0)) for value in values]
    shares[shares.index(max(shares))] += 1 - sum(shares)
    return shares


def _rounded(z: complex, places: int) -> Exact:
    real, imaginary = (exact(Fraction(f"{part:.{places}f}")) for part in (z.real, z.imag))
    return real + imaginary * zeta(4) if imaginary else real


def _matrix(array: Complex) -> Matrix:
    entries = (((i, j), _rounded(z, 17)) for (i, j), z in np.ndenumerate(array))
    return hermitian_part(Matrix.of(len(array), entries))


def _ket(element: Complex) -> tuple[Exact, ...] | None:
    """The ket of an element of rank one, with 1 as its largest entry."""
    k = int(element.diagonal().real.argmax())
    if element[k, k].real <= 0:
        return None
    ket = element[:, k] / element[k, k]
    if np.abs(np.outer(ket, element[k]) - element).max() > NOISE:
        return None
    return tuple(_rounded(z, 13) for z in ket)


def _signal(operator: Operator | None) -> Operator | None:
    if not isinstance(operator, Matrix):
        return operator
    array, size = _array(operator), operator.size
    if ket := _ket(array):
        return ket
    array = _clipped(array) + MARGIN * np.eye(size)
    state = _matrix(array / np.trace(array).real)
    return state + Matrix.identity(size) * ((exact(1) - state.trace()) * exact(Fraction(1, size)))


def _bases(outcomes: Sequence[Outcome], given: Complex, groups: list[list[int]]) -> list[Outcome]:
    """Exactly orthogonal kets in each announcement. Empty unless they nearly are already."""
    found, weights = list(outcomes), dict[int, Fraction]()
    for group in groups:
        earlier: list[tuple[Exact, ...]] = []
        for k in (k for k in group if outcomes[k].operator is not None):
            ket, weight = _ket(given[k]), float(np.trace(given[k]).real)
            if ket is None or any(
                np.abs(given[j] @ given[k]).max() > NOISE for j in group if j < k
            ):
                return []
            earlier.append(_orthogonal(ket, earlier))
            if not any(earlier[-1]):
                return []
            found[k] = replace(outcomes[k], operator=earlier[-1])
            same = (w for w in weights.values() if abs(w - weight) <= NOISE)
            weights[k] = next(same, _tidy(weight))
    if len(weights) == len(outcomes):
        widest = max(groups, key=len)
        missing = (given.shape[1] - sum(weights.values(), Fraction(0))) / len(widest)
        weights |= {k: weights[k] + missing for k in widest}
    return [replace(o, weight=exact(weights.get(k, 1))) for k, o in enumerate(found)]


def _orthogonal(ket: tuple[Exact, ...], earlier: list[tuple[Exact, ...]]) -> tuple[Exact, ...]:
    """One step of Gram-Schmidt, without normalising."""

    def inner(u: Sequence[Exact], v: Sequence[Exact]) -> Exact:
        return sum((x.conjugate() * y for x, y in zip(u, v, strict=True)), ZERO)

    for other in earlier:
        share = inner(other, ket) * inner(other, other).inverse()
        ket = tuple(x - share * y for x, y in zip(ket, other, strict=True))
    return ket


def _clipped(array: Complex) -> Complex:
    values, vectors = np.linalg.eigh(array)
    return np.asarray(
        (vectors * np.maximum(values, 0)[..., None, :]) @ vectors.conj().swapaxes(-1, -2)
    )


def _mixed(outcomes: Sequence[Outcome], given: Complex, groups: list[list[int]]) -> list[Outcome]:
    """Matrices with a trace of the identity mixed in. Each group sums to a multiple of it."""
    size, found = given.shape[1], list(outcomes)
    shares = _shares([np.trace(given[group].sum(axis=0)).real / size for group in groups])
    for group, share in zip(groups, shares, strict=True):
        parts = _clipped(given[group])
        values, vectors = np.linalg.eigh(parts.sum(axis=0))
        root = (vectors / np.sqrt(values)) @ vectors.conj().T
        parts = root @ parts @ root * (float(share) - len(group) * MARGIN) + MARGIN * np.eye(size)
        matrices = [_matrix(part) for part in parts[:-1]]
        matrices.append(
            Matrix.identity(size) * exact(share) + Matrix.sum(size, matrices) * -exact(1)
        )
        for k, matrix in zip(group, matrices, strict=True):
            found[k] = Outcome(outcomes[k].announce, outcomes[k].value, matrix)
    return [*found[:-1], replace(found[-1], operator=None)]
