"""optics.md, "The honest link": the probability of each cell when nobody attacks."""

from fractions import Fraction
from math import prod

from . import exact as ex
from .exact import Matrix, combine, identity
from .intervals import Interval, real
from .receivers import Receiver, seen, subsets
from .refusal import need
from .rounds import Cell, Outcome
from .shape import Fields
from .sources import Source

Terms = dict[Outcome, Interval]


def silences(receiver: Receiver, link: Fields) -> list[tuple[Matrix, Terms]]:
    """For each setting and set D: Σ_D G_j, and what "no photon reaches D" adds to each outcome."""
    efficiency, dark = ([x.nominal for x in xs] for xs in (receiver.efficiency, receiver.dark))
    if receiver.identical:
        efficiency, dark = [link["detector_efficiency"]] * 2, [link["dark_count"]] * 2
    found = []
    for chance, ports in receiver.settings:
        for silent in subsets(list(ports)):
            scale = prod((1 - dark[j] for j in silent), start=chance)
            terms: dict[Outcome, Fraction] = {}
            for extra in subsets(list(silent)):
                readings = receiver.readings(ports, frozenset(ports) - silent | extra)
                for o in readings:
                    terms[o] = terms.get(o, 0) + scale * (-1) ** len(extra) / len(readings)
            g = seen(ports, silent, efficiency, 2)
            found.append((g, {o: real(c) for o, c in terms.items() if c}))
    return found


def misaligned(g: Matrix, link: Fields) -> Matrix:
    t, e = link["tan_half_rotation"], link["misalignment"]
    c, s = ex.exact((1 - t**2) / (1 + t**2)), ex.exact(2 * t / (1 + t**2))
    u = [[c, s * -1], [s, c]]
    turned = ex.product(ex.transpose(u), ex.product(g, u))
    return combine(2, [(1 - 2 * e, turned), (e, identity(2, ex.trace(g)))])


def no_pair(first: Matrix, second: Matrix, eta: Fraction, link: Fields) -> Interval:
    tau = link["mean_pairs"] / (2 + link["mean_pairs"])
    x = combine(2, [(1, identity(2)), (-link["transmittance_alice"], first)])
    y = combine(2, [(1, identity(2)), (-eta, second)])
    (a, b), (c, d) = combine(2, [(1, identity(2)), (-tau, ex.product(ex.transpose(x), y))])
    return real((1 - tau) ** 2) / (a * d - b * c).interval()


def run(alice: Source | Receiver, bob: Receiver, link: Fields) -> dict[Cell, Interval]:
    need(alice.d == bob.d == 2, "incompatible", "qubit modes")
    profile = link.get("profile", [{"share": Fraction(1), **link}])
    need(len(profile) <= 256, "limit-exceeded", "a profile of at most 256 parts")
    for name, x in (item for fields in (link, *profile) for item in fields.items()):
        least = -1 if name == "tan_half_rotation" else 0
        most = Fraction(1, 2) if name == "misalignment" else 1
        fits = name in ("kind", "profile") or least <= x <= most
        need(fits, "out-of-range", f"{least} ≤ {name} ≤ {most}")
    parts = [(real(part["share"]), part["transmittance"]) for part in profile]
    need(sum(part["share"] for part in profile) == 1, "not-normalised", "shares that add up to 1")

    def quiet(g: Matrix) -> list[tuple[Terms, Interval]]:
        """The terms of Alice's outcomes, each with the chance that g sees no photon."""
        if isinstance(alice, Receiver):
            return [
                (terms, sum(share * no_pair(first, g, eta, link) for share, eta in parts))
                for first, terms in hers
            ]
        overlaps = {i: ex.inner(g, mode).interval() for i, mode in alice.modes.items()}
        return [
            (
                {i: alice.chances[i].interval()},
                sum(share * alice.no_photon(i, real(eta) * x) for share, eta in parts),
            )
            for i, x in overlaps.items()
        ]

    hers = silences(alice, link) if isinstance(alice, Receiver) else []
    cells = {(i, j): real(0) for i in alice.outcomes for j in bob.outcomes}
    for g, his in silences(bob, link):
        for terms, chance in quiet(misaligned(g, link)):
            for i, x in terms.items():
                for j, y in his.items():
                    cells[i, j] += x * y * chance
    return cells
