"""The key that the search finds, against BB84's closed forms, optimised by scipy."""

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy.optimize import minimize, minimize_scalar

from numeric import prove
from tests.support.definitions import binary_entropy

SECURITY = {"secrecy": "5e-9", "correctness": "2.5e-9", "ec_efficiency": "1.16"}
HASH_BITS, SECRECY_BITS = 29, np.log2(2e8)


def renyi_bits(n, qber, p_z, a, eta):
    """Eve picks the phase error rate e and, under loss, how often a round is detected."""
    with mp.workdps(40):
        a, qber, p_z, eta = map(mpf, (a, qber, p_z, eta))
        key, test = p_z**2, (1 - p_z) ** 2

        def score(log_odds):
            e = 1 / (1 + mp.exp(-log_odds))
            surprise = (1 - qber) * mp.log((1 - qber) / (1 - e), 2)
            surprise += qber * mp.log(qber / e, 2) if qber else 0
            entropy = 1 - mp.log(e ** (1 - a) + (1 - e) ** (1 - a), 2) / a
            return float(test * surprise / a + key * entropy)

        best = minimize_scalar(score, bounds=(-40, 0), options={"xatol": 1e-9}).fun
    leak = 1.16 * float(key) * (binary_entropy(float(qber)) if qber else 0)
    return n * float(eta) * (best - leak) - HASH_BITS - SECRECY_BITS / float(a)


@pytest.mark.parametrize(
    ("n", "qber", "loss_db"),
    [(10**3, 0, 0), (10**4, 0.01, 0), (10**9, 0.05, 0), (10**16, 0.01, 0), (10**14, 0.01, 60)],
)
def test_weighted_renyi_with_p_z_and_alpha_open(n, qber, loss_db):
    eta = 10 ** (-loss_db / 10)
    keys = {"rounds": n, "qber": qber, "test": "none", **SECURITY}
    found = prove("pm-bb84", loss_db=loss_db, **keys) if loss_db else prove("bb84", **keys)

    def loss(x):
        return -renyi_bits(n, qber, 1 / (1 + np.exp(x[0])), np.exp(min(x[1], -0.7)), eta) / (
            n * eta
        )

    start = [-np.log(n * eta) / 6, -np.log(n * eta) / 2]
    options = {"xatol": 1e-2, "fatol": 1e-9}
    best = -minimize(loss, start, method="Nelder-Mead", options=options).fun * n * eta
    assert best * (1 - 2e-5) - 2 <= found.result.key_length <= best * (1 + 1e-7)


def eat_bits(n, qber, p_z, tolerance, cap, e, x):
    """With the tangent at phase error rate e. Eve can know the secrets of the tests."""
    gamma, key = (1 - p_z) ** 2, p_z**2
    ok = key * (1 + np.log2(1 - e))
    spread = key * np.log2((1 - e) / e)
    h = ok - cap / (gamma * n) * spread * (qber + tolerance / 2)
    v, z = np.sqrt(spread**2 / gamma + 2) + np.log2(163), np.log2(9) + spread
    k = 2 ** (x * z) * np.log(2**z + np.e**2) ** 3 / (6 * (1 - x) ** 3 * np.log(2))
    leak = 1.16 * n * key * (binary_entropy(qber) if qber else 0) + HASH_BITS
    second = x * np.log(2) / 2 * v * v + x * x * k
    return n * (h - second) - leak - 2 * cap - (1 + 1 / x) * SECRECY_BITS


@pytest.mark.parametrize(
    ("n", "qber", "p_z", "cap"),
    [
        (10**5, 0, 0.8, 4200),
        (10**8, 0.01, 0.95, 252000),
        (10**8, 0, 0.95, 252000),
        (10**16, 0.01, 0.9995, 2500250000),
    ],
)
@pytest.mark.parametrize("method", ["direct", "algorithm-1", "algorithm-2"])
def test_eat_renyi_with_a_ball(n, qber, p_z, cap, method):
    keys = {"rounds": n, "qber": qber, "p_z": p_z, "max_tests": cap, "tolerance": 0.005}
    found = prove("bb84", method=method, **keys, **SECURITY).result.key_length

    def loss(x):
        e, order = np.exp(np.minimum(x, -0.7))
        e = algorithm_2_tangent(n, qber, p_z) if method == "algorithm-2" else e
        return -eat_bits(n, qber, p_z, 0.005, cap, e, order) / n

    options = {"xatol": 1e-5, "fatol": 1e-14}
    best = -n * minimize(loss, [-4, -np.log(n) / 2], method="Nelder-Mead", options=options).fun
    if method == "direct":
        assert best * (1 - 1e-6) - 2 <= found <= best * (1 + 1e-9)
    else:  # an SDP solver's accuracy
        assert found == pytest.approx(best, rel=1e-4, abs=2)


def algorithm_2_tangent(n, qber, p_z):
    """Algorithm 2 maximises its own objective, not the key."""
    c0 = 2 * np.sqrt(np.log(2) * (1 - 2 * np.log2(5e-9 * 2.5e-9 / 4)) / n)

    def loss(t):
        spread = p_z**2 * np.log2(np.expm1(-t))
        mean = p_z**2 * (1 + np.log2(-np.expm1(t))) - qber * spread
        return c0 * np.sqrt(1 + spread**2 / (2 * (1 - p_z) ** 2)) - mean

    return np.exp(minimize_scalar(loss, bounds=(-20, -0.7), options={"xatol": 1e-10}).x)


def test_the_same_spec_gives_the_same_certificate():
    first, second = (prove("optical-bb84", rounds=10**9, distance_km=20).text for _ in range(2))
    assert first == second


@pytest.mark.parametrize("qber", [0.01, 0.12])
def test_six_states_have_the_rate_of_their_bell_diagonal_state(qber):
    weights = np.array([1 - 1.5 * qber, *[qber / 2] * 3])
    found = prove("six-state", qber=qber, p_z=0.9, rounds="asymptotic", ec_efficiency=1)
    assert found.result.key_rate == pytest.approx(0.81 * (1 + weights @ np.log2(weights)), abs=1e-8)
