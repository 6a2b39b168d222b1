"""The preset optical-bb84."""

from collections.abc import Collection
from fractions import Fraction
from typing import ClassVar

from certify.kernel.balls.scalar import ball
from certify.kernel.model.claim import Setup
from numeric.presets.base import Channel, Design, Json, Keys, stated
from numeric.presets.figures import rounded, transmittance
from numeric.presets.qudits import P_Z, Qudits


class OpticalBb84(Qudits):
    name = "optical-bb84"
    summary = "BB84 with a down-conversion source midway, loss and dark counts."
    channel_keys = (
        "distance_km",
        "detector_efficiency",
        "dark_count",
        "misalignment",
        "mean_pairs",
    )
    stand_ins: ClassVar[Design] = {"p_z": P_Z, "mean_pairs": Fraction(1, 10)}

    def fields(self, protocol: Json, honest: Json, design: Design) -> Json:
        source = {name: x for name, x in design.items() if name == "mean_pairs"}
        rest = {name: x for name, x in design.items() if name not in source}
        return super().fields(protocol, honest | stated(source), rest)

    def _channel(self, settings: Keys, dimension: int) -> dict[str, Fraction | None]:
        # The source is midway, so a photon crosses half of the fibre, at 0.2 dB/km.
        fibre = transmittance(settings.get("distance_km") / 10)
        return {
            "mean_pairs": settings.design("mean_pairs"),
            "transmittance": rounded(ball(settings.get("detector_efficiency")) * fibre),
            "dark_count": settings.get("dark_count"),
            "misalignment": settings.get("misalignment"),
        }

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "mean_pairs": "0.1"}

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        return {"matrix": setup.check().state}
