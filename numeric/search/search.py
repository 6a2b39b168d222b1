"""The whole search, from a spec to a verified, unsigned certificate."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import ctx
from threadpoolctl import ThreadpoolController

from certify import limits
from certify.certificate import Result
from certify.errors import InputError, Rejected
from certify.kernel.model.optical import Optical
from certify.kernel.verify import PRECISION_LOCK
from numeric.acceptance.base import Acceptance
from numeric.bounds.base import Draft
from numeric.errors import NoKey
from numeric.presets.base import Design
from numeric.search import advice
from numeric.search.design import Landscape
from numeric.search.finish import ShortOfKey, finish
from numeric.search.goal import Goal
from numeric.search.run import Runs
from numeric.spec.model import Spec
from numeric.spec.remedies import with_remedy

STOPPED_SHORT = "the search stopped short of its accuracy: the claim holds, but may not be the best"


@dataclass(frozen=True)
class Found:
    result: Result  # verified
    design: Design  # the values that the open parameters got
    warnings: tuple[str, ...]
    estimate: float | None = None  # the search's own figure for the best key, in bits a round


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
        raise InputError(with_remedy(error.message)) from None


def _search(spec: Spec, advise: bool) -> Found:
    if spec.observed is not None:
        from numeric.observed.search import prove  # other claims need not wait for its import

        result, estimate, poor = prove(spec, spec.observed, advise)
        return Found(result, {}, tuple(poor), estimate)
    if isinstance(spec.setup().protocol, Optical):
        return _search_optics(spec, advise)
    honest = spec.setup().check()
    runs, warnings = Runs(spec, honest), list[str]()
    goal = Goal.of(spec, warnings)
    draft = best_draft(goal, runs)
    if spec.open:
        honest = spec.setup(draft.run.design).check()
    cause = goal.test.missed(draft.run.statistics) or advice.precision_lost(draft.run)
    try:
        result = finish(draft, spec.fields(draft.run.design), honest)
    except NoKey as error:
        if cause:
            raise NoKey(f"no key: {cause}") from None
        if not isinstance(error, ShortOfKey):
            raise
        remedies = advice.remedies(goal, draft.run, runs, spec.protocol) if advise else ()
        shortfall = advice.shortfall(goal, draft.run, error.terms)
        raise NoKey(" ".join([shortfall, *remedies])) from None
    warnings += [cause] if cause else []
    said = (*dict.fromkeys(warnings), *_warnings(draft, result))
    return Found(result, draft.run.design, said, draft.rate + draft.gap)


def _search_optics(spec: Spec, advise: bool) -> Found:
    from numeric.optics.search import SHORT, prove  # other protocols need not wait for this import

    result, draft = prove(spec, advise)
    task, run = draft.setting.task, draft.setting.run
    short = [STOPPED_SHORT] * (draft.solved.solution.gap > SHORT * run.scale)
    warnings = (*short, *_cautions(task.test, not task.finite, result))
    return Found(result, run.design, warnings, draft.rate)


def best_draft(goal: Goal, runs: Runs) -> Draft:
    """The floating-point stage alone."""
    landscape = Landscape(goal, runs)
    first = landscape.run(dict.fromkeys(landscape.names, -1.0))
    if not first.q[first.model.shape.key] > 0:
        raise NoKey("no key: the honest run has no key rounds")
    goal.bound.check(first)
    if landscape.budgeted and landscape.limited is None and not goal.test.fixed_in_full:
        goal.test.check_budget(first.statistics)
    point = landscape.best()
    draft = landscape.final(point)
    if draft.rate > 0 or "mean_pairs" not in point or not goal.finite:
        return draft
    # With no key the source drifts bright, and error correction would get the blame.
    endless = Landscape(goal.endless(), runs)
    return landscape.final(point | endless.best())


def _warnings(draft: Draft, result: Result) -> Iterator[str]:
    endless = draft.run.block.rounds is None
    if draft.gap > 1e-6 * draft.run.scale + 1e-14:
        yield STOPPED_SHORT
    yield from _cautions(draft.run.test, endless, result)
    if endless and result.entropy_upper is None:
        yield (
            "no strictly positive state with these statistics was found and proved within the "
            "verifier's limits, so there is no upper end"
        )
    low, high = result.entropy_lower or 0, result.entropy_upper or 0
    if high > 0 and high - low > 1e-4 * high + 1e-8 * draft.run.scale:
        yield (
            f"the ends of the entropy are {float(1 - low / high):.2%} apart: both are proved, but "
            "the rate may be that much too low. This happens when the honest state is nearly "
            "singular; a little white noise in it brings them together"
        )


def _cautions(test: Acceptance, endless: bool, result: Result) -> Iterator[str]:
    abort = result.abort_probability or Fraction(0)
    if abort > test.tolerated_abort:
        yield (
            "this test is likely to abort an honest run"
            if abort > Fraction(1, 10)
            else "this test may abort more often than abort_probability allows"
        ) + f": the proved bound on the probability is {float(abort):.2g}"
    if endless and (result.key_rate or 0) <= 0:
        yield "error correction takes all the entropy, so the asymptotic key rate is not above zero"
