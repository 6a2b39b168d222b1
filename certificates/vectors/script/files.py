"""Files that break the format, or pass one of its limits."""

from certificates.vectors.script.protocols import protocol
from certificates.vectors.script.vector import (
    DROP,
    Bases,
    Json,
    Row,
    Vector,
    append,
    diagonal,
    document,
    edit,
    group,
)

Case = tuple[str, Json, str]


def vectors(b: Bases) -> list[Vector]:
    def rows(reason: str, cases: list[Case]) -> list[Row]:
        return [(name, reason, it, why) for name, it, why in cases]

    cut = ("cut-short", "unreadable", document(b["eat-ball"])[:400], "The file is not JSON.")
    empty = ("empty-file", "unreadable", "", "The file is empty.")
    return [
        *group("json", "file", [cut, empty, *rows("malformed", _json(b))]),
        *group("field", "file", rows("malformed", _fields(b) + _strays(b))),
        *group("shape", "file", rows("malformed", _shapes(b))),
        *group("number", "file", rows("malformed", _numbers(b))),
        *group("limit", "limits", rows("limit-exceeded", _limits(b) + _sizes(b))),
    ]


def _json(b: Bases) -> list[Case]:
    text = document(b["eat-ball"])
    return [
        (
            "duplicate-field",
            text.replace('"key_length"', '"key_length": "99999999", "key_length"'),
            "A reader that keeps the first key length sees an unproved one.",
        ),
        (
            "duplicate-escaped-field",
            text.replace('"rounds"', '"\\u0072ounds": "1", "rounds"'),
            "The duplicate is spelt with an escape.",
        ),
        (
            "duplicate-label",
            text.replace('"tradeoff": {', '"tradeoff": {"error": "0", '),
            "A label stands twice.",
        ),
        ("json-number", edit(b["eat-ball"], {"rounds": int}), "Numbers are written in strings."),
        (
            "lone-surrogate",
            document(protocol(b["eat-written"], {"name": "NAME"})).replace("NAME", "\\ud800"),
            "A string is not Unicode.",
        ),
        ("not-an-object", "[]\n", "The document is a list."),
        (
            "unknown-top-field",
            text.replace("{", '{"verified": true,', 1),
            "A field outside the statement.",
        ),
    ]


def _fields(b: Bases) -> list[Case]:
    ball, renyi, linear = b["eat-ball"], b["renyi-threshold"], b["eat-linear"]
    return [
        ("other-format", edit(ball, {"format": "qkd-certify/2"}), "A later format."),
        ("unknown-claim-field", edit(ball, {"key_rate": "1"}), "A figure that nothing checks."),
        (
            "stated-alphabet",
            edit(ball, {"bound.alphabet": "1"}),
            "Alphabets are derived, never stated.",
        ),
        ("unknown-bound", edit(ball, {"bound.kind": "eat"}), "No such bound."),
        ("leak-missing", edit(ball, {"leak_bits": DROP}), "The claim has no cap on the leak."),
        (
            "alpha-in-witness",
            edit(renyi, {"bound.alpha": DROP, "witness.alpha": renyi["claim"]["bound"]["alpha"]}),
            "α belongs to the claim.",
        ),
        (
            "weights-in-witness",
            edit(
                renyi, {"acceptance.weights": DROP, "witness.weights": renyi["witness"]["tradeoff"]}
            ),
            "The device's weights belong to the claim.",
        ),
        (
            "unused-hint",
            edit(renyi, {"witness.marginal": [["1"]]}),
            "Λ without a source would never be checked.",
        ),
        (
            "cap-and-fixed-tests",
            edit(ball, {"acceptance.fixed_tests": "1000000"}),
            "Both counts of tests.",
        ),
        (
            "ball-without-cap",
            edit(ball, {"acceptance.max_tests": DROP}),
            "A ball needs a cap on the tests.",
        ),
        (
            "multipliers-too-few",
            edit(linear, {"witness.multipliers.3": DROP}),
            "One inequality has no multiplier.",
        ),
        (
            "cap-unproved",
            edit(linear, {"witness.cap_multipliers": DROP}),
            "Neither δ nor multipliers for the cap.",
        ),
        (
            "preset-channel-for-written",
            edit(b["eat-written"], {"honest": ball["claim"]["honest"]}),
            "A written-out protocol needs a state.",
        ),
    ]


def _strays(b: Bases) -> list[Case]:
    """An unknown field in each kind of object."""
    places = {
        "asymptotic-claim": ("asymptotic-bb84", "note"),
        "asymptotic-bound": ("asymptotic-bb84", "bound.note"),
        "renyi-bound": ("renyi-threshold", "bound.note"),
        "threshold": ("renyi-threshold", "acceptance.note"),
        "ball": ("eat-ball", "acceptance.note"),
        "linear": ("renyi-linear", "acceptance.max_tests"),
        "inequality": ("renyi-linear", "acceptance.inequalities.0.at_most"),
        "variable-length": ("renyi-variable", "acceptance.at_least"),
        "preset": ("eat-ball", "protocol.dimension"),
        "two-mub": ("eat-qutrit", "protocol.note"),
        "channel": ("eat-ball", "honest.transmittance"),
        "state": ("eat-written", "honest.qber"),
        "protocol": ("eat-written", "protocol.p_z"),
        "outcome": ("eat-written", "protocol.bob.0.efficiency"),
        "remainder": ("renyi-unequal-detectors", "protocol.bob.4.weight"),
        "key-map": ("eat-key-symbols", "protocol.key_map.0.note"),
        "statement": ("eat-ball", "format_note"),
    }
    signature = document(b["eat-ball"], []).replace('"sshsig"', '"signer": "lab", "sshsig"')
    return [("stray-field-in-signature", signature, "A name that nothing vouches for.")] + [
        (f"stray-field-in-{place}", edit(b[name], {path: "3"}), f"{path} is not a field here.")
        for place, (name, path) in places.items()
    ]


def _shapes(b: Bases) -> list[Case]:
    base, rest = b["renyi-written"], {"announce": "lost", "remainder": True}
    entry = {"pair": ["Z", "Z"], "map": {"0": "0", "1": "1"}}
    return [
        ("mixed-dimensions", protocol(base, {"bob.0.ket": append("0")}), "One ket is longer."),
        ("no-outcomes", protocol(base, {"bob": []}), "Bob has no outcome."),
        ("two-remainders", protocol(base, {"bob": append(rest, rest)}), "Two remainders."),
        (
            "source-remainder",
            protocol(b["renyi-source"], {"source": append(rest)}),
            "A source has no remainder.",
        ),
        (
            "remainder-false",
            protocol(base, {"bob": append(rest | {"remainder": False})}),
            "A remainder that says it is none.",
        ),
        (
            "ket-and-matrix",
            protocol(base, {"bob.0.matrix": diagonal("1", "0")}),
            "An outcome with two elements.",
        ),
        (
            "name-with-separator",
            protocol(base, {"bob.0.value": "0/X=1"}),
            "A name that could pass for another label.",
        ),
        (
            "value-called-none",
            protocol(base, {"bob.0.value": "none"}),
            "A value that could pass for ⊥.",
        ),
        ("name-with-control", protocol(base, {"bob.0.value": "0\n"}), "A line break in a name."),
        ("triple-for-pair", protocol(base, {"key.0": append("Z")}), "Three announcements."),
        ("two-key-maps", protocol(base, {"key_map": [entry, entry]}), "One pair has two key maps."),
        (
            "honest-wrong-size",
            edit(base, {"honest": {"kind": "ket", "ket": ["1", "0"]}}),
            "The honest state is one qubit.",
        ),
        ("ragged-matrix", edit(base, {"witness.state.0.3": DROP}), "A row is short."),
        ("matrix-not-a-list", edit(base, {"witness.state": "1"}), "A number stands for a matrix."),
        ("null-for-number", edit(base, {"secrecy": None}), "null stands for a number."),
    ]


def _entry(b: Bases, text: str) -> Json:
    return edit(b["eat-ball"], {"witness.state.0.1": text})


def _numbers(b: Bases) -> list[Case]:
    ball = b["eat-ball"]
    return [
        ("fractional-key", edit(ball, {"key_length": "1.5"}), "The key length is not whole."),
        (
            "irrational-score",
            edit(ball, {"witness.tradeoff.ok": "sqrt(2)/2"}),
            "Scores are rational.",
        ),
        ("not-a-number", _entry(b, "NaN"), "NaN is not in the grammar."),
        ("other-digits", _entry(b, "\u0660"), "Digits are ASCII."),
        ("trailing-text", _entry(b, "0 0"), "Text follows the number."),
        ("division-by-zero", _entry(b, "0/0"), "0/0."),
        ("root-of-negative", _entry(b, "0*sqrt(-1)"), "sqrt takes no negative number."),
        ("zeta-zero", _entry(b, "0*zeta(0)"), "A root of unity has an order of at least 1."),
        ("fractional-power", _entry(b, "0^0.5"), "Powers are whole."),
    ]


def _limits(b: Bases) -> list[Case]:
    """Each of these numbers is 0, so only the limit stands against it."""
    numbers = {
        "digits": ("0" * 201, "201 digits."),
        "exponent": ("0e401", "A decimal exponent of 401."),
        "characters": ("0" + "+0" * 1000, "2,001 characters."),
        "parentheses": ("(" * 17 + "0" + ")" * 17, "17 parentheses deep."),
        "power": ("0^1025", "A power of 1,025."),
        "bits": ("0*(1e400^1000)", "A number of over a million bits."),
        "inverse": ("0/(zeta(997)+1e400)", "An inverse of over a million bits."),
        "field-order": ("0*(zeta(37)*zeta(41))", "Roots of unity of order 1,517."),
        "root-order": ("0*sqrt(1031)", "A root outside every allowed field."),
        "radicand": ("0*sqrt(1e400*1e400)", "A long number under a root."),
    }
    return [(f"limit-{name}", _entry(b, text), why) for name, (text, why) in numbers.items()]


def _sizes(b: Bases) -> list[Case]:
    base, linear, text = b["renyi-written"], b["renyi-linear"], document(b["eat-ball"])

    def side(count: int, size: int) -> list[Json]:
        kets = [{"announce": f"a{k}", "weight": "0", "ket": ["1"] * size} for k in range(1, count)]
        return [{"announce": "a0", "value": "0", "remainder": True}, *kets]

    def both(count: int, size: int, **others: Json) -> Json:
        return protocol(
            b["renyi-coin"],
            {
                "alice": side(count, size),
                "bob": side(count, size),
                "key": [["a0", "a0"]],
                "statistics": "full",
            }
            | others,
        )

    pairs = [[f"a{i}", f"a{j}"] for i in range(4) for j in range(4)]
    return [
        ("limit-nesting", "[" * 17 + "]" * 17 + "\n", "17 levels of JSON."),
        (
            "limit-protocol-field",
            protocol(base, {"alice.0.ket.0": "zeta(37)", "bob.0.ket.0": "zeta(41)"}),
            "Two phases that share no allowed field.",
        ),
        (
            "limit-sign",
            protocol(base, {"bob.0.weight": "((sqrt(2)-1)^1024)^2"}),
            "A sign that takes over 4,096 bits to tell.",
        ),
        ("limit-name", protocol(base, {"name": "x" * 201}), "A name of 201 characters."),
        (
            "limit-rounds",
            edit(b["renyi-variable"], {"rounds": str(10**30 + 1)}),
            "10³⁰ + 1 rounds.",
        ),
        ("limit-local-dimension", protocol(base, {"bob": side(2, 33)}), "A side of dimension 33."),
        ("limit-joint-dimension", both(2, 21), "A joint dimension of 441."),
        (
            "limit-preset-dimension",
            protocol(b["eat-qutrit"], {"dimension": "21"}),
            "two-mub in dimension 21.",
        ),
        ("limit-outcomes", protocol(base, {"bob": [{}] * 513}), "513 outcomes."),
        ("limit-labels", both(65, 1), "4,225 test labels."),
        (
            "limit-multipliers",
            edit(linear, {"witness.multipliers": ["0"] * 257}),
            "257 multipliers.",
        ),
        ("limit-work", both(4, 20, key=pairs), "16 key pairs in joint dimension 400."),
        (
            "limit-signatures",
            text.replace('"signatures": []', f'"signatures": [{", ".join(["{}"] * 65)}]'),
            "65 signatures.",
        ),
        ("limit-signature-lines", document(b["eat-ball"], [""] * 65), "A signature of 65 lines."),
    ]
