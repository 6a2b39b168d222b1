from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import limits
from certify.errors import Reason, Rejected
from certify.kernel.exact.field import ONE, exact, zeta
from certify.kernel.exact.grammar import parse
from tests.support.kernel import named, rejected

RATIONAL = {
    "zero": ("0", 0),
    "negative zero": ("-0.0", 0),
    "a decimal is not a double": ("0.1", Fraction(1, 10)),
    "negative below one": ("-0.05", Fraction(-1, 20)),
    "leading zeros": ("007", 7),
    "exponent": ("2.5e-9", Fraction(25, 10**10)),
    "capital exponent": ("1E+3", 1000),
    "plus sign": ("+3", 3),
    "spaces": (" 1 / 3 ", Fraction(1, 3)),
    "product before sum": ("1+2*3", 7),
    "power before sign": ("-2^2", -4),
    "power before product": ("2*3^2", 18),
    "division from the left": ("8/4/2", 1),
    "subtraction from the left": ("8-4-2", 2),
    "negative power": ("2^-3", Fraction(1, 8)),
    "zeroth power": ("5^0", 1),
    "parentheses": ("(1+2)*(-3)", -9),
    "i squared": ("i^2", -1),
    "no imaginary part": ("2+0*i", 2),
    "root of a square": ("sqrt(9/4)", Fraction(3, 2)),
    "root of zero": ("sqrt(0)", 0),
    "roots that cancel": ("sqrt(2)*sqrt(3)/sqrt(6)", 1),
    "cube roots of unity": ("1+zeta(3)+zeta(3)^2", 0),
    "first root of unity": ("zeta(1)", 1),
    "second root of unity": ("zeta(2)", -1),
}


@named("text, value", RATIONAL)
def test_rational_values(text, value):
    assert parse(text).fraction() == value


@pytest.mark.parametrize(
    "text, real, imaginary",
    [("1+2*i", "1", "2"), ("-0.5-0.25*i", "-1/2", "-1/4"), ("1e-2+1e+2*i", "1/100", "100")],
)
def test_gaussian_shortcut_agrees_with_the_parser(text, real, imaginary):
    value = exact(Fraction(real)) + exact(Fraction(imaginary)) * zeta(4)
    assert parse(text) == parse(f"({text})") == value


@pytest.mark.parametrize("text", ["sqrt(2)/2*zeta(3)^2", "(1+i)^-3", "1/(sqrt(5)-zeta(7))"])
def test_irrational_values_against_sympy(text):
    names = {"i": sympy.I, "zeta": lambda n: sympy.exp(2 * sympy.pi * sympy.I / n)}
    expected = complex(sympy.sympify(text, names).evalf(30))
    assert complex(parse(text).ball()) == pytest.approx(expected, abs=1e-12)


MALFORMED = {
    "empty": ("", "found the end"),
    "blank": ("  ", "found the end"),
    "two numbers": ("1 2", "found '2'"),
    "decimal comma": ("0,5", "found ','"),
    "no leading digit": (".5", "found '.'"),
    "no trailing digit": ("5.", "found '.'"),
    "bare exponent": ("1e", "found 'e'"),
    "underscore": ("1_000", "found '_'"),
    "hexadecimal": ("0x10", "found 'x'"),
    "other digits": ("١٢", "expected a number"),
    "line end": ("1\n", "found '\\n'"),
    "nan": ("nan", "expected a number"),
    "infinity": ("inf", "found 'n'"),
    "implied product": ("2i", "found 'i'"),
    "two signs": ("--1", "found '-'"),
    "python power": ("2**3", "found '*'"),
    "tower": ("2^3^2", "found '^'"),
    "fractional power": ("2^0.5", "expected an integer"),
    "unclosed": ("(1", "expected ')'"),
    "unopened": ("1)", "found ')'"),
    "root without parentheses": ("sqrt 2", "expected '('"),
    "negative root": ("sqrt(-1)", "not negative"),
    "nested root": ("sqrt(sqrt(2))", "rational"),
    "order zero": ("zeta(0)", "N ≥ 1"),
    "negative order": ("zeta(-3)", "expected an integer"),
    "division by zero": ("1/0", "division by zero"),
    "division by a hidden zero": ("1/(zeta(8)^2-i)", "division by zero"),
    "negative power of zero": ("0^-1", "division by zero"),
    "code": ("abs(1)", "expected a number"),
}


@named("text, words", MALFORMED)
def test_malformed(text, words):
    with rejected(Reason.MALFORMED, words):
        parse(text)


# Each case makes a text of a given size: the limit passes and the next size does not.
LIMITS = {
    "characters": (lambda n: "1".ljust(n), limits.NUMBER_CHARACTERS, "characters"),
    "digits": (lambda n: "-" + "9" * n, limits.DIGITS, "digits"),
    "decimals": (lambda n: "0." + "9" * (n - 1), limits.DIGITS, "digits"),
    "exponent": (lambda n: f"1e{n}", limits.EXPONENT, "exponent"),
    "negative exponent": (lambda n: f"1e-{n}", limits.EXPONENT, "exponent"),
    "parentheses": (lambda n: "(" * n + "1" + ")" * n, limits.PARENTHESES, "parentheses"),
    "power": (lambda n: f"2^{n}", limits.FIELD_ORDER, "a power"),
    "order": (lambda n: f"zeta({n})", limits.FIELD_ORDER, "root of unity"),
    "radicand": (lambda n: f"sqrt(4^{n})", 4 * limits.DIGITS - 1, "square root"),
}


@named("text, limit, words", LIMITS)
def test_limits_are_sharp(text, limit, words):
    assert parse(text(limit))
    with rejected(Reason.LIMIT, words):
        parse(text(limit + 1))


PAST_A_LIMIT = {
    "huge exponent": ("1e" + "9" * 1500, "exponent"),
    "nested powers": ("((9^1000)^1000)^1000", "bits in an exact number"),
    "long product": ("(9^1000)^40*(9^1000)^40", "bits in an exact number"),
    "long sum": ("(9^1000)^-40+(7^1000)^-40", "bits in an exact number"),
    "costly inverse": ("1/(1e100+zeta(1021))", "bits in an exact number"),
    "two fields": ("zeta(1021)*zeta(1019)", "order of the number field"),
    "root of a large prime": ("sqrt(1000003)", "order of the number field"),
    "root that needs i too": ("sqrt(263)", "order of the number field"),
}


@named("text, words", PAST_A_LIMIT)
def test_past_a_limit(text, words):
    with rejected(Reason.LIMIT, words):
        parse(text)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"0127+-*/^().ei ", "sqrt(", "zeta("]), max_size=10).map("".join))
def test_any_text_is_a_number_or_a_rejection(text):
    try:
        value = parse(text)
    except Rejected as error:
        assert error.reason in (Reason.MALFORMED, Reason.LIMIT)
    else:
        assert parse(f"({text})+1") == value + ONE


@pytest.mark.parametrize("text", ["sin(1)", "COS(1)", "π/4"])
def test_trigonometry_gets_a_hint(text):
    with rejected(Reason.MALFORMED, f"found {text[0]!r}. There are no trigonometric functions"):
        parse(text)
