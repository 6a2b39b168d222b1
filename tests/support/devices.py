"""Certificates for real devices, and claims about one run, each made once for the whole run."""

import json
from fractions import Fraction
from functools import cache
from math import floor

from certify import verify_certificate
from certify.format.numbers import rational_text, rounded_down
from numeric.api import prove

_RUN = {"rounds": 10**10, "p_z": "0.9", "misalignment": "0.01", "alpha": "1.0001", "test": "none"}
_LASER = _RUN | {
    "intensities": ["0.5", "0.1", "0.001"],
    "intensity_probabilities": ["0.7", "0.2", "0.1"],
    "loss_db": 13,
    "dark_count": "1e-5",
}
_PASSIVE = {
    "receiver": "passive",
    "detector_efficiency": "0.98",
    "loss_db": 3,
    "dark_count": "1e-6",
}
KINDS = {
    "decoy": ("decoy-bb84", _LASER),
    "drifting": ("decoy-bb84", _LASER | {"intensity_tolerance": ["0.02", "0.03", "0.5"]}),
    "no-decoy": (
        "decoy-bb84",
        _LASER | {"intensities": ["0.3"], "intensity_probabilities": [1], "loss_db": 1},
    ),
    "passive": (
        "single-photon-bb84",
        _RUN | _PASSIVE | {"mean_photons": "0.2", "g2": "0.01", "efficiency_tolerance": "0.05"},
    ),
    "pairs": ("bbm92", _RUN | {"mean_pairs": "0.01", "loss_db": 10}),
    "bb84": (
        "bb84",
        {"rounds": 10**8, "p_z": "0.9", "qber": "0.01", "alpha": "1.0001", "test": "none"},
    ),
}


@cache
def text(kind):
    preset, keys = KINDS[kind]
    return prove(preset, **keys).text


def document(kind):
    return json.loads(text(kind))


@cache
def result(kind):
    return verify_certificate(text(kind))


def observed(kind="decoy", pooled=(), moved=None, **fields):
    """The same score as a claim about one run, whose counts are the expected ones.

    The labels in `pooled` share a counter. `moved` adds to the counts, and the last takes the rest.
    """
    found, proof = document(kind), result(kind)._proof
    claim, weights = found["statement"]["claim"], proof.claim.acceptance.weights
    counts = {c: round(proof.claim.rounds * q) for c, q in proof.expected.items()}
    counts |= {c: counts[c] + more for c, more in (moved or {}).items()}
    last = max(counts, key=counts.get)
    counts[last] += proof.claim.rounds - sum(counts.values())
    groups = [[c] for c in counts if c != last and c not in pooled] + [list(pooled), [last]]
    counters, score = [], proof.claim.rounds * weights[last]
    for labels in filter(None, groups):
        weight = Fraction(rounded_down(min(weights[c] for c in labels) - weights[last], 8))
        count = sum(counts[c] for c in labels)
        counters.append({"labels": labels, "count": str(count), "weight": rational_text(weight)})
        score += weight * count
    del claim["honest"], found["statement"]["witness"]["chernoff"]
    offset = rational_text(weights[last])
    claim["acceptance"] = {
        "kind": "observed",
        "counters": counters,
        "offset": offset,
        "digits": "8",
    }
    claim["key_length"] = str(max(floor(score / 2), 1))
    claim.update(fields)
    return found
