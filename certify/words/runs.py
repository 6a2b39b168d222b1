"""The honest run's figures, to compare with a real link. Secrecy does not rest on them."""

from fractions import Fraction
from functools import reduce

from flint import arb, ctx

from certify import limits
from certify.kernel.balls.scalar import ball, lower
from certify.kernel.exact.field import ZERO, Exact
from certify.kernel.model.acceptance import Ball, Linear, Observed, Threshold, VariableLength, dot
from certify.kernel.model.claim import Claim, FiniteClaim
from certify.kernel.model.honest import HonestRun, State
from certify.kernel.model.link import Link
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.verify import PRECISION_LOCK, Proof
from certify.words.claims import preset_name
from certify.words.devices import receivers
from certify.words.figures import brief, nearly, rational


def honest_figures(claim: Claim) -> dict[str, Fraction]:
    """The stated parameters, by their names in the file. A fading link gives its mean."""
    honest = claim.setup.honest
    if not isinstance(honest, Link):
        return (
            {"white_noise": honest.white_noise} if isinstance(honest, State) else dict(honest or {})
        )
    names = ["misalignment", "tan_half_rotation"]
    if any(receiver.kind == IDENTICAL for receiver in receivers(claim).values()):
        names += ["detector_efficiency", "dark_count"]
    names += ["mean_pairs", "transmittance_alice"] * (not claim.setup.protocol.source)
    mean = sum((share * eta for share, eta in honest.profile), Fraction(0))
    return {"transmittance": mean} | {name: getattr(honest, name) for name in names}


def honest_sentence(claim: Claim) -> str:
    """The channel on which the abort bound, the efficiency and an expected length rest."""
    honest, figures = claim.setup.honest, honest_figures(claim)
    if isinstance(honest, State):
        noise = f", with white noise {brief(honest.white_noise)}" * bool(honest.white_noise)
        return f"a state written out in the certificate{noise}"
    parts = []
    loss = loss_db(claim) if "transmittance" in figures else None
    if isinstance(honest, Link) and loss is not None:
        fading = f", at the mean transmittance of {len(honest.profile):,} parts"
        parts = [f"a loss of {brief(loss)} dB" + fading * (len(honest.profile) > 1)]
        figures = {k: x for k, x in figures.items() if x or k != "tan_half_rotation"}
        if claim.setup.protocol.source:
            del figures["transmittance"]
    elif loss is not None:
        parts = [f"a loss of {brief(loss)} dB"]
    if parts and not claim.setup.protocol.source:
        parts[0] += " over both arms"
    stated = (f"{name} = {brief(value)}".replace("= ≈", "≈ ") for name, value in figures.items())
    return ", ".join([*parts, *stated])


def loss_db(claim: Claim) -> Fraction | None:
    """The stated loss from Alice to Bob, to the nearest 0.001 dB. None if it is total, or unstated.

    A transmittance that was given in dB is rounded in the file, so its loss is rounded back.
    """
    if claim.setup.honest is None or isinstance(claim.setup.honest, State):
        return None
    figures = honest_figures(claim)
    eta = figures.get("transmittance", Fraction(1))
    eta *= eta if preset_name(claim) == "optical-bb84" else figures.get("transmittance_alice", 1)
    if not eta:
        return None
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        return round(lower(-10 * ball(eta).log() / arb(10).log()), 3)


def key_share(proof: Proof) -> Fraction:
    """The honest probability of a key round, rounded down."""
    return sum((proof.expected[label] for label in proof.rounds.key_labels), Fraction(0))


def key_round_entropy(honest: HonestRun) -> float:
    """H(key symbol | Bob's value), in bits a key round: the Shannon limit of error correction."""
    if not (share := sum(map(honest.probability, honest.rounds.key_labels), ZERO)):
        return 0.0
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        return float(honest.correction_entropy() / share.ball().real)


def error_rate(honest: HonestRun) -> Fraction | None:
    """How often Bob's best guess at a key symbol is wrong, so that swapped values add no noise."""
    mass, wrong = sum(map(honest.mass, honest.rounds.key_labels), ZERO), ZERO
    for event in (event for event in honest.rounds.events if event.is_key):
        for j in event.bob:
            joint = [sum((honest.table[i, j] for i in a), ZERO) for a, _ in event.secrets]
            wrong += sum(joint, ZERO) - reduce(_greater, joint)
    return rational(wrong) / total if (total := rational(mass)) > 0 else None


def _greater(x: Exact, y: Exact) -> Exact:
    return y if rational(y - x) > 0 else x


def run_sentence(proof: Proof, honest: HonestRun) -> str:
    """The channel, and the key rounds that it gives."""
    sentence = f"{honest_sentence(proof.claim)}; {nearly(key_share(proof), 6)} of the rounds are "
    stated, rate = honest_figures(proof.claim), error_rate(honest)
    if "qber" in stated or rate is None:
        return f"{sentence}key rounds"
    entropy = f" and H(key | Bob) = {key_round_entropy(honest):.4g} bits"
    noise = f"an error rate of {nearly(rate)}" + entropy * ("white_noise" in stated)
    return f"{sentence}key rounds, with {noise}"


def fails_when_expected(claim: FiniteClaim, honest: HonestRun) -> bool:
    """Whether the test refuses the honest run's expected counts."""
    test, rounds = claim.acceptance, honest.rounds
    if isinstance(test, VariableLength | Observed):
        return False
    counts = {c: claim.rounds * rational(honest.probability(c)) for c in rounds.labels}
    tests = sum(counts[label] for label in rounds.tests)
    if isinstance(test, Ball):
        far = sum(abs(counts[c] - tests * share) for c, share in test.centre.items())
        return far > test.tolerance * tests or (tests > test.max_tests and not test.fixed)
    if isinstance(test, Threshold) and test.max_tests is not None and tests > test.max_tests:
        return True
    rows = test.inequalities if isinstance(test, Linear) else (test.inequality,)
    return any(dot(row.weights, counts) < row.at_least for row in rows)


def leak_cautions(honest: HonestRun, cap: int, key_rounds: int) -> list[str]:
    if cap >= (needed := key_rounds * key_round_entropy(honest)):
        return []
    return [
        f"a leak of {cap:,} bits is below the Shannon limit, about {needed:,.0f} bits for these "
        "key rounds at the honest run's noise: the key has no proof if error correction sends more"
    ]
