"""Protocols and honest runs that are not what the theorems need. Most miss by only 1e-30."""

from certificates.vectors.script.vector import (
    DROP,
    HAIR,
    Bases,
    Json,
    Row,
    Vector,
    append,
    diagonal,
    edit,
    group,
    plus,
)

POSITIVE, NORMALISED, HERMITIAN = "not-positive", "not-normalised", "not-hermitian"
RANGE, ROUNDS, KEY_MAP = "out-of-range", "bad-rounds", "bad-key-map"
GAMMA, OPERATOR = "wrong-test-probability", "operator-inequality"
MORE, LESS = plus(HAIR), plus(f"-{HAIR}")
ZERO = {"announce": "other", "value": "0", "ket": ["1", "0"]}


def vectors(b: Bases) -> list[Vector]:
    tables = {
        "povm": _povms,
        "source": _sources,
        "rounds": _rounds,
        "key-map": _key_maps,
        "eat-premise": _premises,
        "honest-run": _honest,
        "preset": _presets,
    }
    return [v for defect, table in tables.items() for v in group(defect, "mathematics", table(b))]


def protocol(statement: Json, changes: Json) -> Json:
    return edit(statement, {f"protocol.{path}": change for path, change in changes.items()})


def _z(side: str, *matrices: Json) -> Json:
    return {
        f"{side}.{k}": {"announce": "Z", "value": str(k), "matrix": m}
        for k, m in enumerate(matrices)
    }


def _povms(b: Bases) -> list[Row]:
    base = b["renyi-written"]
    indefinite = diagonal("0.9", f"-{HAIR}"), diagonal("0", MORE("0.9"))
    skew = [["0.9", HAIR], ["0", "0"]], [["0", f"-{HAIR}"], ["0", "0.9"]]
    hollow = [["0.9", HAIR], [HAIR, "0"]], [["0", f"-{HAIR}"], [f"-{HAIR}", "0.9"]]
    rest = {"announce": "other", "value": "0", "remainder": True}
    negative = {"bob.0.weight": MORE, "bob": append(ZERO | {"weight": f"-{HAIR}"})}
    imaginary = {"bob.0.weight": f"0.9-{HAIR}*i", "bob": append(ZERO | {"weight": f"{HAIR}*i"})}
    root = {
        "bob.0.weight": "0.9-(1.4142135623730950488-sqrt(2))",
        "bob": append(ZERO | {"weight": "1.4142135623730950488-sqrt(2)"}),
    }
    rows = [
        ("alice-indefinite", POSITIVE, _z("alice", *indefinite), "An eigenvalue of −1e-30."),
        (
            "bob-indefinite",
            POSITIVE,
            _z("bob", *hollow),
            "A zero on the diagonal, in a row that is not zero.",
        ),
        (
            "element-not-hermitian",
            HERMITIAN,
            _z("alice", *skew),
            "The elements miss symmetry by 1e-30.",
        ),
        ("weight-negative", POSITIVE, negative, "A weight of −1e-30."),
        ("weight-complex", POSITIVE, imaginary, "A weight that is not real."),
        (
            "weight-irrational-negative",
            POSITIVE,
            root,
            "A weight that is negative in its 21st digit.",
        ),
        (
            "remainder-negative",
            POSITIVE,
            {"bob.0.weight": MORE, "bob": append(rest)},
            "The other elements already exceed I.",
        ),
        (
            "alice-above-identity",
            NORMALISED,
            {"alice.0.weight": MORE},
            "The sum is above I by 1e-30.",
        ),
        ("bob-below-identity", NORMALISED, {"bob.0.weight": LESS}, "The sum is below I by 1e-30."),
        (
            "bases-not-orthogonal",
            NORMALISED,
            {"bob.1.ket": [HAIR, "1"]},
            "The trace is right, and the sum is not I.",
        ),
        ("ket-zero", NORMALISED, {"bob": append(ZERO | {"ket": ["0", "0"]})}, "A ket of norm 0."),
    ]
    return [(name, reason, protocol(base, changes), why) for name, reason, changes, why in rows]


def _sources(b: Bases) -> list[Row]:
    pure, mixed = b["renyi-source"], b["renyi-mixed-source"]
    halved = {f"source.{k}.weight": x for k, x in enumerate(("0.225", "0.225", "0.025", "0.025"))}
    traded = {"source.0.matrix.0.0": MORE, "source.1.matrix.0.0": LESS}
    negative = {"source.0.weight": MORE, "source": append(ZERO | {"weight": f"-{HAIR}"})}
    flipped = {
        f"source.{k}.matrix": lambda m: [list(row) for row in zip(*m, strict=True)] for k in (2, 3)
    }
    leaky = {"honest": {"kind": "matrix", "matrix": diagonal("1", "1", "0", "0")}}
    return [
        (
            "source-weights-halved",
            NORMALISED,
            protocol(pure, halved),
            "Weights that sum to 1/2 make room for 1/a more in every score.",
        ),
        (
            "source-weights-short",
            NORMALISED,
            protocol(pure, {"source.0.weight": LESS}),
            "The weights sum to 1 − 1e-30.",
        ),
        (
            "signal-trace",
            NORMALISED,
            protocol(mixed, traded),
            "The signals' traces miss 1, although their mean does not.",
        ),
        (
            "signal-indefinite",
            POSITIVE,
            protocol(mixed, {"source.0.matrix": diagonal(MORE("1"), f"-{HAIR}")}),
            "A signal is not a state.",
        ),
        ("signal-weight-negative", POSITIVE, protocol(pure, negative), "A probability of −1e-30."),
        (
            "signals-transposed",
            OPERATOR,
            protocol(mixed, flipped),
            "The witness belongs to the transposed signals.",
        ),
        (
            "channel-not-trace-preserving",
            NORMALISED,
            edit(pure, leaky),
            "The Choi matrix has trace 2, but its marginal is not I.",
        ),
    ]


def _rounds(b: Bases) -> list[Row]:
    base, coin, z, x = b["eat-written"], b["renyi-coin"], ["Z", "Z"], ["X", "X"]
    doubled = {
        "protocol.key": [z, z],
        "witness.tradeoff": lambda g: {c: plus(v)(v) for c, v in g.items()},
        "entropy_lower": "1.4",
        "entropy_upper": DROP,
        "witness.marginal": [["1e-6"]],
    }
    twice = edit(
        edit(b["asymptotic-bb84"], {key: base["claim"][key] for key in ("protocol", "honest")}),
        doubled,
    )
    return [
        ("key-pair-twice", ROUNDS, twice, "Z-Z is listed twice, for 1.4 bits a qubit."),
        ("test-pair-twice", ROUNDS, protocol(base, {"test": [x, x]}), "X-X is listed twice."),
        (
            "key-and-test",
            ROUNDS,
            protocol(base, {"key": [z, x]}),
            "X-X is both published and kept.",
        ),
        (
            "tests-and-coin",
            ROUNDS,
            protocol(base, {"test_probability": "0.01"}),
            "Both ways to pick the tests.",
        ),
        (
            "no-way-to-test",
            ROUNDS,
            protocol(base, {"test": DROP}),
            "Neither way to pick the tests.",
        ),
        ("no-key-pair", ROUNDS, protocol(base, {"key": []}), "No round gives key."),
        ("no-test-pair", ROUNDS, protocol(base, {"test": []}), "No round is a test."),
        (
            "unknown-announcement",
            ROUNDS,
            protocol(base, {"key": [z, ["Y", "Y"]]}),
            "Nobody announces Y.",
        ),
        (
            "coin-negative",
            RANGE,
            protocol(coin, {"test_probability": "-1"}),
            "Each round counts as two key rounds.",
        ),
        (
            "coin-above-one",
            RANGE,
            protocol(coin, {"test_probability": MORE("1")}),
            "A bias above 1.",
        ),
        (
            "never-tested",
            RANGE,
            edit(
                b["asymptotic-bb84"],
                {
                    "protocol": b["renyi-tests-need-clicks"]["claim"]["protocol"],
                    "honest": {"kind": "ket", "ket": list("100000")},
                    "witness.state": diagonal(*"111111"),
                },
            ),
            "The honest run has no tests, so they have no frequencies.",
        ),
        (
            "tests-in-key-basis",
            OPERATOR,
            protocol(
                base,
                {
                    "bob.2.ket": ["1", "0"],
                    "bob.3.ket": ["0", "1"],
                    "alice.2.ket": ["1", "0"],
                    "alice.3.ket": ["0", "1"],
                },
            ),
            "What is called X is Z, so the tests show nothing.",
        ),
    ]


def _key_maps(b: Bases) -> list[Row]:
    base, lossy = b["eat-written"], b["eat-hidden-loss"]

    def mapped(symbols: Json, pair: str = "ZZ") -> Json:
        return protocol(base, {"key_map": [{"pair": list(pair), "map": symbols}]})

    hidden = protocol(lossy, {"key_map.0.map": {"0": "0", "1": "1"}})
    return [
        ("key-map-partial", KEY_MAP, mapped({"0": "0"}), "A value is discarded in secret."),
        (
            "key-map-extra-value",
            KEY_MAP,
            mapped({"0": "0", "1": "1", "2": "0"}),
            "Alice has no value 2.",
        ),
        ("key-map-on-tests", KEY_MAP, mapped({"0": "0", "1": "1"}, "XX"), "X-X is not a key pair."),
        ("key-map-drops-loss", KEY_MAP, hidden, "An unannounced ⊥ gets no key symbol."),
        (
            "loss-without-key-map",
            KEY_MAP,
            protocol(lossy, {"key_map": DROP}),
            "⊥ is not a key symbol by itself.",
        ),
        ("key-map-constant", OPERATOR, mapped({"0": "0", "1": "0"}), "The raw key is all zeros."),
        (
            "outcomes-share-a-value",
            OPERATOR,
            protocol(base, {"alice.1.value": "0"}),
            "Both Z outcomes have one value, so they are one outcome, with no secret.",
        ),
    ]


def _premises(b: Bases) -> list[Row]:
    base, coin = b["eat-written"], b["eat-coin"]
    clicks = {f"bob.{k}.weight": change for k, change in enumerate((LESS, LESS, MORE, MORE))}
    root = {
        f"bob.{k}.weight": x
        for k, x in enumerate([f"0.9-{HAIR}*sqrt(2)"] * 2 + [f"0.1+{HAIR}*sqrt(2)"] * 2)
    }
    never = {"protocol.test_probability": "0", "bound.test_probability": "0"}
    return [
        (
            "gamma-raised",
            GAMMA,
            edit(base, {"bound.test_probability": MORE}),
            "γ is stated 1e-30 too high.",
        ),
        (
            "gamma-of-coin-lowered",
            GAMMA,
            edit(coin, {"bound.test_probability": LESS}),
            "γ is not the coin's bias.",
        ),
        (
            "gamma-depends-on-state",
            GAMMA,
            protocol(b["eat-announced-loss"], clicks),
            "A click is tested 1e-30 more often than a loss.",
        ),
        (
            "gamma-irrational",
            GAMMA,
            protocol(base, root),
            "γ is not rational, so it is not as stated.",
        ),
        ("gamma-zero", RANGE, edit(coin, never), "A finite EAT claim needs tests."),
        *(
            (
                f"{side}-not-weakly-dependent",
                "not-weakly-dependent",
                protocol(base, {f"{side}.0.weight": LESS, side: append(ZERO | {"weight": HAIR})}),
                "One Z detector is less efficient, by 1e-30.",
            )
            for side in ("alice", "bob")
        ),
    ]


def _honest(b: Bases) -> list[Row]:
    def state(matrix: Json) -> Json:
        return edit(b["renyi-written"], {"honest": {"kind": "matrix", "matrix": matrix}})

    skew = diagonal("0.5", "0", "0", "0.5")
    skew[0][3] = HAIR
    return [
        ("honest-not-hermitian", HERMITIAN, state(skew), "The honest state misses symmetry."),
        (
            "honest-indefinite",
            POSITIVE,
            state(diagonal(MORE("0.5"), f"-{HAIR}", "0", "0.5")),
            "An eigenvalue of −1e-30.",
        ),
        (
            "honest-trace",
            NORMALISED,
            state(diagonal(LESS("0.5"), "0", "0", "0.5")),
            "The trace is 1 − 1e-30.",
        ),
        (
            "honest-ket-zero",
            NORMALISED,
            edit(b["renyi-written"], {"honest": {"kind": "ket", "ket": list("0000")}}),
            "A ket of norm 0.",
        ),
        (
            "noise-negative",
            RANGE,
            edit(state(diagonal(*["0.25"] * 4)), {"honest.white_noise": "-0.1"}),
            "The noise is below 0.",
        ),
        (
            "noise-above-one",
            RANGE,
            edit(b["renyi-written"], {"honest.white_noise": "1.1"}),
            "The noise is above 1.",
        ),
    ]


def _presets(b: Bases) -> list[Row]:
    base = b["renyi-threshold"]
    return [
        ("p-z-zero", RANGE, protocol(base, {"p_z": "0"}), "No key rounds."),
        ("p-z-one", RANGE, protocol(base, {"p_z": "1"}), "No tests."),
        ("dimension-one", RANGE, protocol(b["eat-qutrit"], {"dimension": "1"}), "Dimension 1."),
        ("qber-negative", RANGE, edit(base, {"honest.qber": "-0.01"}), "A negative error rate."),
        (
            "qber-of-no-state",
            POSITIVE,
            edit(base, {"honest.qber": "0.9"}),
            "No isotropic state has this error rate.",
        ),
        (
            "transmittance-above-one",
            RANGE,
            edit(b["renyi-pm-bb84"], {"honest.transmittance": "1.1"}),
            "More arrives than is sent.",
        ),
        (
            "rotation-too-large",
            RANGE,
            edit(b["renyi-six-four"], {"honest.tan_half_rotation": "-1.1"}),
            "tan(θ/2) is below −1.",
        ),
    ]
