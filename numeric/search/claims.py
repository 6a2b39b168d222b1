"""The claim and witness, as JSON, that go with rounded scores."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, log, sqrt

import numpy as np
from flint import arb

from certify.format.numbers import rational_text
from certify.format.statement import ASYMPTOTIC
from certify.kernel.balls.scalar import ball, lower, upper
from certify.kernel.bounds.eat import tradeoff
from certify.kernel.model.acceptance import Weights
from certify.kernel.model.claim import EAT_RENYI, WEIGHTED_RENYI
from certify.kernel.model.honest import HonestRun
from numeric.search import abort, costs, tails
from numeric.search.direct import Draft
from numeric.search.linear import as_arrays, least_sum
from numeric.search.rounding import Rounded, alpha_of, round_down
from numeric.search.run import Run, log_of
from numeric.solver.arrays import Array
from numeric.spec.model import Json, Spec


def asymptotic_fields(draft: Draft, rounded: Rounded) -> tuple[Json, Json]:
    """With an enclosure that says nothing yet."""
    spec = draft.run.spec
    claim = {
        "entropy_lower": "0",
        "rounds": ASYMPTOTIC,
        "ec_efficiency": rational_text(spec.ec_efficiency),
        "bound": {"kind": ASYMPTOTIC, "labels": spec.monitor},
    }
    return claim | spec.fields(draft.run.design), _witness(rounded)


def finite_fields(
    draft: Draft, rounded: Rounded, honest: HonestRun, places: int
) -> tuple[Json, Json]:
    """With a key length of 1, until the kernel's formulas have given the real one."""
    run, spec, witness = draft.run, draft.run.spec, _witness(rounded)
    if spec.bound == WEIGHTED_RENYI:
        bound, f = {"alpha": rational_text(alpha_of(draft))}, rounded.tradeoff
        charges = costs.Charges(0, abort.budget(run), None)
    else:
        gamma = honest.rounds.test_probability()
        bound, f = (
            {"test_probability": rational_text(gamma)},
            tradeoff(honest.rounds, rounded.tradeoff, gamma),
        )
        q, scores = run.model.distribution, _floats(f)
        charges = costs.charges(run, draft.order, sqrt(q @ (scores - q @ scores) ** 2))
        if spec.max_tests == "expected" or spec.fixed_tests == "expected":
            charges = replace(charges, cap=ceil(gamma * run.n))
        hints = {name: getattr(charges, name) for name in ("delta", "smoothing", "hashing")}
        hints["beta"] = 1 + Fraction(repr(draft.order))
        witness |= {name: rational_text(x) for name, x in hints.items() if x is not None}
        if spec.test == "linear" and spec.bound == EAT_RENYI and charges.delta is None:
            witness["cap_multipliers"] = [rational_text(y) for y in costs.most_tests(run)[1]]
    weights = {c: round_down(f[c], places) for c in run.labels}
    acceptance, hints = _acceptance(run, weights, charges, honest, draft.rate)
    fields = spec.fields(run.design)
    claim = {
        "key_length": "1",
        "rounds": str(run.n),
        "secrecy": rational_text(spec.secrecy),
        "correctness": rational_text(spec.correctness),
        "leak_bits": str(leak_cap(spec, honest)),
        "bound": {"kind": spec.bound} | bound,
        "protocol": fields["protocol"],
        "acceptance": {"kind": spec.test} | acceptance,
        "honest": fields["honest"],
    }
    return claim, witness | hints


def leak_cap(spec: Spec, honest: HonestRun) -> int:
    if spec.leak_bits is not None:
        return spec.leak_bits
    return ceil(upper(ball(spec.ec_efficiency * (spec.rounds or 1)) * honest.correction_entropy()))


def _witness(rounded: Rounded) -> Json:
    marginal = {} if rounded.marginal is None else {"marginal": rounded.marginal}
    return {"tradeoff": _texts(rounded.tradeoff), **marginal}


def _texts(weights: Weights) -> dict[str, str]:
    return {label: rational_text(x) for label, x in weights.items()}


def _floats(weights: Weights) -> Array:
    return np.array([float(x) for x in weights.values()])


def _hint(tilt: tails.Tilt) -> str:
    return f"{tilt.s:.6g}"


def _acceptance(
    run: Run, weights: Weights, charges: costs.Charges, honest: HonestRun, rate: float
) -> tuple[Json, Json]:
    """The test's fields in the claim, and its hints in the witness."""
    spec, n, exact_q = run.spec, run.n, honest.distribution()
    q, w = np.array([float(x) for x in exact_q.values()]), _floats(weights)
    if spec.test == "ball":
        test = abort.ball(run, charges.cap or 0)
        count = {"fixed_tests" if test.fixed else "max_tests": str(test.max_tests)}
        return {
            "centre": _texts(test.centre),
            "tolerance": rational_text(test.tolerance),
        } | count, {}
    if spec.test == "none":
        tilt = tails.at_level(q, w, float(q @ w) - rate + 1 / n)
        return {"weights": _texts(weights)}, {"chernoff": [_hint(tilt)]}
    if spec.test == "linear":
        rows = [
            {"weights": _texts(row.weights), "at_least": rational_text(row.at_least)}
            for row in spec.inequalities
        ]
        pairs = zip(*as_arrays(spec.inequalities, run.labels), strict=True)
        multipliers = least_sum(spec.inequalities, run.labels, n, w)[1]
        return {"inequalities": rows}, {
            "multipliers": [rational_text(y) for y in multipliers],
            "chernoff": [_hint(tails.at_level(q, a, floor / n)) for a, floor in pairs],
        }
    # The budget that is left, as a logarithm, since it may be too small for a float.
    nats = log(charges.abort / abort.budget(run) * abort.SAFETY) + log_of(
        spec.abort_probability
    ) * log(2)
    hint = _hint(tails.at_rate(q, w, -nats / n))
    s = ball(Fraction(hint))
    mean = sum((p * (-s * ball(weights[c])).exp() for c, p in exact_q.items()), arb(0))
    threshold = round_down(lower((nats - n * mean.log()) / s), 3)
    cap = {} if charges.cap is None else {"max_tests": str(charges.cap)}
    fields = {"weights": _texts(weights), "at_least": rational_text(threshold)}
    return fields | cap, {"chernoff": [hint]}
