"""The [detectors] section, as the receivers of a claim."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from typing import Any

from certify.format.numbers import rational_text
from certify.format.optics import WRITTEN_OUT
from certify.kernel.model.optical import ACTIVE, PASSIVE
from certify.kernel.model.receiver import IDENTICAL
from numeric.presets.base import Json, Keys
from numeric.presets.devices.bench import FIGURES, FORMS, read_bench
from numeric.presets.devices.ranges import Open, one_each, with_ranges
from numeric.presets.figures import rounded, transmittance

RANGES = ("efficiency_tolerance", "efficiency_range", "dark_count_tolerance", "dark_count_range")
INSERTION = "receiver_loss_db"
RECEIVER_KEYS = ("receiver", "detector_efficiency", "dark_count", *RANGES, INSERTION)
DEFAULTS = {"detector_efficiency": "1", "dark_count": None}
_NOT_IDENTICAL = (
    "the receiver identical rests on a theorem for two detectors that are exactly alike. Set "
    "receiver to passive or active, whose detectors may differ and have error bars"
)


def is_written_out(settings: Keys) -> bool:
    return any(form in settings for form in FORMS)


def receivers(settings: Keys, p_z: Mapping[str, str | Open]) -> Json:
    """The receiver of each party in `p_z`."""
    kind = settings.get("receiver")
    own = "multi" if kind == ACTIVE else "random"
    if settings.optional("double_clicks") not in (None, own):
        cause = f"is {own} for the receiver {kind}; for another rule, write the receiver out"
        raise settings.error("double_clicks", cause)
    fields = {party: {"kind": kind, "p_z": p} for party, p in p_z.items()}
    if kind == IDENTICAL:
        for name in (name for name in RANGES if name in settings):
            raise settings.error(name, _NOT_IDENTICAL)
        return fields
    figures = _detectors(settings, [4 if kind == PASSIVE else 2] * len(p_z), {}, Fraction(1))
    return {party: fields[party] | each for party, each in zip(p_z, figures, strict=True)}


def written_receivers(settings: Keys, *parties: str) -> Json:
    for name in (name for name in ("receiver", "p_z_bob") if name in settings):
        raise settings.error(name, "does not apply, since the receiver is written out")
    benches = [read_bench(settings, party if len(parties) > 1 else None) for party in parties]
    counts = [bench.count for bench in benches]
    stated = {
        (name, start + k): value
        for bench, start in zip(benches, accumulate([0, *counts]), strict=False)
        for (name, k), value in bench.figures.items()
    }
    # Where the elements hold some of the loss, an efficiency is a factor that may pass 1.
    most = Fraction(1) if all(bench.lossless for bench in benches) else None
    rule = {"kind": WRITTEN_OUT, "double_clicks": settings.get("double_clicks", "random")}
    fields, figures = {}, _detectors(settings, counts, stated, most)
    for party, bench, each in zip(parties, benches, figures, strict=True):
        high = [Fraction(x["high"] if isinstance(x, dict) else x) for x in each["efficiency"]]
        fields[party] = rule | {"settings": bench.settings(settings.notes, high)} | each
    return fields


def _detectors(
    settings: Keys,
    counts: list[int],
    stated: Mapping[tuple[str, int], Fraction],
    most: Fraction | None,
) -> list[Json]:
    """For each receiver, the ranged figures of its detectors. `stated` ones need no key."""
    total, rows = sum(counts), {}
    # A list runs through Alice's detectors and then Bob's, or serves both.
    repeat = len(counts) if len(set(counts)) == 1 else 1
    for stem, name in FIGURES.items():
        nominal: list[Any] = [stated.get((stem, k)) for k in range(total)]
        if None in nominal:
            value = settings.get(name, DEFAULTS[name], lists=True)
            common = one_each(settings, name, value, total, "detectors", repeat)
            nominal = [y if x is None else x for x, y in zip(nominal, common, strict=True)]
        elif name in settings:
            raise settings.error(name, f"does not apply, since every element has its own {stem}")
        cut = most if stem == "efficiency" else Fraction(1)
        rows[stem] = with_ranges(settings, stem, nominal, "detectors", cut, repeat)
    passed = _passed(settings, len(counts) > 1)
    rows["efficiency"] = [_scaled(x, passed) for x in rows["efficiency"]]
    starts = zip(accumulate([0, *counts]), counts, strict=False)
    return [{stem: row[k : k + count] for stem, row in rows.items()} for k, count in starts]


def _passed(settings: Keys, paired: bool) -> Fraction:
    """The share of the light that a receiver's optics pass to its detectors."""
    if not (decibels := settings.optional(INSERTION)):
        return Fraction(1)
    share, whose = rounded(transmittance(decibels)), "both sides'" if paired else "Bob's"
    settings.notes.append(
        f"detectors.{INSERTION}: {whose} efficiencies, with any error bars, are multiplied by "
        f"{float(share):.6g}, and the claim states the products"
    )
    return share


def _scaled(figure: Any, factor: Fraction) -> Any:
    if isinstance(figure, dict):
        return {end: _scaled(x, factor) for end, x in figure.items()}
    return rational_text(Fraction(figure) * factor)


def identical_detectors(settings: Keys, paired: bool) -> Json:
    """Their figures belong to the honest link, since secrecy does not depend on them."""
    check_identical(settings)
    given = {name: settings.get(name, default, lists=True) for name, default in DEFAULTS.items()}
    figures = {name: x[0] if isinstance(x, tuple) else x for name, x in given.items()}
    figures["detector_efficiency"] *= _passed(settings, paired)
    return {name: rational_text(x) for name, x in figures.items()}


def check_identical(settings: Keys) -> None:
    for name in DEFAULTS:
        if isinstance(value := settings.optional(name), tuple) and len(set(value)) > 1:
            raise settings.error(name, _NOT_IDENTICAL)
