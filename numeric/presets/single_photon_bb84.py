"""The preset single-photon-bb84."""

from collections.abc import Collection, Sequence

from certify.format.numbers import rational_text
from certify.kernel.model.optical import SINGLE_PHOTON
from numeric.presets.base import Json, Keys
from numeric.presets.devices.ranges import with_ranges
from numeric.presets.optics import OpticalPreset


class SinglePhotonBb84(OpticalPreset):
    name = SINGLE_PHOTON
    summary = "BB84 with a real single-photon source and threshold detectors."
    protocol_keys = (
        *OpticalPreset.protocol_keys,
        *("mean_photons", "g2", "intensity_tolerance", "intensity_range"),
    )

    def _source(self, settings: Keys) -> Json:
        mean = settings.required("mean_photons", "give the photons in a pulse as it leaves Alice")
        g2 = settings.required("g2", "give the source's g2(0), or an upper bound on it")
        (ranged,) = with_ranges(settings, "intensity", [mean], "intensities", None)
        return {"mean_photons": ranged, "g2": rational_text(g2)}

    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        return ("X/X:ok", "X/X:error"), ("Z/Z", "Z/X", "Z/lost", "Z/multi", "X/Z", "...")

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "mean_photons": "0.3", "g2": "0.01"}
