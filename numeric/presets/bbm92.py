"""The preset bbm92."""

from collections.abc import Collection, Sequence

from certify.kernel.model.optical import BBM92
from numeric.presets.base import Json, Keys
from numeric.presets.figures import ARMS
from numeric.presets.optics import OpticalPreset
from numeric.spec.devices.ranges import Open
from numeric.spec.devices.receiver import receivers


class Bbm92(OpticalPreset):
    name = BBM92
    summary = "A source of entangled pairs between two receivers of threshold detectors."
    channel_keys = (*OpticalPreset.channel_keys, *ARMS, "mean_pairs")

    def _sides(self, settings: Keys, p_z: str | Open, p_z_bob: str | Open) -> Json:
        return dict(zip(("alice", "bob"), receivers(settings, p_z, p_z_bob), strict=True))

    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        return ("X/X:ok", "X/X:error"), ("Z/Z", "Z/X", "Z/lost", "Z/multi", "lost/Z", "...")

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "mean_pairs": "0.1"}
