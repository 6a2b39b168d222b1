"""The spec of a run that is over: its counts stand in for the channel and the acceptance test."""

from fractions import Fraction
from math import ceil
from pathlib import Path

from certify.counts.table import Tally, missing_labels, read_tally, rows_tally
from certify.counts.tally import named
from certify.format.fields import Field
from certify.format.setup import read_protocol
from certify.format.statement import ASYMPTOTIC
from certify.kernel.model.acceptance import Counter, Observed
from certify.kernel.model.claim import WEIGHTED_RENYI, Setup
from certify.kernel.model.optical import Optical
from certify.kernel.model.receiver import IDENTICAL
from certify.kernel.model.rounds import Rounds
from certify.words.observed import shannon_limit, tested_error_rate
from numeric.presets.devices.receiver import DEFAULTS, INSERTION, check_identical
from numeric.spec.length import stated_rounds
from numeric.spec.model import Json, Spec
from numeric.spec.settings import Settings

_OVER = "the run is over, and its counts take their place"


def observed_spec(settings: Settings, protocol: Json) -> Spec:
    if settings.open:
        names = ", ".join(dict.fromkeys(name.partition("[")[0] for name in settings.open))
        raise settings.error("counts", f"the run is over, so give the {names} that it had")
    for name, only in (("bound", WEIGHTED_RENYI), ("method", "direct")):
        if settings.optional(name) not in (None, only):
            raise settings.error(name, f"only {only} covers a run that is over; leave it out")
    setup = Setup(read_protocol(Field(protocol, "protocol")), None)
    tally = _tally(settings, setup)
    settings.notes += tally.notes
    if missing := missing_labels(tally, setup.rounds()):
        cause = "Eve may have caused any number of these, which can cost the whole key"
        settings.notes.append(f"no count is given for {named(missing)}: {cause}")
    efficiency, leak = _leak(settings, tally, setup.rounds())
    spec = Spec(
        protocol,
        honest={},
        open=(),
        rounds=tally.rounds,
        bound=WEIGHTED_RENYI,
        method="direct",
        secrecy=settings.get("secrecy"),
        correctness=settings.get("correctness"),
        ec_efficiency=efficiency,
        leak_bits=leak,
        test=Observed.kind,
        abort_probability=Fraction(0),
        alpha=settings.optional("alpha"),
        clock_rate=settings.optional("clock_rate"),
        observed=tally,
    )
    if isinstance(setup.protocol, Optical) and protocol["bob"]["kind"] == IDENTICAL:
        check_identical(settings)
        settings.ignore((*DEFAULTS, INSERTION), _OVER)
    settings.ignore(settings.unused("channel", "run", "acceptance"), _OVER)
    settings.finish("channel", "these devices" if isinstance(setup.protocol, Optical) else "it")
    return spec


def _tally(settings: Settings, setup: Setup) -> Tally:
    if "sifted_bits" in settings:
        raise settings.error("sifted_bits", "a run that is over needs its rounds, or its duration")
    total = stated_rounds(settings) if "rounds" in settings or "duration_s" in settings else None
    if isinstance(total, str):
        raise settings.error("rounds", f"a run that is over has a number of them, not {ASYMPTOTIC}")
    given = settings.optional("counts")
    if isinstance(given, Path):
        tally = read_tally(given, setup, total, settings.encoding)
    else:
        tally = rows_tally(given.value, setup, total, given.path)
    if not tally.rounds or len(tally.counters) < 2:
        raise settings.error("counts", "holds no counts that tell one kind of round from another")
    return tally


def _leak(settings: Settings, tally: Tally, rounds: Rounds) -> tuple[Fraction, int]:
    """The efficiency of error correction, and the leak that follows from it if none is given."""
    if "leak_bits" in settings:
        return Fraction(1), settings.optional("leak_bits")
    if (efficiency := settings.get("ec_efficiency")) < 1:
        note = "run.ec_efficiency is below 1: no code corrects the errors with so small a leak"
        settings.notes.append(note)
    counters = tuple(Counter(g.labels, g.count, Fraction(0)) for g in tally.counters)
    keyed, errors = tally.key_detections, tally.key_errors
    if keyed and errors is not None:
        rate = Fraction(errors, keyed)
    elif keyed is not None and (tested := tested_error_rate(counters, rounds)) is not None:
        rate = tested
        settings.notes.append(
            f"the counts do not give the key's errors, so the leak follows from the tests' "
            f"{float(rate):.3%}. If error correction sent more, give leak_bits"
        )
    else:
        cause = "is missing, and the counts do not give the key's detections and errors"
        raise settings.error("leak_bits", cause)
    bits = shannon_limit(rate, len(rounds.key_symbols)) if 0 < rate < 1 else 0
    return efficiency, ceil(efficiency * keyed * bits)
