"""The built-in protocols and their honest states, from a few rational parameters."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product

from certify.errors import Reason, require
from certify.frozen import Frozen
from certify.kernel.exact.field import ONE, ZERO, Exact, exact, zeta
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.protocol import Outcome, Protocol

# The parameters of each preset's honest state.
CHANNELS = {
    "bb84": ("qber",),
    "six-four": ("qber", "tan_half_rotation"),
    "six-state": ("qber",),
    "two-mub": ("qber",),
    "optical-bb84": ("mean_pairs", "transmittance", "dark_count", "misalignment"),
    "pm-bb84": ("qber", "transmittance"),
}
Kets = Sequence[tuple[Exact, ...]]


class Preset(Frozen):
    """Each side picks Z with probability p_z. Only two-mub has a dimension other than 2."""

    name: str
    p_z: Fraction
    dimension: int = 2

    @property
    def source(self) -> bool:
        return self.name == "pm-bb84"

    def protocol(self) -> Protocol:
        require(0 < self.p_z < 1, Reason.RANGE, "protocol.p_z must be above 0 and below 1")
        require(self.dimension >= 2, Reason.RANGE, "protocol.dimension must be at least 2")
        d, p_z, p_x = self.dimension, self.p_z, 1 - self.p_z
        z = [tuple(ONE if s == j else ZERO for s in range(d)) for j in range(d)]
        x = [tuple(zeta(d, -j * s) for s in range(d)) for j in range(d)]
        x_conjugate = [x[-j] for j in range(d)]
        alice = _basis("Z", p_z, z) + _basis("X", p_x, x)
        bob = _basis("Z", p_z, z) + _basis("X", p_x, x_conjugate)
        y = [(ONE, zeta(4)), (ONE, zeta(4, -1))]
        if self.name == "six-four":
            alice = _basis("Z", p_z, z) + _basis("X", p_x / 2, x) + _basis("Y", p_x / 2, y)
        if self.name in ("optical-bb84", "pm-bb84"):
            bob = _detector("Z", p_z, z) + _detector("X", p_x, x)
            alice = _basis("Z", p_z / 2, z) + _basis("X", p_x / 2, x)
        if self.name == "optical-bb84":
            alice = bob
        tested = ([o.announce for o in side if o.announce[0] != "Z"] for side in (alice, bob))
        test = tuple(dict.fromkeys((a, b) for a, b in product(*tested)))
        if self.name == "six-state":  # T tests the key's basis: without it, Y would gain nothing
            w = p_x * Fraction(9, 20)
            alice = alice[:2] + _basis("X", w, x) + _basis("Y", w, y) + _basis("T", p_x / 10, z)
            bob = _basis("Z", p_z, z) + _basis("X", p_x / 2, x) + _basis("Y", p_x / 2, y[::-1])
            test = (("X", "X"), ("Y", "Y"), ("T", "Z"))
        return Protocol(alice, bob, (("Z", "Z"),), test, statistics="errors", source=self.source)

    def honest_state(self, channel: Mapping[str, Fraction]) -> Matrix:
        """The state, or for pm-bb84 the Choi matrix. The caller checks that it is one."""
        for name, value in channel.items():
            in_range = abs(value) <= 1 if name == "tan_half_rotation" else 0 <= value <= 1
            require(in_range, Reason.RANGE, f"honest.{name} is out of range")
        if self.name == "optical-bb84":
            return _down_conversion(**channel)
        pair = _isotropic(self.dimension, channel["qber"])
        if self.name == "six-four":
            t = zeta(4) * exact(channel["tan_half_rotation"])
            phase = (ONE + t) * (ONE - t).inverse()  # exp(iθ)
            turn = Matrix(2, {(0, 0): phase, (1, 1): phase.conjugate()})
            back = Matrix(2, {(0, 0): phase.conjugate(), (1, 1): phase})
            return Matrix.identity(2).kron(turn) @ pair @ Matrix.identity(2).kron(back)
        if self.name == "pm-bb84":
            eta = channel["transmittance"]
            return _embed(pair * exact(2 * eta), 6, (1, 2, 4, 5), {0: 1 - eta, 3: 1 - eta})
        return pair


def _basis(announce: str, weight: Fraction, kets: Kets) -> tuple[Outcome, ...]:
    return tuple(Outcome(announce, str(j), ket, exact(weight)) for j, ket in enumerate(kets))


def _detector(announce: str, weight: Fraction, kets: Kets) -> tuple[Outcome, ...]:
    """A basis on vacuum ⊕ qubit, which announces whether it clicked."""
    vacuum = Outcome(f"{announce}-none", None, (ONE, ZERO, ZERO), exact(weight))
    return (*_basis(announce, weight, [(ZERO, *ket) for ket in kets]), vacuum)


def _isotropic(d: int, error_rate: Fraction) -> Matrix:
    noise = error_rate * d / (d - 1)
    ket = [ONE if k % (d + 1) == 0 else ZERO for k in range(d * d)]
    return Matrix.outer(ket, exact((1 - noise) / d)) + Matrix.identity(d * d) * exact(noise / d**2)


def _embed(pair: Matrix, size: int, places: Sequence[int], lost: Mapping[int, Fraction]) -> Matrix:
    """Two qubits at `places`, and a diagonal for the rounds in which a photon is lost."""
    kept = [((places[i], places[j]), x) for (i, j), x in pair.entries.items()]
    return Matrix.of(size, kept + [((k, k), exact(p)) for k, p in lost.items()])


def _down_conversion(
    mean_pairs: Fraction, transmittance: Fraction, dark_count: Fraction, misalignment: Fraction
) -> Matrix:
    """The squashed state with the gain and error rate of a down-conversion source midway."""
    lam, eta = mean_pairs / 2, transmittance
    b = 1 + 2 * eta * lam - eta**2 * lam
    silent, neither = (1 - dark_count) / (1 + eta * lam) ** 2, (1 - dark_count) ** 2 / b**2
    gain = 1 - 2 * silent + neither
    contrast = (1 - 2 * misalignment) * eta**2 * lam * (1 + lam) / ((1 + eta * lam) ** 2 * b)
    pair = _isotropic(2, Fraction(1, 2) - contrast / gain if gain else gain) * exact(gain)
    lost = {0: neither} | dict.fromkeys((1, 2, 3, 6), (silent - neither) / 2)
    return _embed(pair, 9, (4, 5, 7, 8), lost)
