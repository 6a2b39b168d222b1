"""Small optical protocols, and the valid vectors that are fitted to them."""

from fractions import Fraction

from certificates.vectors.script.fitted import draft, fitted
from certificates.vectors.script.vector import Json
from certify.format.numbers import rational_text

KETS = {"Z": (["1", "0"], ["0", "1"]), "X": (["1", "1"], ["1", "-1"])}
KETS["Y"] = (["1", "i"], ["1", "-i"])
IDENTICAL = {"kind": "identical", "p_z": "0.75"}
IDEAL = {"detector_efficiency": "1", "dark_count": "0"}
PAIRS = {"mean_pairs": "0.1", "transmittance_alice": "0.9"}
ROUNDS = {"key": [["Z", "Z"]], "test": [["X", "X"]], "statistics": "errors"}
SCORES = {"*:ok": "0.25", "*:error": "-2", "*multi*": "-1", "Z*/Z": "0.5"}


def ranged(low: str, nominal: str, high: str) -> Json:
    return {"nominal": nominal, "low": low, "high": high}


def hints(kappa: str, flag: str, photons: str = "1") -> Json:
    return {"kappa": kappa, "photons": photons, "lambda": flag}


def receiver(kind: str, efficiency: list[Json], dark_count: list[Json] | None = None) -> Json:
    figures = {"efficiency": efficiency, "dark_count": dark_count or ["0"] * len(efficiency)}
    return {"kind": kind, "p_z": "0.75"} | figures


def decoy(bob: Json, *intensities: Json) -> Json:
    shares = ["1"] if len(intensities) == 1 else ["0.75", "0.25"]
    return {
        "kind": "preset",
        "preset": "decoy-bb84",
        "p_z": "0.75",
        "intensities": list(intensities),
        "intensity_probabilities": {"Z": shares, "X": shares},
        "statistics": "errors",
        "bob": bob,
    }


def emitter(bob: Json, mean: Json = "1", g2: str = "0") -> Json:
    preset = {"kind": "preset", "preset": "single-photon-bb84", "p_z": "0.75"}
    return preset | {"mean_photons": mean, "g2": g2, "statistics": "errors", "bob": bob}


def bbm92(alice: Json, bob: Json) -> Json:
    return {"kind": "preset", "preset": "bbm92", "statistics": "errors", "alice": alice, "bob": bob}


def basis(name: str, weight: str, field: str, *positions: int) -> list[Json]:
    return [
        {"announce": name, "value": str(bit), "weight": weight, "ket": ket, field: str(position)}
        for bit, (ket, position) in enumerate(zip(KETS[name], positions, strict=True))
    ]


def switch(efficiency: list[Json], double_clicks: str = "multi", bases: str = "ZX") -> Json:
    """An active receiver, written out."""
    share = rational_text(Fraction(1, len(bases)))
    settings = [{"probability": share, "elements": basis(b, "1", "detector", 0, 1)} for b in bases]
    figures = {"efficiency": efficiency, "dark_count": ["0.001", "0.002"]}
    return {"kind": "written-out", **figures, "double_clicks": double_clicks, "settings": settings}


def laser(bob: Json, intensity: Json = "0.5") -> Json:
    signals = basis("Z", "0.375", "intensity", 0, 0) + basis("X", "0.125", "intensity", 0, 0)
    return {"kind": "laser", "intensities": [intensity], "signals": signals, "bob": bob} | ROUNDS


def valid() -> dict[str, tuple[Json, str]]:
    passive = receiver("passive", ["0.8"] * 4, ["0.001"] * 4)
    written = switch([ranged("0.7", "0.75", "0.8"), "0.8"])
    dark = receiver("active", ["1", "1"], [ranged("0", "0.001", "1"), "0"])
    twice = laser(IDENTICAL)
    twice["signals"] += [
        {"announce": "D", "weight": "0", "ket": ["-2*i", "0"], "intensity": "0"},
        {"announce": "Y", "weight": "0", "ket": ["1", "i"], "intensity": "0"},
    ]
    source = laser(switch(["0.8", "0.7"], "random"), ranged("0.4", "0.5", "0.6"))
    source |= {"kind": "single-photon-source", "g2": "0.1", "name": "A dot", "statistics": "full"}
    pair = {"kind": "pair-source", "alice": switch(["1", "0.9"]), "bob": IDENTICAL} | ROUNDS
    pair["key_map"] = [{"pair": ["Z", "Z"], "map": {"0": "a", "1": "b"}}]
    fading = draft(decoy(IDENTICAL, "0.5", "0"), SCORES, IDEAL, photons="2")
    del fading["claim"]["honest"]["transmittance"]
    fading["claim"]["honest"] |= {
        "tan_half_rotation": "-0.1",
        "profile": [{"share": x, "transmittance": y} for x, y in (("0.25", "1"), ("0.75", "0.1"))],
    }
    six = laser(switch(["1", "1"], bases="ZXY"), "1") | {"kind": "single-photon-source", "g2": "0"}
    six["signals"] = [signal for b in KETS for signal in basis(b, "1/6", "intensity", 0, 0)]
    six |= {"key": [["Z", "X"]], "test": [[b, b] for b in KETS]}
    flipped = {"*:ok": "-1e4", "*/lost": "-1e5", "*/multi": "-1e5"}
    noise = {"misalignment": "0.5", "transmittance": "1"}
    table = {
        "fitted-passive": (
            draft(decoy(passive, "0.5"), SCORES, photons="2", bob=hints("0.8", "0.375")),
            "κ and λ = 2t(1 − t) hold with equality, and λ only after the division by κ.",
        ),
        "fitted-ranges": (
            draft(
                laser(written, ranged("0.4", "0.5", "0.6")),
                SCORES,
                baseline=["0.1", "0.1", "-0.2", "0"],
                photons="2",
                bob=hints("0.8", "0.1", "2"),
            ),
            "A laser and a receiver, written out, with ranges and a baseline.",
        ),
        "fitted-flags-alone": (
            draft(emitter(dark), SCORES, bob=hints("1", "0", "0")),
            "N and λ may be 0, a dark count 1, and a source ideal.",
        ),
        "fitted-shared-mode": (
            draft(twice, SCORES, IDEAL, photons="2"),
            "Two kets with one projector share a sector. A signal's weight may be 0.",
        ),
        "fitted-single-photon-source": (
            draft(source, SCORES | {"X=0/X=1": "-3"}, bob=hints("0.8", "0")),
            "A single-photon source, written out, with full statistics.",
        ),
        "fitted-pair-source": (
            draft(pair, SCORES, IDEAL | PAIRS, alice=hints("1", "0")),
            "A pair source, written out: Alice's blocks are corners of one group.",
        ),
        "fitted-bbm92": (
            draft(bbm92(IDENTICAL, passive), SCORES, IDEAL | PAIRS, bob=hints("0.8", "0.375")),
            "The preset with two receivers.",
        ),
        "fitted-no-contrast": (
            draft(six, flipped, noise, bob=hints("1", "0.1", "2")),
            "Three bases, and the greatest misalignment.",
        ),
        "fitted-fading": (fading, "A fading link with a rotation, and a vacuum decoy."),
    }
    return {name: (fitted(statement), why) for name, (statement, why) in table.items()}
