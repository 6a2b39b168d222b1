"""The whole search, from a spec to a verified, unsigned certificate."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from flint import ctx
from threadpoolctl import ThreadpoolController

from certify import limits
from certify.certificate import Result
from certify.errors import InputError, Rejected
from certify.kernel.model.claim import WEIGHTED_RENYI
from certify.kernel.verify import PRECISION_LOCK
from numeric.errors import NoKey
from numeric.search import advice
from numeric.search.design import Landscape, Method, check_budget, is_fixed_in_full
from numeric.search.direct import Draft, direct
from numeric.search.finish import ShortOfKey, finish
from numeric.search.run import Design, Run, Runs
from numeric.spec.model import Spec

STOPPED_SHORT = "the search stopped short of its accuracy: the claim holds, but may not be the best"


@dataclass(frozen=True)
class Found:
    result: Result  # verified
    design: Design  # the values that the open parameters got
    warnings: tuple[str, ...]


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def arithmetic() -> Iterator[None]:
    """One BLAS thread, which is faster at these sizes and gives the same sums on any machine."""
    with PRECISION_LOCK, ctx.workprec(limits.PRECISIONS[1]), _threads().limit(limits=1):
        yield


def search(spec: Spec, advise: bool = True) -> Found:
    """Raises NoKey if there is none. With `advise`, its message says how many rounds would do."""
    try:
        with arithmetic():
            return _search(spec, advise)
    except Rejected as error:
        raise InputError(error.message) from None


def _search(spec: Spec, advise: bool) -> Found:
    honest = spec.setup().check()
    runs, warnings = Runs(spec, honest), list[str]()
    draft = best_draft(spec, runs, warnings)
    if spec.open:
        honest = spec.setup(draft.run.design).check()
    cause = advice.missed_inequality(draft.run) or advice.precision_lost(draft.run)
    try:
        result = finish(draft, honest)
    except NoKey as error:
        if cause:
            raise NoKey(f"no key: {cause}") from None
        if not isinstance(error, ShortOfKey):
            raise
        remedies = advice.remedies(draft.run, runs) if advise else ()
        raise NoKey(" ".join([advice.shortfall(draft.run, error.terms), *remedies])) from None
    warnings += [cause] if cause else []
    return Found(result, draft.run.design, (*dict.fromkeys(warnings), *_warnings(draft, result)))


def best_draft(spec: Spec, runs: Runs, warnings: list[str]) -> Draft:
    """The floating-point stage alone."""
    landscape = Landscape(spec, runs, _method(spec, warnings))
    first = landscape.run(dict.fromkeys(landscape.names, -1.0))
    _check_possible(first)
    if landscape.budgeted and landscape.limited is None and not is_fixed_in_full(spec):
        check_budget(first)
    point = landscape.best()
    draft = landscape.draft(point, rounded=True)
    if draft.rate > 0 or "mean_pairs" not in point or spec.rounds is None:
        return draft
    # With no key the source drifts bright, and error correction would get the blame.
    endless = Landscape(replace(spec, rounds=None, monitor="all"), runs)
    return landscape.draft(point | endless.best(), rounded=True)


def _method(spec: Spec, warnings: list[str]) -> Method:
    if spec.method == "direct":
        return direct
    from numeric.search.algorithms import algorithm  # cvxpy takes a second to import

    return lambda run, order, tilt: algorithm(run, order, warnings)


def _check_possible(run: Run) -> None:
    spec, model = run.spec, run.model
    if not model.distribution[model.shape.key] > 0:
        raise NoKey("no key: the honest run has no key rounds")
    tested = (
        model.masses[model.shape.is_test].sum() if spec.rounds is None else model.test_probability
    )
    if not tested > 0 and (spec.rounds is None or spec.bound != WEIGHTED_RENYI):
        raise NoKey("no key: the honest run has no test rounds")
    if spec.test == "linear" and spec.rounds and (missing := advice.missing_inequality(run)):
        raise NoKey(f"no key: an inequality is missing from the test. {missing}")


def _warnings(draft: Draft, result: Result) -> Iterator[str]:
    spec = draft.run.spec
    if draft.gap > 1e-6 * draft.run.scale + 1e-14:
        yield STOPPED_SHORT
    abort = result.abort_probability or Fraction(0)
    if abort > (Fraction(1, 10) if spec.test == "none" else spec.abort_probability):
        yield (
            "this test is likely to abort an honest run"
            if abort > Fraction(1, 10)
            else "this test may abort more often than abort_probability allows"
        ) + f": the proved bound on the probability is {float(abort):.2g}"
    if spec.rounds is None and result.entropy_upper is None:
        yield "no strictly positive state was found with these statistics, so there is no upper end"
    if spec.rounds is None and (result.key_rate or 0) <= 0:
        yield "error correction takes all the entropy, so the asymptotic key rate is not above zero"
