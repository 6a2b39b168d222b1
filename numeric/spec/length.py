"""How long a run is, from its rounds, its seconds or its sifted bits."""

from fractions import Fraction
from math import ceil, floor

from certify import limits
from certify.errors import InputError
from certify.format.statement import ASYMPTOTIC
from certify.kernel.model.honest import HonestRun
from numeric.spec.settings import Settings


def stated_rounds(settings: Settings) -> int | str:
    """For `sifted_bits`, the least that they can be: the honest run decides the rest."""
    if "sifted_bits" in settings:
        return int(settings.optional("sifted_bits"))
    if "duration_s" not in settings:
        why = f'give a number such as 1e8, or "{ASYMPTOTIC}"'
        rounds: int | str = settings.required("rounds", why)
        return rounds
    clock = settings.required("clock_rate", "duration_s needs the rounds a second, as in 1 GHz")
    count: int = floor(settings.optional("duration_s") * clock)
    if not 1 <= count <= limits.ROUNDS:
        cause = f"times clock_rate must be from 1 to {limits.ROUNDS:.0e} rounds".replace("+", "")
        raise settings.error("duration_s", cause)
    return count


def sifted_rounds(bits: int, run: HonestRun) -> int:
    """The fewest rounds in which this many key rounds are expected."""
    q = run.distribution()
    share = Fraction(f"{float(sum(q[label] for label in run.rounds.key_labels)):.12g}")
    if bits > share * limits.ROUNDS:
        cause = f"key rounds are so rare that it takes over {limits.ROUNDS:.0e} rounds"
        raise InputError(f"run.sifted_bits: {cause.replace('+', '')}")
    return ceil(bits / share)
