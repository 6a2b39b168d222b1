"""The preset pm-bb84."""

from collections.abc import Collection
from fractions import Fraction

from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Json, Keys
from numeric.presets.figures import rounded, transmittance
from numeric.presets.qudits import Qudits


class PmBb84(Qudits):
    name = "pm-bb84"
    summary = "Prepare-and-measure BB84 with single photons and loss."
    channel_keys = ("qber", "loss_db")

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        if "white_noise" in settings and "qber" not in settings:
            return None
        return super().honest(settings, protocol)

    def _channel(self, settings: Keys, dimension: int) -> dict[str, Fraction | None]:
        values = super()._channel(settings, dimension)
        return values | {"transmittance": rounded(transmittance(settings.get("loss_db")))}

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9"} if "white_noise" in given else super().examples(given)

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        return {"loss_db": settings.get("loss_db"), "white_noise": self._white_noise(settings)}
