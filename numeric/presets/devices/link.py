"""The [channel] section of an optical protocol, as the `honest` field of a claim."""

from certify.format.numbers import rational_text
from certify.format.optics import LINK
from certify.kernel.model.receiver import IDENTICAL
from numeric.presets.base import Json, Keys, stated
from numeric.presets.devices.profile import read_profile
from numeric.presets.devices.ranges import designed
from numeric.presets.devices.receiver import identical_detectors
from numeric.presets.figures import ARMS, LOSS_KEYS, arms, loss, rounded, tan_half, transmittance

LINK_KEYS = (*LOSS_KEYS, "loss_profile", "misalignment", "rotation_deg")


def link_field(settings: Keys, protocol: Json) -> Json:
    field: Json = {"kind": LINK}
    if "alice" in protocol:
        field |= {"mean_pairs": designed(settings, "mean_pairs")} | _arms(settings)
    elif "loss_profile" in settings:
        field |= _profile(settings)
    else:
        field |= stated({"transmittance": rounded(loss(settings, "loss_db"))})
    field["misalignment"] = rational_text(settings.get("misalignment"))
    field["tan_half_rotation"] = rational_text(tan_half(settings.optional("rotation_deg")))
    if protocol["bob"]["kind"] == IDENTICAL:
        field |= identical_detectors(settings, "alice" in protocol)
    return field


def _arms(settings: Keys) -> Json:
    if "loss_profile" not in settings:
        alice, bob = map(rounded, arms(settings, "loss_db"))
        return stated({"transmittance_alice": alice, "transmittance": bob})
    if ARMS[1] in settings:
        raise settings.error(ARMS[1], "give this or loss_profile, which is Bob's arm, not both")
    alice = rounded(transmittance(settings.get(ARMS[0])))
    return stated({"transmittance_alice": alice}) | _profile(settings)


def _profile(settings: Keys) -> Json:
    parts = read_profile(settings)
    return {"profile": [stated({"share": share, "transmittance": eta}) for share, eta in parts]}
