"""Claims about a run that is over, whose score must come from the fixed list and pay for it."""

from certificates.vectors.script.optics import Table, rows
from certificates.vectors.script.vector import (
    DROP,
    HAIR,
    Bases,
    Json,
    Vector,
    append,
    edit,
    group,
    longest,
    plus,
)
from tests.support.formulas import choice_bits, log2, real

RANGE, LABELS, TOO_LONG = "out-of-range", "bad-labels", "key-too-long"
COUNTERS = "acceptance.counters"


def _counter(count: int, weight: str, *labels: str) -> Json:
    return {"labels": list(labels), "count": str(count), "weight": weight}


def _over(base: Json, offset: str, digits: int, *counters: Json, **others: Json) -> Json:
    test = {"kind": "observed", "counters": list(counters), "offset": offset, "digits": str(digits)}
    rounds = str(sum(int(counter["count"]) for counter in counters))
    changes = {"honest": DROP, "witness.chernoff": DROP, "acceptance": test, "rounds": rounds}
    return longest(edit(base, changes | others))


def valid(b: Bases) -> dict[str, tuple[Json, str]]:
    f = {"ok": "16.3", "error": "-667", "key": "0.721", "discarded": "-0.001"}
    run = [
        _counter(990, "16.3", "ok"),
        _counter(10, "-667", "error"),
        _counter(81_000, "0.722", "key"),
        _counter(18_000, "0", "discarded"),
    ]
    proved = {"bound.alpha": "1.0034", "witness.tradeoff": f}
    edges = [
        _counter(990 * 10**13, "16", "ok"),
        _counter(0, "-9.9999999e13", "error"),
        _counter(99_010 * 10**13, "0", "key", "discarded"),
    ]
    least = {"bound.alpha": "1.000000000001", "witness.tradeoff": f}
    return {
        "observed-bb84": (
            _over(b["renyi-variable"], "-0.001", 3, *run, **proved),
            "A run that is over, with a counter for each label.",
        ),
        "observed-edges": (
            _over(b["renyi-variable"], "-0.001", 8, *edges, **least),
            "The least α, the most digits, the largest weight, and a counter with two labels.",
        ),
    }


def vectors(b: Bases) -> list[Vector]:
    base, edges = b["observed-bb84"], b["observed-edges"]
    short = edit(base, {"key_length": "1"})
    lists: Table = {
        "counter-empty": (LABELS, {COUNTERS: append(_counter(0, "0"))}, "A counter has no label."),
        "label-uncounted": (
            LABELS,
            {COUNTERS: lambda x: [x[0], x[2], x[3] | {"count": "18010"}]},
            "No counter holds the errors.",
        ),
        "label-counted-twice": (
            LABELS,
            {f"{COUNTERS}.0.labels": append("error")},
            "The errors are in the counter of the matches too.",
        ),
        "count-negative": (
            RANGE,
            {f"{COUNTERS}.1.count": "-1", f"{COUNTERS}.0.count": plus(11)},
            "The counts add up to n, but one is −1.",
        ),
        "counts-above-rounds": (RANGE, {f"{COUNTERS}.2.count": plus(1)}, "One round too many."),
        "counts-below-rounds": (RANGE, {f"{COUNTERS}.1.count": plus(-1)}, "An error is left out."),
        "digits-nine": (RANGE, {"acceptance.digits": "9"}, "D = 9."),
        "weight-too-fine": (RANGE, {f"{COUNTERS}.2.weight": "0.7219"}, "Four digits for D = 3."),
        "weight-not-decimal": (RANGE, {f"{COUNTERS}.2.weight": "2/3"}, "2/3 is on no list."),
        "weight-too-small": (RANGE, {f"{COUNTERS}.0.weight": "9.99e-7"}, "|w| is below 1e-6."),
        "last-weight-not-zero": (RANGE, {f"{COUNTERS}.3.weight": "-0.001"}, "L counts G − 1."),
        "alpha-three-digits": (RANGE, {"bound.alpha": "1.00339"}, "α − 1 has three digits."),
        "offset-above-tradeoff": (
            "weights-above-tradeoff",
            {"acceptance.offset": plus(HAIR)},
            "The offset is raised by 1e-30.",
        ),
    }
    ends: Table = {
        "weight-too-large": (RANGE, {f"{COUNTERS}.1.weight": "-1e14"}, "|w| reaches 1e14."),
        "alpha-too-small": (
            RANGE,
            {"bound.alpha": "1.00000000000099", "key_length": "1"},
            "α − 1 is below 1e-12.",
        ),
        "counter-takes-its-best-label": (
            "weights-above-tradeoff",
            {f"{COUNTERS}.2.labels": ["key"], f"{COUNTERS}.0.labels": ["discarded", "ok"]},
            "A weight must hold for every label of its counter.",
        ),
    }
    price, named = real("1.0034") / real("0.0034"), choice_bits(3, 4)
    unpaid = {
        "choice-unpaid": (log2(100_001), "The score is not paid for."),
        "choice-of-digits-unpaid": (price * (named - 3) + log2(100_001), "D is not paid for."),
        "choice-of-leak-unpaid": (price * named, "log(n + 1) is left out."),
    }
    lengths = [
        (name, TOO_LONG, longest(base, choice_of_score=-cost), why)
        for name, (cost, why) in unpaid.items()
    ]
    more = edit(base, {"key_length": plus(1)})
    lengths.append(("observed-one-bit-more", TOO_LONG, more, "One bit more than the bound."))
    few = {f"{COUNTERS}.2.count": "1", f"{COUNTERS}.0.count": plus(80_999), "key_length": "2"}
    lengths.append(("observed-above-raw-key", TOO_LONG, edit(base, few), "One key round."))
    eat = {"bound": b["eat-ball"]["claim"]["bound"], "witness": b["eat-ball"]["witness"]}
    others = [("observed-under-eat", "incompatible", edit(base, eat), "EAT has no such form.")]
    shapes: Table = {
        "observed-with-honest": (
            "malformed",
            {"honest": {"kind": "preset", "qber": "0.01"}},
            "A run that is over has no honest run.",
        ),
        "observed-states-its-price": ("malformed", {"acceptance.bits": "0"}, "L is derived."),
    }
    return [
        *group("counters", "mathematics", rows(short, lists) + rows(edges, ends) + others),
        *group("key-length", "mathematics", lengths),
        *group("optical-shape", "file", rows(base, shapes)),
    ]
