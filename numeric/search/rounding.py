"""From a float witness to rationals that meet the operator inequality with a small margin."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, log10

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.model.rounds import Rounds
from numeric.search.direct import Draft
from numeric.solver.arrays import Array, hermitian
from numeric.solver.entropy import Entropy

Rows = list[list[str]]


@dataclass(frozen=True)
class Rounded:
    tradeoff: dict[str, Fraction]
    marginal: Rows | None


def round_down(value: Fraction, places: int) -> Fraction:
    return Fraction(floor(value * 10**places), 10**places)


def places_for(margin: float) -> int:
    return ceil(-log10(margin)) + 1


def definite(state: Array) -> Array:
    """The state, with its diagonal raised if rounding could leave an eigenvalue below zero."""
    diagonal, noise = state.diagonal().real, 4e-16 * len(state)
    roots = np.sqrt(np.maximum(diagonal, 1e-150))
    least = np.linalg.eigvalsh(state / roots / roots[:, None])[0]
    return state if least > noise else state + (2 * noise - least) * np.diag(diagonal)


def state_rows(state: Array) -> Rows:
    """The floats' shortest decimals, so the verifier's state is the search's."""
    return [
        [_complex_text(repr(x.real), repr(x.imag)) for x in row]
        for row in hermitian(state).tolist()
    ]


def _complex_text(real: str, imaginary: str) -> str:
    if not float(imaginary):
        return real if float(real) else "0"
    return f"{real}{'' if imaginary[0] == '-' else '+'}{imaginary}*i"


def float_least(draft: Draft) -> tuple[float, float]:
    """The slack's least eigenvalue in floats, and about how far rounding may have moved it."""
    problem = draft.posed.problem
    gradient = Entropy(problem.events, draft.state, problem.a).gradient
    values = np.linalg.eigvalsh(problem.slack(gradient, draft.scores))
    size = abs(values).max() + abs(gradient).max()
    return float(values[0]), 1e-14 * len(values) * float(size)


def settle(draft: Draft, rounds: Rounds, least: Fraction, places: int) -> Rounded:
    """Move the scores so that `least` is taken from every eigenvalue of the slack."""
    problem, labels = draft.posed.problem, draft.posed.labels
    scores = {c: Fraction(x) for c, x in zip(labels, draft.scores.tolist(), strict=False)}
    size = rounds.alice.dimension if rounds.protocol.source else 1
    step = rounds.dimension // size
    others = np.tensordot(
        draft.scores[len(labels) :], problem.operators[len(labels) :, ::step, ::step], 1
    )
    # The marginal's part, as real and imaginary rationals.
    parts = [
        np.frompyfunc(Fraction, 1, 1)(-part)
        for part in (hermitian(others).real, hermitian(others).imag)
    ]
    parts[0] = parts[0] - least * np.eye(size, dtype=int)
    if draft.run.spec.rounds is None:
        shift, marginal = _asymptotic(rounds, labels, parts, places)
    elif draft.run.spec.bound == "weighted-renyi":
        shift, marginal = _renyi(rounds, rate_of(draft), parts, places)
    else:
        shift, marginal = least, None
    return Rounded({c: round_down(x + shift, places) for c, x in scores.items()}, marginal)


def alpha_of(draft: Draft) -> Fraction:
    return draft.run.spec.alpha or 1 + Fraction(repr(draft.order))


def rate_of(draft: Draft) -> Fraction:
    """a·ln 2, the factor between the search's slack and the verifier's."""
    return lower(ball(1 - 1 / alpha_of(draft)) * arb.const_log2())


def _asymptotic(
    rounds: Rounds, labels: tuple[str, ...], parts: list[Array], places: int
) -> tuple[Fraction, Rows | None]:
    if (
        rounds.protocol.test_probability is not None
        and labels == rounds.tests
        and not rounds.protocol.source
    ):
        return -parts[0][0, 0], None  # the M_x sum to I, so g can carry Λ
    return Fraction(0), _rows(parts, places + 2)


def _renyi(
    rounds: Rounds, b: Fraction, parts: list[Array], places: int
) -> tuple[Fraction, Rows | None]:
    """Λ = (M_A + b·Λ′)/trace, and the scores pay for the division."""
    trace = 1 + b * parts[0].trace()
    shift = -upper(ball(trace - 1).log1p() / ball(b))
    if not rounds.protocol.source:
        return shift, None
    real, imaginary = (b * part for part in parts)
    for at, entry in rounds.alice.element(range(len(rounds.alice.elements))).entries.items():
        if at[0] <= at[1]:
            x, y = lower(entry.ball().real), lower(entry.ball().imag) * (at[0] < at[1])
            real[at] = real[at[::-1]] = real[at] + x
            imaginary[at] += y
            imaginary[at[::-1]] -= y
    places += places_for(float(b)) + 1
    real = real / trace - Fraction(1, 10**places) * np.eye(len(real), dtype=int)  # so Tr Λ ≤ 1
    return shift, _rows([real, imaginary / trace], places)


def _rows(parts: list[Array], places: int) -> Rows:
    def text(x: Fraction) -> str:
        return rational_text(round(Fraction(x), places))

    return [
        [_complex_text(text(x), text(y)) for x, y in zip(*rows, strict=True)]
        for rows in zip(*parts, strict=True)
    ]
