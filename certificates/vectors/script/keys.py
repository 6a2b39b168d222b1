"""Lies about the length of the key, among them the unsafe formulas that the paper prints."""

from certificates.vectors.script.vector import (
    Bases,
    Json,
    Row,
    Vector,
    diagonal,
    edit,
    group,
    lie,
    longest,
    plus,
)
from tests.support.formulas import ball_minimum, log2, real, reals, terms
from tests.support.oracle import mp

LONG, ENTROPY = "key-too-long", "entropy-not-enclosed"
ONE_BIT = (
    "renyi-threshold renyi-linear renyi-variable renyi-long renyi-pm-bb84 renyi-coin "
    "eat-threshold eat-ball eat-linear eat-fixed-tests eat-optical eat-coin eat-delta-threshold "
    "eat-delta-ball eat-delta-linear smooth-threshold smooth-ball smooth-linear"
)


def vectors(b: Bases) -> list[Vector]:
    longer = [
        (f"{name}-one-bit-more", LONG, edit(b[name], {"key_length": plus(1)}), "One bit too many.")
        for name in ONE_BIT.split()
    ]
    return [
        *group("key-length", "mathematics", [*longer, *_omitted(b), _vacuous(b)]),
        *group("alphabet", "mathematics", _alphabets(b)),
        *group("printed-formula", "mathematics", _printed(b) + _printed_smooth(b)),
        *group("entropy", "mathematics", _entropy(b)),
    ]


def _omitted(b: Bases) -> list[Row]:
    renyi, ball, fixed = b["renyi-threshold"], b["eat-ball"], b["eat-fixed-tests"]
    leak = -int(renyi["claim"]["leak_bits"])
    plain = log2(real(fixed["claim"]["secrecy"])) / (1 - 1 / real(fixed["witness"]["beta"]))
    lowered = edit(b["renyi-variable"], {"acceptance.weights": plus("-0.01")})
    hash_bit = edit(lie(renyi, {"correctness": "1/1024"}), {"correctness": "1/1025"})
    return [
        (
            "no-verification-hash",
            LONG,
            longest(renyi, error_correction=leak),
            "The hash that confirms error correction is not paid for.",
        ),
        ("hash-rounded-down", LONG, hash_bit, "ε_cor = 1/1025 needs 11 bits, not 10."),
        ("free-tests", LONG, longest(ball, test_rounds=0), "The tests are not paid for."),
        ("no-second-order", LONG, longest(ball, second_order=0), "V and K are left out."),
        (
            "no-binomial-factor",
            LONG,
            longest(fixed, hashing=plain),
            "Fixed tests are charged as if a coin chose them.",
        ),
        (
            "wider-ball",
            LONG,
            edit(ball, {"acceptance.tolerance": "0.00501"}),
            "The key of a smaller ball.",
        ),
        (
            "scores-for-weights",
            LONG,
            lowered,
            "A variable length is counted with f, not with the lower weights of the claim.",
        ),
        (
            "multipliers-prove-less",
            LONG,
            edit(b["renyi-linear"], {"witness.multipliers": ["0"] * 4}),
            "The multipliers prove no useful score.",
        ),
    ]


def _vacuous(b: Bases) -> Row:
    base = b["renyi-threshold"]
    n = int(base["claim"]["rounds"])
    f = {"ok": "-1e5", "error": "-1e5", "key": "300", "discarded": "-1e5"}
    changes = {
        "bound.alpha": "1.001",
        "acceptance.weights": f,
        "acceptance.at_least": str(300 * n),
        "key_length": str(n + 1),
        "witness.tradeoff": f,
        "witness.state": diagonal(*"1111"),
    }
    why = "Only a run of nothing but key rounds passes, so ℓ is over 290 bits a round for a qubit."
    return "longer-than-the-raw-key", LONG, edit(base, changes), why


def _alphabets(b: Bases) -> list[Row]:
    empty = longest(edit(b["eat-no-values"], {"witness.delta": "0.6"}), (2, 0))
    return [
        (
            "qutrit-as-qubit",
            LONG,
            longest(b["eat-qutrit"]),
            "|A| = |B| = 2 for qutrits, as in the authors' scripts.",
        ),
        (
            "hidden-loss-uncounted",
            LONG,
            longest(b["eat-hidden-loss"]),
            "An unannounced ⊥ is left out of |A|.",
        ),
        (
            "key-symbols-uncounted",
            LONG,
            longest(b["eat-key-symbols"]),
            "The key symbols are left out of |A|.",
        ),
        ("empty-alphabet", LONG, empty, "|B| = 0 turns the charge for tests into a gain."),
    ]


def _printed(b: Bases) -> list[Row]:
    uncapped = edit(b["eat-delta-ball"], {"acceptance.max_tests": "100000000"})
    claim, witness = uncapped["claim"], uncapped["witness"]
    n, gamma = int(claim["rounds"]), real(claim["bound"]["test_probability"])
    conditional = n * ball_minimum(claim["acceptance"], reals(witness["tradeoff"]))
    delta, secrecy = b["eat-delta-ball"], real(claim["secrecy"])
    beta, order = real(witness["beta"]), real(witness["delta"])
    tests = -n * gamma * log2(4) + log2(secrecy) * order / (1 - order)
    accept = (
        (beta - order) / ((beta + 1) * (1 - order)) * log2(secrecy + real(claim["correctness"]))
    )
    fixed = b["eat-fixed-tests"]
    stirling = mp.e**2 * mp.sqrt(gamma * (1 - gamma) * n / (2 * mp.pi))
    hashing = log2(secrecy * stirling) / (1 - 1 / real(fixed["witness"]["beta"]))
    gain = {
        "kind": "matrix",
        "matrix": diagonal("1.022", *"000", *["-0.0055"] * 2, "0", *["-0.0055"] * 2),
    }
    return [
        (
            "printed-conditional-frequencies",
            LONG,
            longest(uncapped, score=conditional),
            "h is taken from the tests' own frequencies, although their number has no cap.",
        ),
        (
            "printed-test-entropy",
            LONG,
            longest(delta, test_rounds=tests),
            "The Rényi entropy of the test values is taken to be nγ log D.",
        ),
        (
            "printed-main-theorem",
            LONG,
            longest(delta, test_rounds=tests + accept + 1),
            "The main theorem as printed: nγ log D, β + 1 in the ε_acc term, and one bit more.",
        ),
        (
            "printed-stirling",
            LONG,
            longest(fixed, hashing=hashing),
            "The inverted Stirling bound stands for the binomial factor.",
        ),
        (
            "printed-perturbation",
            "operator-inequality",
            perturbed(),
            "W perturbed by 0.01 is not convex. Its tangent gives 0.045 bits where Eve knows all.",
        ),
        (
            "printed-gain",
            "not-positive",
            edit(b["eat-optical"], {"honest": gain}),
            "The gain without its squares is −0.022, so the honest state is no state.",
        ),
    ]


def _printed_smooth(b: Bases) -> list[Row]:
    smooth = b["smooth-ball"]
    chain = -2 * log2(1 - mp.sqrt(1 - (real(smooth["witness"]["smoothing"]) / 4) ** 2))
    gained = longest(smooth, test_rounds=terms(smooth)["test_rounds"] + 2 * chain)
    halves = lie(smooth, {"witness.smoothing": "5e-11", "witness.hashing": "5e-11"})
    return [
        ("printed-chain-rule-sign", LONG, gained, "The chain rule's loss is counted as a gain."),
        ("printed-single-smoothing", "out-of-range", halves, "ε̄ + ε_PA = ε_sec, not 2ε̄ + ε_PA."),
    ]


def perturbed() -> Json:
    """Alice measures Z alone, so Eve may know every bit."""
    alice = [{"announce": "Z", "value": str(k), "ket": diagonal("1", "1")[k]} for k in (0, 1)]
    protocol = {
        "kind": "entanglement-based",
        "alice": alice,
        "bob": [{"announce": "B", "ket": ["1"]}],
    }
    claim = {
        "entropy_lower": "0.044",
        "rounds": "asymptotic",
        "ec_efficiency": "1",
        "bound": {"kind": "asymptotic", "labels": "tests"},
        "protocol": protocol | {"key": [["Z", "B"]], "test_probability": "0", "statistics": "full"},
        "honest": {"kind": "ket", "ket": ["1", "1"], "white_noise": "1"},
    }
    witness = {"tradeoff": {"Z=0/B": "0.045", "Z=1/B": "0.045"}, "state": diagonal("0.5", "0.5")}
    return {"format": "qkd-certify/1", "claim": claim, "witness": witness}


def _entropy(b: Bases) -> list[Row]:
    bb84, source, every = b["asymptotic-bb84"], b["asymptotic-source"], b["asymptotic-all-labels"]
    higher, lower = {"entropy_lower": plus("1e-7")}, {"entropy_upper": plus("-1e-7")}
    free = {"witness.tradeoff": plus(1), "witness.marginal.0.0": plus(1), "entropy_lower": plus(1)}
    wrong = {"honest.qber": "0.005"}
    return [
        ("lower-end-raised", ENTROPY, edit(bb84, higher), "The lower end is above the entropy."),
        ("upper-end-lowered", ENTROPY, edit(bb84, lower), "The upper end is below the entropy."),
        ("source-lower-end-raised", ENTROPY, edit(source, higher), "Too high, for a source."),
        ("source-upper-end-lowered", ENTROPY, edit(source, lower), "Too low, for a source."),
        ("all-labels-upper-end-lowered", ENTROPY, edit(every, lower), "Too low, with all labels."),
        (
            "marginal-not-charged",
            ENTROPY,
            edit(b["asymptotic-lower-only"], free),
            "g and Λ rise by 1, and Tr Λ is not taken off.",
        ),
        (
            "upper-end-of-other-statistics",
            ENTROPY,
            edit(bb84, wrong),
            "The upper end is W at the witness state, which has another error rate.",
        ),
        (
            "upper-end-without-state",
            ENTROPY,
            edit(b["asymptotic-noiseless"], {"entropy_upper": "0.5"}),
            "No positive state has these statistics, and the entropy is 0.81.",
        ),
    ]
