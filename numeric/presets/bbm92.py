"""The preset bbm92."""

from collections.abc import Collection, Sequence

from certify.kernel.model.optical import BBM92
from numeric.presets.base import Json, Keys
from numeric.presets.devices.ranges import designed
from numeric.presets.devices.receiver import is_written_out, receivers, written_receivers
from numeric.presets.figures import ARMS
from numeric.presets.optics import OpticalPreset, p_z_bob, with_both_bases


class Bbm92(OpticalPreset):
    name = BBM92
    summary = "A source of entangled pairs between two receivers of threshold detectors."
    channel_keys = (*OpticalPreset.channel_keys, *ARMS, "mean_pairs")

    def _sides(self, settings: Keys) -> Json:
        if is_written_out(settings):
            return with_both_bases(settings, written_receivers(settings, "alice", "bob"))
        p_z = designed(settings, "p_z")
        return receivers(settings, {"alice": p_z, "bob": p_z_bob(settings, p_z)})

    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        return ("X/X:ok", "X/X:error"), ("Z/Z", "Z/X", "Z/lost", "Z/multi", "lost/Z", "...")

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "mean_pairs": "0.1"}
