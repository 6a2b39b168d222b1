"""The specs of the valid vectors whose witnesses come from the search."""

from certificates.vectors.script.vector import Json

KETS = {"Z": ([1, 0], [0, 1]), "X": ([1, 1], [1, -1]), "Y": ([1, "i"], [1, "-i"])}


def basis(name: str, weight: str, kets: Json = None, vacuum: bool = False) -> list[Json]:
    return [
        {"announce": name, "value": value, "weight": weight, "ket": [0] * vacuum + ket}
        for value, ket in enumerate(kets or KETS[name])
    ]


def silent(name: str, weight: str) -> Json:
    return {"announce": name, "weight": weight, "ket": [1, 0, 0]}


QUBIT = basis("Z", "0.9") + basis("X", "0.1")
CLICKS = basis("Z", "0.9", vacuum=True) + basis("X", "0.1", vacuum=True)
PAIR = {"ket": [1, 0, 0, 1], "white_noise": "0.02"}
LOSSY_PAIR = {"ket": [0, 1, 0, 0, 0, 1], "white_noise": "0.02"}
EAT, SMOOTH, LIMIT = {"bound": "eat-renyi"}, {"bound": "eat-smooth"}, {"rounds": "asymptotic"}
BALL = {"tolerance": "0.005", "max_tests": 1_004_000}
LINEAR = {
    "inequalities": [
        {"weights": {"error": 1, "tests": "-0.012"}, "at_most": 0},
        {"weights": {"tests": 1}, "at_least": 995_000, "at_most": 1_005_000},
        {"weights": {"key": 1}, "at_least": 80_900_000},
    ]
}


def spec(protocol: Json, channel: Json, run: Json, acceptance: Json) -> Json:
    run = {"rounds": 10**8} | (run or {})
    return {"protocol": protocol, "channel": channel, "run": run, "acceptance": acceptance or {}}


def preset(name: str, run: Json = None, test: Json = None, **channel: Json) -> Json:
    protocol = {"preset": name, "p_z": "0.9"} | ({"dimension": 3} if name == "two-mub" else {})
    return spec(protocol, channel or {"qber": "0.01"}, run, test)


def written(run: Json = None, channel: Json = PAIR, **changes: Json) -> Json:
    """BB84, written out, with some of its fields changed."""
    protocol = {"alice": QUBIT, "bob": QUBIT, "key": [["Z", "Z"]], "test": [["X", "X"]]}
    protocol |= {"statistics": "errors"} | changes
    return spec({k: v for k, v in protocol.items() if v is not None}, channel, run, None)


def _mixed(announce: str, value: int, weight: str, matrix: Json) -> Json:
    return {"announce": announce, "value": value, "weight": weight, "matrix": matrix}


SIGNALS = basis("Z", "0.45") + basis("X", "0.05")
MIXED = [
    _mixed("Z", 0, "0.45", [["0.999", 0], [0, "0.001"]]),
    _mixed("Z", 1, "0.45", [["0.001", 0], [0, "0.999"]]),
    _mixed("X", 0, "0.05", [["0.5", "-0.499*i"], ["0.499*i", "0.5"]]),
    _mixed("X", 1, "0.05", [["0.5", "0.499*i"], ["-0.499*i", "0.5"]]),
]
NOISE = {"white_noise": "0.02"}
OPTICAL = {"distance_km": 0, "mean_pairs": "0.1"}
UNEQUAL = [QUBIT[0] | {"weight": "0.8"}, *QUBIT[1:], {"announce": "lost", "remainder": True}]
TURNED = basis("Z", "0.9", [["sqrt(3)", 1], [-1, "sqrt(3)"]]) + basis(
    "X", "0.1", [["sqrt(3)-1", "sqrt(3)+1"], ["sqrt(3)+1", "1-sqrt(3)"]]
)
ANNOUNCED = [{"announce": "Z", "remainder": True}] + [
    {"announce": f"X{k}", "weight": "0.1", "ket": ket} for k, ket in enumerate(KETS["X"])
]
COIN = {"test": None, "test_probability": "0.05"}
LASER = {"intensities": ["0.5", "0.05"], "intensity_probabilities": ["0.8", "0.2"]}
DOT = {"mean_photons": "0.3", "g2": "0.02"}
COUNTS = [
    {"basis": name, "intensity": mu, "detections": detections, "errors": errors}
    for name, mu, detections, errors in (
        ("Z", "0.5", 3_160_012, 31_702),
        ("Z", "0.05", 80_911, 822),
        ("X", "0.5", 38_950, 401),
        ("X", "0.05", 1_013, 9),
    )
]


def optical(name: str, laser: Json, receiver: str, run: Json = None, **channel: Json) -> Json:
    detectors = {"receiver": receiver, "detector_efficiency": "0.8", "dark_count": "1e-6"}
    link = {"loss_db": 10, "misalignment": "0.01"} | channel
    return preset(name, run, **link) | {"laser": laser, "detectors": detectors}


def _over() -> Json:
    tables = {
        "laser": LASER,
        "detectors": {"receiver": "identical"},
        "observed": {"counts": COUNTS},
    }
    run = {"rounds": 10**8, "leak_bits": 305_000}
    return {"protocol": {"preset": "decoy-bb84", "p_z": "0.9"}, "run": run} | tables


SPECS = {
    "renyi-threshold": (preset("bb84"), "BB84 under weighted-renyi, with a threshold."),
    "renyi-linear": (preset("bb84", test=LINEAR), "weighted-renyi with a linear test."),
    "renyi-variable": (
        preset("bb84", {"rounds": 10**5}, {"test": "none"}),
        "A variable length, on a short block.",
    ),
    "renyi-noiseless": (preset("bb84", qber=0), "A label that the honest run never gives."),
    "renyi-long": (preset("bb84", {"rounds": 10**16}), "An order very close to 1."),
    "renyi-six-four": (preset("six-four", qber="0.01", rotation_deg=10), "A complex state."),
    "renyi-six-state": (preset("six-state"), "Three bases."),
    "renyi-optical": (preset("optical-bb84", **OPTICAL), "Loss and dark counts."),
    "renyi-pm-bb84": (preset("pm-bb84", qber="0.01", loss_db=10), "The preset with a source."),
    "renyi-written": (written(), "BB84, written out."),
    "renyi-coin": (written(**COIN), "A coin picks the tests, so labels name their pair."),
    "renyi-source": (written(None, NOISE, alice=None, source=SIGNALS), "Pure signals."),
    "renyi-mixed-source": (
        written(
            None, NOISE, alice=None, source=MIXED, bob=QUBIT[:2] + basis("X", "0.1", KETS["Y"])
        ),
        "Mixed, complex signals: each acts as its transpose.",
    ),
    "renyi-unequal-detectors": (
        written(bob=UNEQUAL),
        "A remainder, and no weak dependence, which weighted-renyi does not need.",
    ),
    "renyi-tests-need-clicks": (
        written(None, LOSSY_PAIR, bob=[*CLICKS, silent("lost", "1")]),
        "The probability of a test depends on the state, which weighted-renyi allows.",
    ),
    "renyi-irrational": (written(alice=TURNED, bob=TURNED), "Bases turned by 30 degrees."),
    "eat-threshold": (preset("bb84", EAT), "eat-renyi with a threshold and a cap on the tests."),
    "eat-ball": (preset("bb84", EAT, BALL), "eat-renyi with a ball."),
    "eat-linear": (preset("bb84", EAT, LINEAR), "A linear test, whose cap multipliers prove."),
    "eat-fixed-tests": (
        preset("bb84", EAT, {"tolerance": "0.005", "fixed_tests": 10**6}),
        "A fixed number of tests.",
    ),
    "eat-six-four": (preset("six-four", EAT, qber="0.01", rotation_deg=10), "Two tested pairs."),
    "eat-qutrit": (preset("two-mub", EAT), "Two bases in dimension 3, so D = 9."),
    "eat-optical": (preset("optical-bb84", EAT | {"rounds": 10**12}, **OPTICAL), "Loss, D = 4."),
    "eat-written": (written(EAT), "BB84, written out."),
    "eat-coin": (
        written(EAT | {"rounds": 10**10}, **COIN, statistics="full"),
        "A coin, and 16 test labels.",
    ),
    "eat-announced-loss": (
        written(
            EAT,
            LOSSY_PAIR,
            bob=[*CLICKS, silent("Z-none", "0.9"), silent("X-none", "0.1")],
            test=[["X", "X"], ["X", "X-none"]],
        ),
        "An announcement tells where the value is ⊥, so ⊥ is not counted in |B|.",
    ),
    "eat-hidden-loss": (
        written(
            EAT,
            {"ket": [0, 0, 1, 0, 0, 1], "white_noise": "0.02"},
            alice=[*CLICKS, silent("Z", "0.9"), silent("X", "0.1")],
            key_map=[{"pair": ["Z", "Z"], "map": {"0": 0, "1": 1, "none": 0}}],
        ),
        "Alice does not announce her losses: the key map covers ⊥, and |A| = 3.",
    ),
    "eat-key-symbols": (
        written(EAT, key_map=[{"pair": ["Z", "Z"], "map": {"0": "a", "1": "b"}}]),
        "Key symbols that are not values count too, so |A| = 4.",
    ),
    "eat-no-values": (
        written(
            EAT | {"leak_bits": 0},
            bob=ANNOUNCED,
            test=[["X", "X0"], ["X", "X1"]],
            statistics="full",
        ),
        "Bob announces all that he sees, and |B| = 1.",
    ),
    "smooth-threshold": (preset("bb84", SMOOTH), "eat-smooth with a threshold."),
    "smooth-ball": (preset("bb84", SMOOTH, BALL), "eat-smooth with a ball."),
    "smooth-linear": (preset("bb84", SMOOTH, LINEAR), "eat-smooth with a linear test."),
    "asymptotic-bb84": (preset("bb84", LIMIT), "The entropy, enclosed from both sides."),
    "asymptotic-noiseless": (preset("bb84", LIMIT, qber=0), "No positive state fits the tests."),
    "asymptotic-all-labels": (
        preset("optical-bb84", LIMIT | {"monitor": "all"}, **OPTICAL),
        "Every label's probability is held fixed.",
    ),
    "asymptotic-source": (
        written(LIMIT, NOISE, alice=None, source=SIGNALS),
        "A source, whose marginal is held fixed.",
    ),
    "asymptotic-coin": (
        written(LIMIT, test=None, test_probability=0),
        "A coin of bias 0 still defines the tests' elements.",
    ),
    "decoy-threshold": (optical("decoy-bb84", LASER, "identical"), "A laser, and two key labels."),
    "decoy-asymptotic": (
        optical("decoy-bb84", LASER, "identical", LIMIT),
        "A laser, in the limit of many rounds.",
    ),
    "decoy-drifting": (
        optical("decoy-bb84", LASER | {"intensity_tolerance": "0.02"}, "passive")
        | {"acceptance": {"test": "none"}},
        "Ranged intensities, a passive receiver and a variable length.",
    ),
    "decoy-observed": (_over(), "A laser's run that is over."),
    "single-photon-active": (
        optical("single-photon-bb84", DOT, "active"),
        "A single-photon source, and a receiver that keeps two photons.",
    ),
    "bbm92-passive": (
        optical("bbm92", {}, "passive", {"rounds": 10**10}, mean_pairs="0.02"),
        "Eve chooses a block on each side.",
    ),
}
