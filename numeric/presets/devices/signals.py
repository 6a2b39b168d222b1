"""A written-out laser or single-photon source, as fields of a claim."""

from fractions import Fraction

from certify import limits
from certify.format.fields import Field
from certify.format.numbers import rational_text
from certify.format.optics import EMITTER, LASER
from certify.format.outcomes import read_outcome
from certify.kernel.model.protocol import check_element
from numeric.keys.reading import Range
from numeric.keys.values import only
from numeric.presets.base import Json, Keys
from numeric.presets.devices.entries import figure, ket, names, one_of
from numeric.presets.devices.ranges import distribution, outside, ranged, with_ranges

SIGNALS = "laser.signals"
_OWN = ("intensity_tolerance", "intensity_range")
_KEYS = ("announce", "value", "ket", "probability", "weight", "intensity", "level", *_OWN)
_MOST = Fraction(limits.INTENSITY)


def source_fields(settings: Keys) -> Json:
    """Signals with one figure share its true value, unless they have error bars of their own."""
    listed: Field = settings.optional(SIGNALS)
    if not (entries := listed.items(limits.OUTCOMES)):
        raise listed.error("lists no signal")
    shared = list(settings.optional("intensities") or ())
    count, own = len(shared), dict[int, Json | str]()
    levels = [_level(entry, shared, count) for entry in entries]
    for k, entry in enumerate(entries):
        if levels[k] is None:
            own[k] = _own_intensity(entry)
    if count and not set(levels) & set(range(count)):
        raise settings.error("intensities", "no signal names one of them, as in level = 1")
    intensities = with_ranges(settings, "intensity", shared, "intensities", _MOST) if shared else []
    for k, intensity in own.items():
        levels[k] = len(intensities)
        intensities.append(intensity)
    limits.within(len(intensities), limits.INTENSITIES, f"{listed.path}: number of intensities")
    try:
        shares = distribution([_probability(entry) for entry in entries])
    except ValueError as error:
        raise listed.error(str(error)) from None
    signals = [_signal(*each) for each in zip(entries, shares, levels, strict=True)]
    g2 = settings.optional("g2")
    kind = {"kind": LASER} if g2 is None else {"kind": EMITTER, "g2": rational_text(g2)}
    return kind | {"signals": signals, "intensities": intensities}


def _level(entry: Field, shared: list[Fraction], count: int) -> int | None:
    """The signal's place in `shared`, which grows, or None if its intensity is its own."""
    members = only(entry, _KEYS)
    has_own = any(name in members for name in _OWN)
    if one_of(entry, members, "intensity", "level") == "level":
        if has_own:
            raise entry.error("error bars of its own go with an intensity, not with a level")
        if not 1 <= (level := members["level"].integer()) <= count:
            cause = f"must name one of the {count} entries of laser.intensities, counted from 1"
            raise members["level"].error(cause)
        return level - 1
    if has_own:
        return None
    if (value := _intensity(entry)) not in shared:
        shared.append(value)
    return shared.index(value)


def _intensity(entry: Field) -> Fraction:
    return Fraction(figure(entry["intensity"], f"[0, {_MOST}]"))


def _own_intensity(entry: Field) -> Json | str:
    value = _intensity(entry)
    tolerance = entry.optional(_OWN[0], lambda x: figure(x, "[0, 1]"))
    ends = entry.optional(_OWN[1], lambda x: figure(x, f"[0, {_MOST}]", "range"))
    if ends is not None and not isinstance(ends, Range):
        raise entry[_OWN[1]].error("must be one range, such as [0, 0.002]")
    if ends and not ends.low <= value <= ends.high:
        raise entry[_OWN[1]].error(outside(value, ends))
    return ranged(value, tolerance or Fraction(0), ends, _MOST)


def _probability(entry: Field) -> Fraction:
    name = "weight" if "weight" in entry and "probability" not in entry else "probability"
    if name != "weight" and "weight" in entry:
        raise entry.error("give probability or weight, not both")
    return Fraction(figure(entry[name], "[0, 1]"))


def _signal(entry: Field, share: Fraction, level: int | None) -> Json:
    signal = names(entry) | {"weight": rational_text(share), "ket": ket(entry["ket"])}
    if len(signal["ket"]) != 2:
        raise entry["ket"].error("must have two entries, one for each mode of the light")
    check_element(read_outcome(Field(signal, entry.path)), 2, True, entry.path)
    return signal | {"intensity": str(level)}
