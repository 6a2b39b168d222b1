"""The preset bb84."""

from numeric.presets.qudits import Qudits


class Bb84(Qudits):
    name = "bb84"
    summary = "Entanglement-based BB84. Z-Z rounds give the key, and X-X rounds are tests."
