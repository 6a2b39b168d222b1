"""What the protocols between real devices share."""

from collections.abc import Sequence
from fractions import Fraction
from typing import ClassVar

from certify.format.numbers import rational_text
from certify.format.setup import PRESET
from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Design, Family, Json, Keys, Preset
from numeric.presets.devices.bench import FORMS
from numeric.presets.devices.link import LINK_KEYS, link_field
from numeric.presets.devices.ranges import Open, chosen, designed, filled
from numeric.presets.devices.receiver import (
    DEFAULTS,
    RECEIVER_KEYS,
    is_written_out,
    receivers,
    written_receivers,
)
from numeric.presets.qudits import P_Z

SHARES = "intensity_probabilities"


class Optics(Family):
    """Its fields hold an `Open` for each open parameter. This class serves written-out ones."""

    stand_ins: ClassVar[Design] = {
        "p_z": P_Z,
        "mean_pairs": Fraction(1, 10),
        "intensities[1]": Fraction(1, 2),
        "intensities[2]": Fraction(1, 10),
    }

    def stand_in(self, names: Sequence[str]) -> Design:
        count = sum(name.startswith(SHARES) for name in names)
        return {name: self.stand_ins.get(name) or Fraction(1, count) for name in names}

    def fields(self, protocol: Json, honest: Json, design: Design) -> Json:
        return {"protocol": filled(protocol, design), "honest": filled(honest, design)}

    def design(self, fields: Json, claim: Json, names: Sequence[str]) -> Design:
        found = dict(chosen(fields, claim))
        return {name: found[name] for name in names}


class OpticalPreset(Optics, Preset):
    protocol_keys: ClassVar[tuple[str, ...]] = ("p_z", "p_z_bob", "statistics")
    channel_keys: ClassVar[tuple[str, ...]] = RECEIVER_KEYS + LINK_KEYS
    defaults = DEFAULTS | {"statistics": "errors"}

    def protocol(self, settings: Keys) -> Json:
        sides, statistics = (
            self._sides(settings),
            settings.get("statistics", self.defaults["statistics"]),
        )
        return {"kind": PRESET, "preset": self.name} | sides | {"statistics": statistics}

    def _sides(self, settings: Keys) -> Json:
        p_z = designed(settings, "p_z")
        source = {"p_z": p_z} | self._source(settings)
        if is_written_out(settings):
            return source | with_both_bases(settings, written_receivers(settings, "bob"))
        return source | receivers(settings, {"bob": p_z_bob(settings, p_z)})

    def _source(self, settings: Keys) -> Json:
        return {}

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        return link_field(settings, protocol)

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        names = (name for name in self.channel_keys if name not in RECEIVER_KEYS)
        return {name: settings.optional(name) for name in names if name in settings}


def p_z_bob(settings: Keys, p_z: str | Open) -> str | Open:
    return rational_text(settings.optional("p_z_bob")) if "p_z_bob" in settings else p_z


def with_both_bases(settings: Keys, written: Json) -> Json:
    """A preset finds its key and its tests by the receivers' announcements."""
    for receiver in written.values():
        found = {port["announce"] for each in receiver["settings"] for port in each["elements"]}
        if not found >= {"Z", "X"}:
            cause = "a preset needs detectors that announce Z, for the key, and X, for the tests"
            raise settings.error(next(form for form in FORMS if form in settings), cause)
    return written
