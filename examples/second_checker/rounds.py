"""§2: which cells make up each label and each event. The elements come later."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import product

from .exact import Matrix, add, kron
from .refusal import need
from .shape import Fields

ABSENT = "none"  # ⊥. No name can be this.
Outcome = tuple[str, str]  # an announcement and a value
Cell = tuple[Outcome, Outcome]
Side = dict[Outcome, Matrix]  # the merged elements; an outcome that is left out has element 0
Event = tuple[Fraction, list[Matrix]]  # κ_p, and M_sp for each secret


def name_of(outcome: Fields) -> Outcome:
    return outcome["announce"], outcome.get("value", ABSENT)


def by_announcement(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    found: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        found.setdefault(outcome[0], []).append(outcome)
    return found


def is_silent(outcomes: list[Outcome]) -> bool:
    return all(value == ABSENT for _, value in outcomes)


def merged(side: Side, outcomes: list[Outcome]) -> Matrix:
    return add(size(side), (side[o] for o in outcomes if o in side))


def size(side: Side) -> int:
    return len(next(iter(side.values())))


def need_labels(vector: Iterable[str], labels: Iterable[str]) -> None:
    need(sorted(vector) == sorted(labels), "bad-labels", f"just the labels {sorted(labels)!a}")


class Rounds:
    """Holds, for each label c: its `cells` and its factor κ_c in `coins`."""

    q: Fields  # the honest probability of each label, as an interval; set by a subclass
    optical = False  # whether each pair has labels of its own

    def __init__(self, spec: Fields, alice: Iterable[Outcome], bob: Iterable[Outcome]) -> None:
        self.heard = left, right = by_announcement(alice), by_announcement(bob)
        coin = spec.get("test_probability")
        need(("test" in spec) == (coin is None), "bad-rounds", "test pairs or else a coin")
        need(coin is None or 0 <= coin <= 1, "out-of-range", "a bias in [0, 1]")
        pairs, listed = list(product(left, right)), spec["key"] + spec.get("test", [])
        self.tested = spec.get("test", pairs)
        proper = len(set(listed)) == len(listed) and set(listed) <= set(pairs)
        need(spec["key"] and self.tested and proper, "bad-rounds", "key and test pairs, each once")
        clicked = {(a, b) for a, b in pairs if not (is_silent(left[a]) or is_silent(right[b]))}
        short = not self.optical and len(clicked & set(self.tested)) == 1
        tests: dict[str, list[Cell]] = {}
        others: dict[str, list[Cell]] = {}
        for a, b in pairs:
            unused = "discarded" if (a, b) in clicked else "undetected"
            label = self.key_label(a, b) if self.optical or (a, b) in spec["key"] else unused
            for cell in product(left[a], right[b]):
                if (a, b) in self.tested:
                    tests.setdefault(self.test_label(spec, cell, short), []).append(cell)
                if (a, b) not in spec.get("test", []):
                    others.setdefault(label, []).append(cell)
        self.tests, self.cells = list(tests), tests | others
        in_test, outside = (Fraction(1),) * 2 if coin is None else (coin, 1 - coin)
        self.coins = {c: in_test if c in tests else outside for c in self.cells}
        self.read_key_maps(spec)

    def key_label(self, a: str, b: str) -> str:
        return f"{a}/{b}" if self.optical else "key"

    def test_label(self, spec: Fields, cell: Cell, short: bool) -> str:
        (a, x), (b, y) = cell
        if spec["statistics"] == "full":
            return "/".join(said if v == ABSENT else f"{said}={v}" for said, v in cell)
        if ABSENT in (x, y):
            return f"{a}/{b}" if self.optical else "no_click"
        return ("" if short else f"{a}/{b}:") + ("ok" if x == y else "error")

    def read_key_maps(self, spec: Fields) -> None:
        maps = {entry["pair"]: entry["map"] for entry in spec.get("key_map", [])}
        need(len(maps) == len(spec.get("key_map", [])), "malformed", "one key map for a pair")
        need(set(maps) <= set(spec["key"]), "bad-key-map", "key maps on key pairs alone")
        # For each key pair: its label, Alice's outcomes for each symbol, and Bob's outcomes.
        self.keys: list[tuple[str, list[list[Outcome]], list[Outcome]]] = []
        self.symbols: set[str] = set()
        for a, b in spec["key"]:
            values = [x for _, x in self.heard[0][a]]
            symbol = maps.get((a, b), {x: x for x in values if x != ABSENT})
            need(set(symbol) == set(values), "bad-key-map", "a symbol for just Alice's values")
            self.symbols |= set(symbol.values())
            secrets = [[(a, x) for x in values if symbol[x] == s] for s in {*symbol.values()}]
            self.keys.append((self.key_label(a, b), sorted(secrets), self.heard[1][b]))
        self.key_labels = {label for label, _, _ in self.keys}

    def key_events(self, alice: Side, bob: Side) -> list[tuple[str, Event]]:
        """Each with its label."""
        return [
            (c, (self.coins[c], [kron(merged(alice, s), merged(bob, behind)) for s in secrets]))
            for c, secrets, behind in self.keys
        ]

    def test_events(self, alice: Side, bob: Side) -> list[Event]:
        (left, right), coin = self.heard, self.coins[self.tests[0]]
        return [
            (coin, [kron(alice[i], bob[j]) for i, j in product(left[a], right[b])])
            for a, b in self.tested
        ]

    def alphabets(self) -> tuple[int, int]:
        a, b = (
            {x for outcomes in side.values() if not is_silent(outcomes) for _, x in outcomes}
            for side in self.heard
        )
        return len(a | self.symbols), max(len(b), 1)
