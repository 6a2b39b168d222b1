"""The preset six-state."""

from numeric.presets.qudits import Qudits


class SixState(Qudits):
    name = "six-state"
    summary = (
        "The entanglement-based six-state protocol. X-X and Y-Y rounds are tests. So are T-Z "
        "rounds: in a tenth of her other rounds, Alice measures Z and announces T."
    )
