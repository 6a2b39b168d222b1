"""A click pattern's name: which detectors fired, and what the receiver's rule makes of that."""

import re
from collections import Counter
from functools import cache

from certify.counts.tally import named
from certify.counts.terms import BOB, CLICKS, OUTCOME, Terms
from certify.errors import InputError
from certify.files.text import quoted
from certify.kernel.model.receiver import LOST, MULTI, Receiver

Click = tuple[str, str | None]  # the announcement and the value behind a detector
_SILENT = ("none", "noclick", "noclicks", LOST)


def bare(text: str) -> str:
    return re.sub(r"[\s=_+&,;|/-]+", "", text.lower())


def fired(pattern: str, receiver: Receiver) -> frozenset[Click] | None:
    """The detectors in `Z0+X1`, or in `HR` if no two have one value. None if it is no pattern."""
    clicks = [click for click in receiver.outcomes if click[1] is not None]
    if bare(pattern) in _SILENT:
        return frozenset()
    names = [(bare(f"{a}{value}"), (a, value)) for a, value in clicks]
    names += [(bare(value or ""), (a, value)) for a, value in clicks]
    uses = Counter(name for name, _ in set(names))

    @cache
    def readings(rest: str) -> frozenset[frozenset[Click]]:
        if not rest:
            return frozenset([frozenset()])
        starts = ((n, click) for n, click in names if n and uses[n] == 1 and rest.startswith(n))
        found = {r | {c} for n, c in starts for r in readings(rest[len(n) :]) if c not in r}
        return frozenset(list(found)[:2])

    found = readings(bare(pattern)) if 0 < len(bare(pattern)) <= 200 else frozenset()
    return next(iter(found)) if len(found) == 1 else None


def clicks_in(terms: Terms, receiver: Receiver) -> frozenset[Click]:
    setting = terms.get(BOB, "")
    clicks = fired(terms[CLICKS], receiver)
    if clicks is None and setting:  # with an active choice, 0+1 names the detectors of one basis
        clicks = fired("".join(setting + x for x in re.findall(r"\w", terms[CLICKS])), receiver)
    if clicks is None:
        known = named([f"{a}{value}" for a, value in receiver.outcomes if value is not None])
        raise InputError(
            f"the pattern {quoted(terms[CLICKS])} is unknown or ambiguous; write none, or join "
            f"some of {known} with +"
        )
    if not any(clicks <= {(o.announce, o.value) for o in s.ports} for s in receiver.settings):
        raise InputError(f"no setting of the receiver has all of {quoted(terms[CLICKS])}")
    return clicks


def outcomes_of(terms: Terms, receiver: Receiver) -> frozenset[Click]:
    """What Bob may have recorded for a pattern. Only a coin leaves more than one outcome."""
    clicks = clicks_in(terms, receiver)
    if len({a for a, _ in clicks}) > 1 or (len(clicks) > 1 and not receiver.random):
        return frozenset([(MULTI, None)])
    if len(clicks) > 1 and OUTCOME in terms:
        given = bare(terms[OUTCOME])
        clicks = frozenset(c for c in clicks if given in map(bare, (c[1] or "", f"{c[0]}{c[1]}")))
        if len(clicks) != 1:
            raise InputError(f"the outcome {quoted(terms[OUTCOME])} is not one of those clicks")
    return clicks or frozenset([(LOST, None)])
