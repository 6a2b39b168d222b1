"""Seeded random states and protocols, and short ways into the verifier."""

import json

import numpy as np

from certify.certificate import check_text


def check(statement):
    return check_text(json.dumps({"statement": statement, "signatures": []}), "test")


def floats(balls):
    return np.array([[complex(x.mid()) for x in row] for row in balls.tolist()])


def random_state(rng, size, rank=None):
    root = rng.normal(size=(size, rank or size, 2)) @ [1, 1j]
    return root @ root.conj().T / np.vdot(root, root).real


def states_around(rng, centre, count=4):
    """States of every rank, and states ever nearer to the one at which a tangent touches."""
    size = len(centre)
    far = [random_state(rng, size, rank) for rank in range(1, size + 1) for _ in range(count)]
    shares = 10.0 ** -np.arange(1, 7)
    return far + [(1 - t) * centre / np.trace(centre) + t * random_state(rng, size) for t in shares]


def _whole(rng, size):
    return rng.integers(1, 6, size) * rng.choice([-1, 1], size) + 1j * rng.integers(-5, 6, size)


def _outcome(announce, value, weight, ket):
    entries = [f"{int(z.real)}{int(z.imag):+}*i" for z in ket]
    return {"announce": announce, "value": str(value), "weight": weight, "ket": entries}


def random_povm(rng, size):
    """Announcements of rank 2 and 3, a value with two outcomes, a zero element and a remainder."""
    names = [("Z", 0), ("Z", 1), ("X", 0), ("X", 1), ("X", 1)]
    outcomes = [_outcome(*name, "1/6", _whole(rng, size)) for name in names]
    rest = {"announce": "R", "value": "0", "remainder": True}
    return [
        *outcomes,
        _outcome("Z", 2, "0", _whole(rng, size)),
        _outcome("R", 1, "0.1", _whole(rng, size)),
        rest,
    ]


def random_protocol(rng, alice, bob, source=False, coin=False):
    """Any POVMs, with a key map that merges values in one of the key pairs."""
    signals = [_outcome(a, x, "1/6", _whole(rng, alice)) for a in "ZXR" for x in (0, 1)]
    protocol = {
        "kind": "prepare-and-measure" if source else "entanglement-based",
        "source" if source else "alice": signals if source else random_povm(rng, alice),
        "bob": random_povm(rng, bob),
        "key": [["Z", "Z"], ["R", "X"], ["Z", "R"]],
        "statistics": "full",
    }
    if not source:
        protocol["key_map"] = [{"pair": ["Z", "R"], "map": {"0": "a", "1": "b", "2": "a"}}]
    return protocol | ({"test_probability": "0.3"} if coin else {"test": [["X", "X"], ["R", "R"]]})


def random_bases(rng, size):
    """A weakly dependent protocol: two random bases, which Bob conjugates."""
    normals = {name: _whole(rng, size) for name in "ZX"}
    bases = {
        n: np.vdot(v, v) * np.eye(size) - 2 * np.outer(v, v.conj()) for n, v in normals.items()
    }
    alice, bob = (
        [_outcome(n, k, "0.5", turn(ket)) for n in bases for k, ket in enumerate(bases[n])]
        for turn in (np.asarray, np.conj)
    )
    return {"alice": alice, "bob": bob, "key": [["Z", "Z"]], "test": [["X", "X"]]}
