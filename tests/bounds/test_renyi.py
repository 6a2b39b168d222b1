"""The verifier's tangent of Ψ against the sandwiched entropy, and BB84's closed form."""

from fractions import Fraction

import numpy as np
import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from certificates.vectors.script.vector import edit, plus
from certify.errors import Reason
from certify.format.statement import read_statement
from certify.kernel.verify import finite_theorem
from numeric.api import prove
from tests.support.definitions import array, number, rounds, weighted_psi, written
from tests.support.formulas import terms
from tests.support.kernel import named
from tests.support.samples import check, floats, random_protocol, random_state, states_around
from tests.support.vectors import statement


def slack(certificate):
    claim, witness = read_statement(certificate)
    with ctx.workprec(128):
        theorem = finite_theorem(claim, witness, claim.setup.rounds())
        return floats(next(theorem.slacks([witness.states[0].ball()])))


def with_scores(certificate, f):
    scores = {label: f"{value:.17g}" for label, value in f.items()}
    return edit(certificate, {"witness.tradeoff": scores, "acceptance.weights": scores})


@pytest.mark.parametrize("alpha", ["1.001", "1.3", "1.95"])
@named(
    "alice, bob, source, coin, rank",
    {
        "qubits": (2, 2, False, False, 4),
        "repeated eigenvalues": (2, 2, False, True, 1),
        "singular announcements": (3, 3, False, False, 9),
        "source": (2, 3, True, False, 6),
        "source with a coin": (3, 2, True, True, 1),
    },
)
def test_the_tangent_touches_psi_and_lies_above_it(alice, bob, source, coin, rank, alpha):
    rng, size = np.random.default_rng(alice + 10 * bob), alice * bob
    protocol = random_protocol(rng, alice, bob, source, coin)
    outcomes = list(rounds(protocol))
    f = {label: rng.uniform(-2, 2) for label, *_ in outcomes}
    point = random_state(rng, size, rank) + np.eye(size) / 20
    changes = {
        "protocol": protocol,
        "honest": {"kind": "ket", "ket": ["1"] * size, "white_noise": "1"},
        "bound.alpha": alpha,
        "witness.state": written(point),
    }
    if source:
        changes["witness.marginal"] = written(np.zeros((alice, alice)))
    found = slack(with_scores(edit(statement("renyi-variable"), changes), f))
    tangent = np.eye(size) * (not source) - found

    def gap(state):
        return np.trace(tangent @ state).real - weighted_psi(outcomes, state, float(alpha), f)

    assert gap(point) == pytest.approx(0, abs=1e-11)
    assert min(map(gap, states_around(rng, point, count=2))) > -1e-11


@pytest.mark.parametrize("name", ["renyi-source", "renyi-mixed-source"])
def test_no_channel_beats_a_certified_source(name):
    certificate, rng = statement(name), np.random.default_rng(1)
    witness, outcomes = certificate["witness"], list(rounds(certificate["claim"]["protocol"]))
    f = {c: number(value) for c, value in witness["tradeoff"].items()}
    f |= {f"X={x}/X={y}": f["ok" if x == y else "error"] for x in "01" for y in "01"}
    alpha, totals = number(certificate["claim"]["bound"]["alpha"]), []
    for state in states_around(rng, array(witness["state"])):
        values, vectors = np.linalg.eigh(np.einsum("ikjk->ij", state.reshape(2, 2, 2, 2)))
        scale = np.kron(vectors / np.sqrt(values) @ vectors.conj().T, np.eye(2))
        totals.append(weighted_psi(outcomes, scale @ state @ scale, alpha, f))
    assert 1 - 1e-9 < max(totals) < 1 + 1e-12


def best_score(p_z, qber, alpha):
    """BB84's best mean score: Eve picks the phase error rate e."""
    a = 1 - 1 / alpha

    def score(e):
        divergence = qber * np.log2(qber / e) + (1 - qber) * np.log2((1 - qber) / (1 - e))
        secret = 1 - np.log2(e ** (1 / alpha) + (1 - e) ** (1 / alpha)) / a
        return (1 - p_z) ** 2 * divergence / a + p_z**2 * secret

    return minimize_scalar(score, bounds=(qber, 0.5), options={"xatol": 1e-12}).fun


@named(
    "p_z, qber, alpha",
    {"short": (0.7, 0.01, 1.03), "noisy": (0.8, 0.05, 1.001), "long": (0.95, 0.02, 1.00001)},
)
def test_bb84_reaches_its_closed_form(p_z, qber, alpha):
    result = prove("bb84", p_z=p_z, qber=qber, alpha=alpha, rounds=10**9, test="none").result
    assert -1e-10 < best_score(p_z, qber, alpha) - result.terms["entropy"] / 10**9 < 1e-7


@given(
    seed=st.integers(0, 2**32),
    size=st.sampled_from([0, 1e-6, 1e-3, 0.02]),
    excess=st.sampled_from([-1e-9, 1e-9, 1e-3]),
)
def test_no_edit_verifies_above_the_closed_form(seed, size, excess):
    """Move the state, the order and the scores, then raise the scores to the verifier's limit."""
    rng, base = np.random.default_rng(seed), statement("renyi-variable")
    alpha = 1 + (number(base["claim"]["bound"]["alpha"]) - 1) * (1 + size * rng.normal())
    state = array(base["witness"]["state"]) + size * random_state(rng, 4)
    moved = {"bound.alpha": repr(alpha), "witness.state": written(state), "leak_bits": "0"}
    f = {c: number(x) + size * rng.normal() for c, x in base["witness"]["tradeoff"].items()}
    edited = with_scores(edit(base, moved), f)
    room = -np.log2(1 - np.linalg.eigvalsh(slack(edited))[0]) / (1 - 1 / alpha)
    shift = plus(Fraction(f"{room + excess:.17g}"))
    edited = edit(edited, {"witness.tradeoff": shift, "acceptance.weights": shift})
    q = {"ok": "0.0099", "error": "0.0001", "key": "0.81", "discarded": "0.18"}
    found = terms(edited, expected=q)
    length = int(sum(found.values()))
    result = check(edit(edited, {"key_length": str(max(length, 1))}))
    if excess > 0:
        assert result.reason == Reason.OPERATOR
    else:
        assert result.reason == (None if length >= 1 else Reason.KEY_LENGTH)
        assert found["score"] / 10**5 < best_score(0.9, 0.01, alpha)
