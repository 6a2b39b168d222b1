"""Witnesses that prove nothing."""

from certificates.vectors.script.vector import (
    DROP,
    HAIR,
    Bases,
    Json,
    Row,
    Vector,
    diagonal,
    edit,
    group,
    lie,
    plus,
)

OPERATOR, STATE = "operator-inequality", "bad-witness-state"
WEIGHTS, MARGINAL = "weights-above-tradeoff", "bad-marginal"


def vectors(b: Bases) -> list[Vector]:
    tables = {"tradeoff": _tradeoffs, "witness-state": _states, "marginal": _marginals}
    return [v for defect, table in tables.items() for v in group(defect, "mathematics", table(b))]


def _tradeoffs(b: Bases) -> list[Row]:
    names = (
        "eat-ball eat-coin eat-qutrit smooth-ball renyi-threshold renyi-long renyi-optical "
        "renyi-mixed-source asymptotic-bb84 asymptotic-source"
    )
    raised = {"witness.tradeoff": plus("1e-8")}
    zero = {
        "witness.tradeoff": {"ok": "-0.001", "error": "-0.001"},
        "witness.state": diagonal(*"1111"),
    }
    return [
        *(
            (f"{n}-raised", OPERATOR, edit(b[n], raised), "Every score is raised by 1e-8.")
            for n in names.split()
        ),
        (
            "one-score-raised",
            OPERATOR,
            lie(b["eat-ball"], {"witness.tradeoff.error": plus("0.001")}),
            "Only g(error) is raised, and the key with it.",
        ),
        (
            "discarded-score-raised",
            OPERATOR,
            edit(b["renyi-threshold"], {"witness.tradeoff.discarded": plus("1e-6")}),
            "Rounds without a secret are in the inequality too.",
        ),
        (
            "huge-score",
            OPERATOR,
            edit(b["renyi-threshold"], {"witness.tradeoff.key": "1e400"}),
            "A score that overflows every float.",
        ),
        (
            "other-order",
            OPERATOR,
            lie(b["renyi-threshold"], {"bound.alpha": "1.5"}),
            "The scores belong to a smaller α.",
        ),
        (
            "other-state",
            OPERATOR,
            edit(b["eat-ball"], {"witness.state": diagonal(*"1111")}),
            "The tangent is taken at another state.",
        ),
        (
            "flat-tradeoff",
            WEIGHTS,
            edit(b["eat-threshold"], zero),
            "A g just below 0 is valid, and says nothing of the claim's threshold.",
        ),
        *(
            (
                f"{name}-{label}-weight-raised",
                WEIGHTS,
                edit(b[name], {f"acceptance.weights.{label}": plus(1)}),
                "The device gives this label more than its proved score.",
            )
            for name, label in (
                ("eat-threshold", "error"),
                ("eat-threshold", "discarded"),
                ("renyi-threshold", "error"),
                ("renyi-variable", "key"),
            )
        ),
    ]


def _states(b: Bases) -> list[Row]:
    def at(state: Json, name: str = "eat-ball") -> Json:
        return edit(b[name], {"witness.state": state})

    pure = [["1", "0", "0", "1"], ["0"] * 4, ["0"] * 4, ["1", "0", "0", "1"]]
    return [
        ("state-singular", STATE, at(diagonal(*"1110")), "ρ* has a zero eigenvalue."),
        ("state-pure", STATE, at(pure, "renyi-threshold"), "ρ* has rank 1."),
        ("state-zero", STATE, at(diagonal(*"0000"), "asymptotic-bb84"), "ρ* is 0."),
        ("state-indefinite", STATE, at(diagonal(*"111", f"-{HAIR}")), "An eigenvalue of −1e-30."),
        (
            "state-negative",
            STATE,
            at(lambda m: [[f"-({x})" for x in row] for row in m], "renyi-threshold"),
            "−ρ* stands for ρ*.",
        ),
        (
            "state-not-hermitian",
            STATE,
            edit(b["eat-ball"], {"witness.state.0.3": plus(HAIR)}),
            "ρ* misses symmetry by 1e-30.",
        ),
        (
            "state-complex-diagonal",
            STATE,
            edit(b["renyi-threshold"], {"witness.state.0.0": lambda x: f"{x}+{HAIR}*i"}),
            "A diagonal entry is not real.",
        ),
        ("state-wrong-size", STATE, at(diagonal(*"111")), "ρ* is 3×3 for two qubits."),
    ]


def _marginals(b: Bases) -> list[Row]:
    source, at = b["renyi-source"], "witness.marginal"
    doubled = {
        at: diagonal("1", "1"),
        "witness.tradeoff": plus(1),
        "acceptance.weights": plus(1),
        "acceptance.at_least": plus(10**8),
    }
    return [
        (
            "marginal-trace-two",
            MARGINAL,
            lie(source, doubled),
            "Λ = I buys more than one bit a round.",
        ),
        (
            "marginal-trace-above-one",
            MARGINAL,
            edit(source, {f"{at}.0.0": plus("1e-18")}),
            "Tr Λ is above 1 by at most 1e-18.",
        ),
        ("marginal-missing", MARGINAL, edit(source, {at: DROP}), "A source needs Λ."),
        (
            "marginal-not-hermitian",
            MARGINAL,
            edit(source, {f"{at}.0.1": lambda x: f"{x}+{HAIR}*i"}),
            "Λ is not Hermitian.",
        ),
        (
            "marginal-wrong-size",
            MARGINAL,
            edit(source, {at: [["1"]]}),
            "A 1×1 Λ of trace 1 would stand for I, of trace 2.",
        ),
        (
            "marginal-without-source",
            MARGINAL,
            edit(b["asymptotic-bb84"], {at: lambda m: diagonal(m[0][0], m[0][0])}),
            "Without a source Alice's marginal is free, so Λ is 1×1.",
        ),
    ]
