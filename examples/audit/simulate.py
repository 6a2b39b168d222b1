"""Print simulated-counts.csv: one honest run of decoy-state BB84, drawn with a fixed seed."""

from math import exp

from numpy.random import default_rng

PULSES, P_Z = 10**10, 0.9  # ten seconds at 1 GHz
LASER = {0.5: 0.7, 0.1: 0.2, 0.001: 0.1}  # each intensity's probability
TRANSMITTANCE, MISALIGNMENT, DARK_COUNT = 0.01, 0.015, 1e-7


def main() -> None:
    random = default_rng(1)
    print("Simulated counts: no experiment took place\nbasis,intensity,detections,errors")
    for basis, chance in {"Z": P_Z**2, "X": (1 - P_Z) ** 2}.items():
        for intensity, probability in LASER.items():
            right, wrong = (
                1 - (1 - DARK_COUNT) * exp(-intensity * TRANSMITTANCE * share)
                for share in (1 - MISALIGNMENT, MISALIGNMENT)
            )
            gain = right + wrong - right * wrong
            detections = random.binomial(PULSES, chance * probability * gain)
            errors = random.binomial(detections, wrong * (1 - right / 2) / gain)
            print(basis, intensity, detections, errors, sep=",")


if __name__ == "__main__":
    main()
