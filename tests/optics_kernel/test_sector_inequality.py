"""The slack in every sector and block, against W and Ψ from their definitions."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import ctx

from certificates.vectors.script.devices import (
    IDEAL,
    IDENTICAL,
    PAIRS,
    basis,
    bbm92,
    emitter,
    hints,
    laser,
    ranged,
    receiver,
)
from certificates.vectors.script.fitted import draft
from certificates.vectors.script.vector import DROP, diagonal, edit
from certify.errors import Reason
from certify.format.statement import read_statement
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.model.claim import Setup
from certify.kernel.verify import finite_theorem
from tests.support import definitions
from tests.support.kernel import named, rejected
from tests.support.optics import floats, protocol
from tests.support.vectors import statement

ALPHA, BASELINE = 1.25, [0.1, -0.2, 0.3, 0, 0.05, 0, -0.1, 0.2]
SCORES = {"Z/Z": "0.5", "W/Z": "-1", "V/Z": "0.25", "*:error": "-2", "*/lost": "0.125", "*/X": "1"}
ACTIVE = receiver("active", [ranged("0.6", "0.7", "0.8"), "0.5"], ["0.01", "0.02"])


def pulses():
    """The intensity of Z depends on the bit. W is a multiple of Z, and V is not."""
    json = laser(ACTIVE) | {"intensities": ["0.5", "0.2"], "key": [[a, "Z"] for a in "ZWV"]}
    table = {"Z": ("0.1", 0, 1), "W": ("0.2", 0, 1), "V": ("0.15", 1, 1), "X": ("0.05", 0, 0)}
    json["signals"] = [
        signal | {"announce": name}
        for name, (weight, *levels) in table.items()
        for signal in basis("X" if name == "X" else "Z", weight, "intensity", *levels)
    ]
    json["signals"][5]["ket"] = ["1", "2*i"]
    return draft(json, SCORES, photons="2", baseline=list(map(str, BASELINE)), bob=hints("1", "0"))


def pairs():
    return draft(bbm92(ACTIVE, IDENTICAL), SCORES, IDEAL | PAIRS, alice=hints("1", "0"))


def theorem_of(drafted, finite):
    if finite:
        claim = {"rounds": "1", "key_length": "1", "secrecy": "0.1", "correctness": "0.1"}
        claim |= {"leak_bits": "0", "entropy_lower": DROP, "ec_efficiency": DROP}
        claim["bound"] = {"kind": "weighted-renyi", "alpha": str(ALPHA)}
        claim["acceptance"] = {"kind": "none", "weights": drafted["witness"]["tradeoff"]}
        drafted = edit(drafted, claim)
    claim, witness = read_statement(drafted)
    if finite:
        return finite_theorem(claim, witness, claim.setup.rounds())
    return Asymptotic(claim, witness, claim.setup.check())


def random_state(size, seed):
    x = np.random.default_rng(seed).normal(size=(size, size, 2)) @ [1, 1j]
    return (x @ x.conj().T + np.eye(size)) / 4


def defined(theorem, sector, block, state, finite):
    """Σ_p 2^(a·f)·Ψ_p, or Σ g·q − W, less Σ_i b_i·Tr(A_i ρ)."""
    f, keys = theorem.witness.tradeoff, theorem.rounds.protocol.key
    sides = (
        zip(side.outcomes, map(floats, side.elements), strict=True) for side in (sector.side, block)
    )
    events, baseline, total = (
        {},
        dict(zip(sector.side.outcomes, theorem.witness.baseline, strict=False)),
        0,
    )
    for ((a, x), left), ((b, y), right) in product(*sides):
        label = f"{a}/{b}" + ((":ok" if x == y else ":error") if a == b == "X" else "")
        kind = "key" if (a, b) in keys and sector.secret else "other"
        events.setdefault(label, []).append((kind, (a, b, kind), x, np.kron(left, right)))
        total -= float(baseline.get((a, x), 0)) * np.trace(np.kron(left, right) @ state).real
    for label, outcomes in events.items():
        score = float(f[label])
        if finite:
            total += definitions.weighted_psi(
                outcomes, state, ALPHA, {"key": score, "other": score}
            )
        else:
            total += score * sum(definitions.probabilities(outcomes, state).values())
            total -= definitions.entropy(outcomes, state, with_tests=False)
    return total


@pytest.mark.parametrize("finite", [True, False], ids=["weighted-renyi", "asymptotic"])
@named("build", {"a laser": pulses, "a pair source": pairs})
def test_each_tangent_touches_at_its_own_state(build, finite):
    drafted = build()
    listed = theorem_of(drafted, finite)
    cases = list(product(listed.sectors, listed.blocks))
    sizes = [sector.side.dimension * block.dimension for sector, block in cases]
    # Blocks of one size take turns at two states, so that some share a state and some do not.
    places = [(size, k % 2) for k, size in enumerate(sizes)]
    wide = [at for at, (sector, _) in zip(places, cases, strict=True) if sector.side.dimension > 1]
    given = sorted(set(wide))
    drafted["witness"]["states"] = [definitions.written(random_state(*at)) for at in given]
    drafted["witness"]["state_indices"] = [str(given.index(at)) for at in wide]
    ceiling = int(finite)
    if "baseline" in drafted["witness"]:
        ceiling = -1
        drafted["witness"]["marginals"] = [
            diagonal(*["-1"] * s.side.dimension) for s in listed.sectors
        ]
    with ctx.workprec(128):
        theorem = theorem_of(drafted, finite)
        slacks = list(theorem.slacks(theorem.states()))
    assert len(slacks) == len(cases) > 15
    for slack, case, at in zip(slacks, cases, places, strict=True):
        state, slack = random_state(*at), np.array(slack.tolist(), complex)
        expected = ceiling * state.trace() - defined(theorem, *case, state, finite)
        assert np.trace(slack @ state) == pytest.approx(expected, abs=1e-9)


def test_the_ceiling_takes_the_worst_corner_of_each_group():
    """Two corners of 0 and of 1 photon, two of four sectors for 2, and the same for the tail."""
    marginals = ["5", "3", diagonal("1", "1"), diagonal("-1", "4"), *"1111", *"0005"]
    marginals += ["-1"] * 4 + ["-2"] * 4
    found = theorem_of(edit(statement("fitted-ranges"), {"witness.marginals": marginals}), False)
    baseline = 0.375 * (0.1 + 0.1) - 0.125 * 0.2
    assert float(found.ceiling().fraction()) == pytest.approx(5 + 3 + 5 - 4 + baseline)


@named(
    "statistics, expected",
    {
        "errors": ("errors", "X/X:ok X/X:error Z/Z Z/X X/Z Z/lost X/lost"),
        "full": (
            "full",
            "Z/Z Z=0/lost Z=1/lost X=0/lost X=1/lost "
            + " ".join(
                f"{a}={x}/{b}={y}" for a, b in ("ZX", "XZ", "XX") for x in "01" for y in "01"
            ),
        ),
    },
)
def test_each_pair_has_labels_of_its_own(statistics, expected):
    json = emitter(IDENTICAL) | {"statistics": statistics}
    rounds = Setup(protocol(json), None).rounds()
    assert (set(rounds.labels), rounds.key_labels) == (set(expected.split()), ("Z/Z",))


def test_a_receiver_has_no_baseline():
    """Eve moves the probabilities of Alice's outcomes, so Σ p·b would not be their cost."""
    claim, witness = read_statement(pairs())
    witness = replace(witness, baseline=(Fraction(1), *[Fraction(0)] * 5))
    with rejected(Reason.MARGINAL, "baseline"):
        Asymptotic(claim, witness, claim.setup.check()).ceiling()
