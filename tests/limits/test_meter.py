"""Costly steps are charged, and the charge depends on the input alone."""

from fractions import Fraction
from threading import Thread

from flint import acb_mat

from certificates.vectors.script.devices import receiver
from certify.eigenvectors import approximate_eigenvectors
from certify.errors import Reason
from certify.format.fields import Field
from certify.kernel.balls.matrix import certainly_positive, identity
from certify.kernel.balls.spectrum import spectrum
from certify.kernel.bounds.operators import Operators
from certify.kernel.exact.field import ONE, exact, sqrt
from certify.kernel.exact.grammar import parse
from certify.kernel.exact.matrix import Matrix, collect
from certify.kernel.model.protocol import Side
from certify.meter import metered, spend
from tests.support.kernel import named, rejected
from tests.support.optics import built

LONG, WIDE = exact(Fraction(3**30_000, 2**50_000)), parse("(zeta(101)+2)^100")
DENSE, UNIT = acb_mat(20, 20, [1] * 400) + identity(20), Matrix.identity(32)
COSTLY = {
    "a long sum": lambda: LONG + LONG,
    "a product in a large field": lambda: WIDE * WIDE,
    "a rational inverse": LONG.inverse,
    "an inverse in a field": parse("zeta(101)+2").inverse,
    "a conjugate": parse("zeta(1021)").conjugate,
    "a ball": LONG.ball,
    "the root of a square": lambda: sqrt(Fraction(4**700)),
    "the root of a prime": lambda: sqrt(Fraction(101)),
    "plain numbers": lambda: [parse("1") for _ in range(100)],
    "tokens": lambda: parse("(" * 16 + "1" + ")" * 16 + "*(1)" * 20),
    "names": lambda: [Field("a", "x").text() for _ in range(100)],
    "copied terms": lambda: collect((k, ONE) for k in range(1000)),
    "eigenvectors": lambda: approximate_eigenvectors(DENSE),
    "a diagonal spectrum": lambda: spectrum(identity(50)),
    "LDL in balls": lambda: certainly_positive(DENSE),
    "products of elements": lambda: Operators(Side(UNIT.size, (), (UNIT,) * 9)),
}


@named("work", COSTLY)
def test_work_is_charged(work):
    with rejected(Reason.LIMIT, "work is past the limit of 100 steps"), metered(100, "work"):
        work()


def test_long_dark_counts_are_charged_by_their_length():
    def charge(dark_count):
        with metered(10**9, "work") as meter:
            list(built(receiver("active", ["1", "1"])).shares([dark_count] * 2))
        return meter.spent

    assert charge(Fraction(1, 3**10_000)) > 2 * charge(Fraction(1, 3))


def test_memory_is_charged():
    """A step buys at most 8 bytes, past the first 1,000 of a number."""
    with metered(10**9, "work") as meter:
        product = WIDE * ONE
    assert 8 * meter.spent + 1000 >= product.bits() // 8 + 32 * product.poly.length()


def test_no_cache_changes_the_charge():
    spent = set()
    for _ in range(2):
        with metered(10**9, "work") as meter:
            parse("sqrt(211)*zeta(211)").ball()
        spent.add(meter.spent)
    assert len(spent) == 1


def test_a_meter_holds_only_in_its_own_block_and_thread():
    with metered(10, "work") as meter:
        spend(10)
        other = Thread(target=spend, args=(1,))
        other.start()
        other.join()
    spend(1)
    assert meter.spent == 10
