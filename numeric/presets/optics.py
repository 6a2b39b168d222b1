"""What the protocols between real devices share."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import ClassVar

from certify.format.numbers import rational_text
from certify.format.setup import PRESET
from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Design, Family, Json, Keys, Preset
from numeric.presets.qudits import P_Z
from numeric.spec.devices.link import LINK_KEYS, link_field
from numeric.spec.devices.ranges import Open, designed, filled
from numeric.spec.devices.receiver import RECEIVER_KEYS, receivers

SHARES = "intensity_probabilities"


class Optics(Family):
    """Its fields hold an `Open` for each open parameter. This class serves written-out ones."""

    optical = True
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


class OpticalPreset(Optics, Preset):
    protocol_keys: ClassVar[tuple[str, ...]] = ("p_z", "p_z_bob", "statistics")
    channel_keys: ClassVar[tuple[str, ...]] = RECEIVER_KEYS + LINK_KEYS

    def protocol(self, settings: Keys) -> Json:
        p_z, bob = designed(settings, "p_z"), settings.optional("p_z_bob")
        sides = self._sides(settings, p_z, p_z if bob is None else rational_text(bob))
        statistics = settings.get("statistics", "errors")
        return {"kind": PRESET, "preset": self.name} | sides | {"statistics": statistics}

    def _sides(self, settings: Keys, p_z: str | Open, p_z_bob: str | Open) -> Json:
        return {"p_z": p_z} | self._source(settings) | {"bob": receivers(settings, p_z_bob)[0]}

    def _source(self, settings: Keys) -> Json:
        return {}

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        return link_field(settings, protocol)

    @abstractmethod
    def examples(self, given: Collection[str]) -> dict[str, str]: ...

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        return {name: settings.optional(name) for name in LINK_KEYS if name in settings}
