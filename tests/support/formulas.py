"""The key-length formulas in mpmath, read from a statement's JSON. No code of certify is used."""

from fractions import Fraction

from tests.support.oracle import mp


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def log2(x):
    return mp.log(x, 2)


def reals(weights):
    return {label: real(text) for label, text in weights.items()}


def dual_value(rows, multipliers, objective, n):
    """The Lagrangian of min objective·N over N ≥ 0 with Σ N = n."""
    pairs = [(Fraction(y), row) for y, row in zip(multipliers, rows, strict=True)]
    return min(
        n * Fraction(value)
        - sum(y * (n * Fraction(row["weights"][c]) - Fraction(row["at_least"])) for y, row in pairs)
        for c, value in objective.items()
    )


def ball_minimum(test, g):
    """min g·q over the ball, as the dual: the best level t at which to stop moving mass."""
    centre, moved, least = reals(test["centre"]), real(test["tolerance"]) / 2, min(g.values())
    return max(sum(centre[x] * min(g[x], t) for x in g) - moved * (t - least) for t in g.values())


def most_tests(statement):
    test, witness = statement["claim"]["acceptance"], statement["witness"]
    if test["kind"] != "linear":
        return int(test.get("max_tests") or test["fixed_tests"])
    rows, n = test["inequalities"], int(statement["claim"]["rounds"])
    tests = {c: -int(c in witness["tradeoff"]) for c in rows[0]["weights"]}
    return -dual_value(rows, witness["cap_multipliers"], tests, n) // 1


def least_score(statement):
    """n·h."""
    claim, witness = statement["claim"], statement["witness"]
    test, n = claim["acceptance"], int(claim["rounds"])
    if test["kind"] == "threshold":
        return real(test["at_least"])
    f = {label: Fraction(text) for label, text in witness["tradeoff"].items()}
    top, gamma = max(f.values()), Fraction(claim["bound"].get("test_probability", 1))
    if test["kind"] == "ball":
        shortfall = real(top) - ball_minimum(test, reals(f))
        return n * real(top) - most_tests(statement) * shortfall / real(gamma)
    rows = test["inequalities"]
    f = {c: top + (f.get(c, top) - top) / gamma for c in rows[0]["weights"]}
    return real(dual_value(rows, witness["multipliers"], f, n))


def choice_bits(digits, counters):
    """L, by counting: 8 values of D, 12 decades of α − 1, and 20 of each weight, with a sign."""
    return log2(8 * 12 * 90 * (1 + 2 * 20 * (10**digits - 10 ** (digits - 1))) ** (counters - 1))


def terms(statement, alphabets=(2, 2), expected=None):
    """The signed terms of the bound. A variable length needs the `expected` share of each label."""
    claim, test = statement["claim"], statement["claim"]["acceptance"]
    if test["kind"] == "none":
        weights = reals(test["weights"])
        score = int(claim["rounds"]) * sum(weights[c] * real(expected[c]) for c in weights)
    elif test["kind"] == "observed":
        offset = real(test["offset"])
        score = sum(int(g["count"]) * (real(g["weight"]) + offset) for g in test["counters"])
    else:
        score = least_score(statement)
    leak = int(claim["leak_bits"]) + mp.ceil(-log2(real(claim["correctness"])))
    if claim["bound"]["kind"] == "weighted-renyi":
        alpha = real(claim["bound"]["alpha"])
        costs = {"hashing": -alpha / (alpha - 1) * log2(real(claim["secrecy"]))}
        if test["kind"] == "observed":
            named = choice_bits(int(test["digits"]), len(test["counters"]))
            costs["choice_of_score"] = alpha / (alpha - 1) * named + log2(int(claim["rounds"]) + 1)
    else:
        costs = _eat_costs(statement, *alphabets)
    return {"score": score, "error_correction": -leak} | {k: -cost for k, cost in costs.items()}


def _eat_costs(statement, a, b):
    claim, witness = statement["claim"], statement["witness"]
    n, gamma = int(claim["rounds"]), real(claim["bound"]["test_probability"])
    beta, secrecy, g = real(witness["beta"]), real(claim["secrecy"]), reals(witness["tradeoff"])
    values, d_s, spread = mp.mpf(a * b), (a + 1) * (b + 1), max(g.values()) - min(g.values())
    v = mp.sqrt(spread**2 / gamma + 2) + log2(2 * d_s**2 + 1)
    z = log2(d_s) + spread
    k = 2 ** ((beta - 1) * z) * mp.log(2**z + mp.e**2) ** 3 / (6 * (2 - beta) ** 3 * mp.ln2)
    second = n * (beta - 1) * mp.ln2 / 2 * v**2 + n * (beta - 1) ** 2 * k
    if claim["bound"]["kind"] == "eat-smooth":
        bar = real(witness["smoothing"])
        tests = n * gamma * log2(values) - 2 * log2(1 - mp.sqrt(1 - (bar / 4) ** 2))
        tests += 2 * mp.sqrt(n) * log2(1 + 2 * d_s) * mp.sqrt(1 - 2 * log2(bar * secrecy / 4))
        second += log2(32 / (bar * secrecy) ** 2) / (beta - 1)
        hashing = 2 * log2(2 / real(witness["hashing"]))
        return {"second_order": second, "test_rounds": tests, "hashing": hashing}
    if "delta" in witness:
        r = 1 / real(witness["delta"]) - 1
        tests = n / r * log2(1 - gamma + gamma * values**r) - log2(secrecy) / r
    else:
        m = most_tests(statement)
        tests = m * log2(values)
        if "fixed_tests" in claim["acceptance"]:
            secrecy *= mp.binomial(n, m) * gamma**m * (1 - gamma) ** (n - m)
    hashing = -beta / (beta - 1) * log2(secrecy)
    return {"second_order": second, "test_rounds": tests, "hashing": hashing}
