"""What no certificate can prove, and its reader must still vouch for."""

from collections.abc import Iterator

from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import EAT_RENYI, EAT_SMOOTH, WEIGHTED_RENYI, Claim, FiniteClaim
from certify.kernel.model.optical import Optical
from certify.kernel.model.presets import Preset
from certify.words.claims import fixed_tests_sentence, is_variable_length

Premise = tuple[str, str]

_EAT = (
    "the entropy accumulation theorem, in the {} bound of George, Lin, van Himbeeck, Fang and "
    "Lütkenhaus (arXiv:2203.06554), with the corrections that this project documents"
)
_THEOREMS = {
    EAT_RENYI: _EAT.format("Rényi"),
    EAT_SMOOTH: _EAT.format("smooth min-entropy"),
    WEIGHTED_RENYI: "the marginal-constrained entropy accumulation theorem of Arqand and Tan "
    "(arXiv:2502.02563), as Kamin, Burniston and Tan apply it (arXiv:2504.12248)",
}
_ASYMPTOTIC = "the rate formula of Devetak and Winter (arXiv:quant-ph/0306078): entropy less leak"
_RANDOMNESS = (
    "The choices in each round are private and truly random, and both hashes are drawn at "
    "random from 2-universal families."
)


def premises(claim: Claim) -> list[Premise]:
    """A title and a sentence for each."""
    theorem = _THEOREMS[claim.bound.kind] if isinstance(claim, FiniteClaim) else _ASYMPTOTIC
    return [
        ("The theorem", f"The verifier checks the numbers, and takes as given {theorem}."),
        *_devices(claim),
        (
            "Announcements after measurements",
            "Nothing about a round is announced until all the measurements of the run are over.",
        ),
        ("The leak cap", _leak(claim)),
        ("Authentication", "The classical channel is authenticated. Its cost is not counted here."),
        ("Randomness", _RANDOMNESS),
        *_fixed_tests(claim),
        *_fixed_in_advance(claim),
    ]


def _devices(claim: Claim) -> Iterator[Premise]:
    protocol = claim.setup.protocol
    doing = "sends exactly these signals and Bob's" if protocol.source else "and Bob's each"
    yield (
        "The device model",
        f"Alice's device {doing} makes exactly the stated measurement, in every round, with no "
        "memory and no side channel.",
    )
    if isinstance(protocol, Preset):
        vacuum, mixed = protocol.name in ("optical-bb84", "pm-bb84"), False
    elif isinstance(protocol, Optical):
        vacuum, mixed = protocol.bob.kind == "identical", False
    else:
        vacuum = any(outcome.value is None for outcome in protocol.alice + protocol.bob)
        mixed = protocol.source and any(isinstance(o.operator, Matrix) for o in protocol.alice)
    if vacuum:
        yield (
            "Squashing",
            "Real detectors see any number of photons. A squashing model must reduce them, double "
            "clicks included, to the stated measurement and its no-click outcome.",
        )
    if mixed:
        yield ("Mixed signals", "The eavesdropper holds no purification of a mixed signal.")


def _leak(claim: Claim) -> str:
    if not isinstance(claim, FiniteClaim):
        return "Error correction reaches the stated efficiency."
    cap = (
        f"Error correction sends at most {claim.leak_bits:,} bits, and a hash of "
        f"{claim.hash_bits()} bits then confirms it."
    )
    other = " A run may use another cap, set from public data before error correction starts."
    return cap + other * is_variable_length(claim)


def _fixed_tests(claim: Claim) -> Iterator[Premise]:
    if sentence := fixed_tests_sentence(claim):
        yield "A fixed number of tests", sentence


def _fixed_in_advance(claim: Claim) -> Iterator[Premise]:
    if isinstance(claim, FiniteClaim):
        yield (
            "Fixed before the run",
            "This certificate is chosen before the run starts. One that is made or picked after "
            "the counts are seen proves nothing about that run.",
        )
