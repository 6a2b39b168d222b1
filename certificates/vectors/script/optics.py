"""Sources, receivers and links that break a side condition, most of them by a hair."""

from certificates.vectors.script.devices import (
    IDEAL,
    IDENTICAL,
    PAIRS,
    SCORES,
    basis,
    bbm92,
    emitter,
    hints,
    ranged,
    receiver,
)
from certificates.vectors.script.fitted import draft, fitted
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

RANGE, SQUASHING, ROUNDS = "out-of-range", "bad-squashing", "bad-rounds"
SUM, STATE, MARGINAL = "not-normalised", "bad-witness-state", "bad-marginal"
MORE, LESS = plus(HAIR), plus(f"-{HAIR}")
Table = dict[str, tuple[str, Json, str]]  # for each id: the reason, the edits and a comment


def vectors(b: Bases) -> list[Vector]:
    tables = {"light": _sources, "receiver": _receivers, "link": _links, "hints": _witnesses}
    tables["sectors"] = _finite
    return [v for defect, table in tables.items() for v in group(defect, "mathematics", table(b))]


def rows(base: Json, table: Table) -> list[Row]:
    return [(name, reason, edit(base, it), why) for name, (reason, it, why) in table.items()]


def _sources(b: Bases) -> list[Row]:
    mu, shares = "protocol.intensities.0", "protocol.intensity_probabilities"
    laser: Table = {
        "signals-sum-short": (SUM, {"protocol.signals.0.weight": LESS}, "Pulses vanish."),
        "intensity-above-its-range": (
            RANGE,
            {f"{mu}.nominal": f"0.6{'0' * 28}1", "entropy_lower": "-9"},
            "The nominal intensity is above the high end.",
        ),
        "intensity-below-its-range": (
            RANGE,
            {f"{mu}.nominal": f"0.3{'9' * 29}", "entropy_lower": "-9"},
            "The nominal intensity is below the low end.",
        ),
    }
    shared: Table = {
        "signal-probability-negative": (
            "not-positive",
            {"protocol.signals.4.weight": LESS, "protocol.signals.0.weight": MORE},
            "The probabilities add up to 1, but one is −1e-30.",
        ),
        "signal-ket-zero": (SUM, {"protocol.signals.5.ket": ["0", "0"]}, "A mode is zero."),
        "signal-intensity-unknown": (
            RANGE,
            {"protocol.signals.0.intensity": "-1"},
            "A position of −1 must not count from the end.",
        ),
        "signal-twice": (
            ROUNDS,
            {"protocol.signals.5.announce": "D"}
            | {f"witness.tradeoff.Y/{bob}": DROP for bob in ("Z", "X", "lost")},
            "Two signals have one announcement and value.",
        ),
        "modes-nearly-equal": (
            MARGINAL,
            {"protocol.signals.4.ket.1": HAIR},
            "Modes that differ by 1e-30 do not share a sector.",
        ),
    }
    preset: Table = {
        "intensity-negative": (RANGE, {"protocol.intensities.1": f"-{HAIR}"}, "μ = −1e-30."),
        "intensity-shares-off": (
            RANGE,
            {f"{shares}.Z.0": MORE, f"{shares}.X.0": plus("-3e-30")},
            "The signals add up to 1, but neither basis does.",
        ),
        "decoy-p-z-one": (RANGE, {"protocol.p_z": "1"}, "Alice never sends X."),
    }
    dim = fitted(draft(emitter(IDENTICAL, ranged("0", "0.5", "0.5")), SCORES, IDEAL))
    even = fitted(draft(emitter(IDENTICAL, "0.5", "2"), SCORES, IDEAL))
    bright = fitted(draft(emitter(IDENTICAL, "2", "0.5"), SCORES, IDEAL))
    off = fitted(draft(emitter(IDENTICAL, ranged("0", "0", "1")), SCORES, IDEAL))
    return [
        *rows(b["fitted-ranges"], laser),
        *rows(b["fitted-shared-mode"], shared),
        *rows(b["fitted-fading"], preset),
        ("low-end-negative", RANGE, edit(dim, {"protocol.mean_photons.low": LESS}), "μ⁻ < 0."),
        ("g2-negative", RANGE, edit(off, {"protocol.g2": LESS}), "g² < 0, though g²μ² is 0."),
        ("g2-too-large", RANGE, edit(even, {"protocol.g2": MORE}), "g²μ² is above μ."),
        ("g2-too-small", RANGE, edit(bright, {"protocol.g2": LESS}), "μ is above 1 + g²μ²/2."),
    ]


def _receivers(b: Bases) -> list[Row]:
    bob, kappa, flag = "protocol.bob", "witness.bob.kappa", "witness.bob.lambda"
    passive: Table = {
        "kappa-too-small": (SQUASHING, {kappa: LESS}, "Eve gets a loss that is not there."),
        "lambda-above-one": (RANGE, {flag: f"1.{'0' * 29}1"}, "λ is above 1."),
        "kappa-zero": (RANGE, {kappa: "0"}, "κ = 0."),
        "lambda-too-large": (SQUASHING, {flag: MORE}, "λ holds only with the dark counts."),
        "dark-count-negative": (RANGE, {f"{bob}.dark_count.0": f"-{HAIR}"}, "d = −1e-30."),
    }
    settings = f"{bob}.settings"
    unused = {"probability": f"-{HAIR}", "elements": basis("X", "1", "detector", 0, 1)}
    written: Table = {
        "kappa-misses-high-corner": (
            SQUASHING,
            {f"{bob}.efficiency.0.high": MORE},
            "κ holds for the nominal efficiencies, but not for the high ones.",
        ),
        "efficiency-ends-swapped": (
            RANGE,
            {f"{bob}.efficiency.0": ranged("0.8", "0.75", "0.7")},
            "The low end is above the high one.",
        ),
        "settings-sum-short": (SUM, {f"{settings}.0.probability": LESS}, "Rounds vanish."),
        "setting-probability-negative": (
            SUM,
            {f"{settings}.1.probability": MORE, settings: append(unused)},
            "The probabilities add up to 1, but one is −1e-30.",
        ),
        "detector-unknown": (
            RANGE,
            {f"{settings}.0.elements.1.detector": "-1"},
            "A position of −1 must not count from the end.",
        ),
        "detector-twice": (
            RANGE,
            {f"{settings}.0.elements.0.detector": "1"},
            "Two elements of a setting lead to one detector.",
        ),
        "element-ket-zero": (SUM, {f"{settings}.0.elements.0.ket": ["0", "0"]}, "A ket is zero."),
    }
    for name in ("lost", "multi"):
        written[f"key-from-{name}"] = (
            ROUNDS,
            {"protocol.key": append(["Z", name])},
            f"A key pair holds {name}.",
        )
        port = {"announce": name, "ket": ["1", "0"], "detector": "0"}
        other = port | {"announce": "Z", "value": "0", "weight": "0", "detector": "1"}
        written[f"detector-announces-{name}"] = (
            ROUNDS,
            {settings: append({"probability": "0", "elements": [port, other]})},
            f"A single click is called {name}.",
        )
    flags: Table = {
        "kappa-above-one": (RANGE, {kappa: MORE}, "κ is above 1."),
        "lambda-negative": (RANGE, {flag: LESS}, "λ = −1e-30."),
        "kept-photons-negative": (RANGE, {"witness.bob.photons": "-1"}, "N = −1."),
        "dark-count-above-one": (RANGE, {f"{bob}.dark_count.0.high": MORE}, "d is above 1."),
        "efficiency-above-one": (
            SQUASHING,
            {f"{bob}.efficiency.0": MORE},
            "A detector sees more than a photon.",
        ),
    }
    # Two photons give multi with probability 2·(0.75·η_Z)·(0.25·η_X), or 0.3 at the low corner.
    low = receiver("passive", ["1", "1", *[ranged("0.8", "1", "1")] * 2])
    low = fitted(draft(emitter(low), SCORES, bob=hints("1", "0.3")))
    active = fitted(draft(emitter(receiver("active", ["1", "1"])), SCORES, bob=hints("1", "0")))
    return [
        *rows(b["fitted-passive"], passive),
        *rows(b["fitted-ranges"], written),
        *rows(b["fitted-flags-alone"], flags),
        (
            "lambda-misses-low-corner",
            SQUASHING,
            edit(low, {flag: MORE}),
            "λ holds for the nominal efficiencies, but not for the low ones.",
        ),
        (
            "active-keeps-one-photon",
            SQUASHING,
            edit(active, {flag: HAIR}),
            "Two photons can avoid double clicks in both bases, so N = 1 needs λ = 0.",
        ),
        (
            "alice-lambda-too-large",
            SQUASHING,
            edit(b["fitted-pair-source"], {"witness.alice.lambda": "0.5"}),
            "Alice's hints are checked as Bob's are.",
        ),
    ]


def _links(b: Bases) -> list[Row]:
    fading: Table = {
        "link-shares-short": (SUM, {"honest.profile.0.share": LESS}, "Rounds vanish."),
        "link-gains-photons": (
            RANGE,
            {"honest.profile.0.transmittance": MORE},
            "A transmittance is above 1.",
        ),
        "link-dark-count-negative": (RANGE, {"honest.dark_count": LESS}, "d = −1e-30."),
        "optical-upper-end": ("incompatible", {"entropy_upper": "1"}, "There is no upper end."),
    }
    qutrit = {"protocol.signals": lambda old: [s | {"ket": [*s["ket"], "0"]} for s in old]}
    return [
        *rows(b["fitted-fading"], fading),
        ("link-qutrit", "incompatible", edit(b["fitted-shared-mode"], qutrit), "Modes of size 3."),
        (
            "misalignment-above-half",
            RANGE,
            edit(b["fitted-no-contrast"], {"honest.misalignment": MORE}),
            "The misalignment is 1e-30 above 1/2.",
        ),
        (
            "link-flips-every-basis",
            RANGE,
            edit(b["fitted-no-contrast"], {"honest.misalignment": "1", "entropy_lower": "100"}),
            "No channel flips X, Y and Z at once, so this proves 100 bits a photon.",
        ),
    ]


def _witnesses(b: Bases) -> list[Row]:
    indices, marginals = "witness.state_indices", "witness.marginals"
    table: Table = {
        "block-left-out": (STATE, {indices: lambda x: x[:-1]}, "The last block has no state."),
        "state-index-negative": (STATE, {f"{indices}.1": "-1"}, "−1 must not count from the end."),
        "state-unused": (STATE, {"witness.states": append([["1"]])}, "No block uses this state."),
        "block-state-wrong-size": (STATE, {f"{indices}.0": "1"}, "ρ* is 4×4 for the vacuum block."),
        "block-state-singular": (STATE, {"witness.states.1.3.3": "0"}, "One ρ* is singular."),
        "sector-left-out": (MARGINAL, {marginals: lambda x: x[:-1]}, "The last sector has no Λ."),
        "sector-marginal-scalar": (
            MARGINAL,
            {f"{marginals}.1": lambda x: x[0][0]},
            "A 1×1 Λ would stand for a multiple of I, at half its trace.",
        ),
        "sector-marginal-not-hermitian": (
            MARGINAL,
            {f"{marginals}.1.1.0": HAIR},
            "One Λ is not Hermitian, by 1e-30 below its diagonal.",
        ),
        "baseline-too-long": (
            MARGINAL,
            {"witness.baseline": ["0"] * 5},
            "Five b for four signals.",
        ),
        "photons-zero": (RANGE, {"witness.photons": "0"}, "M = 0."),
        "intensity-range-ignored": (
            STATE,
            {"protocol.intensities.0": ranged("0.4", "0.5", "0.6")},
            "The witness is for the nominal intensity alone.",
        ),
        "dark-range-ignored": (
            STATE,
            {"protocol.bob.dark_count.0": ranged("0", "0.001", "0.002")},
            "The witness is for the nominal dark count alone.",
        ),
        "entropy-above-fitted-end": (
            "entropy-not-enclosed",
            {"entropy_lower": plus("2e-12")},
            "The lower end is raised by 2e-12.",
        ),
    }
    ranges: Table = {
        "baseline-unpaid": (
            "entropy-not-enclosed",
            {"witness.baseline.3": "1e-9"},
            "Σ p·b counts against the entropy.",
        ),
        "corner-unpaid": (
            "entropy-not-enclosed",
            {f"{marginals}.0": plus(1)},
            "The worst corner counts, even if it is not the last.",
        ),
    }
    finite = b["eat-threshold"]["claim"]
    pairs = draft(bbm92(IDENTICAL, IDENTICAL), {}, IDEAL | PAIRS)
    labels = pairs["witness"]["tradeoff"]
    eat = {key: finite[key] for key in ("key_length", "rounds", "secrecy", "correctness")}
    eat |= dict.fromkeys(("entropy_lower", "ec_efficiency"), DROP) | {
        "leak_bits": "0",
        "bound": {"kind": "eat-renyi", "test_probability": "0.0625"},
        "acceptance": {"kind": "threshold", "weights": labels, "at_least": "0"},
        "witness.tradeoff": {"X/X:ok": "0", "X/X:error": "0"},
        "witness.beta": "1.001",
        "witness.states": [diagonal(*"11"), diagonal(*"1111")],
        "witness.state_indices": ["0", "1"],
    }
    return [
        *rows(b["fitted-passive"], table),
        *rows(b["fitted-ranges"], ranges),
        ("blocks-under-eat", "incompatible", edit(pairs, eat), "The EAT bounds take no blocks."),
    ]


def _finite(b: Bases) -> list[Row]:
    names = "decoy-threshold decoy-drifting decoy-observed single-photon-active bbm92-passive"
    operator, marginals = "operator-inequality", "witness.marginals"
    found = []
    for name in names.split():
        table: Table = {
            f"{name}-raised": (
                operator,
                {"witness.tradeoff": plus("1e-6")},
                "Every score is raised by 1e-6.",
            ),
            f"{name}-one-bit-more": ("key-too-long", {"key_length": plus(1)}, "One bit too many."),
        }
        found += rows(b[name], table)
    decoy: Table = {
        "second-key-label-raised": (
            operator,
            {"witness.tradeoff.Z2/Z": plus("0.01")},
            "Each key event takes the score of its own label.",
        ),
        "ceiling-above-one": (MARGINAL, {f"{marginals}.0": plus("1e-9")}, "C is above 1."),
        "ceiling-without-baseline": (
            MARGINAL,
            {"witness.baseline.0": plus("1e-9")},
            "Σ p·b takes C above 1.",
        ),
        "marginals-missing": (MARGINAL, {marginals: DROP}, "A source needs each Λ."),
    }
    return found + rows(b["decoy-threshold"], decoy)
