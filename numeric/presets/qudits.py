"""What the presets share in which each side holds one qudit and picks Z with probability p_z."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import ClassVar

from certify.format.setup import PRESET
from certify.kernel.model import presets
from certify.kernel.model.claim import Setup
from certify.kernel.model.rounds import check_protocol
from numeric.presets.base import Channel, Design, Json, Keys, Preset, stated

P_Z = Fraction(7, 10)  # stands for an open p_z


class Qudits(Preset):
    """Unless a preset says otherwise, the sides share two entangled qubits with white noise."""

    protocol_keys: ClassVar[tuple[str, ...]] = ("p_z",)
    channel_keys: ClassVar[tuple[str, ...]] = ("qber",)
    stand_ins: ClassVar[Design] = {"p_z": P_Z}
    takes_state = True

    def protocol(self, settings: Keys) -> Json:
        field = {"kind": PRESET, "preset": self.name} | stated({"p_z": settings.design("p_z")})
        return field | self._dimension(settings)

    def _dimension(self, settings: Keys) -> Json:
        if settings.optional("dimension") not in (None, 2):
            cause = f"{self.name} is for qubits; two-mub takes any dimension"
            raise settings.error("dimension", cause)
        return {}

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        values = self._channel(settings, int(protocol.get("dimension", 2)))
        return {"kind": PRESET} | stated(values)

    def _channel(self, settings: Keys, dimension: int) -> dict[str, Fraction | None]:
        qber = settings.required("qber", "give the honest error rate, as in 0.01")
        if qber > (most := 1 - Fraction(1, dimension)):
            cause = f"must be at most {most}, the error rate of pure noise; 1% is 0.01"
            raise settings.error("qber", cause)
        return {"qber": qber}

    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        rounds = check_protocol(presets.Preset(self.name, P_Z).protocol())
        return rounds.tests, [label for label in rounds.labels if label not in rounds.tests]

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "qber": "0.01"}

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        d = settings.get("dimension")
        ket = ["0" if k % (d + 1) else "1" for k in range(d * d)]
        return {"ket": ket, "white_noise": self._white_noise(settings)}

    def _white_noise(self, settings: Keys) -> Fraction:
        d, qber = settings.get("dimension"), settings.optional("qber")
        return Fraction(settings.optional("white_noise") if qber is None else qber * d / (d - 1))
