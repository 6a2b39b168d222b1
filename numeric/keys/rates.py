"""Counts a second, as data sheets give them, for the keys that are a probability in a round."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from certify import limits
from certify.errors import InputError
from certify.format.numbers import rational_text
from numeric.keys.units import COUNT_RATE

RATE_SYMBOL = r"(?i:[kmgt]?(?:cps|hz)|(?:counts|cts|c)? ?/ ?s(?:ec)?|s\^-1|s⁻¹)"
HINT = 'A figure in counts a second needs its unit, as in "80 cps", and clock_rate'


@dataclass(frozen=True, order=True)
class Rate:
    """It waits for the clock rate, which may come from another flag or column."""

    per_second: Fraction

    def __str__(self) -> str:
        return f"{rational_text(self.per_second)} {COUNT_RATE.symbol}"

    def per_round(self, clock: Fraction | None) -> Fraction:
        if clock is None:
            cause = "is in counts a second, so give clock_rate in [run], as in 1 GHz"
            raise InputError(f"{self} {cause}; or give the probability in a round")
        if self.per_second >= clock:
            raise InputError(f"{self} is not below clock_rate, {rational_text(clock)} Hz")
        return self.per_second / clock


def split_rate(text: str) -> tuple[str, str]:
    """`80/s` as ("80", "/s"). The symbol is empty unless it is one of counts a second."""
    body = " ".join(text[: limits.NUMBER_CHARACTERS + 1].split())
    found = re.search(rf"(?<=[\d.)]) ?({RATE_SYMBOL})$", body)
    if found is None or len(text) > limits.NUMBER_CHARACTERS:
        return text, ""
    return body[: found.start()], found[1].strip()


def per_round(value: object, clock: Fraction | None, path: str, notes: list[str]) -> Any:
    """A figure, a range or a list of either, with each rate divided by the clock."""
    read: dict[Rate, Fraction] = {}

    def divided(x: object) -> object:
        if isinstance(x, tuple):
            return getattr(x, "_make", tuple)(map(divided, x))
        return read.setdefault(x, x.per_round(clock)) if isinstance(x, Rate) else x

    try:
        found = divided(value)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if read:
        each = ", ".join(f"{rate} is {float(x):.6g}" for rate, x in read.items())
        notes.append(f"{path}: divided by clock_rate, {each} in a round")
    return found
