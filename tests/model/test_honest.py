"""Honest runs against closed forms."""

from dataclasses import replace
from fractions import Fraction
from math import atan, cos, log2, sin

import pytest

from certify.errors import Reason
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import Setup
from certify.kernel.model.honest import State
from certify.kernel.model.link import Link
from certify.kernel.model.presets import CHANNELS, Preset
from tests.support.kernel import ket, matrix, named, rejected

P_Z, QBER = Fraction(4, 5), Fraction(3, 100)
KEY, TEST, MIXED = P_Z**2, (1 - P_Z) ** 2, 2 * P_Z * (1 - P_Z)
BB84, PM = Preset("bb84", P_Z), Preset("pm-bb84", P_Z)


def run(name, *channel, dimension=2):
    values = dict(zip(CHANNELS[name], map(Fraction, channel), strict=True))
    return Setup(Preset(name, P_Z, dimension), values).check()


def binary_entropy(p):
    return -sum(x * log2(x) for x in (p, 1 - p) if x)


def expect(honest, distribution, entropy):
    assert {c: honest.probability(c).fraction() for c in honest.rounds.labels} == distribution
    for label, q in honest.distribution().items():
        assert float(q) == pytest.approx(float(distribution[label]))
        assert q.is_zero() == (distribution[label] == 0)
    assert float(honest.correction_entropy()) == pytest.approx(float(entropy), rel=1e-9)


def expect_lossy(honest, gain, error):
    tests = {"ok": gain * (1 - error), "error": gain * error, "no_click": 1 - gain}
    others = {"key": KEY * gain, "discarded": MIXED * gain, "undetected": (1 - TEST) * (1 - gain)}
    distribution = {c: TEST * q for c, q in tests.items()} | others
    expect(honest, distribution, KEY * gain * binary_entropy(error))


@pytest.mark.parametrize("qber", [0, QBER, Fraction(1, 2)], ids=str)
@pytest.mark.parametrize("name, d", [("bb84", 2), *(("two-mub", d) for d in (2, 3, 4, 6, 7))])
def test_two_bases(name, d, qber):
    honest = run(name, qber, dimension=d)
    q = {"ok": TEST * (1 - qber), "error": TEST * qber, "key": KEY, "discarded": MIXED}
    expect(honest, q, KEY * (binary_entropy(qber) + qber * log2(d - 1)))
    assert (honest.rounds.alphabets(), honest.rounds.test_probability()) == ((d, d), TEST)
    honest.rounds.check_weak_dependence()


@pytest.mark.parametrize("tangent", [0, 0.125, -0.5, 1])
def test_six_four(tangent):
    honest, theta = run("six-four", QBER, tangent), 2 * atan(tangent)
    q = {"key": KEY, "discarded": MIXED}
    # (|00⟩ + e^(−2iθ)|11⟩)/√2 has ⟨XX⟩ = cos 2θ and ⟨YX⟩ = −sin 2θ.
    for pair, mean in (("X/X", cos(2 * theta)), ("Y/X", -sin(2 * theta))):
        q[f"{pair}:ok"] = TEST / 4 * (1 + (1 - 2 * QBER) * mean)
        q[f"{pair}:error"] = TEST / 4 * (1 - (1 - 2 * QBER) * mean)
    assert {c: float(x) for c, x in honest.distribution().items()} == pytest.approx(q)
    assert float(honest.correction_entropy()) == pytest.approx(KEY * binary_entropy(QBER))
    assert (honest.rounds.alphabets(), honest.rounds.test_probability()) == ((2, 2), TEST)


@pytest.mark.parametrize("transmittance", [0, Fraction(1, 1000), 1], ids=str)
def test_prepare_and_measure(transmittance):
    expect_lossy(run("pm-bb84", QBER, transmittance), transmittance, QBER)


@named(
    "channel",
    {
        "bright": ("0.3", "0.8", "0", "0"),
        "long fibre": ("0.05", "0.001", "6.02e-6", "0.015"),
        "dark counts alone": ("0", "0.5", "0.01", "0.01"),
        "no loss": ("1", "1", "0", "0"),
    },
)
def test_down_conversion(channel):
    pairs, eta, dark, misalignment = map(Fraction, channel)
    lam = pairs / 2
    b = 1 + 2 * eta * lam - eta**2 * lam
    gain = 1 - 2 * (1 - dark) / (1 + eta * lam) ** 2 + (1 - dark) ** 2 / b**2
    wrong = gain / 2 - (1 - 2 * misalignment) * eta**2 * lam * (1 + lam) / (1 + eta * lam) ** 2 / b
    honest = run("optical-bb84", *channel)
    expect_lossy(honest, gain, wrong / gain)
    assert (honest.rounds.alphabets(), honest.rounds.test_probability()) == ((2, 2), TEST)
    honest.rounds.check_weak_dependence()


def test_gain_against_the_sum_over_photon_pairs():
    """The paper prints a formula that gives −0.022 here."""
    lam, eta = 0.15, 0.8
    pairs = [(n + 1) * lam**n / (1 + lam) ** (n + 2) for n in range(40)]
    series = sum(p * (1 - (1 - eta) ** n) ** 2 for n, p in enumerate(pairs))
    gain = run("optical-bb84", "0.3", "0.8", 0, 0).probability("key").fraction() / KEY
    assert float(gain) == pytest.approx(series, rel=1e-12)
    assert round(gain, 4) == Fraction("0.1697")


def test_a_dark_source_never_clicks():
    expect_lossy(run("optical-bb84", 0, 1, 0, 0), 0, 0)


STATES = {
    "bb84": (("bb84", "0.1"), "0.45,0,0,0.4; 0,0.05,0,0; 0,0,0.05,0; 0.4,0,0,0.45"),
    # tan(θ/2) = 1/2 gives e^(2iθ) = (−7 + 24i)/25.
    "six-four": (
        ("six-four", "0.1", "1/2"),
        "0.45,0,0,0.4*(-7+24*i)/25; 0,0.05,0,0; 0,0,0.05,0; 0.4*(-7-24*i)/25,0,0,0.45",
    ),
    "pm-bb84": (
        ("pm-bb84", "0.1", "0.1"),
        "0.9,0,0,0,0,0; 0,0.09,0,0,0,0.08; 0,0,0.01,0,0,0;"
        "0,0,0,0.9,0,0; 0,0,0,0,0.01,0; 0,0.08,0,0,0,0.09",
    ),
}


@named("arguments, text", STATES)
def test_states(arguments, text):
    assert run(*arguments).state == matrix(text)


def test_the_qutrit_state_is_isotropic():
    entangled = Matrix.outer(ket("1,0,0,0,1,0,0,0,1")) * exact(Fraction(7, 30))
    expected = entangled + Matrix.identity(9) * exact(Fraction(1, 30))
    assert run("two-mub", "0.2", dimension=3).state == expected


def test_the_optical_state():
    # λ = 1/2 and η = 1/2: a side is dark with probability 16/25, and both with 64/121.
    dark, both = Fraction(16, 25), Fraction(64, 121)
    gain, contrast = 1 - 2 * dark + both, Fraction(3, 16) * dark * Fraction(8, 11)
    entries = {(0, 0): both, (4, 8): contrast, (8, 4): contrast}
    entries |= {(k, k): (dark - both) / 2 for k in (1, 2, 3, 6)}
    entries |= {(k, k): gain / 4 + contrast / 2 for k in (4, 8)}
    entries |= {(k, k): gain / 4 - contrast / 2 for k in (5, 7)}
    state = run("optical-bb84", 1, "1/2", 0, 0).state
    assert {at: x.fraction() for at, x in state.entries.items()} == entries


def test_a_written_out_state_is_normalised_and_mixed():
    noisy = Setup(BB84.protocol(), State(ket("3,0,0,3"), 2 * QBER)).check()
    assert noisy.state == run("bb84", QBER).state
    choi = Setup(PM.protocol(), State(ket("0,1,0,0,0,1"), Fraction(3, 10))).check()
    expect_lossy(choi, Fraction(9, 10), Fraction(1, 9))


def test_complex_elements_are_not_transposed():
    protocol = Preset("six-four", P_Z).protocol()
    honest = Setup(protocol, State(ket("1,1,i,i"))).check()  # |+i⟩ ⊗ |+⟩
    assert honest.probability("Y/X:ok").fraction() == TEST / 2


def diagonal(*entries):
    return State(Matrix.of(len(entries), (((k, k), ket(x)[0]) for k, x in enumerate(entries))))


BAD = {
    "wrong dimension": (BB84, State(ket("1,0")), Reason.MALFORMED, "dimension 4, not 2"),
    "zero ket": (BB84, State(ket("0,0,0,0")), Reason.NOT_NORMALISED, "honest: the ket is zero"),
    "trace": (BB84, diagonal("1", "1e-30", "0", "0"), Reason.NOT_NORMALISED, "the trace is not"),
    "negative": (BB84, diagonal("1+1e-60", "-1e-60", "0", "0"), Reason.NOT_POSITIVE, "honest"),
    "not Hermitian": (
        BB84,
        State(matrix("1/4,0,0,0; 1e-30,1/4,0,0; 0,0,1/4,0; 0,0,0,1/4")),
        Reason.NOT_HERMITIAN,
        "honest",
    ),
    "noise above 1": (BB84, State(ket("1,0,0,1"), Fraction(11, 10)), Reason.RANGE, "white_noise"),
    "negative noise": (BB84, State(ket("1,0,0,1"), Fraction(-1, 9)), Reason.RANGE, "white_noise"),
    "not a channel": (PM, diagonal(*"200000"), Reason.NOT_NORMALISED, "preserve the trace"),
    "coherent marginal": (PM, State(ket("1,0,0,1,0,0")), Reason.NOT_NORMALISED, "preserve"),
    "parameters without a preset": (BB84.protocol(), {"qber": QBER}, Reason.MALFORMED, "a ket"),
    "a link without optics": (BB84, Link(((1, 1),), 0, 0), Reason.MALFORMED, "a ket"),
    "negative qber": (BB84, {"qber": -QBER}, Reason.RANGE, "honest.qber"),
    "qber of no state": (BB84, {"qber": Fraction(7, 10)}, Reason.NOT_POSITIVE, "honest"),
    "gain": (PM, {"qber": QBER, "transmittance": 2}, Reason.RANGE, "honest.transmittance"),
    "p_z of 0": (Preset("bb84", Fraction(0)), {"qber": QBER}, Reason.RANGE, "p_z"),
    "p_z of 1": (Preset("bb84", Fraction(1)), {"qber": QBER}, Reason.RANGE, "p_z"),
    "dimension 1": (Preset("two-mub", P_Z, 1), {"qber": QBER}, Reason.RANGE, "dimension"),
}


@named("protocol, honest, reason, words", BAD)
def test_bad_honest_runs(protocol, honest, reason, words):
    with rejected(reason, words):
        Setup(protocol, honest).check()


def test_a_coin_takes_its_share_of_the_rounds_to_correct():
    protocol = replace(BB84.protocol(), test=None, test_probability=Fraction(1, 4))
    found = Setup(protocol, State(ket("1,0,0,1"), 2 * QBER)).check().correction_entropy()
    assert float(found) == pytest.approx(0.75 * KEY * binary_entropy(QBER))


@pytest.mark.parametrize("name", CHANNELS)
def test_presets_test_x_against_x(name):
    protocol = Preset(name, P_Z).protocol()
    assert (protocol.test[0], protocol.statistics) == (("X", "X"), "errors")


def test_alice_has_the_fourier_basis_and_bob_its_conjugate():
    protocol = Preset("two-mub", P_Z, 4).protocol()
    assert protocol.alice[5].operator == ket("1,-i,-1,i")
    assert protocol.bob[5].operator == ket("1,i,-1,-i")


def test_the_cost_of_correction_covers_every_table_within_the_error():
    """Moving P_Z²/4 in each cell makes perfect key rounds useless, which costs a bit each."""
    exact_run = run("bb84", 0)
    assert exact_run.correction_entropy().is_zero()
    assert replace(exact_run, error=KEY / 4).correction_entropy().contains(float(KEY))
