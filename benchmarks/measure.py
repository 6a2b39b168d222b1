"""Timing a call or a process in CPU seconds, which other load moves little; tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

T = TypeVar("T")
Rows = Iterable[Sequence[object]]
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
        start = time.process_time()
        value = call()
        times.append(time.process_time() - start)
        if len(times) == repeats or sum(times) > patience:
            return min(times), value


def process(*words: object, status: int = 0) -> Process:
    """One run of a whole process on one thread. It keeps its bytecode, as an installed one has."""
    environment = os.environ | {f"{name}_NUM_THREADS": "1" for name in THREADS}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command, pipe = list(map(str, words)), subprocess.PIPE
    with subprocess.Popen(
        command, env=environment, stdout=pipe, stderr=subprocess.STDOUT, text=True
    ) as child:
        output = child.stdout.read() if child.stdout else ""
        _, ending, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(ending) != status:
        raise SystemExit(f"{' '.join(command)} did not exit with {status}:\n{output}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Process(usage.ru_utime + usage.ru_stime, megabytes, output)


def in_turns(*calls: Callable[[], Process], rounds: int = 5, patience: float = 10) -> list[Process]:
    """Each process with its median time. They take turns, since a machine's speed drifts."""
    runs = list[list[Process]]()
    while len(runs) < rounds and sum(x.seconds for turn in runs for x in turn) < patience:
        runs.append([call() for call in calls])
    return [
        Process(median(x.seconds for x in column), column[-1].megabytes, column[-1].output)
        for column in zip(*runs, strict=True)
    ]


def figure(x: object) -> str:
    """A float to two digits, or to the unit."""
    if not isinstance(x, float):
        return str(x)
    return f"{x:,.0f}" if x >= 9.95 else f"{x:#.2g}"


def against(value: float, target: float | None, least: bool = False) -> str:
    """A figure with its target, in bold if it misses. With `least`, more is better."""
    if target is None:
        return figure(value)
    met = value >= target if least else value <= target
    return f"{figure(value)} ({target:g})" if met else f"**{figure(value)} ({target:g}), missed**"


def table(header: Sequence[str], rows: Rows) -> None:
    """Markdown, a row at a time."""
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(figure, row))} |", flush=True)
