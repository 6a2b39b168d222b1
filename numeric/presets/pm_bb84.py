"""The preset pm-bb84."""

from collections.abc import Collection
from fractions import Fraction

from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Json, Keys
from numeric.presets.figures import LOSS_KEYS, loss, rounded
from numeric.presets.qudits import Qudits


class PmBb84(Qudits):
    name = "pm-bb84"
    summary = "Prepare-and-measure BB84 with single photons and loss."
    channel_keys = ("qber", *LOSS_KEYS)

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        if "white_noise" in settings and "qber" not in settings:
            return None
        return super().honest(settings, protocol)

    def _channel(self, settings: Keys, dimension: int) -> dict[str, Fraction | None]:
        values = super()._channel(settings, dimension)
        return values | {"transmittance": rounded(loss(settings, "loss_db"))}

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9"} if "white_noise" in given else super().examples(given)

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        link: Channel = {name: settings.get(name) for name in LOSS_KEYS if name in settings}
        return link | {"white_noise": self._white_noise(settings)}
