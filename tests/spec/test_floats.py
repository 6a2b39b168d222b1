"""Sides that are valid only to rounding: floats are mended, and decimals are not."""

import numpy as np
import pytest

import certify
import numeric
from certify.errors import InputError
from numeric.spec.load import load_spec
from tests.support import guides


def bases(d, form, weights=(0.9, 1 - 0.9), seed=1):
    random, side = np.random.default_rng(seed), []
    for name, weight in zip("ZXY", weights, strict=False):
        kets = np.linalg.qr(random.normal(size=(d, d)) + 1j * random.normal(size=(d, d)))[0]
        for k, ket in enumerate(kets):
            operator = ket if form == "ket" else np.outer(ket, ket.conj())
            side.append({"announce": name, "value": k, "weight": weight, form: operator})
    return side


def with_remainder(side):
    return [*side[:-1], {k: side[-1][k] for k in ("announce", "value")} | {"remainder": True}]


def element(outcome):
    ket = outcome.get("ket")
    return outcome["weight"] * (outcome["matrix"] if ket is None else np.outer(ket, ket.conj()))


def load(side, d=2, party="alice", **keys):
    bob = [{"announce": "Z", "value": k, "ket": np.eye(d, dtype=int)[k]} for k in range(d)]
    channel = {} if party == "source" else {"ket": np.eye(d, dtype=int).ravel()}
    protocol = {party: side, "bob": bob, "key": [("Z", "Z")]}
    return load_spec({"protocol": protocol, "channel": channel}, {"rounds": 1e8} | keys)


def check(spec, expected):
    found = [
        np.array(e.ball().tolist(), complex) for e in spec.setup().check().rounds.alice.elements
    ]
    assert np.abs(np.array(found) - expected).max() < 1e-11
    (note,) = spec.notes
    assert "rounding of floats" in note


@pytest.mark.parametrize("last", [list, with_remainder])
@pytest.mark.parametrize("form", ["ket", "matrix"])
@pytest.mark.parametrize(
    ("d", "weights"), [(2, (1 / 3,) * 3), (3, (0.5**0.5, 1 - 0.5**0.5)), (10, (0.9, 1 - 0.9))]
)
def test_bases_stay_weakly_dependent(d, weights, form, last):
    side = bases(d, form, weights)
    spec = load(last(side), d, bound="eat-renyi")
    check(spec, [element(outcome) for outcome in side])
    assert ("ket" in spec.protocol["alice"][0]) == (d < 10)


def test_a_povm_that_is_no_set_of_bases():
    kets = [np.array([np.cos(t), np.sin(t)]) for t in 0.1 + np.pi / 3 * np.arange(3)]
    side = [{"announce": "ZZX"[k], "value": k, "weight": 2 / 3, "ket": kets[k]} for k in range(3)]
    check(load(side), [element(outcome) for outcome in side])


@pytest.mark.parametrize(("form", "noise"), [("ket", 0), ("matrix", 0), ("matrix", 0.1)])
def test_a_source(form, noise):
    side = bases(2, form, (1 / 6,) * 3)
    for outcome in side if noise else ():
        outcome["matrix"] = (1 - noise) * outcome["matrix"] + noise * np.eye(2) / 2
    check(load(side, party="source"), [element(outcome).T for outcome in side])


def rounded(first, second):
    kets = [[1, 0], [first, 1]]
    return [{"announce": "Z", "value": k, "weight": second, "ket": kets[k]} for k in (0, 1)]


@pytest.mark.parametrize(
    ("tilt", "weight", "recipe"),
    [
        ("1e-17", 1, True),
        (1e-11, 1, True),
        (0, "0.9999", True),
        (0.1, 1, False),
        (0, "1e400", False),
    ],
)
def test_text_and_larger_misses_are_refused(tilt, weight, recipe):
    with pytest.raises(InputError, match="do not sum to the identity") as caught:
        load(rounded(tilt, weight))
    assert ("exactly orthogonal kets" in str(caught.value)) == recipe


def test_the_manuals_numpy_example(tmp_path, monkeypatch):
    page = "docs/commands.md"
    monkeypatch.chdir(tmp_path)
    exec(guides.blocks(page, "python")[1], names := {})  # noqa: S102
    result = certify.verify_file("cert.json")
    error = 0.98 * np.sin(0.05) ** 2 + 0.01
    limit = 0.81 * (1 + 2.16 * (error * np.log2(error) + (1 - error) * np.log2(1 - error)))
    assert 0.95 * limit < result.key_rate < limit and not result.signers
    assert f"key_length={result.key_length}," in repr(names["certificate"])
    with pytest.raises(InputError, match=r"pass its \.result"):
        certify.key_length(names["certificate"], {})
    text = (guides.ROOT / page).read_text("utf-8")
    assert all(f"| `{name}" in text for name in numeric.__all__)
