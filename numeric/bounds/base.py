"""What the search asks of every bound."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import Rounds
from numeric.bounds.matrices import Rows
from numeric.bounds.posing import Posed
from numeric.bounds.run import Run
from numeric.solver.arrays import Array
from numeric.solver.decimals import texts
from numeric.solver.problem import Point
from numeric.spec.model import Json


@dataclass(frozen=True)
class Draft:
    """A witness in floats. `scores` has one entry for each operator of the problem."""

    bound: "Bound"
    run: Run
    posed: Posed
    state: Array
    scores: Array
    order: float  # α − 1 or β − 1
    rate: float
    gap: float = 0  # about how much more a better witness might give, in bits a round
    saddle: Point | None = None
    charged: float = 0  # bits a round that the bound takes, whatever the scores


@dataclass(frozen=True)
class Rounded:
    tradeoff: dict[str, Fraction]
    marginal: Rows | None
    places: int

    def witness(self) -> Json:
        marginal = {} if self.marginal is None else {"marginal": self.marginal}
        return {"tradeoff": texts(self.tradeoff), **marginal}


class Bound(ABC):
    kind: ClassVar[str]
    remedy: ClassVar[str | None] = None  # for a user who gets no key

    @property
    def stated_order(self) -> Fraction | None:
        """α or β, if the user chose it."""
        return None

    def guess(self, survival: float) -> tuple[float, float, float]:
        """Where the search starts: the share of the rounds that count toward the statistics, a
        weight on the order's square, and the tilt's logarithm.
        """
        return survival, 1, 0

    @abstractmethod
    def check(self, run: Run) -> None:
        """Raise NoKey if the run lacks something without which this bound gives no key."""

    @abstractmethod
    def pose(self, run: Run, order: float, s: float) -> tuple[Posed, float]:
        """The problem, and the cost in bits that does not depend on the scores."""

    @abstractmethod
    def round(
        self, draft: Draft, rounds: Rounds, least: Fraction, parts: list[Array], places: int
    ) -> tuple[Fraction, Rows | None]:
        """The shift of every score, and the witness's marginal.

        `parts` are the real and imaginary parts of the solver's marginal, less `least`·I.
        """

    def slack_factor(self, draft: Draft, least: Fraction) -> Fraction:
        """The search's slack over the verifier's, once `least` has been taken out."""
        return Fraction(1)

    @abstractmethod
    def write(
        self, draft: Draft, rounded: Rounded, setup: Json, honest: HonestRun
    ) -> tuple[Json, Json]:
        """The claim, whose result says nothing yet, and the witness without its state."""
