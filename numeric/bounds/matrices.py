"""A witness's matrices as text."""

from fractions import Fraction

from certify.format.numbers import rational_text
from numeric.solver.arrays import Array, hermitian

Rows = list[list[str]]


def state_rows(state: Array) -> Rows:
    """The floats' shortest decimals, so the verifier's state is the search's."""
    return [
        [_complex_text(repr(x.real), repr(x.imag)) for x in row]
        for row in hermitian(state).tolist()
    ]


def rounded_rows(parts: list[Array], places: int) -> Rows:
    def text(x: Fraction) -> str:
        return rational_text(round(Fraction(x), places))

    return [
        [_complex_text(text(x), text(y)) for x, y in zip(*rows, strict=True)]
        for rows in zip(*parts, strict=True)
    ]


def _complex_text(real: str, imaginary: str) -> str:
    if not float(imaginary):
        return real if float(real) else "0"
    return f"{real}{'' if imaginary[0] == '-' else '+'}{imaginary}*i"
