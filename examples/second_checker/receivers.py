"""optics.md, "Receivers": threshold detectors, and the blocks that Eve may choose."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import comb, prod

from . import exact as ex
from .exact import Matrix, add, combine, identity, kron
from .presets import basis
from .protocol import dimension, element
from .refusal import need
from .rounds import ABSENT, Outcome, Side, name_of
from .shape import Fields, Range

LOST, MULTI = ("lost", ABSENT), ("multi", ABSENT)
KETS = {"Z": identity(2), "X": [[ex.ONE, ex.ONE], [ex.ONE, ex.ONE * -1]]}
Figures = Sequence[Fraction]  # one for each detector
Ports = dict[int, tuple[Outcome, Matrix]]  # the element that leads to each detector of a setting


def built_in(spec: Fields) -> Fields:
    """A built-in receiver, written out."""
    kind, chances = spec["kind"], {"Z": spec["p_z"], "X": 1 - spec["p_z"]}
    need(0 < spec["p_z"] < 1, "out-of-range", "0 < p_z < 1")
    one, zero = Fraction(1), Fraction(0)
    if kind == "passive":
        settings = [(one, [o for b, p in chances.items() for o in basis(b, p, KETS[b])])]
    else:
        settings = [(p, basis(b, one, KETS[b])) for b, p in chances.items()]
    ideal = {"efficiency": [Range(one, one, one)] * 2, "dark_count": [Range(zero, zero, zero)] * 2}
    spec = ideal | spec
    need(len(spec["efficiency"]) == len(settings[0][1]), "malformed", "a figure for each detector")
    return spec | {
        "double_clicks": "multi" if kind == "active" else "random",
        "settings": [
            {"probability": p, "elements": [o | {"detector": j} for j, o in enumerate(elements)]}
            for p, elements in settings
        ],
    }


def subsets(detectors: Sequence[int]) -> Iterator[frozenset[int]]:
    for chosen in product((False, True), repeat=len(detectors)):
        yield frozenset(j for j, taken in zip(detectors, chosen, strict=True) if taken)


def seen(ports: Ports, detectors: frozenset[int], efficiency: Figures, d: int) -> Matrix:
    """Σ G_j over the detectors."""
    return combine(d, [(efficiency[j], ports[j][1]) for j in detectors])


def is_above(x: Matrix, y: Matrix) -> bool:
    """Whether x ⪰ y."""
    return ex.squares(combine(len(x), [(1, x), (-1, y)])) is not None


class Receiver:
    def __init__(self, given: Fields) -> None:
        self.identical = given["kind"] == "identical"
        spec = given if given["kind"] == "written-out" else built_in(given)
        self.efficiency: list[Range] = spec["efficiency"]
        self.dark: list[Range] = spec["dark_count"]
        self.random = spec["double_clicks"] == "random"
        elements = [o for setting in spec["settings"] for o in setting["elements"]]
        reserved = {o["announce"] for o in elements} & {"lost", "multi"}
        need(not reserved, "bad-rounds", "no detector that announces lost or multi")
        need(len(self.efficiency) == len(self.dark), "malformed", "a dark count for each detector")
        for eta, dark in zip(self.efficiency, self.dark, strict=True):
            eta.need_within(100)
            dark.need_within(1)
        for setting in spec["settings"]:
            named = [o["detector"] for o in setting["elements"]]
            fits = len(set(named) & set(range(len(self.dark)))) == len(named)
            need(fits, "out-of-range", "a detector of its own for each element")
            need(len(named) <= 6, "limit-exceeded", "at most 6 elements in a setting")
        chances = [setting["probability"] for setting in spec["settings"]]
        need(min(chances) >= 0 and sum(chances) == 1, "not-normalised", "a distribution")
        self.d = dimension(elements)
        need(self.d <= 8 and len(elements) <= 32, "limit-exceeded", "a smaller receiver")
        self.settings: list[tuple[Fraction, Ports]] = [
            (s["probability"], {o["detector"]: (name_of(o), element(o)) for o in s["elements"]})
            for s in spec["settings"]
        ]
        self.need_at_most(Fraction(1))
        self.outcomes = [*dict.fromkeys(map(name_of, elements)), LOST]
        self.outcomes += [] if self.identical else [MULTI]

    def need_at_most(self, kappa: Fraction) -> None:
        high = [eta.high for eta in self.efficiency]
        for _, ports in self.settings:
            fits = is_above(identity(self.d, kappa), seen(ports, frozenset(ports), high, self.d))
            need(fits, "bad-squashing", f"Σ G_j ⪯ {kappa}·I")

    def readings(self, ports: Ports, fired: frozenset[int]) -> list[Outcome]:
        """The outcomes that a pattern gives, each as likely as the others."""
        clicks = [ports[j][0] for j in fired]
        if len(clicks) > 1 and (len({a for a, _ in clicks}) > 1 or not self.random):
            return [MULTI]
        return clicks or [LOST]

    def povm(self, photons: Sequence[Figures], dark: Figures) -> Side:
        """Follow each photon to a detector or to none, starting from the dark counts."""
        terms: dict[Outcome, list[tuple[ex.Scalar, Matrix]]] = {}
        for chance, ports in self.settings:
            odds = {
                fired: prod((dark[j] if j in fired else 1 - dark[j] for j in ports), start=chance)
                for fired in subsets(list(ports))
            }
            patterns = {fired: identity(1, p) for fired, p in odds.items() if p}
            for eta in photons:
                ways = {frozenset([j]): seen(ports, frozenset([j]), eta, self.d) for j in ports}
                missed = [(1, identity(self.d)), *((-1, g) for g in ways.values())]
                ways[frozenset()] = combine(self.d, missed)
                after: dict[frozenset[int], list[Matrix]] = {}
                for (fired, x), (hit, g) in product(patterns.items(), ways.items()):
                    after.setdefault(fired | hit, []).append(kron(x, g))
                patterns = {fired: add(len(xs[0]), xs) for fired, xs in after.items()}
            for fired, x in patterns.items():
                for outcome in (readings := self.readings(ports, fired)):
                    terms.setdefault(outcome, []).append((Fraction(1, len(readings)), x))
        return {outcome: combine(self.d ** len(photons), xs) for outcome, xs in terms.items()}

    def blocks(self, hints: Fields) -> list[Side]:
        """`identical` has no hints."""
        kappa, lam, most = hints.get("kappa", 1), hints.get("lambda", 0), hints.get("photons", 1)
        fits = 0 < kappa <= 1 and 0 <= lam <= 1 and most >= 0
        need(fits, "out-of-range", "0 < kappa ≤ 1, 0 ≤ lambda ≤ 1 and photons ≥ 0")
        need(most <= 5 and self.d ** (most + 1) <= 64, "limit-exceeded", "fewer photons")
        counts = [prod(len(x.ends) for x in figures) for figures in (self.efficiency, self.dark)]
        need(comb(counts[0] + most, most) * counts[1] <= 1024, "limit-exceeded", "fewer blocks")
        need(counts[0] <= 1024, "limit-exceeded", "fewer corners")
        corners = list(product(*([end / kappa for end in x.ends] for x in self.efficiency)))
        flags: list[Side] = []
        if not self.identical:
            self.need_at_most(kappa)
            floor = identity(self.d ** (most + 1), lam)
            bright = self.povm([corners[0]] * (most + 1), [Fraction(0)] * len(self.dark))
            multi = bright.get(MULTI, identity(len(floor), 0))
            need(is_above(multi, floor), "bad-squashing", "multi ⪰ λ·I")
            flags = [{o: identity(1, 1 - lam), MULTI: identity(1, lam)} for o in self.outcomes[:-1]]
            flags.append({MULTI: identity(1)})
        return [
            self.povm(photons, dark)
            for k in range(most + 1)
            for photons in combinations_with_replacement(corners, k)
            for dark in product(*(x.ends for x in self.dark))
        ] + flags
