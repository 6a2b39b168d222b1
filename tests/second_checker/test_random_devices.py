"""Written-out devices that no search would visit, with witnesses on the edge.

The second checker finds the least Λ of each sector and the greatest lower end. The verifier must
accept just inside those and reject just outside, so the two have the same operators and the same
honest run.
"""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

from certify.certificate import check_file
from examples.second_checker import claims, inequality
from examples.second_checker.exact import Exact
from examples.second_checker.optical import Optical
from examples.second_checker.refusal import Refusal
from examples.second_checker.rounds import size
from examples.second_checker.shape import HINTS, read, read_claim

KINDS = ["laser", "single-photon-source", "pair-source"]


def figure(rng, low, high):
    return Fraction(rng.randint(low, high), 100)


def ranged(rng, x, chance):
    return {"nominal": x, "low": x * 9 / 10, "high": x * 11 / 10} if rng.random() < chance else x


def ket(rng):
    return [rng.randint(1, 3), f"{rng.randint(-2, 2)}+{rng.randint(0, 2)}*i"]


def receiver(rng, chance):
    """Two settings that share detectors. The second leaves one of them out."""

    def element(announce, value, detector, **form):
        return {"announce": announce, "value": value, "detector": detector, "weight": "1/2", **form}

    x, y = rng.randint(-2, 2), rng.randint(1, 2)
    first = [
        element("Z", 0, 0, ket=[2, f"{x}+{y}*i"]),
        element("Z", 1, 1, ket=[f"{x}-{y}*i", -2]),
        element("X", 1, 2, matrix=[["0.8", "i/5"], ["-i/5", "0.6"]]),
    ]
    second = [element("X", 0, 2, ket=ket(rng)), element("X", 1, 0, ket=ket(rng))]
    return {
        "kind": "written-out",
        "efficiency": [ranged(rng, figure(rng, 70, 80), chance) for _ in range(3)],
        "dark_count": [ranged(rng, figure(rng, 0, 9) / 20, chance) for _ in range(3)],
        "double_clicks": rng.choice(["random", "multi"]),
        "settings": [
            {"probability": "0.6", "elements": first},
            {"probability": "0.4", "elements": second},
        ],
    }


def scores(rng, labels):
    """Nearly level, but low for `multi`: else a flag would always be the worst block."""
    spread = rng.choice([Fraction(1, 20), Fraction(1, 20), 2])
    lost = figure(rng, -100, 0)
    return {
        c: spread * figure(rng, -100, 100) + lost * ("lost" in c) - 30 * ("multi" in c)
        for c in labels
    }


def protocol(rng, kind, chance):
    found = {"kind": kind, "bob": receiver(rng, chance), "test": [["X", "X"], ["X", "multi"]]}
    found |= {"key": [["Z", "Z"], ["X", "Z"]], "statistics": rng.choice(["full", "errors"])}
    if kind == "pair-source":
        return found | {"alice": receiver(rng, chance)}
    modes = [ket(rng) for _ in range(3)]
    signals = [
        {"announce": a, "value": x, "weight": p, "ket": v, "intensity": rng.randint(0, 1)}
        for a, x, p, v in zip(
            "ZZZXX", "01201", [0.1, 0.3, 0.25, 0.2, 0.15], modes * 2, strict=False
        )
    ]
    bright = figure(rng, 85, 115) if kind == "laser" else figure(rng, 50, 90)
    return found | {
        "signals": signals,
        "intensities": [ranged(rng, x, 0.6) for x in (bright, figure(rng, 0, 30))],
        "key_map": [{"pair": ["Z", "Z"], "map": {"0": "a", "1": "b", "2": "a"}}],
        **({} if kind == "laser" else {"g2": figure(rng, 0, 50)}),
    }


def link(rng, kind):
    parts = [{"share": share, "transmittance": figure(rng, 0, 100)} for share in ("1/3", "2/3")]
    found = {"kind": "link", "profile": parts, "misalignment": figure(rng, 0, 20)}
    found["tan_half_rotation"] = figure(rng, -50, 50)
    pairs = {"mean_pairs": figure(rng, 1, 100), "transmittance_alice": figure(rng, 1, 100)}
    return found | (pairs if kind == "pair-source" else {})


def state(rng, d):
    """Diagonally dominant, and so positive definite."""
    rows = [[d * rng.randint(3, 6)] * d for _ in range(d)]
    for i in range(d):
        for j in range(i):
            x, y = rng.randint(-2, 2), rng.randint(0, 1)
            rows[i][j], rows[j][i] = f"{x}+{y}*i", f"{x}-{y}*i"
    return rows


def strings(x):
    if isinstance(x, dict):
        return {key: strings(item) for key, item in x.items()}
    return [strings(item) for item in x] if isinstance(x, list) else str(x)


def encoded(claim, witness):
    statement = {"format": "qkd-certify/1", "claim": claim, "witness": witness}
    return json.dumps(strings({"statement": statement, "signatures": []})).encode()


def reason_of(claim, witness):
    try:
        claims.check(encoded(claim, witness))
    except Refusal as refusal:
        return refusal.reason
    return None


def draft(rng, kind, finite, chance, photons):
    """A claim, a witness without marginals, and the second checker's model of them."""
    claim = {"protocol": protocol(rng, kind, chance), "honest": link(rng, kind)}
    claim |= {"rounds": "asymptotic", "entropy_lower": -1000, "ec_efficiency": 1}
    claim["bound"] = {"kind": "asymptotic", "labels": "all"}
    Exact.steps = 0
    model = Optical(*map(read_claim(strings(claim)).get, ("protocol", "honest")))
    hints = {"kappa": "0.9", "lambda": "0.06" if photons else 0, "photons": photons}
    witness = {"bob": hints, "tradeoff": scores(rng, model.cells)}
    witness |= {"alice": hints} if kind == "pair-source" else {}
    hinted = {side: read(HINTS, strings(hints)) for side in ("alice", "bob")}
    if kind == "laser":
        witness["photons"] = hinted["photons"] = rng.randint(1, 3)
    if model.source:
        witness["baseline"] = [figure(rng, -20, 20) / 100 for _ in model.chances]
    groups, blocks = model.parts(hinted)
    left = [size(s.side) for group in groups for corner in group for s in corner]
    witness["states"] = [state(rng, a * size(b)) for a in left if a > 1 for b in blocks]
    witness["state_indices"] = list(range(len(witness["states"])))
    if finite:
        del claim["entropy_lower"], claim["ec_efficiency"]
        claim |= {"rounds": 10, "key_length": 1, "leak_bits": 0, "secrecy": 0.1, "correctness": 0.1}
        claim["bound"] = {"kind": "weighted-renyi", "alpha": "1.25"}
        witness["tradeoff"] = {c: x - 20 for c, x in witness["tradeoff"].items()}
        claim["acceptance"] = {"kind": "none", "weights": witness["tradeoff"]}
    return claim, witness, model, left


def least_eigenvalues(claim, witness, sectors):
    """Of the slack, for each sector."""
    found = []

    def record(slack):
        rows = [[complex(float(z.real.mid), float(z.imag.mid)) for z in r] for r in slack.tolist()]
        found.append(np.linalg.eigvalsh(rows)[0])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(inequality, "need_definite", record)
        reason_of(claim, witness)
    return np.reshape(found, (sectors, -1)).min(axis=1)


def compare(seed, kind, finite, path, chance=0.1, photons=1, most_sectors=3):
    def verdict(claim, witness):
        path.write_bytes(encoded(claim, witness))
        return check_file(path).reason

    def marginals(values):
        sizes = left if model.source else [1] * len(left)
        return {
            "marginals": [np.diag([x] * d).tolist() for x, d in zip(values, sizes, strict=True)]
        }

    rng = random.Random(seed)
    claim, witness, model, left = draft(rng, kind, finite, chance, photons)
    if finite and not model.source:  # each Λ is 1, so the scores move to the edge instead
        edge = -5 * np.log2(1 - least_eigenvalues(claim, witness, len(left)).min())
        for step, reason in ((-1e-9, "key-too-long"), (1e-9, "operator-inequality")):
            moved = {c: float(x) + edge + step for c, x in witness["tradeoff"].items()}
            assert verdict(claim, witness | {"tradeoff": moved}) == reason
        return
    edge = -least_eigenvalues(claim, witness | marginals([0] * len(left)), len(left))
    for k in rng.sample(range(len(left)), min(most_sectors, len(left))):
        lowered = edge + 1e-12 * np.where(np.arange(len(left)) == k, -1, 1)
        assert verdict(claim, witness | marginals(lowered)) == "operator-inequality"
    witness |= marginals(edge + 1e-12)
    if finite:
        assert verdict(claim, witness) == reason_of(claim, witness) == "key-too-long"
        return
    ends = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(claims, "below", lambda _, end: ends.append(end) or True)
        assert reason_of(claim, witness) is None
    lower = Fraction(int((ends[0] * 10**30).a), 10**30)
    for step, reason in ((-1, None), (1, "entropy-not-enclosed")):
        assert verdict(claim | {"entropy_lower": lower + Fraction(step, 10**25)}, witness) == reason


@pytest.mark.parametrize("finite", [True, False], ids=["weighted-renyi", "asymptotic"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_edge_is_in_the_same_place(kind, finite, tmp_path):
    compare(1, kind, finite, tmp_path / "edge.json")
