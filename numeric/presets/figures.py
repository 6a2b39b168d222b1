"""A channel's irrational figures, as the rationals of a claim."""

from fractions import Fraction

from flint import arb

from certify.kernel.balls.scalar import ball
from numeric.presets.base import Keys

DIGITS = 15
ARMS = ("loss_db_alice", "loss_db_bob")
_WHOLE = ("loss_db", "transmittance", "distance_km")
LOSS_KEYS = (*_WHOLE, "fibre_loss_db_per_km")
_MOST_DB = 300


def transmittance(loss_db: Fraction) -> arb:
    return arb(10) ** ball(-loss_db / 10)


def rounded(value: arb) -> Fraction:
    """Rounded from a ball, not from a float, so that every machine makes the same claim."""
    return Fraction(value.mid().str(DIGITS, radius=False))


def loss(settings: Keys, default: str) -> arb:
    """The transmittance of the whole link. `default` is the key to use if none is given."""
    name = next((name for name in _WHOLE if name in settings), default)
    if name == "transmittance":
        return ball(settings.optional(name))
    if name == "loss_db":
        return transmittance(settings.get(name))
    fibre = "fibre_loss_db_per_km"
    decibels = settings.get(name) * settings.get(fibre)
    if decibels > _MOST_DB:
        raise settings.error(fibre, f"gives a loss past the limit of {_MOST_DB} dB")
    return transmittance(decibels)


def arms(settings: Keys, default: str) -> tuple[arb, arb]:
    """From a pair source to Alice and to Bob. Unless each arm has its loss, it stands midway."""
    if not (own := [name for name in ARMS if name in settings]):
        half = loss(settings, default).sqrt()
        return half, half
    for name in (name for name in _WHOLE if name in settings):
        raise settings.error(own[0], f"give the loss of each arm or {name}, not both")
    return transmittance(settings.get(ARMS[0])), transmittance(settings.get(ARMS[1]))


def tan_half(degrees: Fraction | None) -> Fraction:
    angle = 90 - (90 - Fraction(degrees or 0)) % 180  # half a turn only flips the sign
    return rounded(ball(angle / 360).tan_pi())
