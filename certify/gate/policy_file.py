"""The policy file. Whatever could make a gate weaker than its author meant is an error."""

import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from certify.errors import InputError
from certify.files.tables import parse_cell
from certify.files.text import plain, quoted
from certify.files.toml import read_toml, suggest
from certify.format.optics import OPTICAL_KINDS, RECEIVERS
from certify.format.setup import ENTANGLED, PREPARED, PRESETS
from certify.format.statement import ASYMPTOTIC, BOUNDS
from certify.gate.figures import FIGURES
from certify.gate.policy import ALLOWED, OBSERVED, Policy
from certify.signing.signers import read_signers
from certify.words.devices import IDEAL

_CHOICES: dict[str, Collection[str]] = {
    "bounds": (*BOUNDS, ASYMPTOTIC),
    "presets": PRESETS,
    "sources": (*OPTICAL_KINDS, PREPARED, ENTANGLED),
    "receivers": (*RECEIVERS, IDEAL),
}
LIMITS = tuple(FIGURES)
RULES = ("signers", *LIMITS, *_CHOICES, "protocol_digests", "observed")
_EXPECTED = "use_expected_length"


def read_policy(path: Path) -> Policy:
    name, values = plain(str(path)), {}
    for rule, value in read_toml(path).items():
        if rule not in (*RULES, _EXPECTED):
            hint = suggest(rule, (*RULES, _EXPECTED)) + f" The rules are {', '.join(RULES)}."
            hint = " A policy has no sections." if isinstance(value, dict) else hint
            raise InputError(f"{name}: unknown rule {quoted(rule)}.{hint}")
        try:
            values[rule] = _value(rule, value, path.parent)
        except InputError as error:
            raise InputError(f"{name}: {rule}: {error}") from None
    if all(rule == _EXPECTED or value == ALLOWED for rule, value in values.items()):
        raise InputError(f"{name}: the policy has no rule; the rules are {', '.join(RULES)}")
    limits = {rule: values.pop(rule) for rule in LIMITS if rule in values}
    return Policy(limits, **values)


def _value(rule: str, value: object, folder: Path) -> Any:
    if rule in LIMITS:
        return _limit(rule, value)
    if rule == _EXPECTED:
        if not isinstance(value, bool):
            raise InputError("must be true or false")
        return value
    if rule == "observed":
        if not isinstance(value, str):
            raise InputError(f"must be one of {', '.join(OBSERVED)}, in quotes")
        return _choice(value.strip().lower(), OBSERVED)
    if rule == "signers":
        if not isinstance(value, str) or not value:
            raise InputError("must be the path of an allowed_signers file, in quotes")
        return read_signers(folder / value)
    words = _words(value)
    return tuple(_choice(w, _CHOICES[rule]) if rule in _CHOICES else _digest(w) for w in words)


def _limit(rule: str, value: object) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, int | Decimal | str):
        raise InputError("must be a number")
    if rule == "min_key_length" and re.fullmatch(r"\+?[1-9]\d*\.\d{3}", str(value).strip()):
        raise InputError(
            f"{quoted(str(value))} is ambiguous: the point may mark decimals or thousands; "
            "write it like 500 or 500_000"
        )
    if rule == "min_loss_db" and isinstance(value, str) and re.search("[%/]", value):
        raise InputError(f"{quoted(value)} is not a number of decibels")
    number = parse_cell(value) if isinstance(value, str) else Fraction(value)
    if number < 0:
        raise InputError("must not be negative")
    if rule.startswith("max_") and number > 1:
        raise InputError("must be at most 1; is a minus sign missing in the exponent?")
    if rule in ("min_error_rate", "min_efficiency_tolerance") and number >= 1:
        raise InputError('must be below 1; write one percent as 0.01 or "1%"')
    if rule == "min_key_length" and number.denominator != 1:
        raise InputError("must be a whole number of bits; a rate goes in min_key_rate")
    return number


def _words(value: object) -> list[str]:
    words = value if isinstance(value, list) else [value]
    if not words or not all(isinstance(word, str) for word in words):
        raise InputError("must be a list of one or more strings")
    return [str(word).strip().lower() for word in words]


def _choice(word: str, choices: Collection[str]) -> str:
    if word not in choices:
        known = ", ".join(choices)
        raise InputError(f"{quoted(word)} is not one of {known}.{suggest(word, choices)}")
    return word


def _digest(word: str) -> str:
    if not re.fullmatch("[0-9a-f]{64}", word):
        raise InputError(f"{quoted(word)} is not 64 hexadecimal digits, as certify verify prints")
    return word
