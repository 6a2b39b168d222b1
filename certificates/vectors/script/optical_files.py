"""Optical claims of the wrong shape, or past a limit."""

from certificates.vectors.script.devices import (
    hints,
    ranged,
)
from certificates.vectors.script.vector import (
    DROP,
    Bases,
    Row,
    Vector,
    append,
    diagonal,
    edit,
    group,
)


def vectors(b: Bases) -> list[Vector]:
    return group("optical-shape", "file", _shapes(b)) + group("limit", "limits", _sizes(b))


def _shapes(b: Bases) -> list[Row]:
    mixed = {"announce": "Y", "weight": "0", "matrix": diagonal("0.5", "0.5"), "intensity": "0"}
    tilted = b["fitted-ranges"]["claim"]["protocol"]["bob"]["settings"]
    identical = {
        "signal-mixed": ({"protocol.signals.5": mixed}, "A laser's signals are kets."),
        "identical-written-out": (
            {"protocol.bob.settings": tilted},
            "identical has the preset's two bases, and no others.",
        ),
        "identical-with-ranges": (
            {"protocol.bob.efficiency": [ranged("0.9", "1", "1")] * 2},
            "identical takes no efficiencies.",
        ),
        "identical-with-hints": ({"witness.bob": hints("1", "0")}, "identical takes no hints."),
        "laser-without-photons": ({"witness.photons": DROP}, "A laser needs M."),
    }
    passive = {
        "receiver-without-hints": ({"witness.bob": DROP}, "Only identical has a cited squashing."),
        "efficiency-in-the-link": (
            {"honest.detector_efficiency": "0.8"},
            "This receiver's figures belong in the protocol, and so in its digest.",
        ),
        "intensity-in-the-witness": ({"witness.intensities": ["0.5"]}, "A witness only hints."),
        "dark-counts-too-many": (
            {"protocol.bob.dark_count": append("0")},
            "Five dark counts for four detectors.",
        ),
    }
    pairs = {
        "baseline-without-source": (
            {"witness.baseline": ["0"] * 6},
            "Eve can move the probabilities of a receiver's outcomes, so they have no baseline.",
        )
    }
    tables = {"shared-mode": identical, "passive": passive, "pair-source": pairs}
    return [
        (name, "malformed", edit(b[f"fitted-{base}"], changes), why)
        for base, table in tables.items()
        for name, (changes, why) in table.items()
    ]


def _sizes(b: Bases) -> list[Row]:
    bob, loose = "protocol.bob", ranged("0.7", "0.8", "0.8")
    dark = {f"{bob}.dark_count": [ranged("0", "0.001", "0.002")] * 4}
    corners = {f"{bob}.efficiency": [loose] * 4, "witness.bob.lambda": "0"} | dark
    passive = {
        "photons": ({"witness.photons": "201"}, "M = 201."),
        "kept-photons": ({"witness.bob.photons": "6"}, "N = 6."),
        "blocks": (corners | {"witness.bob.photons": "2"}, "2,448 blocks."),
        "pairs": (
            corners | {"protocol.intensities.0": loose, "witness.photons": "200"},
            "1,604 sectors and 278 blocks.",
        ),
    }
    written = {
        "intensities": ({"protocol.intensities": ["0.5"] * 33}, "33 intensities."),
        "sectors": ({"protocol.intensities": [loose] * 10}, "1,024 corners of six sectors each."),
        "detectors": ({f"{bob}.efficiency": ["0.5"] * 33}, "33 detectors."),
        "ports": ({f"{bob}.settings.0.elements": [{}] * 9}, "Nine elements in a setting."),
        "profile": (
            {"honest.transmittance": DROP, "honest.profile": [{}] * 257},
            "A profile of 257 parts.",
        ),
    }
    port = {"announce": "Z", "ket": ["1"] * 9, "detector": "0"}
    ports = [port, port | {"announce": "X", "weight": "0", "detector": "1"}]
    large = edit(b["fitted-ranges"], {f"{bob}.settings": [{"probability": "1", "elements": ports}]})
    over = {"claim": b["observed-bb84"]["claim"], "witness": large["witness"]}
    labels = [f"{a}/{x}" for a in "ZX" for x in ("Z", "X", "lost", "multi")]
    large = {
        "protocol": large["claim"]["protocol"],
        "acceptance.counters": [{"labels": labels, "count": "100000", "weight": "0"}],
        "witness.tradeoff": dict.fromkeys(labels, "0"),
        "witness.bob.photons": "1",
    }
    tables = {"fitted-passive": passive, "fitted-ranges": written}
    return [
        *(
            (f"limit-{name}", "limit-exceeded", edit(b[base], changes), why)
            for base, table in tables.items()
            for name, (changes, why) in table.items()
        ),
        (
            "limit-photon-dimension",
            "limit-exceeded",
            edit(b["observed-bb84"] | over, large),
            "Two photons in modes of dimension 9.",
        ),
    ]
