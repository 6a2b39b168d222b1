"""An optical preset as the sections of a written-out spec."""

from collections.abc import Iterable

from certify.format.numbers import exact_text
from certify.kernel.model.optical import Optical
from certify.kernel.model.protocol import Outcome
from certify.kernel.model.receiver import IDENTICAL, Receiver
from certify.kernel.model.source import Source
from numeric.keys.toml_text import listed, setting, toml
from numeric.presets.base import Json, Keys
from numeric.presets.devices.receiver import RECEIVER_KEYS


def device_sections(settings: Keys, protocol: Optical) -> list[list[str]]:
    """The last lines of [protocol], then [laser] and [detectors]."""
    alice, bob = protocol.alice, protocol.bob
    sides = {"alice": alice, "bob": bob} if isinstance(alice, Receiver) else {"bob": bob}
    bases, detectors = list[str](), ["[detectors]"]
    if bob.kind == IDENTICAL:
        names = {"alice": "p_z", "bob": "p_z_bob"}
        bases = [setting(names[x], side.settings[0].probability) for x, side in sides.items()]
        detectors += ["# This receiver rests on a theorem, so it cannot be written out."]
        detectors += _given(settings, RECEIVER_KEYS)
    else:
        detectors += _given(settings, RECEIVER_KEYS[1:])
        detectors += [setting("double_clicks", "random" if bob.random else "multi")]
        detectors += _optics([(None, bob)] if alice == bob or protocol.source else sides.items())
    return [bases, _laser(settings, alice) if isinstance(alice, Source) else [], detectors]


def _given(settings: Keys, names: Iterable[str]) -> list[str]:
    return [setting(name, settings.optional(name)) for name in names if name in settings]


def _laser(settings: Keys, source: Source) -> list[str]:
    levels = zip(source.signals, source.levels, strict=True)
    return [
        "[laser]",
        setting("intensities", [mu.nominal for mu in source.intensities]),
        *_given(settings, ("intensity_tolerance", "intensity_range", "g2")),
        "# The announcement is public and the value private. Level 1 is the first intensity.",
        *listed("signals", (_entry(x, "probability") | {"level": k + 1} for x, k in levels)),
    ]


def _optics(sides: Iterable[tuple[str | None, Receiver]]) -> list[str]:
    lines = ["# Each element is what one detector sees of a photon, before its efficiency."]
    for party, receiver in sides:
        side = [f"side = {toml(party)}"] * bool(party)
        for each in receiver.settings:
            share = f"probability = {toml(each.probability)}"
            lines += ["", "[[detectors.settings]]", *side, share]
            lines += listed("elements", (_entry(port, "weight") for port in each.ports))
    return lines


def _entry(outcome: Outcome, weight: str) -> Json:
    ket = outcome.operator if isinstance(outcome.operator, tuple) else ()
    names = {"announce": outcome.announce, "value": outcome.value}
    return names | {weight: exact_text(outcome.weight), "ket": list(map(exact_text, ket))}
