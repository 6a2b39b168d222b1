"""The [run] and [acceptance] sections, and which of their keys go together."""

from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.statement import ASYMPTOTIC
from certify.kernel.model.acceptance import Inequality
from certify.kernel.model.claim import EAT_RENYI, WEIGHTED_RENYI
from certify.kernel.model.rounds import Rounds
from numeric.keys.table import EXPECTED, KEYS, SIFTED
from numeric.keys.values import only, without_percent
from numeric.spec.length import stated_rounds
from numeric.spec.model import Json
from numeric.spec.settings import Settings

INEQUALITIES = "acceptance.inequalities"
_HOMES = {
    "alpha": "the weighted-renyi bound",
    "monitor": "an asymptotic run, or an optical protocol",
    "tolerance": "the ball test",
    "max_tests": "the ball test, or the threshold test and eat-renyi",
    "fixed_tests": "the ball test and eat-renyi",
    INEQUALITIES: "the linear test",
}


def run_fields(settings: Settings, optical: bool) -> Json:
    """The fields of a Spec that describe the run, except for the inequalities."""
    rounds = stated_rounds(settings)
    unused = ("secrecy", "correctness", "ec_efficiency", "abort_probability")
    fields = {name: Fraction(str(KEYS[name].default)) for name in unused} | {"leak_bits": None}
    fields |= {name: settings.optional(name) for name in ("clock_rate", "sifted_bits")}
    if rounds != ASYMPTOTIC and "leak_bits" in settings:
        fields["leak_bits"] = settings.optional("leak_bits")
    else:
        fields["ec_efficiency"] = efficiency = settings.get("ec_efficiency")
        if efficiency < 1:
            note = "run.ec_efficiency is below 1: no code corrects the errors with so small a leak"
            settings.notes.append(note)
    if optical:
        _check_optical(settings, rounds != ASYMPTOTIC)
    if rounds == ASYMPTOTIC:
        return fields | _asymptotic(settings, optical)
    if optical and "monitor" in settings:
        if (monitor := settings.get("monitor")) == "tests":
            raise settings.error("monitor", f"a finite key needs its key rounds too; use {SIFTED}")
        fields["monitor"] = monitor
    return fields | _finite(settings, int(rounds))


def _check_optical(settings: Settings, finite: bool) -> None:
    devices = "lasers and threshold detectors"
    if settings.optional("method") not in (None, "direct"):
        raise settings.error("method", f"only the direct method covers {devices}; leave it out")
    if not finite:
        return
    if settings.optional("bound") not in (None, WEIGHTED_RENYI):
        raise settings.error("bound", f"only {WEIGHTED_RENYI} covers {devices}; leave it out")
    cause = f"the ball test goes with the EAT bounds, which do not cover {devices}"
    if settings.optional("test") == "ball":
        raise settings.error("test", f"{cause}; use threshold, linear or none")
    if "tolerance" in settings:
        others = "intensity_tolerance, efficiency_tolerance or dark_count_tolerance"
        raise settings.error("tolerance", f"{cause}. For an error bar, use {others}")


def _asymptotic(settings: Settings, optical: bool) -> Json:
    # Decoys work through the rates of all labels.
    defaults = {"method": None, "monitor": "all" if optical else None}
    fields = {name: settings.get(name, default) for name, default in defaults.items()}
    if fields["monitor"] == SIFTED:
        settings.refuse("monitor", f"{SIFTED} goes with a finite run; use tests or all")
        fields["monitor"] = "all"
    settings.ignore(settings.unused("run", "acceptance"), "the run is asymptotic")
    return fields | {"rounds": None, "bound": ASYMPTOTIC, "test": "none"}


def _finite(settings: Settings, rounds: int) -> Json:
    bound, test = _bound_and_test(settings)
    fields = {name: settings.get(name) for name in ("method", "secrecy", "correctness")}
    if bound == WEIGHTED_RENYI:
        fields["alpha"] = settings.optional("alpha")
    fields |= _acceptance(settings, bound, test)
    counted = "sifted_bits" not in settings and fields.get("fixed_tests") not in (None, EXPECTED)
    if counted and fields["fixed_tests"] > rounds:
        raise settings.error("fixed_tests", f"is more than the {rounds:,} rounds")
    if settings.optional("test_probability") == 0:
        cause = "must be above 0 in a finite run; leave it out to have it optimised"
        raise settings.error("test_probability", cause)
    for name in settings.unused("run", "acceptance"):
        settings.refuse(name, f"goes with {_HOMES[name]}, but this run has {bound}, test {test}")
    return fields | {"rounds": rounds, "bound": bound, "test": test}


def _bound_and_test(settings: Settings) -> tuple[str, str]:
    given, method = settings.optional("bound"), settings.optional("method")
    algorithm = method not in (None, "direct")
    if given is not None and (fault := _mismatch(given, settings.optional("test"))):
        if "bound" not in settings.overridden:
            raise settings.error("test", fault)
        settings.refuse("test", fault)
    ball = "tolerance" in settings and given != WEIGHTED_RENYI
    implied = "ball" if ball else "linear" if INEQUALITIES in settings else None
    test = settings.get("test", implied)
    bound = settings.get("bound", EAT_RENYI if test == "ball" or algorithm else None)
    if algorithm and (bound == WEIGHTED_RENYI or test == "none"):
        cause = f"{method} goes with the EAT bounds or an asymptotic run, not with weighted-renyi"
        settings.refuse("method", cause + " and its variable length" * (test == "none"))
        if given is None:
            bound = settings.get("bound")
    return bound, test


def _mismatch(bound: str, test: str | None) -> str | None:
    if bound == WEIGHTED_RENYI and test == "ball":
        return "ball goes with the EAT bounds; weighted-renyi needs a floor on the key rounds"
    if bound != WEIGHTED_RENYI and test == "none":
        return f"none, a variable length, goes with weighted-renyi, not with {bound}"
    return None


def _acceptance(settings: Settings, bound: str, test: str) -> Json:
    fields: Json = {}
    if test == "ball" or (test == "threshold" and bound == EAT_RENYI):
        fields["max_tests"] = settings.optional("max_tests")
    if test == "ball":
        fields["tolerance"] = settings.required("tolerance", "the ball test needs its radius")
        if bound == EAT_RENYI:
            fields["fixed_tests"] = settings.optional("fixed_tests")
    if test == "linear":
        settings.required(INEQUALITIES, "the linear test needs them")
    uncapped = test == "ball" and not (fields["max_tests"] or fields.get("fixed_tests"))
    designed = test == "threshold" or uncapped or (test != "none" and bool(settings.open))
    if designed or "abort_probability" in settings:
        fields["abort_probability"] = settings.get("abort_probability")
    return fields


def inequalities(field: Field, rounds: Rounds) -> tuple[Inequality, ...]:
    """Each one as Σ w N ≥ T, with a weight for every label."""
    found = [
        inequality
        for entry in field.items(limits.INEQUALITIES)
        for inequality in _one_or_two(entry, rounds)
    ]
    if not found:
        raise field.error("lists no inequality")
    limits.within(len(found), limits.INEQUALITIES, f"{field.path}: number of inequalities")
    return tuple(found)


def _one_or_two(entry: Field, rounds: Rounds) -> list[Inequality]:
    only(entry, ("weights", "at_least", "at_most"))
    groups = {"tests": rounds.tests, "rounds": rounds.labels} | {c: (c,) for c in rounds.labels}
    weights = dict.fromkeys(rounds.labels, Fraction(0))
    for name, member in only(entry["weights"], groups, "label").items():
        weight = without_percent(member).rational()
        for label in groups[name]:
            weights[label] += weight
    if not any(weights.values()):
        raise entry["weights"].error("every label weighs 0")
    low, high = (entry.optional(end, Field.rational) for end in ("at_least", "at_most"))
    if low is None and high is None:
        raise entry.error("give at_least, at_most, or both")
    if low is not None and high is not None and low > high:
        raise entry.error("at_least is above at_most, so no run can pass")
    found = [] if low is None else [Inequality(weights, low)]
    if high is not None:
        found.append(Inequality({label: -w for label, w in weights.items()}, -high))
    return found
