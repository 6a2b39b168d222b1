"""A meter that each costly step charges before it runs. It can only refuse, never accept.

A step is about a microsecond. Prices depend on sizes alone, so no verdict depends on a clock.
benchmarks/worst_case.py holds the prices against real time.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from flint import ctx

from certify.errors import Reason, Rejected


class Meter:
    def __init__(self, limit: int, what: str) -> None:
        self.limit, self.what, self.spent = limit, what, 0


_METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered(limit: int, what: str) -> Iterator[Meter]:
    """Outside such a block, work is free."""
    meter = Meter(limit, what)
    token = _METER.set(meter)
    try:
        yield meter
    finally:
        _METER.reset(token)


def spend(steps: int) -> None:
    if meter := _METER.get():
        meter.spent += steps
        if meter.spent > meter.limit:
            raise Rejected(Reason.LIMIT, f"{meter.what} is past the limit of {meter.limit:,} steps")


def exact_steps(length: int, height: int) -> int:
    """To make a polynomial of `length` coefficients of `height` bits, reduce it and cancel."""
    return 6 + length * (height + 30) * (length + 400) // 80_000 + height * height // 10**6


def memory_steps(length: int, height: int) -> int:
    """A step for each 8 bytes of a number past its first 1,000, so that memory is bounded too."""
    return max(0, (length + 1) * (1 if height < 63 else 8 + height // 64) - 125)


def ball_steps(entries: int = 0, products: int = 0, eigenvectors: int = 0) -> int:
    """For balls handled one by one, terms of matrix products, and the eigenvectors of one block."""
    eig = 3 * eigenvectors * (eigenvectors + 8) ** 2
    return (entries + products // 20 + eig) * ctx.prec // 128


def event_steps(n: int, rank: int, ranks: Sequence[int]) -> int:
    """For all that is done with one event but its spectra, in joint dimension n."""
    entries = rank * sum(ranks)
    products = 2 * n * rank * (n + rank) + 4 * rank**3 + 2 * rank * entries
    products += sum(2 * r * r * (r + rank) for r in ranks)
    return ball_steps(100 * len(ranks) + n * n + 5 * (n * rank + entries), products)


def packed_steps(rows: int, inner: int, columns: int, entries: int, order: int, bits: int) -> int:
    """For a product of two matrices whose entries are polynomials packed into integers."""
    words = order * bits // 64 + 1
    each = 12 + order + exact_steps(order, bits) + order * words // 50 + inner * words // 100
    packing = entries * (8 + words // 8) + (rows + columns) * inner * (1 + words // 8)
    return packing + rows * columns * each
