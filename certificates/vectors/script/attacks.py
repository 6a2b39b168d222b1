"""Optical witnesses that pass only a verifier that leaves an attack out."""

from fractions import Fraction
from math import ceil, floor

from certificates.vectors.script.devices import (
    IDEAL,
    IDENTICAL,
    PAIRS,
    bbm92,
    decoy,
    emitter,
    hints,
    laser,
    ranged,
    receiver,
)
from certificates.vectors.script.fitted import (
    Fault,
    draft,
    fitted,
    reweighed,
    secret_in,
    without_blocks,
    without_sectors,
)
from certificates.vectors.script.vector import Bases, Json, Vector, document, edit

Cases = dict[str, tuple[Json, Fault, str]]
_DIGITS = 10**30


def vectors(_: Bases) -> list[Vector]:
    return [
        Vector(name, "operator-inequality", document(fitted(it, fault)), why, "missed-attack")
        for name, (it, fault, why) in CASES.items()
    ]


def _sectors() -> Cases:
    def pulses(intensity: Json, scores: Json, b: str | None = None) -> Json:
        baseline = {"baseline": [b] * 4} if b else {}
        return draft(decoy(IDENTICAL, intensity), scores, IDEAL, photons="2", **baseline)

    def tail(change: Json) -> Fault:
        return reweighed(lambda m, ends: [change(w) for w in ends] if m == 3 else ends)

    wide, every, key = ranged("0.4", "0.5", "0.6"), {"*": "1000"}, {"Z*/Z": "1"}
    blind = draft(laser(IDENTICAL), key, IDEAL, photons="2")
    blind = edit(blind, {"protocol.signals.1.ket": ["1", "0"]})
    single = draft(emitter(IDENTICAL, "0.5", "0.1"), every, IDEAL)
    return {
        "tail-dropped": (
            pulses("0.5", every),
            tail(lambda w: Fraction(0)),
            "Pulses of over M photons vanish, which buys 14 bits a round.",
        ),
        "tail-rounded-down": (
            pulses("0.5", {"*": "1e33"}),
            tail(lambda w: Fraction(floor(w * _DIGITS), _DIGITS)),
            "The tail is rounded down to 30 places, under scores of 1e33.",
        ),
        "weights-rounded-up": (
            pulses("0.5", {}, "1e33"),
            reweighed(lambda m, ends: [Fraction(ceil(w * _DIGITS), _DIGITS) for w in ends]),
            "Each weight is only rounded up, to 30 places, under a baseline of 1e33.",
        ),
        "low-weights-missed": (
            pulses(wide, {}, "1000"),
            reweighed(lambda m, ends: [max(ends)] * 2),
            "Under a baseline, the low end of a weight is the worse one.",
        ),
        "high-weights-missed": (
            pulses(wide, every),
            reweighed(lambda m, ends: [min(ends)] * 2),
            "Only the low end of each weight is checked.",
        ),
        "peak-missed": (
            pulses(ranged("0.9", "1", "1.1"), every),
            reweighed(lambda m, ends: [ends[0], Fraction("0.3662")] if m == 1 else ends),
            "P(1|μ) is below 0.3662 at both ends of the range, and 0.3679 at μ = 1.",
        ),
        "photon-number-splitting": (
            pulses("0.5", key),
            secret_in(2, mixed=True),
            "Eve is taken to learn nothing from two photons.",
        ),
        "two-photons-keep-a-secret": (
            blind,
            secret_in(2, mixed=False),
            "Two photons have no secret, even where two key symbols share a mode.",
        ),
        "g2-ignored": (
            single,
            reweighed(lambda m, ends: [Fraction(m < 2, 2)] * 2),
            "A single-photon source is taken never to send two.",
        ),
    }


def _blocks() -> Cases:
    def behind(bob: Json, scores: Json, flag: str = "0.375", photons: str = "1") -> Json:
        return draft(emitter(bob), scores, bob=hints("1", flag, photons))

    # The blocks: the vacuum, one photon, and the flags Z0, Z1, X0, X1, lost and multi.
    plain = receiver("passive", ["1"] * 4, ["0.01"] * 4)
    loose = ranged("0.9", "0.95", "1")
    mismatched = receiver("passive", [loose, "0.95", loose, "0.95"])
    dark = receiver("passive", ["1"] * 4, ["0", "0", ranged("0", "0", "0.01"), "0"])
    steered = {"*/Z": "1", "*/X*": "-1", "*/multi": "-100"}
    pairs = draft(
        bbm92(plain, IDENTICAL), {"multi/*": "1"}, IDEAL | PAIRS, alice=hints("1", "0.375")
    )
    return {
        "vacuum-block-missed": (
            behind(plain, {"*/lost": "1"}),
            without_blocks(0, instead=2),
            "Eve never sends the vacuum.",
        ),
        "click-flags-missed": (
            behind(plain, {"*/X*": "1"}),
            without_blocks(4, 5, instead=2),
            "Bright pulses never steer Bob to X.",
        ),
        "lost-flag-missed": (
            behind(plain, {"*/lost": "1", "*/multi": "0.99"}),
            without_blocks(6, instead=2),
            "The outcome lost has no flag.",
        ),
        "multi-flag-missed": (
            behind(plain, {"*/multi": "1"}),
            without_blocks(7, instead=2),
            "The outcome multi has no flag.",
        ),
        "mismatch-missed": (
            behind(mismatched, steered, "0.3"),
            without_blocks(2, 3, instead=1),
            "The efficiencies are all low or all high, so there is no time-shift attack.",
        ),
        "dark-corner-missed": (
            behind(dark, {"*/X*": "1", "*/Z": "-10", "*/multi": "-100"}),
            without_blocks(1, instead=0),
            "The vacuum never meets the high dark count.",
        ),
        "alice-flag-missed": (
            pairs,
            without_sectors(7, instead=2),
            "Alice's outcome multi has no flag.",
        ),
    }


CASES = _sectors() | _blocks()
