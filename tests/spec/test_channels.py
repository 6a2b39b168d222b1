"""Honest channels: the presets' figures, given states and sources."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from certify.errors import InputError
from numeric.spec.load import load_spec

Y_SOURCE = {
    "source": [
        {"announce": "Y", "value": 0, "weight": 0.5, "ket": [1, 1j]},
        {"announce": "Y", "value": 1, "weight": 0.5, "ket": [1, -1j]},
    ],
    "bob": [
        {"announce": "Y", "value": 0, "ket": [1, 1j]},
        {"announce": "Y", "value": 1, "remainder": True},
    ],
    "key": [["Y", "Y"]],
    "test_probability": 0.5,
    "statistics": "errors",
}


def load(protocol, channel, **overrides):
    protocol = {"preset": protocol, "p_z": 0.5} if isinstance(protocol, str) else protocol
    return load_spec({"protocol": protocol, "channel": channel, "run": {"rounds": 99}}, overrides)


def masses(spec):
    run = spec.setup().check()
    return {label: float(run.mass(label).ball().real) for label in run.rounds.labels}


def state(spec):
    return np.array(spec.setup().check().state.ball().tolist(), dtype=complex)


def test_irrational_figures_have_fifteen_digits():
    with mpmath.workdps(40):
        lossy = mpmath.nstr(mpmath.power(10, mpmath.mpf("-0.3")), 15)
        optical = mpmath.nstr(mpmath.power(10, mpmath.mpf("-0.33")) / 2, 15)
    assert load("pm-bb84", {"qber": 0, "loss_db": 3}).honest["transmittance"] == lossy
    spec = load("optical-bb84", {"distance_km": 33, "detector_efficiency": 0.5})
    assert Fraction(spec.honest["transmittance"]) == Fraction(optical)
    assert spec.open == ("mean_pairs",)


@pytest.mark.parametrize("degrees", [0, 11, -11, 90, -90, 135, 180, 1000.5])
def test_any_rotation_gives_its_state(degrees):
    phase = np.exp(1j * math.radians(degrees))
    ket = np.array([phase, 0, 0, 1 / phase])
    found = state(load("six-four", {"qber": 0, "rotation_deg": degrees}))
    assert found == pytest.approx(np.outer(ket, ket.conj()) / 2, abs=1e-14)


def test_loss_and_white_noise_are_the_presets_channel():
    ours = load("pm-bb84", {"white_noise": 0.04, "loss_db": 3}).setup().check()
    assert ours.state == load("pm-bb84", {"qber": 0.02, "loss_db": 3}).setup().check().state


def test_kraus_operators_act_on_the_signal_not_on_its_transpose():
    turn = [[0.6, 0.8], [-0.8, 0.6]]  # it leaves the Y states alone
    flip = [[0.6, 0], [0, 0.6]], [[0.8, 0], [0, -0.8]]
    assert masses(load(Y_SOURCE, {"kraus": [turn]}))["error"] == 0
    assert masses(load(Y_SOURCE, {"kraus": flip}))["error"] == pytest.approx(0.64)
    assert not load(Y_SOURCE, {"kraus": flip}).notes


def test_a_channel_may_have_more_kraus_operators_than_it_needs():
    many = [[[0.2, 0], [0, 0.2]]] * 9 + [[[0.2, 0], [0, -0.2]]] * 14 + [[[0.1, 0], [0, -0.1]]] * 8
    assert masses(load(Y_SOURCE, {"kraus": many}))["error"] == pytest.approx(0.64)


def test_too_many_products_of_kraus_entries_have_a_way_forward(monkeypatch):
    monkeypatch.setattr("numeric.spec.channel.KRAUS_PRODUCTS", 3)
    with pytest.raises(InputError, match=r"past the limit of 3\. Give .* channel\.matrix"):
        load(Y_SOURCE, {"kraus": [np.eye(2)]})


def test_rounded_kraus_operators_are_mended_without_noise():
    kraus = [[[0, 0], [0.032, 0], [0, 0.032]], [[0.999, 0], [0, 0], [0, 0]]]
    spec = load("pm-bb84", {"kraus": [*kraus, [[0, 0.999], [0, 0], [0, 0]]]})
    assert masses(spec)["key"] == pytest.approx(0.032**2 / (0.032**2 + 0.999**2) / 4, rel=1e-12)
    assert masses(spec)["error"] < 1e-16 and "channel.kraus" in spec.notes[0]


@pytest.mark.parametrize("seed", range(3))
def test_a_pure_numpy_state_is_mended(seed):
    ket = np.random.default_rng(seed).normal(size=(4, 2)) @ [1, 1j]
    matrix = np.outer(ket / np.vdot(ket, ket), ket.conj())
    spec = load("bb84", {"matrix": matrix, "white_noise": 0.5})
    assert state(spec) == pytest.approx(matrix / 2 + np.eye(4) / 8, abs=1e-14)
    assert "only to rounding" in spec.notes[0]


def test_a_rounded_trace_is_mended():
    spec = load("bb84", {"matrix": np.diag([0.333, 0.333, 0.333, 0])})
    assert state(spec) == pytest.approx(np.diag([1, 1, 1, 0]) / 3, abs=1e-16)


REFUSED = {
    "short-ket": ("bb84", {"ket": [1, 0]}, "channel.ket: must have dimension 4"),
    "zero-ket": ("bb84", {"ket": [0] * 4}, "^channel: the ket is zero"),
    "two-forms": ("bb84", {"ket": [1] * 4, "qber": 0}, "channel.qber: does not apply"),
    "trace": ("bb84", {"matrix": np.eye(4)}, "channel.matrix: the trace is not 1"),
    "negative": ("bb84", {"matrix": np.diag([1.1, -0.1, 0, 0])}, "not positive"),
    "skew": ("bb84", {"matrix": np.triu(np.ones((4, 4))) / 4}, "not Hermitian"),
    "kraus-without-source": ("bb84", {"kraus": [np.eye(2)]}, "needs a source"),
    "kraus-shape": ("pm-bb84", {"kraus": [np.eye(2)]}, r"kraus\[0\]: must have 3 rows"),
    "kraus-trace": (Y_SOURCE, {"kraus": [np.eye(2) / 2]}, "does not preserve the trace"),
    "no-vacuum": (Y_SOURCE, {"loss_db": 1}, "channel.loss_db: needs a vacuum"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_channel_is_refused(case):
    protocol, channel, cause = REFUSED[case]
    with pytest.raises(InputError, match=cause):
        load(protocol, channel)


@pytest.mark.parametrize("link", [{"transmittance": "10%"}, {"distance_km": 50}])
@pytest.mark.parametrize("noise", [{"qber": 0.01}, {"white_noise": 0.02}])
def test_single_photons_take_the_loss_in_each_form(link, noise):
    assert load("pm-bb84", noise | link).honest == load("pm-bb84", noise | {"loss_db": 10}).honest
