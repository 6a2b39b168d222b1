"""W and Ψ from their definitions, through a purification, in numpy. No project code is used."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

import numpy as np


def number(text):
    return (
        complex(text.replace("*i", "j").replace("i", "j")) if "i" in text else float(Fraction(text))
    )


def array(rows):
    return np.array([[number(x) for x in row] for row in rows], dtype=complex)


def text(z):
    return f"{z.real:.17g}{z.imag:+.17g}*i"


def written(matrix):
    return [[text(z) for z in row] for row in (matrix + matrix.conj().T) / 2]


def binary_entropy(p):
    return -sum(x * np.log2(x) for x in (p, 1 - p) if x > 0)


def apply(function, matrix):
    """A function of a positive semidefinite matrix, on its support."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > 1e-14
    return (vectors[:, kept] * function(values[kept])) @ vectors[:, kept].conj().T


def elements(outcomes, source=False):
    """One side's element for each announcement and value."""
    found, rest = defaultdict(int), None
    for outcome in outcomes:
        name = outcome["announce"], outcome.get("value")
        if "remainder" in outcome:
            rest = name
            continue
        rows = array(outcome.get("matrix") or [outcome["ket"]])
        element = rows if "matrix" in outcome else rows.T @ rows.conj() / np.vdot(rows, rows)
        found[name] += number(outcome.get("weight", "1")) * (element.T if source else element)
    if rest:
        found[rest] += np.eye(len(element)) - sum(found.values())
    return found


def rounds(protocol):
    """(label, public, secret, element) for every outcome of a round, with full statistics."""
    alice = elements(protocol.get("source") or protocol["alice"], "source" in protocol)
    coin = number(protocol.get("test_probability", "0"))
    maps = {tuple(entry["pair"]): entry["map"] for entry in protocol.get("key_map", [])}
    bob = elements(protocol["bob"])
    for ((a, x), left), ((b, y), right) in product(alice.items(), bob.items()):
        joint, tested = np.kron(left, right), [a, b] in protocol.get("test", [])
        if tested or coin:
            label = "/".join(n if v is None else f"{n}={v}" for n, v in ((a, x), (b, y)))
            yield label, (a, b, "test"), (x, y), (coin or 1) * joint
        if [a, b] in protocol["key"]:
            symbol = maps[a, b][x or "none"] if (a, b) in maps else x
            yield "key", (a, b, "key"), symbol, (1 - coin) * joint
        elif not tested:
            heard = all(any(n == m and v for n, v in side) for m, side in ((a, alice), (b, bob)))
            yield "discarded" if heard else "undetected", (a, b, "other"), None, (1 - coin) * joint


def eve(outcomes, state):
    """Eve's unnormalised state for each public outcome and secret, if she holds a purification."""
    values, vectors = np.linalg.eigh(state)
    psi = vectors * np.sqrt(values.clip(0))
    states = defaultdict(lambda: defaultdict(int))
    for _, public, secret, element in outcomes:
        states[public][secret] += np.einsum("ab,be,af->ef", element, psi, psi.conj())
    return {public: list(parts.values()) for public, parts in states.items()}


def entropy(outcomes, state, with_tests):
    """W = H(S|P E)."""

    def h(matrix):
        return -sum(x * np.log2(x) for x in np.linalg.eigvalsh(matrix) if x > 0)

    seen = eve(outcomes, state).items()
    return sum(sum(map(h, s)) - h(sum(s)) for p, s in seen if with_tests or p[2] == "key")


def probabilities(outcomes, state):
    q = defaultdict(float)
    for label, _, _, element in outcomes:
        q[label] += np.trace(element @ state).real
    return q


def weighted_psi(outcomes, state, alpha, f):
    """Σ_p 2^(a·f) Pr[p] 2^(−a·H↓_α(S|E)), with the sandwiched entropy."""
    a, q = 1 - 1 / alpha, probabilities(outcomes, state)
    total = sum(2 ** (a * f[c]) * q[c] for c in q if c != "key")
    for public, parts in eve(outcomes, state).items():
        if public[2] == "key" and (mass := np.trace(sum(parts)).real) > 1e-14:
            side = apply(lambda x: x ** ((1 - alpha) / (2 * alpha)), sum(parts) / mass)
            spectra = [np.linalg.eigvalsh(side @ part @ side / mass).clip(0) for part in parts]
            conditional = np.log2(np.sum(np.array(spectra) ** alpha)) / (1 - alpha)
            total += mass * 2 ** (a * (f["key"] - conditional))
    return total
