"""Sums of labels, and the projection behind the asymptotic upper end, against dense matrices."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import acb_mat, arb, ctx

from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.kernel.bounds.asymptotic import Asymptotic
from certify.kernel.bounds.operators import Operators, label_table, unfold
from certify.kernel.model.claim import AsymptoticClaim, Setup, Witness
from certify.kernel.model.honest import State
from tests.support.kernel import ket, named
from tests.support.samples import floats, random_protocol, random_state

PROTOCOLS = {
    "only the trace is fixed": (2, 2, False, False),
    "a source, whose signals do not span its marginal": (3, 2, True, False),
    "a coin, so that labels share cells": (3, 3, False, True),
}


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(128):
        yield


def setup(alice, bob, source, coin):
    protocol = random_protocol(np.random.default_rng(0), alice, bob, source, coin)
    for outcome in protocol["bob"][1:3]:  # `no_click` then holds a part of the key's cells
        del outcome["value"]
    protocol = read_protocol(Field(protocol | {"statistics": "errors"}, "protocol"))
    return Setup(protocol, State(ket(",".join("1" * alice * bob)), Fraction(1)))


def element(rounds, label):
    a, b = ([floats(x.ball()) for x in side.elements] for side in (rounds.alice, rounds.bob))
    return sum(np.kron(a[i], b[j]) for i, j in rounds.cells[label])


@named("alice, bob, source, coin", PROTOCOLS)
def test_label_sum(alice, bob, source, coin):
    rounds = setup(alice, bob, source, coin).check().rounds
    weights = {label: k + 1 for k, label in enumerate(rounds.labels)}
    table = label_table(rounds, {label: arb(k) for label, k in weights.items()})
    left, right = Operators(rounds.alice), Operators(rounds.bob)
    found = floats(unfold(left.rows.transpose() * table * right.rows, left.size, right.size))
    assert np.allclose(found, sum(k * element(rounds, label) for label, k in weights.items()))


@named("alice, bob, source, coin", PROTOCOLS)
def test_the_correction_is_the_projection_on_the_constraints(alice, bob, source, coin):
    claim = AsymptoticClaim(setup(alice, bob, source, coin), coin, 1, 0, 1)
    honest = claim.setup.check()
    labels = honest.rounds.labels if coin else honest.rounds.tests
    units = [np.outer(x, y) for x, y in product(np.eye(alice), repeat=2)]
    constraints = [np.kron(x, np.eye(bob)) for x in (units if source else [np.eye(alice)])]
    constraints += [element(honest.rounds, label) for label in labels]
    span = np.array([x.ravel() for x in constraints]).T
    difference = random_state(np.random.default_rng(1), alice * bob)
    expected = span @ np.linalg.lstsq(span, difference.ravel(), rcond=1e-10)[0]
    theorem = Asymptotic(claim, Witness(dict.fromkeys(labels, 0), (honest.state,)), honest)
    found = floats(theorem._correction(acb_mat(difference.tolist())))
    assert np.abs(found.ravel() - expected).max() < 1e-10
