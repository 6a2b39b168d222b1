"""Figures with error bars, and figures that wait for the design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from certify.format.numbers import rational_text
from numeric.keys.lists import NO_RANGE
from numeric.keys.reading import Range
from numeric.presets.base import Design, Json, Keys

FLOAT_MISS = Fraction(1, 10**12)


@dataclass(frozen=True)
class Open:
    """Stands in a claim's field for a design parameter, with its relative tolerance."""

    name: str
    tolerance: Fraction = Fraction(0)


def filled(field: Any, design: Design) -> Any:
    """A copy of the field, with the design in the place of each `Open`."""
    if isinstance(field, dict):
        return {name: filled(part, design) for name, part in field.items()}
    if isinstance(field, list):
        return [filled(part, design) for part in field]
    if isinstance(field, Open):
        return ranged(design[field.name], field.tolerance, None, None)
    return field


def designed(settings: Keys, name: str) -> str | Open:
    value = settings.design(name)
    return Open(name) if value is None else rational_text(value)


def chosen(field: Any, stated: Any) -> Iterator[tuple[str, Fraction]]:
    """What a claim's field states in the place of each `Open`."""
    if isinstance(field, Open):
        yield field.name, Fraction(stated["nominal"] if isinstance(stated, dict) else stated)
    elif isinstance(field, dict | list):
        for at in field if isinstance(field, dict) else range(len(field)):
            yield from chosen(field[at], stated[at])


def one_each(
    settings: Keys, name: str, value: Any, count: int, what: str, repeat: int = 1
) -> list[Any]:
    """One figure serves all, and one list may serve `repeat` times."""
    if type(value) is not tuple:
        return [value] * count
    if len(value) not in (1, count, count // repeat):
        cause = f"has {len(value)} entries, but there are {count} {what}; give one, or one for each"
        raise settings.error(name, cause)
    return list(value) * (count // len(value))


def with_ranges(
    settings: Keys,
    stem: str,
    nominal: Sequence[Fraction | Open],
    what: str,
    most: Fraction | None,
    repeat: int = 1,
) -> list[Json | str | Open]:
    """Each figure with ends that take in both its tolerance and its range, cut at `most`."""
    tolerances, ranges = (
        one_each(settings, name, settings.optional(name), len(nominal), what, repeat)
        for name in (f"{stem}_tolerance", f"{stem}_range")
    )
    figures = list[Json | str | Open]()
    for k, (x, tolerance, ends) in enumerate(zip(nominal, tolerances, ranges, strict=True), 1):
        if isinstance(x, Open):
            if ends:
                cause = f"{x.name} is left to the search, so it has no fixed ends; write {NO_RANGE}"
                raise settings.error(f"{stem}_range", f"{cause} for it, and use {stem}_tolerance")
            figures.append(Open(x.name, tolerance or Fraction(0)))
            continue
        if ends and not ends.low <= x <= ends.high:
            others = f", or give a range for each of the {what}, with {NO_RANGE} for none"
            cause = (
                f"for entry {k}, {outside(x, ends)}{others}" if nominal[1:] else outside(x, ends)
            )
            raise settings.error(f"{stem}_range", cause)
        figures.append(ranged(x, tolerance or Fraction(0), ends, most))
    return figures


def outside(x: Fraction, ends: Range) -> str:
    shown = "..".join(map(rational_text, ends))
    return f"{shown} does not hold the nominal value {rational_text(x)}. State one inside it"


def ranged(
    x: Fraction, tolerance: Fraction, ends: Range | None, most: Fraction | None
) -> Json | str:
    low, high = x * (1 - tolerance), x * (1 + tolerance)
    if ends:
        low, high = min(low, ends.low), max(high, ends.high)
    if most is not None:
        high = min(high, max(most, x))
    if low == high:
        return rational_text(x)
    return {"nominal": rational_text(x), "low": rational_text(low), "high": rational_text(high)}


def distribution(shares: Sequence[Fraction]) -> list[Fraction]:
    """The largest share takes up the rounding of floats. Raises ValueError if more is amiss."""
    miss, found = 1 - sum(shares, Fraction(0)), list(shares)
    if abs(miss) > FLOAT_MISS:
        hint = '; write a third as "1/3"' * (abs(miss) <= Fraction(1, 50))
        raise ValueError(f"the probabilities add up to {float(1 - miss):.12g}, not to 1{hint}")
    found[found.index(max(found))] += miss
    return found
