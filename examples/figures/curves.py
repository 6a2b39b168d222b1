"""What each figure shows: the spec keys of its curves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Curve:
    label: str
    folder: str  # of its sweep; figures that share a curve share the folder
    preset: str
    keys: Mapping[str, Any]
    along: str
    values: Sequence[float]


@dataclass(frozen=True)
class Panel:
    title: str
    curves: Sequence[Curve]
    logarithmic: bool = False
    relative: bool = False  # as a share of the first curve's rate


PAPER = {
    "secrecy": 5e-9,
    "correctness": 2.5e-9,
    "ec_efficiency": 1.16,
    "bound": "eat-renyi",
    "method": "algorithm-2",
    "test": "ball",
    "tolerance": 0.005,
    "max_tests": "expected",
}
DETECTORS = {"detector_efficiency": 0.8, "dark_count": 1e-7, "misalignment": 0.01}
CHANNELS: dict[str, dict[str, float]] = {
    "bb84": {"qber": 0.01},
    "six-four": {"qber": 0.01, "rotation_deg": 11},
    "two-mub": {"qber": 0.01},
    "optical-bb84": DETECTORS,
}
BOUNDS = ("weighted-renyi", "eat-renyi", "eat-smooth")
ROUNDS = (1e5, 3e5, 1e6, 3e6, *(10.0**k for k in range(7, 15)))
OPTICAL_ROUNDS = (1e8, 3e8, 1e9, 3e9, 1e10, 3e10, 1e11, 1e12, 1e13, 1e14)


def _paper(label: str, preset: str, **changes: Any) -> Curve:
    changed = (f"{k}-{v}" for k, v in changes.items() if PAPER.get(k) != v)
    keys = PAPER | CHANNELS[preset] | changes
    rounds = OPTICAL_ROUNDS if preset == "optical-bb84" else ROUNDS
    return Curve(label, "_".join([preset, *changed]), preset, keys, "rounds", rounds)


def _algorithms(preset: str) -> list[Curve]:
    return [_paper(f"algorithm {k}", preset, method=f"algorithm-{k}") for k in (1, 2)]


def _theorems(preset: str) -> list[Curve]:
    return [_paper(bound, preset, bound=bound) for bound in BOUNDS[1:]]


def _bounds(preset: str, along: str, values: Sequence[float], **fixed: float) -> list[Curve]:
    keys = CHANNELS[preset] | fixed
    return [
        Curve(b, f"bounds_{preset}_{b}", preset, keys | {"bound": b}, along, values) for b in BOUNDS
    ]


_TOLERANCES = [_paper(f"tolerance {x}", "bb84", tolerance=x) for x in (0, 0.005, 0.01, 0.02)]
_DIMENSIONS = [_paper(f"d = {d}", "two-mub", dimension=d, tolerance=0) for d in (2, 3, 5, 7)]
_DISTANCES = [
    _paper(f"{km} km", "optical-bb84", method="algorithm-1", distance_km=km) for km in (0, 10, 20)
]
_SHORT = _bounds("bb84", "rounds", (2e3, 4e3, 1e4, 3e4, *ROUNDS))
_FAR = _bounds(
    "optical-bb84", "distance_km", (0, 5, 10, 15, 20, 25, 50, 100, 150, 200), rounds=1e10
)

FIGURES = {
    "figure-2": [Panel("BB84: the two algorithms", _algorithms("bb84"))],
    "figure-3": [Panel("BB84: Rényi against smooth entropy", _theorems("bb84"))],
    "figure-4": [
        Panel("BB84: the tolerance of the test", _TOLERANCES),
        Panel("As a share of the rate at tolerance 0", _TOLERANCES, relative=True),
    ],
    "figure-5": [Panel("Six-four: the two algorithms", _algorithms("six-four"))],
    "figure-6": [Panel("Six-four: Rényi against smooth entropy", _theorems("six-four"))],
    "figure-7": [Panel("Two bases in dimension d", _DIMENSIONS)],
    "figure-8": [Panel("BB84 with a down-conversion source", _DISTANCES, logarithmic=True)],
    "bounds": [
        Panel("BB84 at 1% error", _SHORT),
        Panel("Optical BB84 at 10¹⁰ rounds", _FAR, logarithmic=True),
    ],
}
