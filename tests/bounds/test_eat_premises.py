"""The EAT refuses optics even where no source would already rule it out."""

from types import SimpleNamespace

from certify.errors import Reason
from certify.kernel.bounds.eat import Eat
from certify.kernel.model.optical import Optical
from tests.support.kernel import rejected


def test_two_receivers_are_refused():
    claim = SimpleNamespace(setup=SimpleNamespace(protocol=object.__new__(Optical)))
    rounds = SimpleNamespace(protocol=SimpleNamespace(source=False))
    with rejected(Reason.INCOMPATIBLE, "eat-renyi does not cover sectors and blocks"):
        Eat(claim, SimpleNamespace(kind="eat-renyi"), None, rounds)
