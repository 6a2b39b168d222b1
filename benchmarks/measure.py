"""Timing a call or a process, and printing a table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

T = TypeVar("T")
THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
CERTIFY = (sys.executable, "-m", "certify")


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    output: str


def best_of(call: Callable[[], T], repeats: int = 5, patience: float = 4) -> tuple[float, T]:
    """The least time of several calls. A slow call is not repeated."""
    times = list[float]()
    while True:
        start = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - start)
        if len(times) == repeats or sum(times) > patience:
            return min(times), value


def process(*words: object, repeats: int = 3) -> Process:
    """A whole process on one thread: its least time, its peak memory and its output."""
    environment = os.environ | {f"{name}_NUM_THREADS": "1" for name in THREADS}

    def run() -> tuple[float, str]:
        command, pipe = list(map(str, words)), subprocess.PIPE
        with subprocess.Popen(
            command, env=environment, stdout=pipe, stderr=subprocess.STDOUT, text=True
        ) as child:
            output = child.stdout.read() if child.stdout else ""
            _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"{' '.join(command)} failed:\n{output}")
        return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output

    seconds, (megabytes, output) = best_of(run, repeats)
    return Process(seconds, megabytes, output)


def in_turns(*commands: Sequence[object], rounds: int = 21) -> list[float]:
    """The median time of each process. They take turns, since a machine's speed drifts."""
    times = [[process(*words, repeats=1).seconds for words in commands] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (f"{x:.3g}" if isinstance(x, float) else str(x) for x in row)
        print(f"| {' | '.join(cells)} |", flush=True)
