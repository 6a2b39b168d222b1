"""The preset two-mub."""

from numeric.presets.base import Json, Keys
from numeric.presets.qudits import Qudits


class TwoMub(Qudits):
    name = "two-mub"
    summary = "BB84 in any dimension, with the computational and the Fourier basis."
    protocol_keys = ("p_z", "dimension")

    def _dimension(self, settings: Keys) -> Json:
        return {"dimension": str(settings.get("dimension"))}
