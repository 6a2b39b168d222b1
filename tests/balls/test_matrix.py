from random import Random

import pytest
from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat

from certify.kernel.balls.matrix import dagger, kron, norm, solve, stack, widen


def test_shapes_that_are_not_square():
    row, column = acb_mat([[1, 2j]]), acb_mat([[3], [4]])
    assert dagger(row) == acb_mat([[1], [-2j]])
    assert kron(row, column) == acb_mat([[3, 6j], [4, 8j]])
    assert kron(row, acb_mat([[1, 5]])) == acb_mat([[1, 5, 2j, 10j]])
    assert stack([row, acb_mat(0, 2), dagger(column)]) == acb_mat([[1, 2j], [3, 4]])


def test_norm_bounds_every_matrix_in_the_ball():
    assert 5 <= norm(acb_mat([[3, 0], [4j, 0]])) < 5.000001
    assert 5 <= norm(acb_mat([[acb(arb(0, 3), arb(0, 4))]])) < 6
    assert not norm(acb_mat([[arb("nan")]])).is_finite()


def test_widen_reaches_every_entry_in_both_parts():
    assert widen(acb_mat(2, 2), arb(1)).contains(acb_mat([[1, -1], [1j, -1j]]))
    assert not widen(acb_mat(1, 1), arb("nan"))[0, 0].is_finite()


@pytest.mark.parametrize("size", [2, 120])
def test_a_solution_is_enclosed_tightly_even_where_elimination_widens_the_balls(size):
    draw = Random(0).randint
    a = fmpq_mat([[fmpq(draw(-99, 99), 7) for _ in range(size)] for _ in range(size)])
    x = fmpq_mat(size, 1, range(size))
    found = solve(arb_mat(a), arb_mat(a * x))
    assert all(entry.contains(k) and entry.rad() < 1e-24 for k, entry in enumerate(found.entries()))


def test_a_singular_system_has_no_finite_solution():
    assert not solve(arb_mat([[1, 1], [1, 1]]), arb_mat([[1], [1]]))[0, 0].is_finite()
