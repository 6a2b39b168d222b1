"""§6, §7 and §9: the three bounds on a key's length, and asymptotic claims."""

from fractions import Fraction
from math import ceil

from . import exact as ex
from .acceptance import Acceptance
from .exact import Matrix, box, combine, identity
from .inequality import ceiling, checked_state, need_definite
from .intervals import (
    LN2,
    Box,
    Interval,
    below,
    exp,
    iv,
    ln,
    ln_factorial,
    log,
    power,
    real,
)
from .observed import Observed
from .optical import Optical
from .protocol import Plain, Protocol
from .refusal import Refusal, need
from .rounds import Event, need_labels
from .shape import Fields, read_certificate, receivers
from .tangents import entropy, entropy_gradient, renyi_tangent

MOST_BYTES = 2**20


def between(low: Fraction | int, fields: Fields, name: str, high: int) -> Fraction:
    need(name in fields and low < fields[name] < high, "out-of-range", f"{low} < {name} < {high}")
    return Fraction(fields[name])


def key_events(p: Plain) -> list[Event]:
    return [event for _, event in p.key_events(p.alice, p.bob)]


def eat_length(claim: Fields, witness: Fields, p: Plain, test: Acceptance) -> Interval:
    """ℓ + leak."""
    n, g, gamma = claim["rounds"], witness["tradeoff"], claim["bound"]["test_probability"]
    smooth = claim["bound"]["kind"] == "eat-smooth"
    covered = test.kind != "none" and (test.fixed is None or not (smooth or "delta" in witness))
    need(covered and not p.source, "incompatible", "a protocol and a test that EAT covers")
    tested = combine(p.d, [(p.coins[x], p.elements[x]) for x in p.tests])
    need(tested == identity(p.d, gamma), "wrong-test-probability", "Σ κ_x·C_x = γ·I")
    need(gamma > 0, "out-of-range", "γ > 0")
    need(p.is_weakly_dependent(), "not-weakly-dependent", "elements that commute with A^a, B^b")
    need_labels(g, p.tests)
    beta = real(between(1, witness, "beta", 2))
    events = key_events(p) + p.test_events(p.alice, p.bob)
    gradient = entropy_gradient(events, checked_state(witness["state"], p.d))
    scored = combine(p.d, [(g[x] * p.coins[x] / gamma, p.elements[x]) for x in g])
    need_definite(gradient - box(scored))

    top, (a, b) = max(g.values()), p.alphabets()
    score = test.least_score({c: top - (top - g.get(c, top)) / gamma for c in p.elements})
    d_s, width, step = (a + 1) * (b + 1), real(top - min(g.values())), beta - 1
    v = iv.sqrt(width**2 / real(gamma) + 2) + log(2 * d_s**2 + 1)
    z = log(d_s) + width
    k = power(2, step * z) * ln(power(2, z) + exp(2)) ** 3 / (6 * (2 - beta) ** 3 * LN2)
    length = score - n * step * LN2 / 2 * v**2 - n * step**2 * k
    if smooth:
        return length - smooth_costs(claim, witness, a * b, d_s)
    return length - renyi_costs(claim, witness, a * b, test)


def renyi_costs(claim: Fields, witness: Fields, size: int, test: Acceptance) -> Interval:
    n, gamma, beta = claim["rounds"], claim["bound"]["test_probability"], witness["beta"]
    order, surprise = real(beta / (beta - 1)), -log(real(claim["secrecy"]))
    if "delta" in witness:
        r = real(1 / between(Fraction(1, 2), witness, "delta", 1) - 1)
        disclosed = n / r * log(real(1 - gamma) + real(gamma) * power(size, r))
        return disclosed + (order + 1 / r) * surprise
    m = test.most_tests()
    if test.fixed is not None:
        need(m == n or (m < n and gamma < 1), "out-of-range", "P_m > 0")
        ways = ln_factorial(n) - ln_factorial(m) - ln_factorial(n - m)
        draws = sum(count * ln(real(x)) for count, x in ((m, gamma), (n - m, 1 - gamma)) if count)
        surprise -= (ways + draws) / LN2
    return m * log(size) + order * surprise


def smooth_costs(claim: Fields, witness: Fields, size: int, d_s: int) -> Interval:
    n, gamma, secrecy = claim["rounds"], claim["bound"]["test_probability"], claim["secrecy"]
    bar, hashing = between(0, witness, "smoothing", 1), between(0, witness, "hashing", 1)
    need(2 * bar + hashing <= secrecy, "out-of-range", "2·smoothing + hashing ≤ secrecy")
    x = (bar / 4) ** 2
    return (
        log(real(32 / (bar * secrecy) ** 2)) / real(witness["beta"] - 1)
        + real(n * gamma) * log(size)
        + 2 * iv.sqrt(n) * log(1 + 2 * d_s) * iv.sqrt(1 - 2 * log(real(bar * secrecy / 4)))
        - 2 * log(real(x) / (1 + iv.sqrt(real(1 - x))))  # 1 − √(1 − x), without cancellation
        + 2 * log(real(2 / hashing))
    )


def weighted_renyi(claim: Fields, witness: Fields, p: Protocol) -> Interval:
    """Prove the operator inequality, and return the cost of hashing."""
    need(claim["acceptance"]["kind"] != "ball", "incompatible", "another test than a ball")
    alpha, f = between(1, claim["bound"], "alpha", 2), witness["tradeoff"]
    need_labels(f, p.cells)
    a = 1 - 1 / alpha
    x = {c: power(2, real(a * f[c])) * real(p.coins[c]) for c in f}

    def secrecy(label: str, event: Event, rho: Box) -> Box:
        whole = box(ex.add(rho.rows, event[1]))
        return (whole - renyi_tangent(event[1], rho, alpha)) * x[label]

    ceiling(p, witness, x, secrecy, normalised=True)
    return -log(real(claim["secrecy"])) / real(a)


def check_finite(claim: Fields, witness: Fields, p: Protocol) -> Interval | None:
    n, key, leak = claim["rounds"], claim["key_length"], claim["leak_bits"]
    need(n >= 1 and key >= 1 and leak >= 0, "out-of-range", "rounds, key_length ≥ 1; leak_bits ≥ 0")
    between(0, claim, "secrecy", 1)
    leak += (ceil(1 / between(0, claim, "correctness", 1)) - 1).bit_length()
    over = claim["acceptance"]["kind"] == "observed"
    test = Observed(claim, p) if over else Acceptance(claim["acceptance"], n, p, witness)
    if claim["bound"]["kind"] == "weighted-renyi":
        costs = leak + weighted_renyi(claim, witness, p)
        length = test.least_score(witness["tradeoff"]) - costs
    elif isinstance(p, Plain) and isinstance(test, Acceptance):
        costs, length = None, eat_length(claim, witness, p, test) - leak
    else:
        raise Refusal("incompatible", "needs the bound weighted-renyi")
    need(below(key, length), "key-too-long", "key_length < ℓ")
    raw = test.key_rounds * max(len(p.symbols) - 1, 0).bit_length()
    need(key <= raw, "key-too-long", "a key no longer than the raw key")
    return test.abort_bound(costs) if isinstance(test, Acceptance) else None


def projection(x: Matrix, span: list[Matrix]) -> Matrix:
    """Π(x), by exact Gram-Schmidt."""
    basis: list[tuple[Matrix, ex.Exact]] = []

    def along(y: Matrix) -> Matrix:
        return combine(len(x), [(ex.inner(b, y) / square, b) for b, square in basis])

    for y in span:
        rest = combine(len(x), [(1, y), (-1, along(y))])
        if square := ex.inner(rest, rest):
            basis.append((rest, square))
    return along(x)


def check_upper_end(claim: Fields, witness: Fields, p: Plain) -> None:
    theta, state = witness.get("mixing", 0), witness["state"]
    need(0 <= theta <= 1, "out-of-range", "0 ≤ mixing ≤ 1")
    span = [p.elements[c] for c in witness["tradeoff"]] + [x for x, _ in p.normalisation()]
    correction = projection(combine(p.d, [(1, p.rho), (-1, state)]), span)
    sigma = combine(p.d, [(1 - theta, state), (1 - theta, correction), (theta, p.rho)])
    need(ex.is_state(sigma, p.d), "entropy-not-enclosed", "σ ≻ 0")
    above = below(entropy(key_events(p), box(sigma)), real(claim["entropy_upper"]))
    need(above, "entropy-not-enclosed", "W(σ) < entropy_upper")


def check_asymptotic(claim: Fields, witness: Fields, p: Protocol) -> None:
    need(claim["ec_efficiency"] >= 0, "out-of-range", "ec_efficiency ≥ 0")
    need(not (p.optical and "entropy_upper" in claim), "incompatible", "no upper end")
    need_labels(witness["tradeoff"], p.tests if claim["bound"]["labels"] == "tests" else p.cells)
    g, masses = {c: real(x) for c, x in witness["tradeoff"].items()}, p.q
    if isinstance(p, Plain):
        tested = ex.total(p.masses[x] for x in p.tests)
        need(tested, "out-of-range", "an honest run with tests")
        g |= {x: g[x] / tested.interval() for x in p.tests}
        masses = {c: mass.interval() for c, mass in p.masses.items()}
    cost = ceiling(p, witness, g, lambda _, event, rho: entropy_gradient([event], rho))
    lower = sum(g[c] * masses[c] for c in g) - cost.interval()
    need(below(real(claim["entropy_lower"]), lower), "entropy-not-enclosed", "less entropy_lower")
    if isinstance(p, Plain) and "entropy_upper" in claim:
        check_upper_end(claim, witness, p)


def check(data: bytes) -> Interval | None:
    """Prove a certificate or raise Refusal. Returns the abort bound, if the claim has one."""
    need(len(data) <= MOST_BYTES, "limit-exceeded", "a file of at most 1 MiB")
    ex.Exact.steps = 0
    try:
        claim, witness = read_certificate(data)
    except RecursionError:
        raise Refusal("limit-exceeded", "needs less nesting") from None
    kind = Optical if receivers(claim["protocol"]) else Plain
    protocol = kind(claim["protocol"], claim.get("honest"))
    if claim["rounds"] != "asymptotic":
        return check_finite(claim, witness, protocol)
    check_asymptotic(claim, witness, protocol)
    return None
