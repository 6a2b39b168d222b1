"""Valid vectors that are edits of others, with key lengths from the formulas."""

from certificates.vectors.script.vector import DROP, Bases, Json, append, edit, lie


def derived(bases: Bases) -> dict[str, tuple[Json, str]]:
    delta, half = {"witness.delta": "0.6"}, {"protocol.alice.0.weight": "0.45"}
    written = bases["eat-written"]
    twin = written["claim"]["protocol"]["alice"][0] | {"weight": "0.45"}
    unused = {"announce": "Z", "value": "1", "weight": "0", "ket": ["1", "i"]}
    return {
        "eat-delta-threshold": (
            lie(bases["eat-threshold"], delta | {"acceptance.max_tests": DROP}),
            "The form of eat-renyi that needs no cap on the tests.",
        ),
        "eat-delta-ball": (lie(bases["eat-ball"], delta), "The same form, with a ball."),
        "eat-delta-linear": (
            lie(bases["eat-linear"], delta | {"witness.cap_multipliers": DROP}),
            "The same form, with a linear test.",
        ),
        "eat-off-centre-ball": (
            lie(bases["eat-ball"], {"acceptance.centre": {"ok": "1", "error": "0"}}),
            "A ball that the honest run misses: it aborts, but the claim is true.",
        ),
        "eat-split-outcome": (
            edit(written, half | {"protocol.alice": append(twin, unused)}),
            "Outcomes with one announcement and value are added into one. A weight may be 0.",
        ),
        "eat-scaled-state": (
            edit(written, {"witness.state": lambda m: [[f"7*({x})" for x in row] for row in m]}),
            "The witness state may have any trace.",
        ),
        "eat-shorter-key": (edit(written, {"key_length": "1"}), "Any shorter key is proved too."),
        "asymptotic-lower-only": (
            edit(bases["asymptotic-bb84"], {"entropy_upper": DROP}),
            "The upper end may be left out.",
        ),
        "asymptotic-mixing": (
            edit(bases["asymptotic-bb84"], {"witness.mixing": "1", "entropy_upper": "0.85"}),
            "With mixing 1 the upper end rests on the honest state.",
        ),
    }
