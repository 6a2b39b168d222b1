"""A number that grows past its limit midway is refused there, even if it would shrink again."""

from certify import limits
from certify.errors import Reason
from certify.kernel.exact.field import ONE, exact
from certify.kernel.exact.grammar import parse
from certify.kernel.exact.matrix import coordinates
from tests.support.kernel import matrix, named, rejected

LONG = exact(2**100)
GROWING = {
    "a product": lambda: parse("2^40*2^40*0"),
    "a pivot": matrix("1,2^40; 2^40,1").factor,
    "a row in echelon form": lambda: coordinates([{0: ONE, 1: LONG}], False),
    "the recipe of a row": lambda: coordinates([{0: ONE}, {0: LONG, 1: ONE}], True),
}


@named("work", GROWING)
def test_growth_is_refused(work, monkeypatch):
    monkeypatch.setattr(limits, "NUMBER_BITS", 64)
    with rejected(Reason.LIMIT, "bits in an exact number"):
        work()
