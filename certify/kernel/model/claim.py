"""What a certificate claims, and the witness that helps to prove it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

from certify.errors import Reason, Rejected
from certify.frozen import Frozen
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.acceptance import Acceptance, Weights
from certify.kernel.model.honest import HonestRun, State, check_honest
from certify.kernel.model.link import Link
from certify.kernel.model.optical import Optical
from certify.kernel.model.presets import Preset
from certify.kernel.model.protocol import Protocol
from certify.kernel.model.receiver import Squashing
from certify.kernel.model.rounds import Rounds, check_protocol

EAT_RENYI, EAT_SMOOTH, WEIGHTED_RENYI = "eat-renyi", "eat-smooth", "weighted-renyi"


class Setup(Frozen):
    """A protocol with its honest run: a state, a link, or the preset's channel parameters.

    A claim about a run that is over has no honest run.
    """

    protocol: Preset | Protocol | Optical
    honest: State | Link | Mapping[str, Fraction] | None

    def written_out(self) -> Protocol:
        return self.protocol if isinstance(self.protocol, Protocol) else self.protocol.protocol()

    def rounds(self) -> Rounds:
        return check_protocol(self.written_out())

    def check(self) -> HonestRun:
        rounds, protocol, honest = self.rounds(), self.protocol, self.honest
        if isinstance(protocol, Optical) and isinstance(honest, Link):
            return honest.run(protocol, rounds)
        if not isinstance(protocol, Optical) and isinstance(honest, State):
            return check_honest(rounds, honest.matrix(rounds))
        if isinstance(protocol, Preset) and isinstance(honest, Mapping):
            return check_honest(rounds, protocol.honest_state(honest))
        raise Rejected(Reason.MALFORMED, "honest: a written-out protocol needs a ket or a matrix")


class EatBound(Frozen):
    kind: str
    test_probability: Fraction


class RenyiBound(Frozen):
    kind: ClassVar[str] = WEIGHTED_RENYI
    alpha: Fraction


class FiniteClaim(Frozen):
    """A run of `rounds` rounds that passes the test may keep `key_length` bits."""

    setup: Setup
    bound: EatBound | RenyiBound
    acceptance: Acceptance
    rounds: int
    secrecy: Fraction
    correctness: Fraction
    leak_bits: int
    key_length: int

    def hash_bits(self) -> int:
        """⌈log(1/ε_cor)⌉, the length of the hash that confirms error correction."""
        return (-(-self.correctness.denominator // self.correctness.numerator) - 1).bit_length()


class AsymptoticClaim(Frozen):
    """The least entropy at the honest statistics of the tests, or of all labels, is enclosed."""

    setup: Setup
    all_labels: bool
    ec_efficiency: Fraction
    entropy_lower: Fraction
    entropy_upper: Fraction | None


Claim = FiniteClaim | AsymptoticClaim


class Witness(Frozen):
    """No witness can make a false claim pass. The names are those of the file format."""

    tradeoff: Weights
    states: tuple[Matrix, ...]
    marginals: tuple[Matrix, ...] = ()
    beta: Fraction | None = None
    delta: Fraction | None = None
    smoothing: Fraction | None = None
    hashing: Fraction | None = None
    mixing: Fraction | None = None
    multipliers: tuple[Fraction, ...] = ()
    cap_multipliers: tuple[Fraction, ...] = ()
    chernoff: tuple[Fraction, ...] = ()
    state_indices: tuple[int, ...] = (0,)
    baseline: tuple[Fraction, ...] = ()
    photons: int = 1
    alice: Squashing | None = None
    bob: Squashing | None = None


def in_interval(value: Fraction | None, low: Fraction | int, high: int, name: str) -> Fraction:
    """The value, if it lies strictly between the ends."""
    if value is None or not low < value < high:
        raise Rejected(Reason.RANGE, f"{name} must be above {low} and below {high}")
    return value
