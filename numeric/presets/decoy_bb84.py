"""The preset decoy-bb84."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from certify import limits
from certify.format.numbers import rational_text
from certify.kernel.model.optical import DECOY
from numeric.presets.base import Json, Keys
from numeric.presets.devices.ranges import Open, distribution, with_ranges
from numeric.presets.optics import SHARES, OpticalPreset

WEAKEST = Fraction(1, 1000)  # a modulator cannot make a true vacuum
_BASES = {"Z": f"{SHARES}_z", "X": f"{SHARES}_x"}


class DecoyBb84(OpticalPreset):
    name = DECOY
    summary = "BB84 with a laser, decoy intensities and threshold detectors."
    protocol_keys = (
        *OpticalPreset.protocol_keys,
        *("intensities", SHARES, *_BASES.values(), "decoys"),
        *("intensity_tolerance", "intensity_range"),
    )

    def _source(self, settings: Keys) -> Json:
        nominal = _intensities(settings)
        most = Fraction(limits.INTENSITY)
        return {
            "intensities": with_ranges(settings, "intensity", nominal, "intensities", most),
            SHARES: _probabilities(settings, len(nominal)),
        }

    def labels(self) -> tuple[Sequence[str], Sequence[str]]:
        tests = ("X1/X:ok", "X1/X:error", "X2/X:ok", "...")
        return tests, ("Z1/Z", "Z1/X", "Z1/lost", "Z1/multi", "X1/Z", "...")

    def examples(self, given: Collection[str]) -> dict[str, str]:
        laser = {"intensities": "0.5 0.1 0.001", SHARES: "0.7 0.2 0.1"}
        own = any(name.startswith(("intensities", SHARES, "decoys")) for name in given)
        return {"p_z": "0.9"} | ({} if own else laser)


def _intensities(settings: Keys) -> Sequence[Fraction | Open]:
    if (given := settings.optional("intensities")) is not None:
        if settings.optional("decoys") not in (None, len(given) - 1):
            cause = f"does not fit the {len(given)} intensities; leave out one of the two keys"
            raise settings.error("decoys", cause)
        if max(given) > limits.INTENSITY or not max(given):
            cause = f"the greatest must be above 0 and at most {limits.INTENSITY} photons"
            raise settings.error("intensities", cause)
        return list(given)
    rows = (settings.optional(name) for name in (SHARES, *_BASES.values()))
    count = next((len(row) for row in rows if row), None)
    if count is None or "decoys" in settings:
        count = settings.get("decoys") + 1
    if count > 3:
        raise settings.error("intensities", f"is missing; the search chooses 3, not {count}")
    chosen: list[Fraction | Open] = [
        _open(settings, f"intensities[{k + 1}]") for k in range(min(count, 2))
    ]
    return [*chosen, WEAKEST][:count]


def _probabilities(settings: Keys, count: int) -> Json:
    if not any(name in settings for name in (SHARES, *_BASES.values())):
        names = [f"{SHARES}[{k + 1}]" for k in range(count)]
        return dict.fromkeys(_BASES, [_open(settings, x) for x in names] if count > 1 else ["1"])
    return {
        basis: _row(settings, name if name in settings else SHARES, count)
        for basis, name in _BASES.items()
    }


def _row(settings: Keys, name: str, count: int) -> list[str]:
    shares = settings.optional(name)
    if len(shares) != count:
        raise settings.error(name, f"has {len(shares)} entries, but there are {count} intensities")
    try:
        return list(map(rational_text, distribution(shares)))
    except ValueError as error:
        raise settings.error(name, str(error)) from None


def _open(settings: Keys, name: str) -> Open:
    settings.design(name)
    return Open(name)
