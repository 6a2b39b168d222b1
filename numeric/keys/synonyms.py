"""What papers and data sheets call the keys, so that a suggestion goes by meaning first."""

import re
from collections.abc import Collection

from certify import limits
from certify.files.text import quoted
from certify.files.toml import suggest

_FIBRE = "fibre loss, fibre attenuation, attenuation coefficient, loss coefficient, loss per km"
_SYNONYMS = {
    "p_z": "basis probability, basis bias, bias, p z alice, p x",
    "p_z_bob": "splitting ratio, split ratio, beam splitter, bob bias",
    "dimension": "d, dim",
    "intensities": "mu, μ, mus, nu, ν, intensity, mean photon number, signal intensity, "
    "decoy intensity, decoy intensities",
    "mean_pairs": "mu, μ, brightness, pair probability",
    "intensity_probabilities": "probabilities, p mu, decoy probabilities",
    "intensity_tolerance": "intensity fluctuation, intensity error, intensity uncertainty",
    "decoys": "number of decoys, decoy states",
    "mean_photons": "mean photon number, photon number",
    "g2": "g 2 0, purity, second order correlation",
    "receiver": "basis choice, detection scheme",
    "detector_efficiency": "efficiency, efficiencies, eta, η, eta d, eta det, pde, "
    "detection efficiency, quantum efficiency",
    "efficiency_tolerance": "efficiency mismatch, mismatch",
    "receiver_loss_db": "insertion loss, receiver loss, receiver insertion loss, "
    "bob insertion loss, insertion loss bob, internal loss, optics loss, detection loss, il",
    "dark_count": "dark count, dark rate, dark, dark counts, dark count rate, "
    "dark count probability, dcr, p d, p dark, "
    "y 0, background",
    "qber": "error rate, error, bit error rate, ber",
    "misalignment": "e d, e det, e mis, visibility, optical error, intrinsic error",
    "rotation_deg": "rotation, angle, theta, θ",
    "loss_db": "loss, losses, attenuation, channel loss, link loss, total loss, "
    "channel attenuation, db",
    "transmittance": "transmission, transmissivity, transmittivity, eta, η, channel efficiency",
    "distance_km": "distance, length, l, km, fibre length, link length, channel length",
    "fibre_loss_db_per_km": f"{_FIBRE}, attenuation, loss, db per km",
    "loss_profile": "pass, satellite pass, fading, profile",
    "loss_db_alice": "loss alice, alice loss",
    "loss_db_bob": "loss bob, bob loss",
    "white_noise": "noise, depolarisation, depolarization",
    "sample_size": "samples, events, shots",
    "rounds": "n, pulses, signals, number of pulses, number of signals, total pulses, block size",
    "clock_rate": "clock, repetition rate, rep rate, pulse rate, frequency, clock frequency, "
    "repetition frequency, source rate",
    "duration_s": "duration, time, run time, acquisition time, integration time, seconds",
    "sifted_bits": "sifted, sifted key, sifted key length, block size, block length, raw key",
    "secrecy": "epsilon, eps, ε, eps sec, epsilon sec, security",
    "correctness": "eps cor, epsilon cor",
    "ec_efficiency": "f, f ec, reconciliation efficiency, error correction efficiency",
    "leak_bits": "leak, leakage, leak ec, syndrome length",
    "counts": "detections, clicks, observed, data",
}


def letters(name: str) -> str:
    """One spelling for letter case, separators, the micro sign and fiber."""
    return re.sub(r"[\W_]", "", name[: limits.NAME_CHARACTERS].casefold()).replace("fiber", "fibre")


def meanings(word: str) -> list[str]:
    """The keys that `word` is another name for."""
    for wanted in (letters(word), re.sub("(db|cps|hz)$", "", letters(word))):
        if keys := [
            k for k, names in _SYNONYMS.items() if wanted in map(letters, names.split(","))
        ]:
            return keys
    return []


def suggest_key(word: str, known: Collection[str]) -> str:
    """A sentence that offers known keys or flags: by meaning, or else by spelling."""
    spellings = {letters(name): name for name in known}
    keys = [word] if letters(word) in spellings else meanings(word)
    found = [quoted(spellings[letters(key)]) for key in keys if letters(key) in spellings]
    return f" Did you mean {' or '.join(found)}?" if found else suggest(word, known)
