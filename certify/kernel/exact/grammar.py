"""The number grammar.

sum     = ["+" | "-"] product {("+" | "-") product}
product = power {("*" | "/") power}
power   = atom ["^" ["-"] integer]
atom    = decimal | "i" | "sqrt(" sum ")" | "zeta(" integer ")" | "(" sum ")"
"""

import re
from fractions import Fraction

from flint import fmpq_poly

from certify import limits
from certify.errors import Reason, Rejected, require
from certify.kernel.exact.field import ONE, ZERO, Exact, sqrt, zeta
from certify.meter import spend

DECIMAL = r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{DECIMAL}|sqrt|zeta|[^ ]")
_GAUSSIAN = re.compile(rf"(-?{DECIMAL})(?:([+-]{DECIMAL})\*i)?")


def parse(text: str) -> Exact:
    """The exact value of an expression such as `0.1`, `1/3` or `sqrt(2)/2 * zeta(3)^2`."""
    if text == "0":
        return ZERO
    limits.within(len(text), limits.NUMBER_CHARACTERS, "characters in a number")
    spend(10 + len(text) // 16)
    if plain := _GAUSSIAN.fullmatch(text):  # nearly every number, so it skips the parser
        (a, p), (b, q) = _decimal(plain[1]), _decimal(plain[2]) if plain[2] else (0, 1)
        common = max(p, q)  # both are powers of ten
        return Exact(fmpq_poly([a * common // p, b * common // q], common), 4 if b else 1)
    parser = _Parser(text)
    spend(3 * len(parser.tokens))
    value = parser.sum(0)
    parser.expect("")
    return value


def _decimal(token: str) -> tuple[int, int]:
    """A numerator and a denominator."""
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    limits.within(len(whole.lstrip("+-") + decimals), limits.DIGITS, "digits in a number")
    limits.within(abs(power := int(exponent or 0)), limits.EXPONENT, "size of a decimal exponent")
    shift, digits = power - len(decimals), int(whole + decimals)
    return (digits, 10**-shift) if shift < 0 else (digits * 10**shift, 1)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = ["", *reversed(_TOKEN.findall(text))]

    def take(self, token: str) -> bool:
        found = self.tokens[-1] == token
        if found:
            self.tokens.pop()
        return found

    def error(self, wanted: str) -> Rejected:
        found = repr(self.tokens[-1][:20]) if self.tokens[-1] else "the end"
        if re.search("sin|cos|tan|pi|π", self.text.lower()):
            found += ". There are no trigonometric functions and no pi; a decimal will do"
        return Rejected(
            Reason.MALFORMED,
            f"{self.text[:60]!r} is not a number such as 0.1, 1/3, 0.5*i, sqrt(2) or zeta(3)^2: "
            f"expected {wanted}, found {found}",
        )

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.error(repr(token) if token else "an operator or the end")

    def integer(self) -> int:
        if not re.fullmatch("[0-9]+", self.tokens[-1]):
            raise self.error("an integer")
        value = int(self.tokens.pop())
        limits.within(value, limits.FIELD_ORDER, "a power or the order of a root of unity")
        return value

    def sum(self, depth: int) -> Exact:
        limits.within(depth, limits.PARENTHESES, "nested parentheses in a number")
        value, sign = ZERO, self.tokens.pop() if self.tokens[-1] in ("+", "-") else "+"
        while True:
            term = self.product(depth)
            value = (value + term if sign == "+" else value - term).bounded()
            if self.tokens[-1] not in ("+", "-"):
                return value
            sign = self.tokens.pop()

    def product(self, depth: int) -> Exact:
        value = self.power(depth)
        while self.tokens[-1] in ("*", "/"):
            operator, factor = self.tokens.pop(), self.power(depth)
            value = (value * (factor if operator == "*" else factor.inverse())).bounded()
        return value

    def power(self, depth: int) -> Exact:
        base = self.atom(depth)
        if not self.take("^"):
            return base
        base, value = base.inverse() if self.take("-") else base, ONE
        for bit in f"{self.integer():b}":
            value = (value * value * (base if bit == "1" else ONE)).bounded()
        return value

    def atom(self, depth: int) -> Exact:
        if "0" <= self.tokens[-1][:1] <= "9":  # only a decimal starts with a digit
            return Exact(fmpq_poly(*_decimal(self.tokens.pop())))
        if self.take("i"):
            return zeta(4)
        if self.take("zeta"):
            self.expect("(")
            order = self.integer()
            self.expect(")")
            require(order > 0, Reason.MALFORMED, "zeta(N) needs N ≥ 1")
            return zeta(order)
        root = self.take("sqrt")
        if not self.take("("):
            raise self.error("'('" if root else "a number")
        value = self.sum(depth + 1)
        self.expect(")")
        return sqrt(_radicand(value)) if root else value


def _radicand(value: Exact) -> Fraction:
    limits.within(value.bits(), 8 * limits.DIGITS, "bits under a square root")
    radicand = value.fraction()
    if radicand is None or radicand < 0:
        raise Rejected(Reason.MALFORMED, "sqrt takes a rational number that is not negative")
    return radicand
