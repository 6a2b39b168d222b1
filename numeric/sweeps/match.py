"""Whether a true claim is the one that was asked for. A worker or a folder may offer any."""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, replace
from math import ceil

from certify import __version__
from certify.certificate import Result
from certify.kernel.model.acceptance import Ball, Linear, Observed, Threshold, VariableLength
from certify.kernel.model.claim import AsymptoticClaim, FiniteClaim, RenyiBound
from certify.kernel.model.honest import HonestRun
from certify.words.observed import impossible_counts
from numeric.acceptance.choice import acceptance_of
from numeric.bounds.block import Block
from numeric.keys.table import EXPECTED, SIFTED
from numeric.presets.base import Design
from numeric.search.search import arithmetic
from numeric.spec.model import Spec

Checks = Iterator[tuple[str, bool]]
_UNASKED = ("defaults", "notes", "clock_rate")


def identity(spec: Spec) -> str:
    """The same for specs that ask for the same search. It covers the method, as no claim does."""
    asked = [getattr(spec, f.name) for f in fields(spec) if f.name not in _UNASKED]
    return hashlib.sha256(ascii([__version__, *asked]).encode()).hexdigest()[:12]


def design(spec: Spec, result: Result) -> Design:
    """The values that a verified claim gives to the spec's open parameters."""
    if not spec.open:
        return {}
    claim = result._document["statement"]["claim"]
    return spec.family.design({"protocol": spec.protocol, "honest": spec.honest}, claim, spec.open)


def difference(spec: Spec, result: Result) -> str | None:
    """The first thing in which a verified claim departs from the spec."""
    with arithmetic():
        return next((what for what, same in _checks(spec, result) if not same), None)


def _checks(spec: Spec, result: Result) -> Checks:
    written, claim = result._document["statement"]["claim"], result._claim
    try:
        expected = spec.fields(chosen := design(spec, result))
    except (LookupError, TypeError, ValueError):
        yield "protocol", False
        return
    for part, content in expected.items():
        yield "channel" if part == "honest" else part, written.get(part) == content
    spec = replace(spec, rounds=spec.rounds_at(chosen))
    yield "rounds", spec.rounds == (claim.rounds if isinstance(claim, FiniteClaim) else None)
    if isinstance(claim, AsymptoticClaim):
        yield "ec_efficiency", claim.ec_efficiency == spec.ec_efficiency
        yield "monitor", claim.all_labels == (spec.monitor == "all")
    elif isinstance(claim, FiniteClaim) and spec.observed is not None:
        yield from _run(spec, claim, spec.leak_bits)
        counted = claim.acceptance.counters if isinstance(claim.acceptance, Observed) else ()
        stated = [(g.labels, g.count) for g in spec.observed.counters]
        yield "counts", [(g.labels, g.count) for g in counted] == stated
        yield (
            "fit to the counts",
            result._proof is not None and not impossible_counts(result._proof),
        )
    elif isinstance(claim, FiniteClaim):
        honest = claim.setup.check()
        yield from _run(spec, claim, Block.of(spec).leak_cap(honest))
        yield from _test(spec, claim, honest)
        fixed = spec.max_tests == EXPECTED or acceptance_of(spec).fixed_in_full
        if spec.test != "none" and not fixed:
            yield "abort_probability", (result.abort_probability or 0) <= spec.abort_probability
    else:
        yield "kind of claim", False  # one that nothing here compares must not pass


def _run(spec: Spec, claim: FiniteClaim, leak_bits: int | None) -> Checks:
    yield "bound", claim.bound.kind == spec.bound
    yield "secrecy", claim.secrecy == spec.secrecy
    yield "correctness", claim.correctness == spec.correctness
    if isinstance(claim.bound, RenyiBound):
        yield "alpha", spec.alpha in (None, claim.bound.alpha)
    yield "leak", claim.leak_bits == leak_bits


def _test(spec: Spec, claim: FiniteClaim, honest: HonestRun) -> Checks:
    test = claim.acceptance
    yield "test", test.kind == spec.test
    if spec.monitor == SIFTED and isinstance(test, VariableLength | Threshold):
        rounds = honest.rounds
        weights = test.weights if isinstance(test, VariableLength) else test.inequality.weights
        others = set(rounds.labels) - {*rounds.tests, *rounds.key_labels}
        yield "monitor", len({weights[label] for label in others}) <= 2  # multi, and the rest
    if isinstance(test, Linear):
        yield "inequalities", test.inequalities == spec.inequalities
    if isinstance(test, Ball):
        yield "tolerance", test.tolerance == spec.tolerance
        yield "fixed_tests", test.fixed == (spec.fixed_tests is not None)
        yield "centre", _is_centred(test, honest)
    if isinstance(test, Ball | Threshold) and (count := spec.fixed_tests or spec.max_tests):
        if count == EXPECTED:
            count = ceil(honest.rounds.test_probability() * claim.rounds)
        yield "number of tests", test.max_tests == count


def _is_centred(test: Ball, honest: HonestRun) -> bool:
    """The search rounds the honest frequencies to make the centre."""
    q = {label: float(x) for label, x in honest.distribution().items() if label in test.centre}
    tested = sum(q.values())
    return all(abs(test.centre[label] * tested - x) <= 1e-9 * tested for label, x in q.items())
