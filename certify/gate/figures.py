"""The figure that each min_ and max_ rule compares, or why a claim has none."""

from collections.abc import Callable, Iterable
from fractions import Fraction

from certify.counts.leverage import leverage
from certify.format.optics import WRITTEN_OUT
from certify.kernel.model.claim import FiniteClaim
from certify.kernel.model.protocol import Range
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.verify import Proof
from certify.words.devices import receivers, sent, source_of
from certify.words.observed import seen_in
from certify.words.runs import error_rate, loss_db

Figure = Fraction | str | None  # None meets every limit, and a string, the reason, meets none

_ASYMPTOTIC = "an asymptotic claim has none"
_OVER = "a claim about one run has no honest run"


def _stated(name: str) -> Callable[[Proof], Figure]:
    return lambda proof: (
        Fraction(getattr(proof.claim, name))
        if isinstance(proof.claim, FiniteClaim)
        else _ASYMPTOTIC
    )


def _or(figure: Fraction | None, reason: str) -> Figure:
    return reason if figure is None else figure


def _abort(proof: Proof) -> Figure:
    return _or(proof.abort_probability, _ASYMPTOTIC if proof.honest else _OVER)


def _leverage(proof: Proof) -> Figure:
    if not isinstance(proof.claim, FiniteClaim):
        return _ASYMPTOTIC
    return found.share if (found := leverage(proof)) else None  # a ball has no score to lean on


def _efficiency(proof: Proof) -> Figure:
    if proof.honest is None:
        return _or(seen_in(proof).ec_efficiency, "the counters show no errors in the tests")
    return _or(proof.ec_efficiency, "the honest run has no errors")


def _error_rate(proof: Proof) -> Figure:
    if proof.honest is None:
        return _or(seen_in(proof).error_rate, "the counters show no error rate of the tests")
    return _or(error_rate(proof.honest), "the honest run has no key rounds")


def _loss(proof: Proof) -> Figure:
    return _or(loss_db(proof.claim), "the claim states no finite loss" if proof.honest else _OVER)


def _tolerance(figures: Iterable[tuple[Range, bool]]) -> Figure:
    """The greatest t for which each range holds its nominal value times 1 ± t.

    A range that reaches 0, or reaches 1 and is marked as unable to pass it, is complete there.
    """
    sides = []
    for x, capped in figures:
        if x.nominal:
            sides += [1 - x.low / x.nominal] * (x.low > 0)
            sides += [x.high / x.nominal - 1] * (not capped or x.high < 1)
        elif not x.high:
            sides.append(Fraction(0))
    return min(sides, default=None)


def _intensity_tolerance(proof: Proof) -> Figure:
    if (source := source_of(proof.claim)) is None:
        return "the source has no intensities"
    return _tolerance((mu, False) for mu in sent(source) if mu.high)


def _detector_tolerance(name: str) -> Callable[[Proof], Figure]:
    def figure(proof: Proof) -> Figure:
        found = receivers(proof.claim).values()
        if not found or any(receiver.kind == IDENTICAL for receiver in found):
            return "ideal and identical detectors have no ranges"
        # A written-out element may hold a part of the efficiency, so 1 need not be its top.
        return _tolerance(
            (x, name == "dark_count" or receiver.kind != WRITTEN_OUT)
            for receiver in found
            for x in getattr(receiver, name)
        )

    return figure


FIGURES: dict[str, Callable[[Proof], Figure]] = {
    "min_key_length": _stated("key_length"),
    "min_key_rate": lambda proof: proof.key_rate,
    "max_secrecy": _stated("secrecy"),
    "max_correctness": _stated("correctness"),
    "max_abort_probability": _abort,
    "min_ec_efficiency": _efficiency,
    "max_leverage": _leverage,
    "min_error_rate": _error_rate,
    "min_loss_db": _loss,
    "min_intensity_tolerance": _intensity_tolerance,
    "min_efficiency_tolerance": _detector_tolerance("efficiency"),
    "min_dark_count_tolerance": _detector_tolerance("dark_count"),
}
