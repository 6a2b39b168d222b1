"""The packed product of exact matrices, against the sum of its terms."""

import random
from fractions import Fraction

import pytest

from certify.errors import Rejected
from certify.kernel.exact import product as module
from certify.kernel.exact.field import ZERO, exact, zeta
from certify.meter import metered

SIZE = 26


def rows(entry):
    return [{j: x for j in range(SIZE) if (x := entry())} for _ in range(SIZE)]


@pytest.mark.parametrize("orders", [(1, 1), (4, 7), (3, 3)])
@pytest.mark.parametrize("extreme", [False, True])
def test_the_packed_product_is_the_sum_of_its_terms(orders, extreme, monkeypatch):
    rng, packed, pack = random.Random(0), [], module._packed
    monkeypatch.setattr(module, "_packed", lambda *args: packed.append(1) or pack(*args))

    def entry(order):
        def part():
            return -(2**40 - 1) if extreme else Fraction(rng.randint(-99, 99), rng.randint(1, 6))

        return sum((exact(part()) * zeta(order, k) for k in range(max(1, order // 2))), ZERO)

    left, right = (rows(lambda order=order: entry(order)) for order in orders)
    found = module.matrix_product(left, right, SIZE)
    assert packed
    for i in (0, SIZE - 1):
        for j in range(SIZE):
            terms = (x * right[k].get(j, ZERO) for k, x in left[i].items())
            assert found[i].get(j, ZERO) == sum(terms, ZERO)


def test_the_packed_product_is_charged_before_it_runs(monkeypatch):
    ones = rows(lambda: exact(1))
    monkeypatch.setattr(module, "_packed", None)
    with metered(1000, "work"), pytest.raises(Rejected, match="past the limit"):
        module.matrix_product(ones, ones, SIZE)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("odd", [2**300, Fraction(1, 2**300), Fraction(1, 3**700)])
def test_one_long_entry_among_short_ones(side, odd, monkeypatch):
    """Packing is made free, so that it is taken whenever it can be."""
    monkeypatch.setattr(module, "packed_steps", lambda *sizes: 0)
    factors = [[[1, -2], [3, Fraction(1, 5)]], [[-1, 4], [Fraction(2, 7), 1]]]
    factors[side][0][1] = odd
    left, right = ([dict(enumerate(map(exact, row))) for row in x] for x in factors)
    found = module.matrix_product(left, right, 2)
    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
        assert found[i][j].fraction() == sum(factors[0][i][k] * factors[1][k][j] for k in (0, 1))


@pytest.mark.parametrize(
    "row, column",
    [
        ([255] * 7, [-255] * 7),
        ([1023, Fraction(1, 1009), Fraction(1, 1013)], [1] * 3),
        ([1] * 3, [1023, Fraction(1, 1009), Fraction(1, 1013)]),
    ],
)
def test_a_sum_that_fills_its_bits(row, column, monkeypatch):
    monkeypatch.setattr(module, "packed_steps", lambda *sizes: 0)
    left, right = [dict(enumerate(map(exact, row)))], [{0: exact(x)} for x in column]
    expected = sum(x * y for x, y in zip(row, column, strict=True))
    assert module.matrix_product(left, right, 1) == [{0: exact(expected)}]
