"""The one place where a preset's name becomes its object."""

from certify.format.optics import OPTICAL_KINDS
from numeric.presets.base import Family, Json, Preset
from numeric.presets.bb84 import Bb84
from numeric.presets.bbm92 import Bbm92
from numeric.presets.decoy_bb84 import DecoyBb84
from numeric.presets.optical_bb84 import OpticalBb84
from numeric.presets.optics import Optics
from numeric.presets.pm_bb84 import PmBb84
from numeric.presets.single_photon_bb84 import SinglePhotonBb84
from numeric.presets.six_four import SixFour
from numeric.presets.six_state import SixState
from numeric.presets.two_mub import TwoMub

PRESETS: dict[str, Preset] = {
    preset.name: preset
    for preset in (
        *(Bb84(), SixFour(), SixState(), TwoMub(), OpticalBb84(), PmBb84()),
        *(DecoyBb84(), SinglePhotonBb84(), Bbm92()),
    )
}


def family_of(protocol: Json) -> Family:
    """For a claim's `protocol` field."""
    if "preset" in protocol:
        return PRESETS[protocol["preset"]]
    return Optics() if protocol["kind"] in OPTICAL_KINDS else Family()
