"""What is to be proved and how, as objects that are chosen once."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from numeric.acceptance.base import Acceptance
from numeric.acceptance.choice import acceptance_of
from numeric.bounds.asymptotic import Asymptotic
from numeric.bounds.base import Bound
from numeric.bounds.block import Block
from numeric.bounds.choice import bound_of
from numeric.search.methods import DIRECT, Method, method_of
from numeric.spec.model import Spec


@dataclass(frozen=True)
class Goal:
    block: Block
    bound: Bound
    test: Acceptance
    method: Method
    open: tuple[str, ...]

    @classmethod
    def of(cls, spec: Spec, warnings: list[str]) -> Self:
        method = method_of(spec, warnings)
        return cls(Block.of(spec), bound_of(spec), acceptance_of(spec), method, spec.open)

    @property
    def finite(self) -> bool:
        return self.block.rounds is not None

    def endless(self) -> Self:
        """The asymptotic run in which every label is held fixed."""
        block = replace(self.block, rounds=None)
        return replace(self, block=block, bound=Asymptotic("all"), method=DIRECT)

    def scaled(self, factor: Fraction) -> Self:
        """A longer run, with all counts grown in proportion."""
        block, test = self.block.scaled(factor), self.test.scaled(factor)
        return replace(self, block=block, test=test, method=DIRECT)
