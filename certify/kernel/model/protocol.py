"""A protocol as a claim states it, and the exact checks on one side's outcomes."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.errors import Reason, Rejected, require
from certify.frozen import Frozen
from certify.kernel.exact.field import ONE, ZERO, Exact
from certify.kernel.exact.matrix import Matrix

Pair = tuple[str, str]
NO_KEY_MAP: Mapping[Pair, Mapping[str | None, str]] = {}
Operator = tuple[Exact, ...] | Matrix  # a ket, or a matrix


class Outcome(Frozen):
    """A POVM element or a signal. The value None is ⊥; the operator None is the remainder."""

    announce: str
    value: str | None
    operator: Operator | None
    weight: Exact = ONE


class Protocol(Frozen):
    """With `source`, Alice's outcomes are the signals that she sends.

    With `pooled`, the rounds outside tests share three labels. Without, each pair has its own.
    """

    alice: tuple[Outcome, ...]
    bob: tuple[Outcome, ...]
    key: tuple[Pair, ...]
    test: tuple[Pair, ...] | None = None
    test_probability: Fraction | None = None
    statistics: str = "full"
    key_map: Mapping[Pair, Mapping[str | None, str]] = NO_KEY_MAP
    source: bool = False
    name: str = ""
    pooled: bool = True


class Range(Frozen):
    """Secrecy holds for any value between the ends. The honest run has the nominal one."""

    nominal: Fraction
    low: Fraction
    high: Fraction

    @staticmethod
    def exactly(value: Fraction) -> "Range":
        return Range(value, value, value)

    @property
    def ends(self) -> list[Fraction]:
        return sorted({self.low, self.high})

    def check(self, most: int, where: str) -> None:
        message = f"{where}: each must have 0 ≤ low ≤ nominal ≤ high ≤ {most}"
        require(0 <= self.low <= self.nominal <= self.high <= most, Reason.RANGE, message)


class Side(Frozen):
    """One party's checked elements, one for each announcement and value."""

    dimension: int
    outcomes: tuple[tuple[str, str | None], ...]
    elements: tuple[Matrix, ...]

    def announcements(self) -> dict[str, tuple[int, ...]]:
        """The indices of the outcomes behind each announcement."""
        found: dict[str, tuple[int, ...]] = {}
        for index, (announce, _) in enumerate(self.outcomes):
            found[announce] = (*found.get(announce, ()), index)
        return found

    def element(self, indices: Sequence[int]) -> Matrix:
        return Matrix.sum(self.dimension, (self.elements[i] for i in indices))

    def values(self) -> set[str | None]:
        """The private values. ⊥ is one of them only if an announcement leaves it open."""
        behind = ({self.outcomes[i][1] for i in own} for own in self.announcements().values())
        return {value for values in behind if values != {None} for value in values}


class Sector(Frozen):
    """A part of Alice's side that Eve can tell from the rest. She may know its key symbols."""

    side: Side
    secret: bool = True


def size_of(operator: Operator) -> int:
    return operator.size if isinstance(operator, Matrix) else len(operator)


def dimension_of(outcomes: Sequence[Outcome], where: str) -> int:
    sizes = {size_of(o.operator) for o in outcomes if o.operator is not None}
    message = f"{where}: the kets and matrices must share one dimension, not {sorted(sizes)}"
    require(len(sizes) == 1 and 0 not in sizes, Reason.MALFORMED, message)
    return sizes.pop()


def projector(ket: Sequence[Exact], where: str, weight: Exact = ONE) -> Matrix:
    norm = sum((x * x.conjugate() for x in ket if x), ZERO)
    require(bool(norm), Reason.NOT_NORMALISED, f"{where}: the ket is zero")
    return Matrix.outer(ket, norm.inverse() * weight)


def check_positive(matrix: Matrix, where: str) -> Matrix:
    require(matrix.is_hermitian(), Reason.NOT_HERMITIAN, f"{where}: the matrix is not Hermitian")
    message = f"{where}: the matrix is not positive semidefinite"
    require(matrix.factor() is not None, Reason.NOT_POSITIVE, message)
    return matrix


def check_side(outcomes: Sequence[Outcome], party: str, source: bool = False) -> Side:
    """Check a POVM, or a source, whose signal ψ with probability p acts as the element p·ψᵀ."""
    size = dimension_of(outcomes, party)
    names = [f"{party}[{k}] ({outcome_name(o.announce, o.value)})" for k, o in enumerate(outcomes)]
    elements = [
        check_element(o, size, source, name) for o, name in zip(outcomes, names, strict=True)
    ]
    total = Matrix.sum(size, elements)
    rest = [k for k, outcome in enumerate(outcomes) if outcome.operator is None]
    message = f"{party}: a POVM has at most one remainder, and a source has none"
    require(len(rest) <= (0 if source else 1), Reason.MALFORMED, message)
    missing = Matrix.identity(size) + total * -ONE
    if rest:
        elements[rest[0]] = check_positive(missing, f"{names[rest[0]]}, the remainder")
    elif source:
        weight = total.trace().ball().real.str(6, radius=False)
        message = f"{party}: the signals' weights do not sum to 1: their sum, {weight}, is "
        message += _off_by(ONE - total.trace())
        require(total.trace() == ONE, Reason.NOT_NORMALISED, message)
    elif missing.entries:
        at, gap = min(missing.entries.items(), key=lambda item: item[0])
        raise Rejected(
            Reason.NOT_NORMALISED,
            f"{party}: the elements do not sum to the identity: entry {at} is "
            f"{_off_by(gap)}. For measured elements, make one the remainder",
        )
    merged: dict[tuple[str, str | None], Matrix] = {}
    for outcome, element in zip(outcomes, elements, strict=True):
        key = outcome.announce, outcome.value
        merged[key] = merged[key] + element if key in merged else element
    return Side(size, tuple(merged), tuple(merged.values()))


def _off_by(gap: Exact) -> str:
    word, size = ("over", -gap.ball()) if gap.ball().real < 0 else ("short", gap.ball())
    return f"{word} by {size.str(3, radius=False)}"


def check_element(outcome: Outcome, size: int, source: bool, where: str) -> Matrix:
    weight, operator = outcome.weight, outcome.operator
    if operator is None:
        return Matrix(size, {})
    message = f"{where}: the weight must be real and not negative"
    require(not weight or weight.is_positive(), Reason.NOT_POSITIVE, message)
    if isinstance(operator, Matrix):
        matrix = check_positive(operator, where) * weight
        message = f"{where}: the trace is not 1"
        require(not source or operator.trace() == ONE, Reason.NOT_NORMALISED, message)
    else:
        matrix = projector(operator, where, weight)
    return matrix.transpose() if source else matrix


def outcome_name(announce: str, value: str | None) -> str:
    return announce if value is None else f"{announce}={value}"
