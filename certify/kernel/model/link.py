"""The honest run of an optical protocol, from the figures of its link."""

from collections.abc import Iterator
from fractions import Fraction

from flint import acb_mat, arb, arb_mat, ctx

from certify import limits
from certify.errors import Reason, require
from certify.frozen import Frozen, replace
from certify.kernel.balls.matrix import identity
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.rounds import Rounds
from certify.kernel.model.source import Source
from certify.meter import spend

_GRID = 2**256


class Link(Frozen):
    """`profile` holds shares of the rounds, each with its transmittance to Bob.

    The efficiency and the dark count are those of an `identical` receiver. The last two figures
    are a pair source's.
    """

    profile: tuple[tuple[Fraction, Fraction], ...]
    misalignment: Fraction
    tan_half_rotation: Fraction
    detector_efficiency: Fraction = Fraction(1)
    dark_count: Fraction = Fraction(0)
    mean_pairs: Fraction = Fraction(0)
    transmittance_alice: Fraction = Fraction(1)

    def run(self, protocol: Optical, rounds: Rounds) -> HonestRun:
        message = "honest: a link is defined for qubit modes alone"
        require(rounds.alice.dimension == rounds.bob.dimension == 2, Reason.INCOMPATIBLE, message)
        figures = [x for part in self.profile for x in part] + [abs(self.tan_half_rotation)]
        # Past 2/3 no channel has this misalignment, and every entropy would be proved.
        figures += [2 * self.misalignment, self.detector_efficiency, self.dark_count]
        figures += [self.mean_pairs, self.transmittance_alice]
        require(all(0 <= x <= 1 for x in figures), Reason.RANGE, "honest: a figure is out of range")
        message = "honest.profile: the shares do not add up to 1"
        require(sum(share for share, _ in self.profile) == 1, Reason.NOT_NORMALISED, message)
        with ctx.workprec(limits.PRECISIONS[-1]):
            table = self.table(protocol.alice, protocol.bob).tolist()
            cells = {(i, j): p for i, row in enumerate(table) for j, p in enumerate(row)}
            near = {cell: Fraction(round(lower(p) * _GRID), _GRID) for cell, p in cells.items()}
            error = max(upper(abs(p - ball(near[cell]))) for cell, p in cells.items())
        return HonestRun(rounds, Matrix(0, {}), {at: exact(p) for at, p in near.items()}, error)

    def table(self, alice: Source | Receiver, bob: Receiver) -> arb_mat:
        """Each cell's probability, from those of sets of detectors that all stay silent."""
        (right, seen), t, e = self._terms(bob), self.tan_half_rotation, self.misalignment
        cosine, sine = (ball(x / (1 + t * t)) for x in (1 - t * t, 2 * t))
        turn = acb_mat([[cosine, -sine], [sine, cosine]])
        seen = [
            turn.transpose() * g * turn * ball(1 - 2 * e) + identity(2) * g.trace() * ball(e)
            for g in seen
        ]
        if isinstance(alice, Source):
            return arb_mat(list(self._pulses(alice, seen))) * right
        left, mine = self._terms(alice)
        return left.transpose() * arb_mat(list(self._pairs(mine, seen))) * right

    def _terms(self, receiver: Receiver) -> tuple[arb_mat, list[acb_mat]]:
        """The shares of each Silent(D) in the outcomes, and each Σ_D G_j."""
        if receiver.kind == IDENTICAL:
            pair = ((Range.exactly(x),) * 2 for x in (self.detector_efficiency, self.dark_count))
            receiver = replace(receiver, efficiency=next(pair), dark_count=next(pair))
        shares = receiver.shares([x.nominal for x in receiver.dark_count])
        efficiency = [x.nominal for x in receiver.efficiency]
        seen = [identity(2) - receiver.unseen(*at, efficiency).ball() for at in receiver.terms]
        return arb_mat([[x.ball().real for x in row] for row in shares]), seen

    def _pulses(self, source: Source, seen: list[acb_mat]) -> Iterator[list[arb]]:
        profile = [(ball(share), ball(eta)) for share, eta in self.profile]
        for signal, level, mode in zip(source.signals, source.levels, source.modes, strict=True):
            spend(20 * len(seen) * len(profile))
            mu, row = ball(source.intensities[level].nominal), []
            for mean in (mu * (g * mode.ball()).trace().real for g in seen):
                silent = (share * _no_photon(mean * eta, source.g2) for share, eta in profile)
                row.append(signal.weight.ball().real * sum(silent, arb(0)))
            yield row

    def _pairs(self, mine: list[acb_mat], seen: list[acb_mat]) -> Iterator[list[arb]]:
        tau, one = ball(self.mean_pairs / (2 + self.mean_pairs)), identity(2)
        for x in ((one - g * ball(self.transmittance_alice)).transpose() * tau for g in mine):
            spend(60 * len(seen) * len(self.profile))
            row = [arb(0)] * len(seen)
            for share, eta in self.profile:
                for k, g in enumerate(seen):
                    row[k] += ball(share) / (one - x * (one - g * ball(eta))).det().real
            yield [p * (1 - tau) * (1 - tau) for p in row]


def _no_photon(mean: arb, g2: Fraction | None) -> arb:
    """The chance that no photon arrives, if this many do on average."""
    return (-mean).exp() if g2 is None else 1 - mean + ball(g2) * mean * mean / 2
