"""The operator inequality of §7 and §9, for every sector and block."""

from collections.abc import Callable
from functools import reduce
from itertools import product

from . import exact as ex
from .exact import Exact, Matrix, box, combine, identity
from .intervals import Box, Interval, is_definite, iv, tensor
from .protocol import Protocol, Sector
from .refusal import need
from .rounds import Event, Outcome, Side, size
from .shape import Fields


def need_definite(slack: Box) -> None:
    need(is_definite(slack), "operator-inequality", "a positive definite slack")


def checked_state(x: Matrix, d: int) -> Box:
    need(ex.is_state(x, d), "bad-witness-state", f"ρ* ≻ 0, of size {d}")
    return box(x)


def states(witness: Fields, sectors: list[Sector], blocks: list[Side]) -> list[Box]:
    """ρ* for each sector and block."""
    sizes = list(product((size(s.side) for s in sectors), map(size, blocks)))
    if "state" in witness:
        return [checked_state(witness["state"], a * b) for a, b in sizes]
    given, indices = witness["states"], witness["state_indices"]
    fits = len(indices) == sum(a > 1 for a, _ in sizes) and {*indices} == {*range(len(given))}
    need(fits, "bad-witness-state", "an index for each sector and block, and every state in use")
    chosen = (given[k] for k in indices)
    return [checked_state(next(chosen), a * b) if a > 1 else iv.eye(b) for a, b in sizes]


def marginals(p: Protocol, witness: Fields, sectors: list[Sector], finite: bool) -> list[Matrix]:
    sizes = [size(s.side) if p.source else 1 for s in sectors]
    given = [witness["marginal"]] if "marginal" in witness else witness.get("marginals", [])
    if not given and not (finite and p.source):
        return [identity(d, int(finite)) for d in sizes]
    fits = [len(x) for x in given] == sizes and all(map(ex.is_hermitian, given))
    need(fits, "bad-marginal", "a Hermitian Λ of the right size for each sector")
    return given


def larger(x: Exact, y: Exact) -> Exact:
    return x if (x - y).is_positive() else y


def ceiling(
    p: Protocol,
    witness: Fields,
    weights: dict[str, Interval],
    secrecy: Callable[[str, Event, Box], Box],
    normalised: bool = False,
) -> Exact:
    """Prove Λ ⊗ I + Σ b_i·A_i ⊗ I + Σ_p secrecy(p) − Σ_c weights_c·C_c ≻ 0, and return C.

    A sector with no secret leaves out the sum over key events. If `normalised`, C ≤ 1.
    """
    groups, blocks = p.parts(witness)
    sectors = [sector for group in groups for corner in group for sector in corner]
    left, right = [size(s.side) for s in sectors], [size(block) for block in blocks]
    work = sum(d**2 for d in left) * sum(d**2 for d in right)
    need(max(left) * max(right) <= 25 and work <= 200_000, "limit-exceeded", "smaller blocks")
    rhos, lambdas = states(witness, sectors, blocks), marginals(p, witness, sectors, normalised)
    given = witness.get("baseline") or [0] * len(p.chances)
    need(len(given) == len(p.chances), "bad-marginal", "a baseline for each signal")
    baseline = dict(zip(p.chances, given, strict=True))
    traces = map(ex.trace, lambdas)
    cost = ex.total(p.chances[i] * b for i, b in baseline.items())
    for group in groups:
        cost += reduce(larger, [ex.total(next(traces) for _ in corner) for corner in group])
    need(not (normalised and (cost - 1).is_positive()), "bad-marginal", "C ≤ 1")

    scores: dict[Outcome, dict[Outcome, Interval]] = {}  # by Bob's outcome, then Alice's
    for c, weight in weights.items():
        for i, j in p.cells[c]:
            row = scores.setdefault(j, {})
            row[i] = row.get(i, 0) + weight
    boxed = [{j: box(x) for j, x in block.items() if j in scores} for block in blocks]
    points = iter(rhos)
    for (alice, secret), marginal, d in zip(sectors, lambdas, left, strict=True):
        spread = ex.kron(marginal, identity(d // len(marginal)))
        top = box(combine(d, [(1, spread), *((baseline.get(i, 0), x) for i, x in alice.items())]))
        signals = {i: box(x) for i, x in alice.items()}
        behind = {
            j: sum((x * row[i] for i, x in signals.items() if i in row), iv.zeros(d))
            for j, row in scores.items()
        }
        for bob, elements in zip(blocks, boxed, strict=True):
            slack, rho = tensor(top, iv.eye(size(bob))), next(points)
            for j, x in elements.items():
                slack -= tensor(behind[j], x)
            for label, event in p.key_events(alice, bob) if secret else []:
                slack += secrecy(label, event, rho)
            need_definite(slack)
    return cost
