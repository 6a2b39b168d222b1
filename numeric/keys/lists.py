"""A list as people type it into one flag or one cell."""

import re
from itertools import pairwise

from certify import limits
from certify.errors import InputError
from certify.files.text import quoted
from numeric.keys.rates import RATE_SYMBOL

NO_RANGE = "-"
_PAIR = re.compile(r"\[([^\[\]]*)\]")
_ADVICE = "put semicolons between the entries, as in 0.5; 0.1"


def split_list(text: str, delimiter: str | None = None) -> list[str]:
    """The entries of `0.5 0.1`, `0,5; 0,1` or `[0.5, 0.1]`. An inner `[a, b]` becomes `a..b`."""
    if len(text) > limits.NUMBER_CHARACTERS:
        raise InputError(f"a list is past the limit of {limits.NUMBER_CHARACTERS:,} characters")
    body = re.sub(rf"(?<=\d) (?={RATE_SYMBOL})", "", " ".join(text.split()))
    bracketed = bool(re.fullmatch(r"\[([^\[\]]|\[[^\[\]]*\])*\]|\([^()]*\)", body))
    body = _PAIR.sub(_pair, body[1:-1] if bracketed else body).strip()
    if ";" in body:
        entries = body.removesuffix(";").split(";")
    else:
        # A space inside 80 %, 1 x 10^-7 or 0 .. 1 separates nothing.
        body = re.sub(r" ?(\.\.|[x×*·/^]) ?| (?=[%,])", r"\1", body.removesuffix(","))
        if " " in body:
            entries = re.split(",? ", body)
        else:
            entries = _at_commas(text, body, bracketed, delimiter)
        after = (entry for last, entry in pairwise(entries) if not last[-1:].isalpha())
        if any(re.match(r"0\d|\d{3}(?!\d)", entry) for entry in after):
            raise _ambiguous(text, "its digits may be in groups of three")
    if entries != [""] and not all(entry.strip() for entry in entries):
        raise InputError(f"{quoted(text)} has an empty entry")
    return [entry.strip() for entry in entries if entry]


def _pair(found: re.Match[str]) -> str:
    ends = split_list(found[0])
    if len(ends) not in (0, 2):
        raise InputError(f"{quoted(found[0])} inside a list must be a range, with two ends")
    return "..".join(ends) or NO_RANGE


def _at_commas(text: str, body: str, bracketed: bool, delimiter: str | None) -> list[str]:
    entries = body.split(",")
    if bracketed:
        return entries
    ends = [entry.split("..") for entry in entries]
    if not any(a[-1].isdigit() and re.match(r"\d[^.]*$", b[0]) for a, b in pairwise(ends)):
        return entries
    if all(end.count(",") <= 1 for end in body.split("..")) and (delimiter == ";" or ".." in body):
        return [body]
    raise _ambiguous(text, "a comma may mark decimals or separate entries")


def _ambiguous(text: str, why: str) -> InputError:
    return InputError(f"{quoted(text)} is ambiguous: {why}; {_ADVICE}")
