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
    """Each file once. A folder stands for all certificates under it, sorted by name."""
    entries: list[Entry] = []
    for path in paths:
        if os.path.isdir(path):
            entries += list(_walk(path, set())) or [(path, "the folder holds no .json file")]
        else:
            entries.append((path, None))
    return list(dict.fromkeys(entries))


def is_certificate_name(path: Path) -> bool:
    """macOS keeps the attributes of name.json in ._name.json, on disks and in archives."""
    return path.name.lower().endswith(".json") and not path.name.startswith("._")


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
        elif is_certificate_name(path):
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
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield from pool.map(check, entries, chunksize=min(16, 1 + len(entries) // (16 * jobs)))
    except BrokenProcessPool:
        raise InputError("a worker died, so not all were checked; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """A worker ends with its parent, even a killed one, or it would hold the output open."""
    import signal
    from multiprocessing import parent_process
    from threading import Thread

    def follow() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it at once, with no traceback
    Thread(target=follow, daemon=True).start()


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
