"""The preset six-four."""

from fractions import Fraction

from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Keys
from numeric.presets.figures import tan_half
from numeric.presets.qudits import Qudits


class SixFour(Qudits):
    name = "six-four"
    summary = "BB84 in which Alice also measures Y, so that a rotated frame costs less key."
    channel_keys = ("qber", "rotation_deg")

    def _channel(self, settings: Keys, dimension: int) -> dict[str, Fraction | None]:
        values = super()._channel(settings, dimension)
        return values | {"tan_half_rotation": tan_half(settings.get("rotation_deg"))}

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        return {"matrix": setup.check().state}
