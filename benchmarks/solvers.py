"""Our search against QICS, and how its cost grows. Each figure has a process of its own."""

import json
import shutil
import sys
from functools import partial
from importlib.util import find_spec
from operator import itemgetter
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.instances import QBER, Instance
from benchmarks.measure import CERTIFY, Rows, against, in_turns, process, table

QICS_ACCURACY = 1e-5
KEY_ROUNDS = 1 / 4  # every instance picks Z with probability 1/2 a side
TURNS = 3
FIRST_RELEASE = "55877be"


def side(module: str, task: object) -> dict[str, Any]:
    done = process(sys.executable, "-m", f"benchmarks.{module}", json.dumps(task))
    return {"megabytes": round(done.megabytes), **json.loads(done.output.splitlines()[-1])}


def _both(task: object, saved: Path, turns: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """Each side's quickest run. They take turns, since a machine's speed drifts."""
    ours = {"instance": task, "save": str(saved)}
    we, they = zip(*((side("ours", ours), side("rival", task)) for _ in range(turns)), strict=True)
    return min(we, key=itemgetter("search")), min(they, key=itemgetter("seconds"))


def _first_release(folder: Path) -> tuple[str, ...]:
    """The command that runs the first release's verifier, taken from this clone's history."""
    archive = folder / "first.zip"
    process("git", "-C", Path(__file__).parents[1], "archive", "-o", archive, FIRST_RELEASE)
    # Unpacked, so that it keeps its bytecode too. With -P the current folder cannot shadow it.
    shutil.unpack_archive(archive, folder / "first")
    return "env", f"PYTHONPATH={folder / 'first'}", sys.executable, "-P", "-m", "certify"


def against_qics(folder: Path, quick: bool) -> None:
    if find_spec("qics") is None:
        raise SystemExit("this section needs QICS: pip install '.[benchmark]'")
    symmetric = [Instance(d) for d in ((2, 5) if quick else (2, 5, 7, 9, 11))]
    random = [Instance(d, seed=1) for d in ((5,) if quick else (3, 5, 6, 7))]
    ratios, theirs = dict[Instance, float](), dict[Instance, dict[str, Any]]()
    saved = folder / "last.json"

    def rows() -> Rows:
        for instance in symmetric + random:
            task = [instance.d, instance.seed]
            we, they = _both(task, saved, 1 if quick or instance.seed is None else TURNS)
            low, high = we["lower"] / KEY_ROUNDS, we["upper"] / KEY_ROUNDS
            error = max(low - they["entropy"], they["entropy"] - high, 0.0)
            if error > QICS_ACCURACY:
                raise SystemExit(f"{instance.name}: the two answers differ by {error:.1e}")
            ratios[instance], theirs[instance] = they["seconds"] / we["search"], they
            times = [we["search"], we["verify"], they["seconds"], ratios[instance]]
            times += [they.get("by_hand", ""), f"{we['megabytes']} / {they['megabytes']}"]
            yield [instance.name, instance.d**2, *times, f"{high - low:.0e}", f"{error:.0e}"]

    header = "Instance|Joint dimension|Search, s|Verify, s|QICS, s|QICS ÷ search|By hand, s"
    table([*header.split("|"), "MB, ours / QICS", "Gap", "Error"], rows())
    largest, dense = symmetric[-1], random[-1]
    flags = f"two-mub --dimension {largest.d} --p-z 0.5 --qber {QBER} --rounds asymptotic"
    words = *CERTIFY, "prove", *flags.split(), "--unsigned", "-o", folder / "whole.json"
    (whole,) = in_turns(partial(process, *words))
    verifiers = CERTIFY, _first_release(folder)
    now, first = in_turns(*(partial(process, *words, "verify", saved) for words in verifiers))
    means = [geometric_mean(ratios[x] for x in kind if x.d >= 5) for kind in (symmetric, random)]
    mean, at = "QICS ÷ search from joint dimension 25 up", f"at joint dimension {largest.d**2}"
    targets = {
        f"{mean}, symmetric": against(means[0], 10, least=True),
        f"{mean}, random": against(means[1], 25, least=True),
        f"QICS by hand ÷ all of `certify prove`, {at}": against(
            theirs[largest]["by_hand"] / whole.seconds, 1, least=True
        ),
        f"`certify verify` for {dense.name}: release {FIRST_RELEASE} ÷ this one": against(
            first.seconds / now.seconds, 3, least=True
        ),
    }
    print()
    table(["Target", "Measured"], targets.items())


def growth(folder: Path, quick: bool) -> None:
    base = {"preset": "two-mub", "qber": 0.01, "p_z": 0.9, "rounds": 10**8, "test": "none"}
    series: dict[str, dict[object, dict[str, Any]]] = {
        "Rounds": {f"1e{k}": base | {"rounds": 10**k} for k in (5, 8, 16)},
        "Joint dimension": {d * d: base | {"dimension": d} for d in (3, 7, 13)},
        "Labels": {name: {"instance": [4, 1], "statistics": name} for name in ("errors", "full")},
    }

    def rows() -> Rows:
        for name, tasks in series.items():
            for x in list(tasks)[: 2 if quick else None]:
                we = side("ours", tasks[x])
                yield [name, we["labels"] if name == "Labels" else x, we["search"], we["verify"]]

    table(["Varied", "Value", "Search, s", "Verify, s"], rows())
