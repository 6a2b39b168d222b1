"""Many certificates: finding them, and checking them in order on all cores."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from pathlib import Path

from certify.api import Requirement, require_all
from certify.certificate import Result, check_file
from certify.cli.records import record
from certify.cli.summary import summary
from certify.errors import InputError, Reason
from certify.gate.outcome import Outcome

Entry = tuple[Path, str | None]  # a path, and why it cannot be used if that is known already

WORTH_PROCESSES = 8
MOST_JOBS = 61  # the limit of a process pool on Windows


def find(paths: Iterable[Path]) -> list[Entry]:
    """Each file once. A folder stands for all *.json under it, sorted by name."""
    entries: list[Entry] = []
    for path in paths:
        if os.path.isdir(path):
            entries += list(_walk(path, set())) or [(path, "the folder holds no .json file")]
        else:
            entries.append((path, None))
    return list(dict.fromkeys(entries))


def _walk(folder: Path, seen: set[str]) -> Iterator[Entry]:
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        yield folder, f"the folder cannot be read: {error.strerror}"
        return
    for path in (folder / name for name in names):
        if os.path.isdir(path):
            yield from _walk(path, seen)
        elif path.name.lower().endswith(".json"):
            # Opening a named pipe would wait for ever.
            yield path, None if os.path.isfile(path) else "not a regular file, or a broken link"


def check_all(
    entries: list[Entry], required: list[Requirement], jobs: int | None
) -> Generator[Outcome, None, None]:
    check = partial(_outcome, required)
    if jobs is None:
        jobs = usable_cores() if len(entries) >= WORTH_PROCESSES else 1
    jobs = min(jobs, len(entries), MOST_JOBS)
    yield from map(check, entries) if jobs <= 1 else _in_processes(check, entries, jobs)


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _in_processes(
    check: Callable[[Entry], Outcome], entries: list[Entry], jobs: int
) -> Iterator[Outcome]:
    import signal
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    # Ctrl-C ends a worker at once and without a traceback.
    quiet = (signal.SIGINT, signal.SIG_DFL)
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=quiet)
    try:
        yield from pool.map(check, entries, chunksize=min(16, 1 + len(entries) // (16 * jobs)))
    except BrokenProcessPool:
        raise InputError("a worker died, so not all were checked; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _outcome(required: list[Requirement], entry: Entry) -> Outcome:
    path, fault = entry
    try:
        if fault is None:
            return _describe(require_all(required, check_file(path)), str(path))
        message = f"{path}: {fault}"
    except InputError as error:
        message = str(error)
    except Exception as error:  # such as a lack of memory: the other files still get a verdict
        message = f"{path}: the verifier failed on it: {error!r}"
    return _describe(Result(Reason.UNREADABLE, message), str(path))


def _describe(result: Result, name: str) -> Outcome:
    return Outcome(name, result.reason, result.message, summary(result, name), record(result, name))
