"""Whole commands against their targets, in units of the time to prove a qubit claim."""

import sysconfig
import venv
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.instances import two_phases
from benchmarks.measure import CERTIFY, Process, Rows, against, figure, in_turns, process, table

UNIT = "bb84 --rounds 1e8 --qber 0.01"
# The least that any Ed25519 verifier on these two libraries must load.
IMPORTS = "import flint, cryptography.hazmat.primitives.asymmetric.ed25519"
SCRIPT = "import sys; from certify.cli.main import script; sys.exit(script())"
TWO_PHASES = "two-phases.toml"
_LINK = "decoy-bb84 --loss-db 20 --misalignment 0.01 --rounds 1e10"
_FIXED = f"{_LINK} --p-z 0.9 --intensities 0.5 0.1 0.001 --intensity-probabilities 0.7 0.2 0.1"
_PASSIVE = f"{_FIXED} --receiver passive --detector-efficiency 0.8 --dark-count 1e-7"
_RANGED = f"{_PASSIVE} --efficiency-tolerance 0.05"
_EVERY = f"{_RANGED} --dark-count-tolerance 0.5 --intensity-tolerance 0.02"
_QUDITS = "two-mub --qber 0.01 --rounds 1e8 --dimension"
_FAR = "optical-bb84 --distance-km 200 --rounds 1e8 --bound"


@dataclass(frozen=True)
class Job:
    """The flags of `certify prove`, and the targets. Times are in units."""

    flags: str
    prove: float | None = None
    verify: float | None = None
    megabytes: float | None = None
    kilobytes: float | None = None
    has_key: bool = True
    in_seconds: bool = False  # instead of units


JOBS = {
    "Decoy, fixed design": Job(_FIXED, 2, 0.6, 200, 20),
    "Decoy, everything open": Job(_LINK, 6, 0.6, 200, 20),
    "Passive receiver": Job(_PASSIVE, 6, 1),
    "Passive, ranges on the efficiencies": Job(_RANGED, 20, 3),
    "Passive, every range at once, in seconds": Job(_EVERY, 60, 5, 1000, in_seconds=True),
    "`bb84`, `eat-renyi`": Job(f"{UNIT} --bound eat-renyi"),
    "`two-mub`, d = 13": Job(f"{_QUDITS} 13", 6),
    "`two-mub`, d = 20": Job(f"{_QUDITS} 20", 30),
    "Two global phases, joint dimension 24": Job(TWO_PHASES, 10, 2),
    "No key at 200 km, `eat-renyi`": Job(f"{_FAR} eat-renyi", 4, has_key=False),
    "No key at 200 km, `eat-smooth`": Job(f"{_FAR} eat-smooth", 4, has_key=False),
}


def _as_from_a_wheel(folder: Path) -> Path:
    """A Python that finds our packages without the imports of an editable install."""
    venv.create(folder, symlinks=True)
    places = sysconfig.get_path("purelib"), Path(__file__).parents[1]
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    (packages / "places.pth").write_text("".join(f"{place}\n" for place in places))
    return folder / "bin" / "python"


def commands(folder: Path, quick: bool) -> None:
    key, path, qubit = folder / "key", folder / "job.json", folder / "qubit.json"
    process("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
    (folder / TWO_PHASES).write_text(two_phases())

    def prove(job: Job, to: Path) -> Process:
        flags = [folder / TWO_PHASES] if job.flags == TWO_PHASES else job.flags.split()
        return process(*CERTIFY, "prove", *flags, "--key", key, "-o", to, status=not job.has_key)

    unit, verify = partial(prove, Job(UNIT), qubit), partial(process, *CERTIFY, "verify")

    def rows() -> Rows:
        for name, job in list(JOBS.items())[: 1 if quick else None]:
            calls = [unit, partial(prove, job, path), *[partial(verify, path)] * job.has_key]
            u, proving, *checking = in_turns(*calls)
            scale = 1 if job.in_seconds else u.seconds
            yield [
                name,
                against(proving.seconds / scale, job.prove),
                against(checking[0].seconds / scale, job.verify) if checking else "",
                against(proving.megabytes, job.megabytes),
                against(path.stat().st_size / 1000, job.kilobytes) if checking else "",
            ]

    unit()  # writes the bytecode
    (u,) = in_turns(unit)
    print(f"U is {figure(u.seconds)} s and {figure(u.megabytes)} MB.\n")
    table(["Job", "Prove, U", "Verify, U", "Prove, MB", "Certificate, kB"], rows())
    python = partial(process, _as_from_a_wheel(folder / "venv"), "-c")
    calls = partial(python, SCRIPT, "verify", qubit), partial(python, IMPORTS)
    one, floor = in_turns(*calls, rounds=3 if quick else 101, patience=30)
    count, many = 20 if quick else 1000, folder / "many"
    many.mkdir()
    for k in range(count):
        (many / f"{k}.json").write_bytes(qubit.read_bytes())
    others = {
        "U's certificate, over importing flint and cryptography": against(
            one.seconds / floor.seconds, 1.5
        ),
        f"A folder of {count:,} of them on one core, s": against(
            verify(many, "--jobs", 1).seconds, count / 100
        ),
    }
    print()
    table(["`certify verify`", "Measured"], others.items())
