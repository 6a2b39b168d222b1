"""Sources, overrides, defaults, and the keys that go together."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from certify.errors import InputError
from numeric.spec.load import load_spec

BASE = {"qber": 0.01, "rounds": 1e6}
FILE = """[protocol]
preset = "bb84"
p_z = 0.9
[channel]
qber = 0.01
[run]
rounds = 1e6
"""
BALL = {"test": "ball", "tolerance": 0.01, "max_tests": 500}
LINEAR = {"inequalities": [{"weights": {"key": 1}, "at_least": 5}]}


def document(run=(), acceptance=(), **sections):
    return {
        "protocol": {"preset": "bb84", "p_z": 0.9},
        "channel": {"qber": 0.01},
        "run": {"rounds": 10**6} | dict(run),
        "acceptance": dict(acceptance),
    } | sections


def test_every_kind_of_source_gives_the_same_spec(tmp_path):
    path = tmp_path / "spec.toml"
    path.write_bytes(FILE.replace("\n", "\r\n").encode("utf-16"))
    flags = BASE | {"p_z": "90%", "alpha": None}
    specs = [load_spec(source) for source in (path, str(path), document())]
    specs += [load_spec("BB84", flags), load_spec(None, flags | {"preset": "bb84", "dimension": 2})]
    assert all(spec == pickle.loads(pickle.dumps(specs[0])) for spec in specs)
    assert specs[0].fields() == {
        "protocol": {"kind": "preset", "preset": "bb84", "p_z": "0.9"},
        "honest": {"kind": "preset", "qber": "0.01"},
    }


@pytest.mark.parametrize(
    "tenth", [0.1, np.float32(0.1), np.array(0.1), Decimal("0.10"), Fraction(1, 10), 0.1 + 0j]
)
def test_python_numbers_are_read_as_they_print(tenth):
    spec = load_spec("bb84", {"qber": tenth, "rounds": np.int64(1000)})
    assert (spec.honest["qber"], spec.rounds) == ("0.1", 1000)


def test_defaults_are_recorded_where_they_apply():
    security = {"secrecy": "1e-10", "correctness": "1e-10", "method": "direct"}
    spec = load_spec("bb84", BASE)
    assert spec.open == ("p_z",)
    assert spec.defaults == security | {
        "bound": "weighted-renyi",
        "test": "threshold",
        "ec_efficiency": "1.16",
        "abort_probability": "1e-3",
    }
    spec = load_spec(document({"leak_bits": 9}, BALL))
    assert spec.defaults == security | {"bound": "eat-renyi"}
    spec = load_spec(document({"rounds": "asymptotic"}))
    assert spec.defaults == {"ec_efficiency": "1.16", "method": "direct", "monitor": "tests"}


# name: the file's run and acceptance, the overrides, the fields that result, a word of the notes
SETTLED = {
    "tolerance-means-ball": ({}, {"tolerance": 0}, {}, {"test": "ball", "bound": "eat-renyi"}, ""),
    "inequalities-mean-linear": ({}, LINEAR, {}, {"test": "linear"}, ""),
    "algorithm-means-eat": ({"method": "algorithm-1"}, {}, {}, {"bound": "eat-renyi"}, ""),
    "capped-threshold": ({"bound": "eat-renyi"}, {"max_tests": 9}, {}, {"max_tests": 9}, ""),
    "abort-without-test": (
        {},
        {"test": "none", "abort_probability": 0.1},
        {},
        {"test": "none"},
        "",
    ),
    "override-wins": ({"secrecy": 0.5}, {}, {"secrecy": 0.25}, {"secrecy": 0.25}, ""),
    "leak-displaces": ({"ec_efficiency": 2}, {}, {"leak_bits": 7}, {"leak_bits": 7}, ""),
    "efficiency-displaces": ({"leak_bits": 7}, {}, {"ec_efficiency": 2}, {"leak_bits": None}, ""),
    "fixed-displaces": ({}, BALL, {"fixed_tests": "expected"}, {"max_tests": None}, ""),
    "low-efficiency": ({"ec_efficiency": 0.5}, {}, {}, {"ec_efficiency": 0.5}, "below 1"),
    "new-test": ({}, BALL, {"test": "none"}, {"tolerance": None}, "acceptance.tolerance"),
    "new-test-after-linear": ({}, LINEAR, {"test": "none"}, {"inequalities": ()}, "inequalities"),
    "new-bound": ({"alpha": 1.5}, {}, {"bound": "eat-smooth"}, {"alpha": None}, "run.alpha"),
    "new-bound-drops-ball-and-method": (
        {"bound": "eat-renyi", "method": "algorithm-2"},
        BALL,
        {"bound": "weighted-renyi"},
        {"test": "threshold", "method": "direct", "max_tests": None},
        "acceptance.test",
    ),
    "new-bound-drops-none": (
        {},
        {"test": "none"},
        {"bound": "eat-renyi"},
        {"test": "threshold"},
        "acceptance.test",
    ),
    "none-drops-method": (
        {"method": "algorithm-1"},
        {},
        {"test": "none"},
        {"bound": "weighted-renyi", "method": "direct"},
        "run.method",
    ),
    "asymptotic": (
        {"leak_bits": 7},
        BALL,
        {"rounds": "asymptotic"},
        {"rounds": None, "bound": "asymptotic", "leak_bits": None},
        "run.leak_bits",
    ),
    "finite-again": (
        {"rounds": "asymptotic", "monitor": "all"},
        {},
        {"rounds": 9},
        {"rounds": 9},
        "run.monitor",
    ),
}


@pytest.mark.parametrize("case", SETTLED)
def test_keys_are_settled(case):
    run, acceptance, overrides, fields, note = SETTLED[case]
    spec = load_spec(document(run, acceptance), overrides)
    assert {name: getattr(spec, name) for name in fields} == fields
    assert note in " ".join(spec.notes) and bool(note) == bool(spec.notes)


def linear(**inequality):
    return document({}, {"inequalities": [inequality]})


def test_inequalities_get_a_weight_for_every_label():
    rate = {"weights": {"error": 1, "tests": -0.25}, "at_most": 0}
    both = {"weights": {"rounds": 1, "key": -1}, "at_least": 1e5, "at_most": 1.1e5}
    found = load_spec(document({}, {"inequalities": [rate, both]})).inequalities
    assert [(one.weights, one.at_least) for one in found] == [
        ({"ok": 0.25, "error": -0.75, "key": 0, "discarded": 0}, 0),
        ({"ok": 1, "error": 1, "key": 0, "discarded": 1}, 100_000),
        ({"ok": -1, "error": -1, "key": 0, "discarded": -1}, -110_000),
    ]


LOOP = []
LOOP.append(LOOP)
REFUSED = {
    "nothing": (None, {}, "protocol.preset: is missing"),
    "no-rounds": ("bb84", {"qber": 0}, "run.rounds: is missing"),
    "no-qber": ("bb84", {"rounds": 9}, "channel.qber: is missing"),
    "misspelt-preset": ("bb48", {}, "neither a preset nor a file. Did you mean 'bb84'"),
    "no-file": ("absent.toml", {}, "absent.toml: cannot be read"),
    "no-spec": (3, {}, "not int"),
    "misspelt-section": (document(chanel={}), {}, "Did you mean 'channel'"),
    "no-section": (document(qber=1), {}, r"belongs in \[channel\]"),
    "section-is-a-value": (document(channel=1), {}, "must be a section"),
    "wrong-section": (document({"qber": 0}), {}, r"run: .* belongs in \[channel\]"),
    "misspelt-key": (document({"secrcy": 0}), {}, "Did you mean 'secrecy'"),
    "misspelt-override": (document(), {"round": 1}, "Did you mean 'rounds'"),
    "wrong-test": (document(protocol={"test": "ball"}), {}, r"test is in \[acceptance\]"),
    "boolean": (document(), {"qber": True}, "channel.qber: must be one number"),
    "nan": (document(), {"qber": float("nan")}, "must be finite"),
    "huge": (document(), {"qber": Decimal("1e999999999")}, "past the limit"),
    "long": (document(), {"rounds": 10**5000}, "past the limit"),
    "loop": (document(channel={"ket": LOOP}), {}, "nesting"),
    "object": (document(), {"qber": object()}, "type object"),
    "escape": (document({"\x1b[2J": 1}), {}, r"\\x1b"),
    "loss-for-bb84": (document(), {"loss_db": 3}, "channel.loss_db: does not apply to bb84"),
    "coin-for-bb84": (document(), {"test_probability": 0.1}, "does not apply to the preset"),
    "qutrit-bb84": (document(), {"dimension": 3}, "protocol.dimension: bb84 is for qubits"),
    "past-noise": (document(), {"qber": 0.6}, "at most 1/2"),
    "both-leaks": (document({"leak_bits": 1, "ec_efficiency": 1}), {}, "not both"),
    "both-leak-flags": (document(), {"leak_bits": 1, "ec_efficiency": 1}, "not both"),
    "tolerance": (document({}, {"test": "threshold", "tolerance": 0}), {}, "tolerance: goes with"),
    "tolerance-flag": (document(), {"test": "none", "tolerance": 0}, "tolerance: goes with"),
    "same-test": (document({"alpha": 1.5}, BALL), {"test": "ball"}, "run.alpha: goes with"),
    "monitor": (document({"monitor": "all"}), {}, "an asymptotic run"),
    "no-tolerance": (document(), {"test": "ball"}, "tolerance: is missing"),
    "renyi-ball": (document({"bound": "weighted-renyi"}, BALL), {}, "ball goes with the EAT"),
    "eat-none": (document({"bound": "eat-renyi"}), {"test": "none"}, "goes with weighted-renyi"),
    "renyi-algorithm": (document({"bound": "weighted-renyi"}), {"method": "algorithm-1"}, "EAT"),
    "renyi-cap": (document(), {"max_tests": 5}, "max_tests: goes with"),
    "smooth-fixed": (document({"bound": "eat-smooth"}, BALL), {"fixed_tests": 5}, "and eat-renyi"),
    "too-many-fixed": (document({}, BALL), {"fixed_tests": 1e7}, "more than the 1,000,000"),
    "eat-source": ("pm-bb84", BASE | {"bound": "eat-renyi"}, "run.bound: .*marginal fixed"),
    "no-inequalities": (document(), {"test": "linear"}, "inequalities: is missing"),
    "empty-inequalities": (document({}, {"inequalities": []}), {}, "lists no inequality"),
    "misspelt-label": (linear(weights={"eror": 1}, at_most=0), {}, r"\[0\].weights: .*'error'"),
    "no-end": (linear(weights={"ok": 1}), {}, "give at_least"),
    "no-weight": (linear(weights={}, at_least=1), {}, "weighs 0"),
    "crossed-ends": (linear(weights={"ok": 1}, at_least=2, at_most=1), {}, "no run can pass"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_spec_is_refused(case):
    source, overrides, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        load_spec(source, overrides)


def test_an_error_names_the_file_or_the_place_given(tmp_path):
    path = tmp_path / "spec.toml"
    path.write_text(FILE + "alpha = 3")
    with pytest.raises(InputError, match=r"spec.toml: run\.alpha: must be below 2"):
        load_spec(path)
    for source in (path, tmp_path / "absent.toml"):
        with pytest.raises(InputError, match=r"^claims\.csv, line 3: "):
            load_spec(source, where="claims.csv, line 3")
