"""Figures of the honest run's key rounds, to compare with a real link. They decide nothing."""

from flint import ctx

from certify import limits
from certify.kernel.exact.field import ZERO
from certify.kernel.model.honest import HonestRun
from certify.kernel.model.rounds import KEY
from certify.kernel.verify import PRECISION_LOCK


def key_round_entropy(honest: HonestRun) -> float:
    """H(key symbol | Bob's value), in bits a key round: the Shannon limit of error correction."""
    if not (share := honest.probability(KEY)):
        return 0.0
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        return float(honest.correction_entropy() / share.ball().real)


def _error_rate(honest: HonestRun) -> float | None:
    """None unless Bob's values in the key rounds are themselves key symbols."""
    rounds, mass = honest.rounds, honest.mass(KEY)
    cells = {
        (i, j): (rounds.alice.outcomes[i], rounds.bob.outcomes[j]) for i, j in rounds.cells[KEY]
    }
    guesses = {bob[1] for _, bob in cells.values()}
    if rounds.protocol.key_map or not mass or not guesses <= rounds.key_symbols:
        return None
    wrong = sum((honest.table[at] for at, (a, b) in cells.items() if a[1] != b[1]), ZERO)
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[-1]):
        return float(wrong.ball().real / mass.ball().real)


def key_round_noise(honest: HonestRun) -> str:
    rate = _error_rate(honest)
    errors = "" if rate is None else f"an error rate of {rate:.4g} and "
    return f"{errors}H(key | Bob) = {key_round_entropy(honest):.4g} bits"


def leak_cautions(honest: HonestRun, cap: int, key_rounds: int) -> list[str]:
    if cap >= (needed := key_rounds * key_round_entropy(honest)):
        return []
    return [
        f"a leak of {cap:,} bits is below the Shannon limit, about {needed:,.0f} bits for these "
        "key rounds at the honest run's noise: the key has no proof if error correction sends more"
    ]
