"""Orders, parameters and acceptance tests that break a side condition."""

from certificates.vectors.script.keys import perturbed
from certificates.vectors.script.vector import (
    DROP,
    HAIR,
    Bases,
    Json,
    Row,
    Vector,
    append,
    edit,
    group,
    lie,
    plus,
)

RANGE, LABELS, EMPTY, INCOMPATIBLE = "out-of-range", "bad-labels", "empty-test", "incompatible"


def vectors(b: Bases) -> list[Vector]:
    tables = {
        "order": _orders,
        "range": _ranges,
        "acceptance": _tests,
        "labels": _labels,
        "combination": _combinations,
    }
    return [v for defect, table in tables.items() for v in group(defect, "mathematics", table(b))]


def _orders(b: Bases) -> list[Row]:
    rows = [
        (
            f"{path.split('.')[1]}-{word}",
            RANGE,
            edit(b[name], {path: value}),
            f"{path} is {value}, outside its open interval.",
        )
        for name, path, low, high in (
            ("renyi-threshold", "bound.alpha", "1", "2"),
            ("eat-ball", "witness.beta", "1", "2"),
            ("eat-delta-ball", "witness.delta", "0.5", "1"),
        )
        for word, value in (
            ("too-low", plus("-0.001")(low)),
            ("at-low-end", low),
            ("at-high-end", high),
            ("too-high", plus("0.001")(high)),
        )
    ]
    return [*rows, ("beta-missing", RANGE, edit(b["eat-ball"], {"witness.beta": DROP}), "No β.")]


def _ranges(b: Bases) -> list[Row]:
    renyi, smooth, limit = b["renyi-threshold"], b["smooth-ball"], b["asymptotic-bb84"]
    epsilons = (("zero", "0"), ("negative", "-1e-10"), ("one", "1"), ("above-one", "1e10"))
    split = {"witness.smoothing": "4e-11", "witness.hashing": plus(HAIR)("2e-11")}
    return [
        *(
            (f"{name}-{word}", RANGE, edit(renyi, {name: x}), f"The {name} parameter is {x}.")
            for name in ("secrecy", "correctness")
            for word, x in epsilons
        ),
        ("rounds-zero", RANGE, edit(renyi, {"rounds": "0"}), "No rounds."),
        (
            "rounds-negative",
            RANGE,
            edit(b["eat-threshold"], {"rounds": "-100000000"}),
            "A negative n turns the costs into gains.",
        ),
        (
            "leak-negative",
            RANGE,
            lie(renyi, {"leak_bits": "-100000000"}),
            "A negative leak adds a bit a round.",
        ),
        (
            "key-zero",
            RANGE,
            edit(renyi, {"key_length": "0"}),
            "A certificate claims at least one bit.",
        ),
        (
            "smoothing-negative",
            RANGE,
            edit(smooth, {"witness.smoothing": "-1e-11"}),
            "A negative ε̄ makes room for ε_PA.",
        ),
        ("smoothing-zero", RANGE, edit(smooth, {"witness.smoothing": "0"}), "ε̄ is 0."),
        (
            "hashing-negative",
            RANGE,
            edit(smooth, {"witness.hashing": "-1"}),
            "A negative ε_PA makes room for ε̄.",
        ),
        ("hashing-missing", RANGE, edit(smooth, {"witness.hashing": DROP}), "No ε_PA."),
        ("secrecy-overspent", RANGE, lie(smooth, split), "2ε̄ + ε_PA is above ε_sec by 1e-30."),
        (
            "efficiency-negative",
            RANGE,
            edit(limit, {"ec_efficiency": "-1"}),
            "Error correction adds to the rate.",
        ),
        (
            "mixing-negative",
            RANGE,
            edit(limit, {"witness.mixing": f"-{HAIR}"}),
            "mixing is below 0.",
        ),
        (
            "mixing-above-one",
            RANGE,
            edit(b["asymptotic-mixing"], {"witness.mixing": plus(HAIR)}),
            "mixing is above 1.",
        ),
        (
            "chernoff-negative",
            RANGE,
            edit(renyi, {"witness.chernoff": ["-0.001"]}),
            "A negative s bounds the other tail.",
        ),
        ("chernoff-zero", RANGE, edit(renyi, {"witness.chernoff": ["0"]}), "s is 0."),
        (
            "chernoff-too-few",
            RANGE,
            edit(b["renyi-linear"], {"witness.chernoff.3": DROP}),
            "One inequality is left out of the abort bound.",
        ),
    ]


def _tests(b: Bases) -> list[Row]:
    ball, linear, renyi = b["eat-ball"], b["eat-linear"], b["renyi-linear"]

    def extra(statement: Json, at_least: str, multiplier: str, cap: str = "0") -> Json:
        """One more inequality, 0 ≥ at_least."""
        row = {
            "weights": dict.fromkeys(("ok", "error", "key", "discarded"), "0"),
            "at_least": at_least,
        }
        changes = {
            "acceptance.inequalities": append(row),
            "witness.multipliers": append(multiplier),
            "witness.chernoff": append("1"),
        }
        return lie(
            statement,
            changes | ({"witness.cap_multipliers": append(cap)} if statement is linear else {}),
        )

    return [
        (
            "tolerance-negative",
            RANGE,
            edit(ball, {"acceptance.tolerance": "-0.01"}),
            "ξ < 0 moves mass to the best label.",
        ),
        (
            "centre-negative",
            RANGE,
            edit(ball, {"acceptance.centre": {"ok": "1.1", "error": "-0.1"}}),
            "The centre has a negative share.",
        ),
        (
            "centre-not-normalised",
            RANGE,
            edit(ball, {"acceptance.centre.ok": plus(HAIR)}),
            "The centre sums to 1 + 1e-30.",
        ),
        (
            "ball-cap-negative",
            RANGE,
            lie(ball, {"acceptance.max_tests": "-1000000"}),
            "A negative cap pays for key.",
        ),
        (
            "threshold-cap-negative",
            RANGE,
            lie(b["eat-threshold"], {"acceptance.max_tests": "-1000000"}),
            "A negative cap pays for key.",
        ),
        (
            "more-tests-than-rounds",
            RANGE,
            edit(b["eat-fixed-tests"], {"acceptance.fixed_tests": "100000001"}),
            "The binomial factor is 0.",
        ),
        (
            "fixed-tests-against-coin",
            RANGE,
            _always_tested(b),
            "With γ = 1 fewer than n tests have probability 0.",
        ),
        (
            "multiplier-negative",
            RANGE,
            extra(renyi, "-1000000", "-1"),
            "A multiplier of −1 on 0 ≥ −10⁶ adds 10⁶ bits.",
        ),
        (
            "cap-multiplier-negative",
            RANGE,
            extra(linear, "-1000000", "0", "-1"),
            "A multiplier of −1 takes 10⁶ off the cap.",
        ),
        (
            "threshold-unreachable",
            EMPTY,
            lie(b["eat-threshold"], {"acceptance.at_least": "1e9"}),
            "Nine bits a round, from a test that nothing passes.",
        ),
        ("linear-contradiction", EMPTY, extra(renyi, "1", "1e10"), "0 ≥ 1 proves any score."),
        (
            "cap-contradiction",
            EMPTY,
            extra(linear, "1", "0", "1e9"),
            "0 ≥ 1 proves a negative cap.",
        ),
    ]


def _always_tested(b: Bases) -> Json:
    model = perturbed()
    changes = {
        "protocol": model["claim"]["protocol"] | {"test_probability": "1"},
        "honest": model["claim"]["honest"],
        "bound.test_probability": "1",
        "acceptance.centre": dict.fromkeys(model["witness"]["tradeoff"], "0.5"),
        "witness.tradeoff": plus(-1)(model["witness"]["tradeoff"]),
        "witness.state": model["witness"]["state"],
    }
    return edit(b["eat-fixed-tests"], changes)


def _labels(b: Bases) -> list[Row]:
    places = {
        "eat-tradeoff": ("eat-ball", "witness.tradeoff", "key"),
        "renyi-tradeoff": ("renyi-threshold", "witness.tradeoff", "no_click"),
        "asymptotic-tradeoff": ("asymptotic-bb84", "witness.tradeoff", "key"),
        "threshold": ("renyi-threshold", "acceptance.weights", "undetected"),
        "variable": ("renyi-variable", "acceptance.weights", "Error"),
        "centre": ("eat-off-centre-ball", "acceptance.centre", "discarded"),
        "inequality": ("renyi-linear", "acceptance.inequalities.3.weights", "tests"),
    }
    rows = []
    for place, (name, path, other) in places.items():
        missing, added = (
            edit(b[name], {f"{path}.error": DROP}),
            edit(b[name], {f"{path}.{other}": "0"}),
        )
        rows.append((f"{place}-label-missing", LABELS, missing, f"{path} leaves out the errors."))
        rows.append((f"{place}-label-extra", LABELS, added, f"{other} does not belong in {path}."))
    return rows


def _combinations(b: Bases) -> list[Row]:
    eat, fixed = b["eat-threshold"], b["eat-fixed-tests"]
    variable = {"kind": "none", "weights": eat["claim"]["acceptance"]["weights"]}
    ball = {"acceptance": b["eat-ball"]["claim"]["acceptance"], "witness.chernoff": DROP}
    source = {key: b["renyi-source"]["claim"][key] for key in ("protocol", "honest")}
    exact = {"acceptance.max_tests": DROP, "acceptance.fixed_tests": "1000000"}
    return [
        (
            "tests-without-cap",
            INCOMPATIBLE,
            edit(eat, {"acceptance.max_tests": DROP}),
            "The capped form of eat-renyi, for a test with no cap.",
        ),
        (
            "eat-variable-length",
            INCOMPATIBLE,
            edit(eat, {"acceptance": variable}),
            "The EAT bounds need an acceptance test.",
        ),
        ("eat-source", INCOMPATIBLE, edit(eat, source), "The EAT bounds do not cover a source."),
        (
            "renyi-ball",
            INCOMPATIBLE,
            edit(b["renyi-threshold"], ball),
            "A ball puts no floor on the key rounds.",
        ),
        (
            "smooth-fixed-tests",
            INCOMPATIBLE,
            edit(b["smooth-ball"], exact),
            "eat-smooth has no binomial factor.",
        ),
        (
            "delta-fixed-tests",
            INCOMPATIBLE,
            lie(fixed, {"witness.delta": "0.6"}),
            "The form with δ has no binomial factor.",
        ),
    ]
