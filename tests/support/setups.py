"""Protocols for the tests of counts, with no witness to search for."""

from fractions import Fraction

from certify.format.fields import Field
from certify.format.setup import read_setup

IDENTICAL = {"kind": "identical", "p_z": "0.9"}
PASSIVE = {"kind": "passive", "p_z": "0.9", "efficiency": ["0.8"] * 4, "dark_count": ["1e-6"] * 4}
ACTIVE = {"kind": "active", "p_z": "0.9", "efficiency": ["0.8", "0.7"], "dark_count": ["1e-6"] * 2}


def setup(protocol, honest=None):
    return read_setup(Field({"protocol": protocol} | ({"honest": honest} if honest else {}), "c"))


def preset(name, **honest):
    extra = {"dimension": honest.pop("dimension")} if "dimension" in honest else {}
    protocol = {"kind": "preset", "preset": name, "p_z": "0.9"} | extra
    return setup(protocol, honest and {"kind": "preset"} | honest)


def link(*receivers, **figures):
    own = {"detector_efficiency": "0.8", "dark_count": "1e-6"} if IDENTICAL in receivers else {}
    common = {"transmittance": "0.1", "misalignment": "0.01", "tan_half_rotation": "0"}
    return {"kind": "link"} | common | own | figures


def decoy(bob=IDENTICAL, intensities=("0.5", "0.1", "0.001"), statistics="errors", **figures):
    shares = ["0.7", "0.2", "0.1"] if len(intensities) == 3 else ["0.7", "0.3"]
    protocol = {"kind": "preset", "preset": "decoy-bb84", "p_z": "0.9", "bob": bob}
    protocol |= {"intensities": list(intensities), "statistics": statistics}
    protocol |= {"intensity_probabilities": {"Z": shares, "X": shares}}
    return setup(protocol, link(bob, **figures))


def single_photon(bob, g2):
    protocol = {"kind": "preset", "preset": "single-photon-bb84", "p_z": "0.9", "bob": bob}
    return setup(protocol | {"mean_photons": "0.3", "g2": g2, "statistics": "full"}, link(bob))


def bbm92(receiver):
    protocol = {"kind": "preset", "preset": "bbm92", "alice": receiver, "bob": receiver}
    honest = link(receiver, mean_pairs="0.05", transmittance_alice="0.5")
    return setup(protocol | {"statistics": "errors"}, honest)


def coin():
    """BB84 in which a coin makes a tenth of the rounds tests."""
    kets = {"Z": (["1", "0"], ["0", "1"]), "X": (["1", "1"], ["1", "-1"])}
    side = [
        {"announce": basis, "value": str(bit), "weight": "0.5", "ket": ket}
        for basis, pair in kets.items()
        for bit, ket in enumerate(pair)
    ]
    protocol = {"kind": "entanglement-based", "alice": side, "bob": side, "statistics": "errors"}
    protocol |= {"key": [["Z", "Z"], ["X", "X"]], "test_probability": "0.1"}
    return setup(protocol, {"kind": "ket", "ket": ["1", "0", "0", "1"], "white_noise": "0.02"})


def probabilities(given):
    honest = given.check()
    return {c: honest.probability(c).ball().real for c in honest.rounds.labels}


def expected(given, n):
    """The honest run's mean counts, with what rounding leaves in the largest."""
    honest = given.check()
    exact = {c: honest.probability(c).fraction() or Fraction(0) for c in honest.rounds.labels}
    counts = {c: round(q * n) for c, q in exact.items()}
    counts[max(counts, key=counts.get)] += n - sum(counts.values())
    return counts
