"""§2 and §3: a protocol with given elements, and its honest run. All is exact."""

from fractions import Fraction
from itertools import product
from typing import NamedTuple

from . import exact as ex
from .exact import Matrix, add, combine, identity, kron
from .presets import preset_state, written_out
from .refusal import need
from .rounds import Outcome, Rounds, Side, merged, name_of
from .shape import Fields


class Sector(NamedTuple):
    side: Side
    secret: bool = True


Group = list[list[Sector]]  # the sectors of each corner


class Protocol(Rounds):
    """What the operator inequality needs to know."""

    source: bool
    chances: dict[Outcome, ex.Exact]  # p_i, for each signal that may have a baseline

    def parts(self, witness: Fields) -> tuple[list[Group], list[Side]]:
        """Alice's sectors and Bob's blocks."""
        raise NotImplementedError


def need_positive(x: Matrix, what: str) -> None:
    need(ex.is_hermitian(x), "not-hermitian", f"{what} to be Hermitian")
    need(ex.squares(x) is not None, "not-positive", f"{what} ⪰ 0")


def dimension(outcomes: list[Fields]) -> int:
    sizes = {len(o[form]) for o in outcomes for form in ("ket", "matrix") if form in o}
    need(len(sizes) == 1 and 0 not in sizes, "malformed", "one dimension on a side")
    return sizes.pop()


def element(outcome: Fields, source: bool = False) -> Matrix:
    weight = outcome.get("weight", ex.ONE)
    need(not weight or weight.is_positive(), "not-positive", "a weight ≥ 0")
    x = ex.projector(outcome["ket"]) if "ket" in outcome else outcome["matrix"]
    need_positive(x, "an outcome's matrix")
    need(not source or ex.trace(x) == 1, "not-normalised", "signals of trace 1")
    return combine(len(x), [(weight, ex.transpose(x) if source else x)])


def read_side(outcomes: list[Fields], d: int, source: bool) -> Side:
    parts = [(o, element(o, source)) for o in outcomes if "remainder" not in o]
    remainders = [o for o in outcomes if "remainder" in o]
    need(len(remainders) <= (0 if source else 1), "malformed", "fewer remainders")
    if remainders:
        rest = combine(d, [(1, identity(d)), *((-1, x) for _, x in parts)])
        need_positive(rest, "the remainder")
        parts.append((remainders[0], rest))
    whole = add(d, (x for _, x in parts))
    need(ex.trace(whole) == 1 if source else whole == identity(d), "not-normalised", "a full side")
    side: Side = {}
    for outcome, x in parts:
        name = name_of(outcome)
        side[name] = add(d, [x, side[name]]) if name in side else x
    return side


class Plain(Protocol):
    """One sector and one block. Holds, for each label c: `elements` C_c and `masses` μ_c."""

    def __init__(self, given: Fields, honest: Fields | None) -> None:
        spec = written_out(given) if "preset" in given else given
        self.source, self.chances = "source" in spec, {}
        first, second = spec["source" if self.source else "alice"], spec["bob"]
        self.d_a, self.d_b = dimension(first), dimension(second)
        self.d = self.d_a * self.d_b
        small = self.d <= 25 and len(first) * len(second) <= 400
        need(small, "limit-exceeded", "a joint dimension up to 25, and up to 400 cells")
        self.alice = read_side(first, self.d_a, self.source)
        self.bob = read_side(second, self.d_b, False)
        super().__init__(spec, self.alice, self.bob)
        self.elements = {
            c: add(self.d, (kron(self.alice[i], self.bob[j]) for i, j in cells))
            for c, cells in self.cells.items()
        }
        if honest is None:
            return
        self.rho = preset_state(given, honest) if honest["kind"] == "preset" else self.mix(honest)
        need_positive(self.rho, "the honest state")
        fixed = all(ex.inner(x, self.rho) == value for x, value in self.normalisation())
        need(fixed, "not-normalised", "an honest state with the right trace or marginal")
        self.masses = {c: ex.inner(x, self.rho) for c, x in self.elements.items()}
        self.q = {c: (mass * self.coins[c]).interval() for c, mass in self.masses.items()}

    def parts(self, witness: Fields) -> tuple[list[Group], list[Side]]:
        return [[[Sector(self.alice)]]], [self.bob]

    def mix(self, honest: Fields) -> Matrix:
        noise, t = honest.get("white_noise", Fraction(0)), self.d_a if self.source else 1
        need(len(honest[honest["kind"]]) == self.d, "malformed", "an honest state of size d_A·d_B")
        need(0 <= noise <= 1, "out-of-range", "white noise in [0, 1]")
        scale, x = (t, ex.projector(honest["ket"])) if "ket" in honest else (1, honest["matrix"])
        return combine(self.d, [((1 - noise) * scale, x), (noise * t / self.d, identity(self.d))])

    def normalisation(self) -> list[tuple[Matrix, ex.Exact]]:
        """Hermitian X and values Tr Xρ that together say Tr ρ = 1, or Tr_B ρ = I for a source."""
        if not self.source:
            return [(identity(self.d), ex.ONE)]
        found = []
        for i, j in product(range(self.d_a), repeat=2):
            x, entry = identity(self.d_a, 0), ex.IMAGINARY if i < j else ex.ONE
            x[i][j], x[j][i] = entry, entry.conjugate()
            found.append((kron(x, identity(self.d_b)), ex.trace(x)))
        return found

    def is_weakly_dependent(self) -> bool:
        return all(
            ex.is_hermitian(ex.product(x, whole))  # as it is just when the two commute
            for side, heard in zip((self.alice, self.bob), self.heard, strict=True)
            for whole in (merged(side, outcomes) for outcomes in heard.values())
            for x in side.values()
        )
