"""The grammar of numbers."""

import re
from fractions import Fraction
from math import prod

from .exact import IMAGINARY, ONE, Exact, exact, square_root, zeta
from .refusal import Refusal, need

DECIMAL = r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"


def decimal(text: str) -> Fraction:
    exponent = text.lower().partition("e")[2] or "0"
    need(abs(int(exponent)) <= 400, "limit-exceeded", "an exponent of at most 400")
    return Fraction(text)


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = ["end", *re.findall(f"{DECIMAL}|sqrt|zeta|[^ ]", text)[::-1]]

    def take(self, pattern: str) -> str:
        return self.tokens.pop() if re.fullmatch(pattern, self.tokens[-1]) else ""

    def expect(self, pattern: str) -> str:
        token = self.take(pattern)
        need(token, "malformed", "a number in the grammar")
        return token

    def sum(self, closing: str) -> Exact:
        value = exact(-1 if self.take("[+-]") == "-" else 1) * self.product()
        while sign := self.take("[+-]"):
            value = value + self.product() if sign == "+" else value - self.product()
        self.expect(closing)
        return value

    def product(self) -> Exact:
        value = self.power()
        while sign := self.take("[*/]"):
            value = value * self.power() if sign == "*" else value / self.power()
        return value

    def power(self) -> Exact:
        base = self.atom()
        if not self.take(r"\^"):
            return base
        inverted, count = self.take("-"), int(self.expect("[0-9]+"))
        need(count <= 1024, "limit-exceeded", "a power of at most 1024")
        value = prod([base] * count, start=ONE)
        return ONE / value if inverted else value

    def atom(self) -> Exact:
        if self.take("i"):
            return IMAGINARY
        if self.take(r"\("):
            return self.sum(r"\)")
        if self.take("sqrt"):
            self.expect(r"\(")
            radicand = self.sum(r"\)").rational()
            if radicand is None or radicand < 0:
                raise Refusal("malformed", "needs a rational ≥ 0 under sqrt")
            return square_root(radicand)
        if self.take("zeta"):
            _, order, _ = self.expect(r"\("), self.expect("0*[1-9][0-9]*"), self.expect(r"\)")
            return zeta(int(order))
        return exact(decimal(self.expect(DECIMAL)))
