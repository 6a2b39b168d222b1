"""The values that a sweep gives to each varied key, and the points that they make."""

import re
from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import quoted
from certify.format.numbers import rational_text
from numeric.keys.lists import NO_RANGE
from numeric.keys.rates import Rate, split_rate
from numeric.keys.reading import Key, Range, Reader
from numeric.keys.table import SPELLINGS, find_key
from numeric.keys.units import is_arithmetic, split_unit
from numeric.keys.values import as_data

Value = Fraction | int | str  # a list, a range or a path stands as its text
Point = Mapping[str, Value]

MAX_POINTS = 10_000
_LIST = r"\[[^\[\]]*\]"
_FORMS = "write a list such as 0.01,0.02, or FIRST:LAST:lin:COUNT, or FIRST:LAST:log:COUNT"


def points(vary: Mapping[str, str | Iterable[object]]) -> list[Point]:
    """Every combination. The first key changes fastest, so that a curve's rows stand together."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary: name at least one key with its values")
    axes = {spelled(name): values(name, given) for name, given in vary.items()}
    if len(axes) < len(vary):
        raise InputError("vary: one key is named twice, in two spellings")
    if (count := prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"vary: {count:,} points are past the limit of {MAX_POINTS:,}")
    combinations = product(*reversed(axes.values()))
    return [dict(zip(axes, reversed(each), strict=True)) for each in combinations]


def values(name: str, given: str | Iterable[object]) -> list[Value]:
    """One key's values, each once, from a range or a list in text, or from a sequence."""
    try:
        key = find_key(str(name))[0]
        found = _from_text(key, given) if isinstance(given, str) else _from_items(key, given)
    except InputError as error:
        raise InputError(f"vary {quoted(str(name))}: {error}") from None
    return list(dict.fromkeys(found))


def spelled(name: str) -> str:
    name = str(name).replace(" ", "")
    return SPELLINGS.get(name, name)


def text(value: Value | Path | Rate | tuple[Any, ...] | None) -> str:
    """The exact value, with an exponent in place of five or more zeros."""
    if value is None:
        return NO_RANGE
    if isinstance(value, str | Path | Rate):
        return str(value)
    if isinstance(value, Range):
        return "..".join(map(text, value))
    if isinstance(value, tuple):
        return f"[{'; '.join(map(text, value))}]"
    written = rational_text(value)
    if re.fullmatch(r"[1-9]\d*0{5}", written):
        return f"{Decimal(written).normalize(Context(len(written))):e}".replace("+", "")
    return written


def _value(key: Key, given: object, delimiter: str = ",") -> Value:
    # Semicolons settle the decimal mark as in a table, but this is a flag: it may hold arithmetic.
    if isinstance(given, str):
        given = given.strip()
    cell = delimiter == ";" and not is_arithmetic(split_unit(str(given))[0])
    value = Reader(key, delimiter if cell else None).read(given)
    return value if isinstance(value, Fraction | int) else text(value)


def _from_items(key: Key, items: Iterable[object]) -> list[Value]:
    if not isinstance(items, Iterable):
        raise InputError("needs a sequence of values")
    found: list[Value] = []
    for item in items:
        if len(found) == MAX_POINTS:
            raise InputError(f"is past the limit of {MAX_POINTS:,} values")
        found.append(_value(key, as_data(item, key.path)))
    if not found:
        raise InputError("has no values")
    return found


def _from_text(key: Key, given: str) -> list[Value]:
    if key.shape != "one" and re.fullmatch(rf"(\s*{_LIST}\s*[,;]?)+", given.strip()):
        return [_value(key, each) for each in re.findall(_LIST, given)]
    if key.shape == "list":
        cause = f"vary one entry, as in {key.name}[1]=0.3,0.4, or give whole lists in brackets"
        raise InputError(f"{cause}. Entries are counted from 1, as in the label Z1")
    if ":" in given and key.kind not in ("text", "path"):
        return _range(key, given)
    delimiter = ";" if ";" in given else ","
    words = [word.strip() for word in given.split(delimiter) if word.strip()]
    if not words:
        raise InputError(f"has no values; {_FORMS}")
    if (
        delimiter == ","
        and key.kind != "path"
        and any(re.match(r"0\d", word) for word in words[1:])
    ):
        raise InputError("commas separate the values, so write numbers as 0.05 or 1e6")
    return [_value(key, word, delimiter) for word in words]


def _range(key: Key, given: str) -> list[Value]:
    parts = [part.strip() for part in given.split(":")]
    if len(parts) != 4 or parts[2].lower() not in ("lin", "linear", "log"):
        raise InputError(f"{quoted(given)} is not a range; {_FORMS}")
    first, last = _value(key, parts[0]), _value(key, parts[1])
    ends = [split_rate(str(end)) for end in (first, last)]
    if rates := key.kind == "number" and key.per_second and all(unit for _, unit in ends):
        first, last = (Fraction(number) for number, _ in ends)
    if isinstance(first, str) or isinstance(last, str):
        raise InputError("a range runs between two numbers of one kind; list words with commas")
    count, logarithmic = int(parse_cell(parts[3], integer=True)), parts[2].lower() == "log"
    if not 2 <= count <= MAX_POINTS:
        raise InputError(f"a range has from 2 to {MAX_POINTS:,} values, not {quoted(parts[3])}")
    if logarithmic and min(first, last) <= 0:
        raise InputError("a log range needs both ends above 0")
    inner = _between(Fraction(first), Fraction(last), count - 1, logarithmic)
    if rates:
        return [text(Rate(Fraction(x))) for x in (first, *inner, last)]
    return [first, *(round(x) if key.kind == "integer" else x for x in inner), last]


def _between(first: Fraction, last: Fraction, steps: int, logarithmic: bool) -> list[Fraction]:
    """The inner values, to four digits or to a hundredth of a step if that is finer.

    They are worked out in decimals, so that every machine makes the same points.
    """
    wide = Context(prec=120)

    def decimal(x: Fraction) -> Decimal:
        return wide.divide(x.numerator, x.denominator)

    if logarithmic:
        ratio = Fraction(wide.power(decimal(last / first), decimal(Fraction(1, steps))))
    exact, rounded = first, list[Fraction]()
    for _ in range(steps - 1):
        step = exact * (ratio - 1) if logarithmic else (last - first) / steps
        exact = Fraction(decimal(exact + step))
        place = min(decimal(exact).adjusted() - 3, decimal(step).adjusted() - 2)
        rounded.append(round(exact if logarithmic else first + step * (len(rounded) + 1), -place))
    return rounded if first != last else []
