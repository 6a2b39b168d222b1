"""Edits that keep a certificate JSON, so that they reach the mathematics."""

import json
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from functools import cache

from tests.support.vectors import VECTORS, statement

LONG = "9" * 200
EXTREMES = [
    *("0", "1", "-1", "2", "1/2", "1e-30", "1e30", "1e400", "-1e400", "1e-400", str(10**30)),
    *(LONG, f"{LONG}e400/1e-400", f"1e-400/{LONG}e400", f"0.{LONG[1:]}", f"1.{'0' * 198}1"),
    *("i", "sqrt(2)", "zeta(7)", "(sqrt(2)-1)^900", "1e400^20", "1e-400^20", "1+1e-400^20"),
    *("", "none", "key", "<\u202e>", None, True, [], {}),
]
FACTORS = [Fraction(x) for x in ("-1", "0.5", "0.999", "1.000000001", "1.001", "1.1", "2", "1e9")]


def places(value):
    """Each container below a value, with each of its keys."""
    if isinstance(value, (dict, list)):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@cache
def donors():
    """The values that each field has in the valid vectors."""
    found = {}
    for name in (vector["id"] for vector in VECTORS if vector["valid"]):
        for parent, key in places(statement(name)):
            if isinstance(key, str):
                found.setdefault(key, []).append(parent[key])
    return found


def mutate(data, random):
    """A few edits, and no signature. None if the input is not a certificate's JSON."""
    try:
        body = json.loads(data)["statement"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        found = list(places(body))
        named = [place for place in found if isinstance(place[1], str)]
        if found:  # Matrix entries outnumber the fields, so the fields get extra turns.
            edit(body, *random.choice(named if named and random.random() < 0.7 else found), random)
    return json.dumps({"statement": body, "signatures": []}).encode()


def edit(body, parent, key, random):
    old, draw = parent[key], random.random()
    if draw < 0.05:
        del parent[key]
    elif draw < 0.1 and isinstance(parent, list):
        parent.append(deepcopy(old))
    elif draw < 0.1:
        key = random.choice(list(donors()))
        parent[key] = deepcopy(random.choice(donors()[key]))
    elif not isinstance(old, str) or draw < 0.25:
        parent[key] = deepcopy(random.choice(donors().get(key, EXTREMES)))
    else:
        new = scaled(old, random.choice(FACTORS)) if draw < 0.6 else random.choice(EXTREMES)
        # Equal values often have to stay equal: a weight and its score, or mirrored entries.
        twins = places(body) if random.random() < 0.5 else [(parent, key)]
        for container, at in [(c, k) for c, k in twins if c[k] == old]:
            container[at] = deepcopy(new)


def scaled(text, factor):
    with suppress(ValueError, ZeroDivisionError):
        if len(text) < 60 and "e" not in text[:-4].lower():
            value = Fraction(text) * factor
            return str(round(value) if text.isdigit() else value)
    return text
