"""Run the benchmarks and print their tables: `python -m benchmarks [SECTION ...] [--quick]`."""

import argparse
import json
import platform
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.instances import QBER, Instance
from benchmarks.measure import CERTIFY, in_turns, process, table

Rows = Iterator[list[object]]
QICS_ACCURACY = 1e-5
KEY_ROUNDS = 1 / 4  # every instance picks Z with probability 1/2 a side
# The least that any Ed25519 verifier on these two libraries must load.
IMPORTS = "import flint, cryptography.hazmat.primitives.asymmetric.ed25519"
FINITE = {
    "bb84, weighted-renyi": "bb84 --qber 0.01 --rounds 1e8",
    "bb84, eat-renyi": "bb84 --qber 0.01 --rounds 1e8 --bound eat-renyi",
    "bb84, eat-smooth": "bb84 --qber 0.01 --rounds 1e8 --bound eat-smooth",
    "pm-bb84 at 30 dB, weighted-renyi": "pm-bb84 --qber 0.015 --loss-db 30 --rounds 1e10",
    "optical-bb84 at 100 km, weighted-renyi": "optical-bb84 --distance-km 100 --rounds 1e11",
    "two-mub, d = 7, weighted-renyi": "two-mub --dimension 7 --qber 0.01 --rounds 1e8",
    "two-mub, d = 7, eat-renyi": "two-mub --dimension 7 --qber 0.01 --rounds 1e8 --bound eat-renyi",
}


def side(module: str, task: object) -> dict[str, Any]:
    done = process(sys.executable, "-m", f"benchmarks.{module}", json.dumps(task), repeats=1)
    return {"megabytes": round(done.megabytes), **json.loads(done.output.splitlines()[-1])}


def against_qics(folder: Path, quick: bool) -> None:
    if find_spec("qics") is None:
        raise SystemExit("this section needs QICS: pip install '.[benchmark]'")
    instances = [Instance(d) for d in ((2, 5) if quick else range(2, 12))]
    instances += [Instance(d, seed=1) for d in ((3,) if quick else range(3, 8))]
    ratios, theirs = dict[Instance, float](), dict[Instance, dict[str, Any]]()

    def rows() -> Rows:
        for instance in instances:
            task = [instance.d, instance.seed]
            we, they = side("ours", {"instance": task}), side("rival", task)
            low, high = we["lower"] / KEY_ROUNDS, we["upper"] / KEY_ROUNDS
            error = max(low - they["entropy"], they["entropy"] - high, 0.0)
            if error > QICS_ACCURACY:
                raise SystemExit(f"{instance.name}: the two answers differ by {error:.1e}")
            ratios[instance], theirs[instance] = they["seconds"] / we["search"], they
            times = [we["search"], we["verify"], they["seconds"], ratios[instance]]
            sizes = [f"{we['megabytes']} / {they['megabytes']}", we["kilobytes"]]
            errors = [f"{high - low:.0e}", f"{error:.0e}", they.get("by_hand", "")]
            yield [instance.name, instance.d**2, we["labels"], *times, *sizes, *errors]

    header = "instance|joint|labels|search s|verify s|QICS s|QICS / search|MB, ours / QICS|kB"
    header += "|proved gap|QICS error|QICS, split by hand, s"
    table("Against QICS", header.split("|"), rows())
    mean = geometric_mean(ratio for instance, ratio in ratios.items() if instance.d >= 5)
    print(f"\nGeometric mean of QICS / search from joint dimension 25 up: {mean:.3g}")
    largest = max((instance for instance in instances if instance.seed is None), key=lambda x: x.d)
    flags = f"two-mub --dimension {largest.d} --p-z 0.5 --qber {QBER} --rounds asymptotic"
    whole = process(*CERTIFY, "prove", *flags.split(), "--unsigned", "-o", folder / "whole.json")
    print(
        f"\n`certify prove` at joint dimension {largest.d**2}, as a whole process: "
        f"{whole.seconds:.3g} s and {whole.megabytes:.0f} MB. "
        f"QICS's solve alone takes {theirs[largest]['seconds'] / whole.seconds:.3g} times as long."
    )


def whole_processes(folder: Path, quick: bool) -> None:
    key = folder / "key"
    process("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key, repeats=1)

    def rows() -> Rows:
        for k, (name, flags) in enumerate(list(FINITE.items())[: 1 if quick else None]):
            path = folder / f"{k}.json"
            prove = process(*CERTIFY, "prove", *flags.split(), "--key", key, "-o", path)
            verify, floor = in_turns([*CERTIFY, "verify", path], [sys.executable, "-c", IMPORTS])
            times, size = [verify, floor, verify / floor], path.stat().st_size / 1000
            yield [name, prove.seconds, round(prove.megabytes), *times, size]

    header = ["claim", "prove s", "MB", "verify s", "imports s", "verify / imports", "kB"]
    table("Whole processes, signed, with every design parameter open", header, rows())
    count, many = 20 if quick else 1000, folder / "many"
    many.mkdir()
    for k in range(count):
        (many / f"{k}.json").write_bytes((folder / f"{k % (1 if quick else 3)}.json").read_bytes())
    one, every = (process(*CERTIFY, "verify", many, *jobs).seconds for jobs in (["--jobs", 1], []))
    print(
        f"\nA folder of {count:,} signed qubit certificates takes {one:.3g} s on one core and "
        f"{every:.3g} s on all."
    )
    dense, path = Instance(3 if quick else 7, seed=1), folder / "dense.json"
    side("ours", {"instance": [dense.d, dense.seed], "save": str(path)})
    seconds = process(*CERTIFY, "verify", path, repeats=5).seconds
    print(f"\nVerifying both ends of the instance '{dense.name}' takes {seconds:.3g} s.")


def growth(folder: Path, quick: bool) -> None:
    base = {"preset": "two-mub", "qber": 0.01, "p_z": 0.9, "rounds": 10**8, "test": "none"}
    series: dict[str, dict[object, dict[str, Any]]] = {
        "rounds": {f"1e{k}": base | {"rounds": 10**k} for k in (5, 8, 12, 16)},
        "joint dimension": {d * d: base | {"dimension": d} for d in (3, 5, 7, 9, 13)},
        "labels": {name: {"instance": [4, 1], "statistics": name} for name in ("errors", "full")},
    }

    def rows() -> Rows:
        for name, tasks in series.items():
            found = {x: side("ours", tasks[x]) for x in list(tasks)[: 2 if quick else None]}
            first = next(iter(found.values()))
            for x, we in found.items():
                times = [we[part] for part in ("search", "verify")]
                ratios = [we[part] / first[part] for part in ("search", "verify")]
                yield [name, we["labels"] if name == "labels" else x, *times, *ratios]

    header = ["varied", "value", "search s", "verify s", "search / first", "verify / first"]
    table("How cost grows", header, rows())


SECTIONS = {"qics": against_qics, "processes": whole_processes, "growth": growth}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--quick", action="store_true", help="only the smallest rows")
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no section {min(unknown)}; choose from {', '.join(SECTIONS)}")
    print(f"Python {platform.python_version()} on {platform.machine()}, one thread for each side")
    for name in args.sections or SECTIONS:
        with tempfile.TemporaryDirectory() as folder:
            SECTIONS[name](Path(folder), args.quick)


if __name__ == "__main__":
    main()
