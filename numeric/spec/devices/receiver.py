"""The [detectors] section, as the receivers of a claim."""

from fractions import Fraction

from certify.format.numbers import rational_text
from certify.kernel.model.optical import PASSIVE
from certify.kernel.model.receiver import IDENTICAL
from numeric.presets.base import Json, Keys
from numeric.spec.devices.ranges import Open, one_each, with_ranges

RANGES = ("efficiency_tolerance", "efficiency_range", "dark_count_tolerance", "dark_count_range")
RECEIVER_KEYS = ("receiver", "detector_efficiency", "dark_count", *RANGES)
_DEFAULTS = {"detector_efficiency": "1", "dark_count": None}


def receivers(settings: Keys, *p_z: str | Open) -> list[Json]:
    """One for each p_z. A list of figures runs through the detectors of all of them."""
    kind = settings.get("receiver")
    if "double_clicks" in settings:
        _check_double_clicks(settings, kind)
    if kind == IDENTICAL:
        for name in (name for name in RANGES if name in settings):
            raise settings.error(name, _NOT_IDENTICAL)
        return [{"kind": kind, "p_z": p} for p in p_z]
    count = 4 if kind == PASSIVE else 2
    figures = detectors(settings, _nominal(settings, count * len(p_z)), Fraction(1))
    return [
        {"kind": kind, "p_z": p} | {x: row[k * count :][:count] for x, row in figures.items()}
        for k, p in enumerate(p_z)
    ]


_NOT_IDENTICAL = (
    "the receiver identical rests on a theorem for two detectors that are exactly alike. Set "
    "receiver to passive or active, whose detectors may differ and have error bars"
)


def _check_double_clicks(settings: Keys, kind: str) -> None:
    own = "multi" if kind == "active" else "random"
    if settings.optional("double_clicks") != own:
        cause = f"is {own} for the receiver {kind}; for another rule, write the receiver out"
        raise settings.error("double_clicks", cause)


def _nominal(settings: Keys, count: int) -> list[list[Fraction]]:
    return [figure(settings, name, count) for name in _DEFAULTS]


def figure(settings: Keys, name: str, count: int) -> list[Fraction]:
    """The efficiency or the dark count of each detector."""
    value = settings.get(name, _DEFAULTS[name], lists=True)
    return one_each(settings, name, value, count, "detectors")


def detectors(settings: Keys, nominal: list[list[Fraction]], most: Fraction | None) -> Json:
    efficiency, dark_count = nominal
    return {
        "efficiency": with_ranges(settings, "efficiency", efficiency, "detectors", most),
        "dark_count": with_ranges(settings, "dark_count", dark_count, "detectors", Fraction(1)),
    }


def identical_detectors(settings: Keys) -> Json:
    """Their figures belong to the honest link, since secrecy does not depend on them."""
    fields = {}
    for name, default in _DEFAULTS.items():
        value = settings.get(name, default, lists=True)
        values = set(value) if isinstance(value, tuple) else {value}
        if len(values) > 1:
            raise settings.error(name, _NOT_IDENTICAL)
        fields[name] = rational_text(values.pop())
    return fields
