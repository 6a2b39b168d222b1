"""optics.md, "Labels" and "Presets": a source or a receiver for Alice, and a receiver for Bob."""

from fractions import Fraction
from itertools import product

from .link import run
from .presets import basis
from .protocol import Group, Protocol, Sector
from .receivers import KETS, Receiver
from .refusal import need
from .rounds import Side, by_announcement
from .shape import Fields
from .sources import Source


def preset_source(preset: Fields) -> Fields:
    need(0 < preset["p_z"] < 1, "out-of-range", "0 < p_z < 1")
    decoy = preset["preset"] == "decoy-bb84"
    intensities = preset["intensities"] if decoy else [preset["mean_photons"]]
    signals = []
    for name, chance in (("Z", preset["p_z"]), ("X", 1 - preset["p_z"])):
        shares = preset["intensity_probabilities"][name] if decoy else [Fraction(1)]
        fits = len(shares) == len(intensities) and sum(shares) == 1 and min(shares) >= 0
        need(fits, "out-of-range", "a distribution over the intensities")
        for k, share in enumerate(shares):
            pulses = basis(f"{name}{k + 1}" if decoy else name, chance * share / 2, KETS[name])
            signals += [pulse | {"intensity": k} for pulse in pulses if share]
    return preset | {"intensities": intensities, "signals": signals}


def preset_pairs(statistics: str, alice: list[str], bob: list[str]) -> Fields:
    pairs = list(product(alice, bob))
    key, test = ([(a, b) for a, b in pairs if a.startswith(x) and b == x] for x in "ZX")
    return {
        "key": key,
        "test": [p for p in pairs if p not in key] if statistics == "full" else test,
    }


class Optical(Protocol):
    optical = True

    def __init__(self, spec: Fields, link: Fields | None) -> None:
        self.source, preset = "alice" not in spec, "preset" in spec
        self.alice: Source | Receiver
        if self.source:
            self.alice = Source(preset_source(spec) if preset else spec)
        else:
            self.alice = Receiver(spec["alice"])
        self.chances = self.alice.chances if isinstance(self.alice, Source) else {}
        self.bob = Receiver(spec["bob"])
        first, second = self.alice.outcomes, self.bob.outcomes
        need(len(first) * len(second) <= 400, "limit-exceeded", "up to 400 cells")
        if preset:
            said = [list(by_announcement(side)) for side in (first, second)]
            spec = spec | preset_pairs(spec["statistics"], *said)
        reserved = {name for pair in spec["key"] for name in pair} & {"lost", "multi"}
        need(not reserved, "bad-rounds", "no key pair with lost or multi")
        super().__init__(spec, first, second)
        if link is not None:
            chances = run(self.alice, self.bob, link)
            self.q = {c: sum(chances[cell] for cell in cells) for c, cells in self.cells.items()}

    def parts(self, witness: Fields) -> tuple[list[Group], list[Side]]:
        if isinstance(self.alice, Source):
            groups = self.alice.groups(witness)
        else:
            groups = [[[Sector(block)] for block in self.alice.blocks(witness.get("alice", {}))]]
        return groups, self.bob.blocks(witness.get("bob", {}))
