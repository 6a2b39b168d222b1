"""§10: presets, as written-out protocols and states."""

from fractions import Fraction
from itertools import product

from .exact import IMAGINARY, ONE, ZERO, Exact, Matrix, combine, exact, identity, projector, zeta
from .refusal import need
from .shape import Fields


def basis(name: str, weight: Fraction, kets: Matrix, vacuum: bool = False) -> list[Fields]:
    common = {"announce": name, "weight": exact(weight)}
    clicks = [common | {"value": str(j), "ket": [ZERO] * vacuum + v} for j, v in enumerate(kets)]
    return clicks + [common | {"announce": f"{name}-none", "ket": [ONE, ZERO, ZERO]}] * vacuum


def written_out(preset: Fields) -> Fields:
    name, d = preset["preset"], preset.get("dimension", 2)
    p_z, p_x = preset["p_z"], 1 - preset["p_z"]
    need(0 < p_z < 1 and d >= 2, "out-of-range", "0 < p_z < 1 and a dimension of at least 2")
    need(d <= 5, "limit-exceeded", "a dimension of at most 5")
    z, y = identity(d), [[ONE, IMAGINARY], [ONE, IMAGINARY * -1]]
    x, x_bar = ([[zeta(d, sign * j * s) for s in range(d)] for j in range(d)] for sign in (-1, 1))
    lossy = name in ("optical-bb84", "pm-bb84")
    bob = basis("Z", p_z, z, lossy) + basis("X", p_x, x_bar, lossy)
    if name == "six-state":
        bob = basis("Z", p_z, z) + basis("X", p_x / 2, x) + basis("Y", p_x / 2, y[::-1])
        checks = basis("X", 9 * p_x / 20, x) + basis("Y", 9 * p_x / 20, y) + basis("T", p_x / 10, z)
        side = {"alice": basis("Z", p_z, z) + checks}
    elif name == "six-four":
        side = {"alice": basis("Z", p_z, z) + basis("X", p_x / 2, x) + basis("Y", p_x / 2, y)}
    elif name == "pm-bb84":
        side = {"source": basis("Z", p_z / 2, z) + basis("X", p_x / 2, x)}
    else:
        side = {"alice": basis("Z", p_z, z, lossy) + basis("X", p_x, x, lossy)}
    # The tests are the pairs in which neither side chose Z, except in six-state.
    heard = [{o["announce"] for o in s} - {"Z", "Z-none"} for s in (*side.values(), bob)]
    test = [("X", "X"), ("Y", "Y"), ("T", "Z")] if name == "six-state" else sorted(product(*heard))
    return {**side, "bob": bob, "key": [("Z", "Z")], "test": test, "statistics": "errors"}


def isotropic(d: int, qber: Fraction, phases: tuple[Exact, ...] = ()) -> Matrix:
    """iso(Q), after a diagonal unitary on Bob's side. That leaves the noise as it is."""
    ket = [z * u for row, u in zip(identity(d), phases or [ONE] * d, strict=True) for z in row]
    noise = qber * d / (d - 1)
    return combine(d * d, [(1 - noise, projector(ket)), (noise / d**2, identity(d * d))])


def embed(diagonal: list[Fraction | int], at: list[int], scale: Fraction, x: Matrix) -> Matrix:
    rho = [[z * c for z in row] for c, row in zip(diagonal, identity(len(diagonal)), strict=True)]
    for (i, row), (j, column) in product(enumerate(at), repeat=2):
        rho[row][column] = x[i][j] * scale
    return rho


def preset_state(preset: Fields, given: Fields) -> Matrix:
    for key in given.keys() - {"kind"}:
        least = -1 if key == "tan_half_rotation" else 0
        need(least <= given[key] <= 1, "out-of-range", f"{least} ≤ {key} ≤ 1")
    if preset["preset"] in ("bb84", "six-state", "two-mub"):
        return isotropic(preset.get("dimension", 2), given["qber"])
    if preset["preset"] == "six-four":
        top = IMAGINARY * given["tan_half_rotation"] + 1
        return isotropic(2, given["qber"], (top / top.conjugate(), top.conjugate() / top))
    eta = given["transmittance"]
    if preset["preset"] == "pm-bb84":
        return embed([1 - eta, 0, 0] * 2, [1, 2, 4, 5], 2 * eta, isotropic(2, given["qber"]))
    lam, quiet = given["mean_pairs"] / 2, 1 - given["dark_count"]
    b = 1 + 2 * eta * lam - eta**2 * lam
    p0, p00 = quiet / (1 + eta * lam) ** 2, quiet**2 / b**2
    gain, one = 1 - 2 * p0 + p00, (p0 - p00) / 2
    signal = (1 - 2 * given["misalignment"]) * eta**2 * lam * (1 + lam) / (1 + eta * lam) ** 2 / b
    error = Fraction(1, 2) - (signal / gain if gain else 0)
    return embed([p00, one, one, one, 0, 0, one, 0, 0], [4, 5, 7, 8], gain, isotropic(2, error))
