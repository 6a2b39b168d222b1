"""Matrices are built in mpmath from known eigenvalues, so the oracle needs no eigensolver."""

from random import Random

import pytest
from flint import acb, acb_mat, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.eigenvectors import approximate_eigenvectors
from certify.errors import Reason
from certify.kernel.balls import spectrum as module
from certify.kernel.balls.matrix import (
    certainly_positive,
    dagger,
    diagonal,
    identity,
    kron,
    norm,
    widen,
)
from certify.kernel.balls.scalar import Undecided
from certify.kernel.balls.spectrum import prove_definite, spectrum
from tests.support.kernel import named, rejected
from tests.support.oracle import encloses, mp, to_balls

GAPS = st.sampled_from([0, 0, 0, "1e-45", "1e-38", "1e-30", "1e-15", "0.5"])
LEVELS = ["1", "1", "0.3", "1e-12", "1e-20"]
SEEDS = st.integers(0, 10**6)


def eigenvalues(levels):
    value = st.builds(lambda x, gap: mp.mpf(x) * (1 + mp.mpf(gap)), st.sampled_from(levels), GAPS)
    return st.lists(value, min_size=1, max_size=6)


DEFINITE = eigenvalues(LEVELS)
ANY = eigenvalues([*LEVELS, "0", "1e-40", "-1e-40", "-1e-30", "-1"])


def unitary(size, seed):
    """Random rotations, real or complex. A few leave blocks, and many make the matrix dense."""
    random, u = Random(seed), mp.eye(size)
    turn = random.choice([0, 1, 1])
    for _ in range(random.choice([1, 2, 12, 12]) if size > 1 else 0):
        i, j = random.sample(range(size), 2)
        cosine, sine = mp.cos_sin(random.uniform(0, 6))
        sine *= mp.expj(turn * random.uniform(0, 6))
        for k in range(size):
            x, y = u[i, k], u[j, k]
            u[i, k], u[j, k] = cosine * x + sine * y, cosine * y - mp.conj(sine) * x
    return u


def compose(u, values):
    return u * mp.diag(list(values)) * u.H


def enclosed(balls, expected):
    entries = [x for row in expected.tolist() for x in row]
    return all(encloses(*pair) for pair in zip(balls.entries(), entries, strict=True))


@settings(max_examples=100)
@given(ANY, SEEDS)
def test_eigenvalues_are_enclosed_tightly(values, seed):
    found = spectrum(to_balls(compose(unitary(len(values), seed), values)))
    assert encloses(found.least(), min(values))
    for ours, true in zip(sorted(found.values), sorted(values), strict=True):
        assert encloses(ours + arb(0, found.error), true)
    assert found.error < 1e-33
    assert (dagger(found.unitary) * found.unitary).contains(identity(len(values)))


@given(DEFINITE, SEEDS, st.sampled_from([1, 2**20, 2**29, 2**30 - 1]))
def test_logarithms_and_powers_are_enclosed_tightly(values, seed, numerator):
    u, t = unitary(len(values), seed), numerator / 2**30
    found = spectrum(to_balls(compose(u, values)))
    for ours, true in ((arb.log, mp.log), (lambda x: x ** arb(t), lambda x: x**t)):
        result = found.apply(ours)
        assert enclosed(result, compose(u, map(true, values)))
        assert norm(result - result.mid()) < 1e-31 / float(min(values))


@given(eigenvalues(["1", "0.3", "0.001"]), SEEDS)
def test_every_matrix_in_a_wide_ball_is_covered(values, seed):
    u = unitary(len(values), seed)
    noise = compose(unitary(len(values), seed + 1), [(-1) ** k * 9e-7 for k in range(len(values))])
    found = spectrum(widen(to_balls(compose(u, values) + noise), arb(1e-6)))
    assert encloses(found.least(), min(values))
    assert enclosed(found.apply(arb.log), compose(u, map(mp.log, values)))


@pytest.mark.parametrize("blocks", [[[0]], [[0, 1], [1]], [[0], [-1]]])
def test_guessed_blocks_must_be_a_partition(blocks, monkeypatch):
    monkeypatch.setattr(module, "likely_blocks", lambda rows: blocks)
    with pytest.raises(Undecided):
        spectrum(acb_mat([[1, 0], [0, 1]]))


def test_entries_between_blocks_count_towards_the_error():
    maybe_zero = arb(0.25, 0.25)
    found = spectrum(acb_mat([[1, maybe_zero], [maybe_zero, 1]]))
    assert found.least().contains(arb(0.5))


def ones(n):
    return acb_mat(n, n, [1] * n * n)


def ring(n):
    return acb_mat([[int((i - j) % n in (1, n - 1)) for i in range(n)] for j in range(n)])


# Exactly repeated eigenvalues, on which Lanczos's method runs out of directions.
DEGENERATE = {
    "zero": (lambda n: acb_mat(n, n), 0),
    "identity": (identity, 1),
    "rank one": (ones, 0),
    "rank two": (lambda n: kron(ones(n), acb_mat([[2, 1], [1, 2]])), 0),
    "ring": (lambda n: ring(2 * n), -2),
    "scalar plus rank one": (lambda n: ones(n) / 3 + identity(n) * 2.0**-40, 2.0**-40),
    "equal blocks": (lambda n: kron(ones(n), identity(2)), 0),
}


@named("build, least", DEGENERATE)
def test_repeated_eigenvalues_lose_no_precision(build, least):
    for n in range(2, 13):
        found = spectrum(build(n))
        assert found.least().contains(arb(least))
        assert found.error < 1e-32


@pytest.mark.parametrize("n", [6, 9, 16])
def test_two_levels_in_the_fourier_basis(n):
    for rank in range(1, n):
        a = acb_mat.dft(n) * diagonal([arb(k < rank) for k in range(n)]) * dagger(acb_mat.dft(n))
        assert spectrum(a).error < 1e-32


CLUSTERS = {
    "two levels": lambda k: arb(k % 2),
    "split in the last bits": lambda k: 1 + k * arb(2) ** -125,
    "close pairs": lambda k: k // 2 + k % 2 * arb(2) ** (-5 * k),
    "graded": lambda k: arb(2) ** (-9 * k),
}


@named("value", CLUSTERS)
def test_clusters_in_a_large_matrix_lose_no_precision(value):
    values, u = [value(k) for k in range(40)], acb_mat.dft(40)
    found = spectrum((u * diagonal(values) * dagger(u)).mid())
    assert found.error < 1e-31
    pairs = zip(sorted(found.values), sorted(x.mid() for x in values), strict=True)
    assert all(abs(x - y) < 1e-31 for x, y in pairs)


def test_wilkinsons_close_pairs_lose_no_precision():
    rows = [[abs(i - 20) * (i == j) + (abs(i - j) == 1) for i in range(41)] for j in range(41)]
    assert spectrum(acb_mat(rows)).error < 1e-31


@pytest.mark.parametrize("exponent", [-3000, 3000])
def test_scale_does_not_matter(exponent):
    scale = arb(2) ** exponent
    least = spectrum(ring(6) * scale).least() / scale
    assert least.contains(-2)
    assert least.rad() < 1e-33


POOR_GUESSES = {
    "identity": lambda v: identity(v.nrows()),
    "unrelated unitary": lambda v: acb_mat.dft(v.nrows()).mid(),
    "conjugated": lambda v: v.conjugate(),
    "too long": lambda v: v * 1.001,
    "too short": lambda v: v * 0.999,
    "skewed": lambda v: v + ones(v.nrows()) * 1e-4,
}


@named("spoil", POOR_GUESSES)
@settings(max_examples=15)
@given(eigenvalues(["1", "1.1", "0.9"]), SEEDS)
def test_a_poor_guess_only_widens_the_enclosure(spoil, values, seed):
    u = unitary(len(values), seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            module, "approximate_eigenvectors", lambda a: spoil(approximate_eigenvectors(a))
        )
        found = spectrum(to_balls(compose(u, values)))
    assert encloses(found.least(), min(values))
    if found.least() > 0:
        assert enclosed(found.apply(arb.log), compose(u, map(mp.log, values)))


@named(
    "guess",
    {
        "zero": acb_mat(2, 2),
        "dependent": acb_mat([[1, 1], [0, 0]]),
        "one column lost": acb_mat([[1, 0], [0, 0]]),
        "nan": identity(2) * acb("nan"),
        "infinite": identity(2) * arb("inf"),
    },
)
def test_a_useless_guess_proves_nothing(guess, monkeypatch):
    monkeypatch.setattr(module, "approximate_eigenvectors", lambda a: guess)
    with pytest.raises(Undecided, match="no eigenvectors"):
        spectrum(acb_mat([[1, 2], [2, 1]]))


@settings(max_examples=100)
@given(ANY, SEEDS)
def test_positivity_is_never_claimed_wrongly(values, seed):
    a = to_balls(compose(unitary(len(values), seed), values))
    if min(values) <= 0:
        assert not certainly_positive(a)
        with rejected(Reason.OPERATOR, "fails"):
            prove_definite(a, Reason.OPERATOR, "fails")
    elif min(values) > 1e-30:
        prove_definite(a, Reason.OPERATOR, "fails")


@named(
    "rows, positive",
    {
        "complex": ([[2, 1j], [-1j, 1]], True),
        "singular": ([[1, 1j], [-1j, 1]], False),
        "singular through fill-in": ([[2, 1, 1], [1, 1, 0], [1, 0, 1]], False),
        "only its midpoint is definite": ([[1, arb(0, 1.5)], [arb(0, 1.5), 1]], False),
    },
)
def test_certainly_positive(rows, positive):
    assert certainly_positive(acb_mat(rows)) is positive


@named("value", {"nan": arb("nan"), "infinity": arb("inf"), "unbounded": arb(1, arb("inf"))})
@pytest.mark.parametrize("at", [(0, 0), (0, 1), (1, 1)])
def test_what_is_not_finite_proves_nothing(value, at):
    a = identity(2)
    a[at] = a[at[::-1]] = value
    assert not certainly_positive(a)
    with pytest.raises(Undecided, match="not finite"):  # more precision may cure a NaN
        prove_definite(a, Reason.OPERATOR, "fails")


def test_a_huge_matrix_is_refused():
    with rejected(Reason.WITNESS_STATE, "2^4096"):
        spectrum(ones(2) * arb(2) ** 4096)


@named("a", {"zero": acb_mat(2, 2), "singular": ones(3), "indefinite": ring(4)})
def test_no_logarithm_without_positivity(a):
    with rejected(Reason.WITNESS_STATE, "singular"):
        spectrum(a).apply(arb.log)
