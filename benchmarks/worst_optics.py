"""The costliest claims about lasers and receivers that we can find, for `worst_case`."""

from collections.abc import Callable
from math import comb
from typing import Any

from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.kernel.model.claim import Setup

Json = Any


def _range(nominal: str, ranged: bool, digits: int = 0) -> Json:
    tail = "1234567" * (digits // 7)
    ends = {"nominal": f"{nominal}5{tail}", "low": f"{nominal}1{tail}", "high": f"{nominal}9{tail}"}
    return ends if ranged else ends["nominal"]


def _receiver(detectors: int, ranged: int, dark: int, digits: int) -> Json:
    return {
        "kind": "passive" if detectors == 4 else "active",
        "p_z": "0.9",
        "efficiency": [_range(f"0.{8 - k}", k < ranged, digits) for k in range(detectors)],
        "dark_count": [_range(f"0.00{k + 1}", k < dark, digits) for k in range(detectors)],
    }


def _state(size: int, seed: int) -> list[list[str]]:
    def entry(i: int, j: int) -> str:
        return "1" if i == j else f"{(seed + 7 * i * j + i + j) % 9973 + 1}e-7"

    return [[entry(i, j) for j in range(size)] for i in range(size)]


def laser(
    corners: int, photons: int, receiver: tuple[int, int, int], kept: int, digits: int = 0
) -> Json:
    """A true claim with `corners` ranged intensities, and a state of its own for many blocks.

    The receiver has so many detectors, ranged efficiencies and ranged dark counts.
    """
    shares, (_, ranged, dark) = ["0.2"] * 5, receiver
    protocol = {
        "kind": "preset",
        "preset": "decoy-bb84",
        "p_z": "0.9",
        "intensities": [_range(f"0.{5 - k}", k < corners, digits) for k in range(5)],
        "intensity_probabilities": {"Z": shares, "X": shares},
        "bob": _receiver(*receiver, digits),
        "statistics": "full",
    }
    labels = Setup(read_protocol(Field(protocol, "protocol")), None).rounds().labels
    blocks = [2**k for k in range(kept + 1) for _ in range(comb(2**ranged + k - 1, k) * 2**dark)]
    sizes = [2 * size for size in blocks + [1] * 6]  # a flag for each outcome
    places = [(size, k % (3000 // size**2 + 1)) for k, size in enumerate(sizes * 2**corners)]
    states = {place: k for k, place in enumerate(dict.fromkeys(places))}
    scalars = 2**corners * 4 * (photons - 1) + sum(4 + 4 * (k < corners) for k in range(5))
    unit = [["1", "0"], ["0", "1"]]
    witness = {
        "tradeoff": dict.fromkeys(labels, "-1"),
        "photons": str(photons),
        "bob": {"kappa": "1", "photons": str(kept), "lambda": "0"},
        "states": [_state(*place) for place in states],
        "state_indices": [str(states[place]) for place in places],
        "marginals": ["1"] * 2**corners + [unit] * 2**corners + ["1"] * scalars,
    }
    link = {"transmittance": "0.1", "misalignment": "0.01", "tan_half_rotation": "0"}
    claim = {
        "rounds": "asymptotic",
        "bound": {"kind": "asymptotic", "labels": "all"},
        "protocol": protocol,
        "honest": {"kind": "link"} | link,
        "ec_efficiency": "1",
        "entropy_lower": "-1e6",
    }
    return {"format": "qkd-certify/1", "claim": claim, "witness": witness}


OPTICAL: dict[str, Callable[[], Json]] = {
    "many-pairs": lambda: laser(5, 8, (4, 4, 4), 1),
    "many-sectors": lambda: laser(2, 200, (4, 4, 2), 1),
    "many-tangents": lambda: laser(5, 1, (4, 4, 2), 2),
    "large-blocks": lambda: laser(1, 1, (2, 2, 1), 5),
    "long-blocks": lambda: laser(0, 1, (4, 1, 1), 5, 190),
}
