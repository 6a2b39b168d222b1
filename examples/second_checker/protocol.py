"""§2 and §3: sides, labels, events and the honest run. All is exact."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import product

from . import exact as ex
from .exact import Matrix, add, combine, identity, kron
from .presets import preset_state, written_out
from .refusal import need
from .shape import Fields

ABSENT = "none"  # ⊥. No name can be this.
Side = dict[str, dict[str, Matrix]]  # the merged element of each announcement and value
Event = tuple[Fraction, list[Matrix]]  # κ_p, and M_sp for each secret


def need_positive(x: Matrix, what: str) -> None:
    need(ex.is_hermitian(x), "not-hermitian", f"{what} to be Hermitian")
    need(ex.squares(x) is not None, "not-positive", f"{what} ⪰ 0")


def dimension(outcomes: list[Fields]) -> int:
    sizes = {len(o[form]) for o in outcomes for form in ("ket", "matrix") if form in o}
    need(len(sizes) == 1 and 0 not in sizes, "malformed", "one dimension on a side")
    return sizes.pop()


def element(outcome: Fields, source: bool) -> Matrix:
    weight = outcome.get("weight", ex.ONE)
    need(not weight or weight.is_positive(), "not-positive", "a weight ≥ 0")
    x = ex.projector(outcome["ket"]) if "ket" in outcome else outcome["matrix"]
    need_positive(x, "an outcome's matrix")
    need(not source or ex.trace(x) == 1, "not-normalised", "signals of trace 1")
    return combine(len(x), [(weight, ex.transpose(x) if source else x)])


def read_side(outcomes: list[Fields], d: int, source: bool) -> Side:
    parts = [(o, element(o, source)) for o in outcomes if "remainder" not in o]
    remainders = [o for o in outcomes if "remainder" in o]
    need(len(remainders) <= (0 if source else 1), "malformed", "fewer remainders")
    if remainders:
        rest = combine(d, [(1, identity(d)), *((-1, x) for _, x in parts)])
        need_positive(rest, "the remainder")
        parts.append((remainders[0], rest))
    whole = add(d, (x for _, x in parts))
    need(ex.trace(whole) == 1 if source else whole == identity(d), "not-normalised", "a full side")
    side: Side = {}
    for outcome, x in parts:
        values, value = side.setdefault(outcome["announce"], {}), outcome.get("value", ABSENT)
        values[value] = add(d, [x, values[value]]) if value in values else x
    return side


def is_silent(values: dict[str, Matrix]) -> bool:
    return set(values) == {ABSENT}


class Protocol:
    """Holds, for each label c: `elements` C_c, `coins` κ_c and `masses` μ_c."""

    def __init__(self, given: Fields, honest: Fields) -> None:
        spec = written_out(given) if "preset" in given else given
        self.source = "source" in spec
        first, second = spec["source" if self.source else "alice"], spec["bob"]
        self.d_a, self.d_b = dimension(first), dimension(second)
        self.d = self.d_a * self.d_b
        small = self.d <= 25 and len(first) * len(second) <= 400
        need(small, "limit-exceeded", "a joint dimension up to 25, and up to 400 cells")
        self.alice = read_side(first, self.d_a, self.source)
        self.bob = read_side(second, self.d_b, False)
        self.divide_rounds(spec)
        self.read_key_maps(spec)
        self.rho = preset_state(given, honest) if honest["kind"] == "preset" else self.mix(honest)
        need_positive(self.rho, "the honest state")
        fixed = all(ex.inner(x, self.rho) == value for x, value in self.normalisation())
        need(fixed, "not-normalised", "an honest state with the right trace or marginal")
        self.masses = {c: ex.inner(x, self.rho) for c, x in self.elements.items()}

    def divide_rounds(self, spec: Fields) -> None:
        self.coin = spec.get("test_probability")
        need(("test" in spec) == (self.coin is None), "bad-rounds", "test pairs or else a coin")
        need(self.coin is None or 0 <= self.coin <= 1, "out-of-range", "a bias in [0, 1]")
        pairs, listed = list(product(self.alice, self.bob)), spec["key"] + spec.get("test", [])
        tested = spec.get("test", pairs)
        proper = len(set(listed)) == len(listed) and set(listed) <= set(pairs)
        need(spec["key"] and tested and proper, "bad-rounds", "key and test pairs, each once")
        heard = {(a, b) for a, b in pairs if not is_silent(self.alice[a])}
        heard -= {(a, b) for a, b in pairs if is_silent(self.bob[b])}
        in_test, outside = (Fraction(1),) * 2 if self.coin is None else (self.coin, 1 - self.coin)
        tests: dict[str, list[Matrix]] = {}
        others: dict[str, list[Matrix]] = {}
        self.test_events: list[Event] = []
        for a, b in pairs:
            outcomes = product(self.alice[a].items(), self.bob[b].items())
            cells = {(x, y): kron(left, right) for (x, left), (y, right) in outcomes}
            if (a, b) in tested:
                self.test_events.append((in_test, list(cells.values())))
                for (x, y), cell in cells.items():
                    label = cell_label(spec["statistics"], len(heard & set(tested)), a, x, b, y)
                    tests.setdefault(label, []).append(cell)
            if (a, b) not in spec.get("test", []):
                unused = "discarded" if (a, b) in heard else "undetected"
                label = "key" if (a, b) in spec["key"] else unused
                others.setdefault(label, []).extend(cells.values())
        self.tests = list(tests)
        self.elements = {c: add(self.d, cells) for c, cells in (tests | others).items()}
        self.coins = {c: in_test if c in tests else outside for c in self.elements}

    def read_key_maps(self, spec: Fields) -> None:
        maps = {entry["pair"]: entry["map"] for entry in spec.get("key_map", [])}
        need(len(maps) == len(spec.get("key_map", [])), "malformed", "one key map for a pair")
        need(set(maps) <= set(spec["key"]), "bad-key-map", "key maps on key pairs alone")
        self.key_events: list[Event] = []
        self.symbols: set[str] = set()
        for a, b in spec["key"]:
            values, behind = self.alice[a], add(self.d_b, self.bob[b].values())
            symbol = maps.get((a, b), {x: x for x in values if x != ABSENT})
            need(set(symbol) == set(values), "bad-key-map", "a symbol for just Alice's values")
            self.symbols |= set(symbol.values())
            secrets = [
                kron(add(self.d_a, (values[x] for x in values if symbol[x] == s)), behind)
                for s in sorted(set(symbol.values()))
            ]
            self.key_events.append((self.coins["key"], secrets))

    def mix(self, honest: Fields) -> Matrix:
        noise, t = honest.get("white_noise", Fraction(0)), self.d_a if self.source else 1
        need(len(honest[honest["kind"]]) == self.d, "malformed", "an honest state of size d_A·d_B")
        need(0 <= noise <= 1, "out-of-range", "white noise in [0, 1]")
        scale, x = (t, ex.projector(honest["ket"])) if "ket" in honest else (1, honest["matrix"])
        return combine(self.d, [((1 - noise) * scale, x), (noise * t / self.d, identity(self.d))])

    def normalisation(self) -> list[tuple[Matrix, ex.Exact]]:
        """Hermitian X and values Tr Xρ that together say Tr ρ = 1, or Tr_B ρ = I for a source."""
        if not self.source:
            return [(identity(self.d), ex.ONE)]
        found = []
        for i, j in product(range(self.d_a), repeat=2):
            x, entry = identity(self.d_a, 0), ex.IMAGINARY if i < j else ex.ONE
            x[i][j], x[j][i] = entry, entry.conjugate()
            found.append((kron(x, identity(self.d_b)), ex.trace(x)))
        return found

    def alphabets(self) -> tuple[int, int]:
        a, b = (
            {x for values in side.values() if not is_silent(values) for x in values}
            for side in (self.alice, self.bob)
        )
        return len(a | self.symbols), max(len(b), 1)

    def is_weakly_dependent(self) -> bool:
        return all(
            ex.is_hermitian(ex.product(x, whole))  # as it is just when the two commute
            for side, d in ((self.alice, self.d_a), (self.bob, self.d_b))
            for whole in (add(d, values.values()) for values in side.values())
            for values in side.values()
            for x in values.values()
        )


def cell_label(statistics: str, heard_pairs: int, a: str, x: str, b: str, y: str) -> str:
    if statistics == "full":
        return "/".join(said if v == ABSENT else f"{said}={v}" for said, v in ((a, x), (b, y)))
    if ABSENT in (x, y):
        return "no_click"
    return ("" if heard_pairs == 1 else f"{a}/{b}:") + ("ok" if x == y else "error")


def need_labels(vector: Fields, labels: Iterable[str]) -> None:
    need(set(vector) == set(labels), "bad-labels", f"just the labels {sorted(labels)!a}")
