"""How much of the key that the search finds in floats is left once it is rounded and proved."""

from benchmarks.measure import Rows, table
from numeric.presets.choice import PRESETS
from numeric.search.search import search
from numeric.spec.load import load_spec

LEAST = 0.999
_PAIRS, _LOSSY = {"qber": 0.01, "rounds": 10**8}, {"loss_db": 20, "rounds": 10**10}
RUNS: dict[str, dict[str, object]] = {
    "bb84": {**_PAIRS},
    "six-four": {**_PAIRS, "rotation_deg": 10},
    "six-state": {**_PAIRS},
    "two-mub": {**_PAIRS, "dimension": 5},
    "optical-bb84": {**_LOSSY},
    "pm-bb84": {**_LOSSY, "qber": 0.01},
    "decoy-bb84": {**_LOSSY, "misalignment": 0.01},
    "single-photon-bb84": {**_LOSSY, "misalignment": 0.01, "mean_photons": 0.5, "g2": 0.001},
    "bbm92": {**_LOSSY, "misalignment": 0.01},
}


def share(preset: str, **keys: object) -> float:
    """The proved key over the search's estimate of the most that the bound can give."""
    found = search(load_spec(preset, RUNS[preset] | keys))
    return float(found.result.key_rate or 0) / (found.estimate or float("nan"))


def shares(quick: bool) -> None:
    def shown(x: float) -> str:
        return f"{x:.5f}" if x >= LEAST else f"**{x:.5f}, missed**"

    def rows() -> Rows:
        for name in list(PRESETS)[: 1 if quick else None]:
            yield [f"`{name}`", *(shown(share(name, test=test)) for test in ("threshold", "none"))]

    table(["Preset", "Fixed length", "Variable length"], rows())
