"""The preset optical-bb84."""

from collections.abc import Collection
from fractions import Fraction
from typing import ClassVar

from certify.format.setup import PRESET
from certify.kernel.balls.scalar import ball
from certify.kernel.exact.field import exact
from certify.kernel.exact.matrix import Matrix
from certify.kernel.model.claim import Setup
from numeric.keys.values import matrix_texts
from numeric.presets.base import Channel, Design, Json, Keys, stated
from numeric.presets.figures import ARMS, arms, rounded
from numeric.presets.qudits import P_Z, Qudits


class OpticalBb84(Qudits):
    name = "optical-bb84"
    summary = "BB84 with a down-conversion source midway, loss and dark counts."
    channel_keys = (
        *("distance_km", "fibre_loss_db_per_km", "loss_db", "transmittance", *ARMS),
        "detector_efficiency",
        "dark_count",
        "misalignment",
        "mean_pairs",
    )
    stand_ins: ClassVar[Design] = {"p_z": P_Z, "mean_pairs": Fraction(1, 10)}

    def fields(self, protocol: Json, honest: Json, design: Design) -> Json:
        source = {name: x for name, x in design.items() if name == "mean_pairs"}
        rest = {name: x for name, x in design.items() if name not in source}
        return super().fields(protocol, honest | stated(source), rest)

    def honest(self, settings: Keys, protocol: Json) -> Json | None:
        efficiency = ball(settings.get("detector_efficiency"))
        alice, bob = (rounded(efficiency * arm) for arm in arms(settings, "distance_km"))
        pairs = settings.design("mean_pairs")
        noise = {name: settings.get(name) for name in ("dark_count", "misalignment")}
        if alice == bob:
            return {"kind": PRESET} | stated({"mean_pairs": pairs, "transmittance": bob} | noise)
        if pairs is None:
            cause = "is missing; with unequal arms give it, or use the preset bbm92, which finds it"
            raise settings.error("mean_pairs", cause)
        return {"kind": "matrix", "matrix": matrix_texts(_state(pairs / 2, alice, bob, **noise))}

    def examples(self, given: Collection[str]) -> dict[str, str]:
        return {"p_z": "0.9", "mean_pairs": "0.1"}

    def written_channel(self, settings: Keys, setup: Setup) -> Channel:
        return {"matrix": setup.check().state}


def _state(
    lam: Fraction, alice: Fraction, bob: Fraction, dark_count: Fraction, misalignment: Fraction
) -> Matrix:
    """The kernel's state of this preset, for unequal arms. Index 3a + b has the vacuum at 0."""
    x, y, both = 1 + alice * lam, 1 + bob * lam, 1 + (alice + bob - alice * bob) * lam
    neither = (1 - dark_count) ** 2 / both**2
    only_bob, only_alice = ((1 - dark_count) / side**2 - neither for side in (x, y))
    pure = 2 * (1 - 2 * misalignment) * alice * bob * lam * (1 + lam) / (x * y * both)
    mixed = 1 - neither - only_alice - only_bob - pure
    parts = (
        (only_bob / 2, [(1, 1), (2, 2)]),
        (only_alice / 2, [(3, 3), (6, 6)]),
        (mixed / 4, [(k, k) for k in (4, 5, 7, 8)]),
        (pure / 2, [(4, 4), (4, 8), (8, 4), (8, 8)]),
    )
    entries = [(at, exact(rounded(ball(share)))) for share, places in parts for at in places]
    clicks = Matrix.of(9, entries)
    return clicks + Matrix.of(9, [((0, 0), exact(1) - clicks.trace())])
