"""The operator inequality of every theorem, in each sector of Alice's and each block of Bob's.

    Λ ⊗ I + Σ_i b_i A_i ⊗ I − Σ_c x_c C_c − Σ_p gain(p)·K†·inner(p, ρ*)·K  ≻  0

A protocol without optics has one sector and one block.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import product

from flint import acb_mat, arb

from certify import limits
from certify.errors import Reason, require
from certify.frozen import replace
from certify.kernel.balls.matrix import identity, kron
from certify.kernel.balls.scalar import ball
from certify.kernel.balls.spectrum import prove_definite
from certify.kernel.bounds.entropy import entropy_tangent
from certify.kernel.bounds.operators import Measurement, Operators, label_table, measurement, unfold
from certify.kernel.exact.field import ZERO, Exact, exact
from certify.kernel.exact.matrix import UNIT, Matrix
from certify.kernel.model.claim import Claim, Witness
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Sector, Side
from certify.kernel.model.rounds import Event, Rounds
from certify.kernel.model.source import Group, Source
from certify.meter import ball_steps, spend


def attacks(claim: Claim, witness: Witness, rounds: Rounds) -> tuple[list[Group], list[Side]]:
    """All that Eve may learn on Alice's side, and choose on either. The witness only hints."""
    protocol = claim.setup.protocol
    if not isinstance(protocol, Optical):
        return [[[Sector(rounds.alice)]]], [rounds.bob]
    blocks = protocol.bob.blocks(witness.bob)
    if isinstance(protocol.alice, Source):
        return protocol.alice.groups(witness.photons), blocks
    return [[[Sector(block)] for block in protocol.alice.blocks(witness.alice)]], blocks


class Theorem:
    """A theorem gives the coefficients x_c, each event's term, and the Λ of a witness with none."""

    with_tests, free_marginal = False, 0

    def __init__(self, claim: Claim, witness: Witness, rounds: Rounds) -> None:
        self.witness, self.rounds = witness, rounds
        self.groups, self.blocks = attacks(claim, witness, rounds)
        self.sectors = [sector for group in self.groups for corner in group for sector in corner]
        self.pairs = len(self.sectors) * len(self.blocks)
        limits.within(self.pairs, limits.PAIRS, "number of sectors times blocks")

    def coefficients(self) -> Mapping[str, arb]:
        raise NotImplementedError

    def inner(self, event: Measurement, state: acb_mat) -> acb_mat:
        return -entropy_tangent(event, state)

    def gain(self, event: Event) -> arb:
        return arb(1)

    @cached_property
    def marginals(self) -> Sequence[Matrix]:
        """Λ for each sector. Without a source only the trace is fixed, so it is 1×1."""
        sizes = [s.side.dimension if self.rounds.protocol.source else 1 for s in self.sectors]
        default = [Matrix.identity(size) * exact(self.free_marginal) for size in sizes]
        given = self.witness.marginals or default
        shapes = ", ".join(f"{size}×{size}" for size in sizes[:3]) + ", …" * (len(sizes) > 3)
        fits = [x.size for x in given] == sizes and all(x.is_hermitian() for x in given)
        require(fits, Reason.MARGINAL, f"witness.marginal must be Hermitian, and {shapes}")
        return given

    @cached_property
    def baseline(self) -> Sequence[Exact]:
        count = len(self.rounds.alice.elements)
        given = [exact(b) for b in self.witness.baseline] or [ZERO] * count
        fits = len(given) == count and (self.rounds.protocol.source or not any(given))
        require(fits, Reason.MARGINAL, "witness.baseline needs a number a signal")
        return given

    def ceiling(self) -> Exact:
        """Σ_i p_i b_i, and for each group the most Σ Tr Λ in any of its corners."""
        pairs = zip(self.baseline, self.rounds.alice.elements, strict=True)
        total, traces = sum((b * x.trace() for b, x in pairs if b), ZERO), iter(self.marginals)
        for group in self.groups:
            sums = [sum((next(traces).trace() for _ in corner), ZERO) for corner in group]
            total += reduce(lambda x, y: y if (y - x).is_positive() else x, sums)
        return total

    def states(self) -> list[acb_mat]:
        """The points of the tangents, once they are shown to be positive definite."""
        wide = [s.side.dimension for s in self.sectors if self._needs_state(s)]
        sizes = [a * block.dimension for a, block in product(wide, self.blocks)]
        given, indices = self.witness.states, self.witness.state_indices
        message = "witness.state_indices must name a state for each block of each wide sector"
        fits = len(indices) == len(sizes) and set(indices) == set(range(len(given)))
        require(fits, Reason.WITNESS_STATE, f"{message}, and leave none out")
        for k, size in sorted(set(zip(indices, sizes, strict=True))):
            message = f"witness.state must be Hermitian, and {size}×{size}"
            fits = given[k].size == size and given[k].is_hermitian()
            require(fits, Reason.WITNESS_STATE, message)
        states = [state.ball() for state in given]
        for state in states:
            prove_definite(state, Reason.WITNESS_STATE, "witness.state is not positive definite")
        return states

    def _needs_state(self, sector: Sector) -> bool:
        """In a sector of dimension 1 every state gives the same tangent, so none is given."""
        return sector.side.dimension > 1 or self.rounds.protocol.pooled

    def slacks(self, states: Sequence[acb_mat]) -> Iterator[acb_mat]:
        """The left side, for each sector and in it for each block."""
        table = label_table(self.rounds, self.coefficients())
        for i, j in product(range(table.nrows()), range(table.ncols())):
            table[i, j] -= self.baseline[i].ball()  # each block's elements add up to I
        events = [e for e in self.rounds.events if e.is_key or self.with_tests]
        blocks, indices = list(map(Operators, self.blocks)), iter(self.witness.state_indices)
        unit = Operators(Side(1, (), (UNIT,)))
        self._terms: dict[object, acb_mat] = {}
        for sector, marginal in zip(self.sectors, self.marginals, strict=True):
            alice, a = Operators(sector.side), sector.side.dimension
            spend(ball_steps(products=2 * a * a * table.nrows() * table.ncols()))
            # Column j is the operator that goes with B_j. Each has Λ, as the B_j add up to I.
            ceiling = kron(marginal.ball(), identity(a // marginal.size)).entries()
            columns = acb_mat([[x] * table.ncols() for x in ceiling])
            columns -= alice.rows.transpose() * table
            secret, wide = events if sector.secret else [], self._needs_state(sector)
            for event in () if wide else secret:  # its term is a number times Bob's element
                alone = replace(event, bob=(0,), secrets=tuple((i, (0,)) for i, _ in event.secrets))
                term = self._term(alone, alice, unit, [identity(1)], 0)[0, 0]
                for j in event.bob:
                    columns[0, j] -= term
            symbols = wide * sum(4 + len(event.secrets) for event in secret)
            for bob in blocks:
                n, index = a * bob.size, next(indices) if wide else 0
                entries = 10 + symbols + n * n * (1 + wide * len(secret))
                spend(ball_steps(entries, n * n * table.ncols()))
                slack = unfold(columns * bob.rows, a, bob.size)
                for event in secret if wide else ():
                    slack -= self._term(event, alice, bob, states, index)
                yield slack

    def _term(
        self, event: Event, alice: Operators, bob: Operators, states: Sequence[acb_mat], k: int
    ) -> acb_mat:
        """gain·K†·inner·K at state k. It is homogeneous, so events that are multiples share it."""
        key, scale = None, arb(1)
        if alice.size > 1 and self.pairs > 1:
            mine, yours = zip(*event.secrets, strict=True)
            (left, x), (right, y) = alice.ray(event.alice, mine), bob.ray(event.bob, yours)
            key, scale = (left, right, k), x * y
        if key is None or key not in self._terms:
            part, state = measurement(event, alice, bob), states[k]
            self._terms[key] = part.lift(self.inner(part, state)) / scale if part else state * 0
        return self._terms[key] * (scale * ball(event.weight) * self.gain(event))
