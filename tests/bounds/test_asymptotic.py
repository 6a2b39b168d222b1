"""The asymptotic enclosure against closed forms."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certificates.vectors.script.vector import DROP, diagonal, edit
from certify.errors import Reason
from numeric.api import prove
from tests.support.definitions import array, binary_entropy, written
from tests.support.kernel import named
from tests.support.samples import check, random_state
from tests.support.vectors import statement

BB84 = 0.81 * (1 - binary_entropy(0.01))


@named(
    "preset, keys, expected",
    {
        "bb84": ("bb84", {"qber": 0.05}, 1 - binary_entropy(0.05)),
        "bb84, all labels": ("bb84", {"qber": 0.02, "monitor": "all"}, 1 - binary_entropy(0.02)),
        "qutrits": (
            "two-mub",
            {"qber": 0.05, "dimension": 3},
            np.log2(3) - binary_entropy(0.05) - 0.05,
        ),
        "six-four undoes a rotation": (
            "six-four",
            {"qber": 0.02, "rotation_deg": 20},
            1 - binary_entropy(0.02),
        ),
        "a source with loss": (
            "pm-bb84",
            {"qber": 0.02, "loss_db": 10},
            0.1 * (1 - binary_entropy(0.02)),
        ),
    },
)
def test_the_enclosure_holds_the_closed_form(preset, keys, expected):
    result = prove(preset, p_z=0.9, rounds="asymptotic", **keys).result
    assert result.entropy_lower - 1e-14 < 0.81 * expected < result.entropy_upper + 1e-14
    assert result.entropy_upper - result.entropy_lower < 1e-8


@pytest.mark.parametrize("name", ["asymptotic-bb84", "asymptotic-source", "asymptotic-coin"])
def test_the_rate_takes_off_the_leak(name):
    expected = BB84 - 1.16 * 0.81 * binary_entropy(0.01)
    assert 0 < expected - check(statement(name)).key_rate < 1e-8


@given(
    name=st.sampled_from(["asymptotic-bb84", "asymptotic-source"]),
    seed=st.integers(0, 2**32),
    size=st.sampled_from([1e-9, 1e-5, 1e-3, 1]),
    mixing=st.sampled_from(["0", "0.01", "0.5", "1"]),
)
def test_no_witness_state_proves_an_upper_end_below_the_entropy(name, seed, size, mixing):
    base, rng = statement(name), np.random.default_rng(seed)
    state = array(base["witness"]["state"]) * rng.choice([1, 0.5]) + size * random_state(rng, 4)
    changes = {
        "witness.state": written(state),
        "witness.mixing": mixing,
        "witness.tradeoff": {"ok": "-50", "error": "-50"},
        "entropy_lower": "-60",
        "entropy_upper": f"{BB84 - 1e-13:.17g}",
    }
    assert check(edit(base, changes)).reason == Reason.ENTROPY


def test_the_upper_end_corrects_the_statistics_exactly():
    """The identity's projection has error rate 1% in X and none of the coherence that costs Eve."""
    changes = {
        "witness.state": diagonal(*["0.25"] * 4),
        "witness.tradeoff": {"ok": "-1", "error": "-1"},
        "witness.marginal": DROP,
        "entropy_lower": "-2",
        "entropy_upper": "1",
    }
    proof = check(edit(statement("asymptotic-bb84"), changes))._proof
    assert 1 - proof.margins["entropy_upper"] == pytest.approx(BB84, abs=1e-14)
    assert proof.margins["entropy_lower"] == pytest.approx(Fraction(1), abs=1e-30)


def test_the_correction_restores_a_marginal_that_the_labels_fix():
    """Bob has nothing, so W is what a measurement adds to the entropy, in half of the rounds."""
    alice = [{"announce": "Z", "value": x, "ket": [y, x]} for x, y in ("01", "10")]
    protocol = {"kind": "entanglement-based", "statistics": "full", "test_probability": "0.5"}
    protocol |= {"alice": alice, "bob": [{"announce": "Z", "ket": ["1"]}], "key": [["Z", "Z"]]}
    changes = {
        "protocol": protocol,
        "honest": {"kind": "matrix", "matrix": diagonal("0.9", "0.1")},
        "entropy_lower": "-2",
        "entropy_upper": "1",
        "witness": {
            "tradeoff": {"Z=0/Z": "-1", "Z=1/Z": "-1"},
            "state": [["0.5", "0.2"], ["0.2", "0.5"]],
        },
    }
    proof = check(edit(statement("asymptotic-bb84"), changes))._proof
    corrected = np.linalg.eigvalsh([[0.9, 0.2], [0.2, 0.1]])[0]
    expected = (binary_entropy(0.1) - binary_entropy(corrected)) / 2
    assert 1 - proof.margins["entropy_upper"] == pytest.approx(expected, abs=1e-14)
