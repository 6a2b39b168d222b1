"""The evidence in docs/differences-from-the-paper.md, and the forms that the verifier uses."""

from fractions import Fraction
from itertools import product
from math import comb

import pytest
from flint import ctx

from certify.errors import Reason
from certify.format.statement import read_statement
from certify.kernel.bounds.abort import abort_probability
from certify.kernel.bounds.entropy import entropy_gradient
from certify.kernel.model.acceptance import Ball
from certify.kernel.model.claim import Setup
from certify.kernel.model.honest import State
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Outcome, Protocol
from certify.kernel.verify import verify
from tests.support.formulas import log2, real
from tests.support.kernel import ket, matrix, rejected
from tests.support.oracle import mp

N, GAMMA, SECRECY, BETA = 10**8, real("0.0025"), real("5e-9"), real("1.00000868")
G = {"ok": "0.86957813842603", "error": "-3.90220812128522"}
SMOOTH = {"bound": "eat-smooth", "smoothing": "2e-9", "hashing": "1e-9"}


def near(value, within=1e-12):
    return pytest.approx(float(value), rel=within, abs=0)


def terms(bound="eat-renyi", tests=("max_tests", "252000"), **hints):
    """The terms that the verifier proves for the example of docs/certificate-format.md."""
    ball = {"kind": "ball", "centre": {"ok": "0.99", "error": "0.01"}, "tolerance": "0.005"}
    claim = {
        "key_length": "1",
        "rounds": str(N),
        "secrecy": "5e-9",
        "correctness": "2.5e-9",
        "leak_bits": "8458234",
        "bound": {"kind": bound, "test_probability": "0.0025"},
        "protocol": {"kind": "preset", "preset": "bb84", "p_z": "0.95"},
        "acceptance": ball | dict([tests]),
        "honest": {"kind": "preset", "qber": "0.01"},
    }
    entries = {0: "0.25", 3: "0.23751600332263"}
    state = [[entries.get(i ^ j, "0") for j in range(4)] for i in range(4)]
    witness = {"tradeoff": G, "beta": "1.00000868", "state": state} | hints
    proof = verify(*read_statement({"format": "qkd-certify/1", "claim": claim, "witness": witness}))
    return {name: float(term) for name, term in proof.terms.items()}


def one_qubit(**tests):
    """Alice measures a maximally mixed qubit in Z, and Bob has nothing."""
    alice = (Outcome("Z", "0", ket("1, 0")), Outcome("Z", "1", ket("0, 1")))
    protocol = Protocol(alice, (Outcome("Z", "0", ket("1")),), (("Z", "Z"),), **tests)
    return Setup(protocol, State(matrix("1/2, 0; 0, 1/2"))).check()


def test_h_depends_on_the_number_of_tests():
    ok, error, share = real(G["ok"]), real(G["error"]), real("0.0125")

    def mean_score(m):
        """Over all rounds, when the m tests are at the worst edge of the ball."""
        return ((N - m * share) * ok + m * share * (ok + (error - ok) / GAMMA)) / N

    printed = (1 - share) * ok + share * error
    assert mean_score(GAMMA * N) == near(printed)
    assert printed == near(0.8099, 1e-4)
    assert mean_score(252000) == near(0.8095, 1e-4)
    assert mean_score(N) == near(-22.99, 1e-3)
    proved = terms()
    assert (proved["entropy"] + proved["statistics"]) / N == near(mean_score(252000))


def test_the_three_orders_cannot_meet_their_hypotheses():
    deltas = [Fraction(k, 100) for k in range(51, 100)]
    for delta, eta in product(deltas, (1 + Fraction(1, 10**k) for k in range(9))):
        ratio = eta / (eta - 1) - delta / (delta - 1)
        zeta = ratio / (ratio - 1)
        assert (eta - 1) * (delta - 1) * (zeta - 1) < 0


def disclosed(n, gamma, delta):
    """H↑_δ of uniform test values given which rounds are tests, by Arimoto's formula."""
    rounds = ([1 - gamma], [gamma / 4] * 4)
    norms = sum(sum(p**delta for p in joint) ** (1 / delta) for joint in rounds)
    return n * delta / (1 - delta) * log2(norms)


def test_the_test_values_cost_more_than_their_mean_length():
    assert disclosed(10**6, real("0.01"), real("0.5")) == near(42644, 2e-5)
    for delta in ("0.5", "0.9", "0.999"):
        assert disclosed(10**6, real("0.01"), real(delta)) > 10**6 * 0.01 * 2 + 1
    assert -terms(delta="0.75")["test_rounds"] == near(
        disclosed(N, GAMMA, real("0.75")) - 3 * log2(SECRECY)
    )
    assert -terms()["test_rounds"] == near(252000 * 2)


def test_the_coefficient_of_the_acceptance_term():
    for beta, delta in product(map(Fraction, ("1.001", "1.5")), map(Fraction, ("0.6", "0.99"))):
        both = beta / (beta - 1) + delta / (1 - delta)
        assert both == (beta - delta) / ((beta - 1) * (1 - delta))
        assert both > (beta - delta) / ((beta + 1) * (1 - delta))
        alpha = (delta - beta) / (2 * delta - 1 - beta * delta)
        assert both == alpha / (alpha - 1)


def test_the_probability_of_acceptance_cancels():
    """With the verifier's charge, P times the distance from an ideal key is ε_sec at every P."""
    delta, proved = real("0.75"), terms(delta="0.75")
    charge = -proved["hashing"] - proved["test_rounds"] - disclosed(N, GAMMA, delta)
    alpha = (delta - BETA) / (2 * delta - 1 - BETA * delta)
    for accepted in map(real, ("1", "0.5", "1e-6")):
        loss = -(BETA / (BETA - 1) + delta / (1 - delta)) * log2(accepted)
        distance = 2 ** ((alpha - 1) / alpha * (loss - charge))
        assert accepted * distance == near(SECRECY, 1e-9)


def test_the_perturbed_objective_is_not_convex():
    epsilon = real("0.01")

    def noisy_entropy(*diagonal):
        mixed = [(1 - epsilon) * x + epsilon * sum(diagonal) / 2 for x in diagonal]
        return -sum(x * log2(x) for x in mixed if x)

    def perturbed(p):
        return noisy_entropy(p, 0) + noisy_entropy(0, 1 - p) - noisy_entropy(p, 1 - p)

    assert perturbed(0) == perturbed(1) == 0
    assert perturbed(real("0.5")) == near(0.0454, 1e-3)
    assert 3 * epsilon * log2(2 / epsilon) == near(0.229, 2e-3)
    # W itself is zero on every diagonal state, and so is the verifier's tangent.
    honest = one_qubit(test_probability=Fraction(0))
    with ctx.workprec(128):
        tangent = entropy_gradient(honest.rounds, honest.state.ball(), with_tests=False)
    assert all(entry.contains(0) and abs(entry) < 1e-30 for entry in tangent.entries())


def chain_rule(smoothing):
    return -2 * log2(1 - mp.sqrt(1 - (smoothing / 4) ** 2))


def test_the_smooth_chain_rule_is_a_loss():
    assert 2 * chain_rule(real("2.5e-9")) == near(249, 2e-3)
    smoothing = real(SMOOTH["smoothing"])
    spread = 2 * mp.sqrt(N) * log2(19) * mp.sqrt(1 - 2 * log2(smoothing * SECRECY / 4))
    assert chain_rule(smoothing) > 0
    assert -terms(**SMOOTH)["test_rounds"] == near(N * GAMMA * 2 + spread + chain_rule(smoothing))


def test_smoothing_counts_twice_in_the_secrecy():
    assert terms(**SMOOTH)["hashing"] == near(-2 * log2(2 / real("1e-9")))
    with rejected(Reason.RANGE, "2·smoothing + hashing"):
        terms(**SMOOTH | {"smoothing": "2.5e-9", "hashing": "2.5e-9"})


def exactly(m, n, gamma):
    return mp.binomial(n, m) * gamma**m * (1 - gamma) ** (n - m)


def stirling(n, gamma):
    return mp.e**2 * mp.sqrt(gamma * (1 - gamma) * n / (2 * mp.pi))


def test_the_bound_on_the_binomial_factor_is_inverted():
    assert exactly(10**4, 10**6, real("0.01")) == near(0.0040, 1e-2)
    assert stirling(10**6, real("0.01")) == near(293, 2e-3)
    proved = terms(tests=("fixed_tests", "250000"))["hashing"]
    assert proved == near(BETA / (BETA - 1) * log2(SECRECY * exactly(250000, N, GAMMA)))


def test_the_completeness_bound_is_below_the_true_probability():
    n, m, tolerance = 30000, 27000, real("0.1")
    exponent = m * tolerance**2 / (2 * mp.ln2) - 2 * log2(m + 1)
    printed = 2 * mp.exp(-2 * m * real("0.1") ** 2) + mp.exp(-exponent)
    ways, total = comb(n, 16501), 0
    for heads in range(16501, n + 1):
        total, ways = total + ways, ways * (n - heads) // (heads + 1)
    true = Fraction(2 * total, 2**n)
    assert printed == near(1.6e-72, 3e-2)
    assert float(true) == near(2.3e-67, 3e-2)
    honest = one_qubit(test_probability=Fraction(1))
    test = Ball(dict.fromkeys(honest.rounds.tests, Fraction(1, 2)), Fraction(1, 10), n)
    with ctx.workprec(128):
        assert true <= abort_probability(test, honest, n, ()) < 100 * true


def test_the_gain_of_the_down_conversion_source():
    lam, eta = real("0.15"), real("0.8")
    chi = mp.asinh(mp.sqrt(lam))
    pairs = [(k + 1) * mp.tanh(chi) ** (2 * k) / mp.cosh(chi) ** 4 for k in range(100)]
    assert sum(k * p for k, p in enumerate(pairs)) == near(2 * mp.sinh(chi) ** 2)
    gain = sum(p * (1 - (1 - eta) ** k) ** 2 for k, p in enumerate(pairs))
    printed = 1 - 2 / (1 + eta * lam) + 1 / (1 + 2 * eta * lam - eta**2 * lam) ** 2
    assert gain == near(0.1697, 3e-4)
    assert printed == near(-0.022, 2e-2)
    channel = {"mean_pairs": "0.3", "transmittance": "0.8", "dark_count": "0", "misalignment": "0"}
    preset = Preset("optical-bb84", Fraction(1, 2))
    honest = Setup(preset, {name: Fraction(text) for name, text in channel.items()}).check()
    assert float(4 * honest.probability("key").fraction()) == near(gain)
