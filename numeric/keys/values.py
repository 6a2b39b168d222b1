"""TOML and Python values as plain data in which every number is exact text, as in a claim."""

import os
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational, Real
from typing import Any

from certify import limits
from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.files.toml import MAX_NESTING, suggest
from certify.format.fields import Field
from certify.format.numbers import exact_text, rational_text
from certify.format.outcomes import NO_VALUE
from certify.kernel.exact.field import Exact, exact
from certify.kernel.exact.matrix import Matrix
from numeric.keys.rates import Rate


class FromFloat(str):
    """The shortest decimal of a binary float, which may carry a rounding error."""


def as_data(value: Any, path: str, depth: int = 0) -> object:
    """Tables, lists, booleans and text. A table's entry that is None counts as left out."""
    if depth > MAX_NESTING:
        raise InputError(f"{path}: nesting is past the limit of {MAX_NESTING} levels")
    if hasattr(value, "__array__"):
        value = _unpacked(value, path)
    if isinstance(value, Mapping):
        items = ((NO_VALUE if key is None else str(key), item) for key, item in value.items())
        return {k: as_data(v, f"{path}.{k[:80]}", depth + 1) for k, v in items if v is not None}
    if isinstance(value, list | tuple):
        limits.within(len(value), limits.LABELS, f"length of {path}")
        return [as_data(item, f"{path}[{k}]", depth + 1) for k, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return value
    return str(value) if isinstance(value, str | Rate) else _number_text(value, path)


def _unpacked(value: object, path: str) -> object:
    """An array's rows. Its floats keep their type, since that decides their shortest decimal."""
    import numpy

    array = numpy.asarray(value)
    limits.within(array.size, 2 * limits.JOINT_DIMENSION**2, f"entries in {path}")
    if array.ndim:
        return list(array)
    return array[()] if array.dtype.kind in "fc" else array.item()


def _number_text(value: object, path: str) -> str:
    if isinstance(value, Rational):
        p, q = int(value.numerator), int(value.denominator)
        if (size := max(abs(p), q)) <= 10 ** (limits.DIGITS + limits.EXPONENT):
            text = rational_text(Fraction(p, q))
            if size < 10**limits.DIGITS or "e" in text:  # an exponent saves the zeros
                return text
        raise InputError(f"{path}: the number is past the limit of {limits.DIGITS} digits")
    if isinstance(value, Decimal | Real):
        decimal = Decimal(str(value))
        if not decimal.is_finite():
            raise InputError(f"{path}: a number must be finite, not inf or nan")
        limits.within(abs(decimal.adjusted()), limits.EXPONENT, f"{path}: size of the exponent")
        limits.within(len(decimal.as_tuple().digits), limits.DIGITS, f"{path}: digits")
        text = rational_text(Fraction(decimal))
        return text if isinstance(value, Decimal) else FromFloat(text)
    if isinstance(value, Complex):
        real, imaginary = _number_text(value.real, path), _number_text(value.imag, path)
        sign = "" if imaginary.startswith("-") else "+"
        return FromFloat(real if imaginary == "0" else f"{real}{sign}{imaginary}*i")
    raise InputError(f"{path}: a value of type {type(value).__name__} cannot stand in a spec")


def has_floats(data: object) -> bool:
    if isinstance(data, dict | list):
        return any(map(has_floats, data.values() if isinstance(data, dict) else data))
    return isinstance(data, FromFloat)


def without_percent(field: Field) -> Field:
    """The field, with a percentage as the decimal that a claim takes."""
    if not field.text(limits.NUMBER_CHARACTERS).rstrip().endswith("%"):
        return field
    try:
        return Field(rational_text(parse_cell(str(field.value))), field.path)
    except InputError as error:
        raise field.error(str(error)) from None


def only(field: Field, known: Collection[str], what: str = "key") -> dict[str, Field]:
    """The entries of a table, whose names must all be known."""
    members = field.members()
    for name in (name for name in members if name not in known):
        listed = ", ".join(list(known)[:12]) + (", ..." if len(known) > 12 else "")
        hint = suggest(name, known) or f" The {what}s here are {listed}."
        raise field.error(f"unknown {what} {quoted(name)}.{hint}")
    return members


def ket_texts(field: Field, limit: int) -> list[str]:
    """The entries as they were written, so that sqrt(2) stays readable in the claim."""
    return [str(entry.text(limits.NUMBER_CHARACTERS)) for entry in field.items(limit)]


def matrix_texts(matrix: Matrix) -> list[list[str]]:
    rows = [["0"] * matrix.size for _ in range(matrix.size)]
    for (i, j), x in matrix.entries.items():
        rows[i][j] = exact_text(x)
    return rows


def hermitian_part(matrix: Matrix) -> Matrix:
    adjoint = Matrix(matrix.size, {(j, i): x.conjugate() for (i, j), x in matrix.entries.items()})
    return (matrix + adjoint) * exact(Fraction(1, 2))


def distance(left: Matrix, right: Matrix) -> float:
    """The largest difference between two entries."""
    return max(map(magnitude, (left + right * exact(-1)).entries.values()), default=0.0)


def magnitude(value: Exact) -> float:
    return float(abs(value.ball()))
