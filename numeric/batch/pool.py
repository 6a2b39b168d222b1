"""Running many searches at once. Workers are not trusted, and never see a private key."""

import sys
from collections.abc import Callable, Generator, Iterable, Sized
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

from tqdm import tqdm

from certify.cli.batch import usable_cores
from certify.errors import CertifyError, InputError
from certify.files.text import plain
from numeric.batch.processes import Processes, WorkerDied

T = TypeVar("T")
R = TypeVar("R")

MAX_JOBS = 1024


class Cluster(Protocol):
    """Dask's client. Its own futures are not those of `concurrent.futures`."""

    def get_executor(self, **options: Any) -> Any: ...


def run_all(
    function: Callable[[T], R],
    items: Iterable[T],
    executor: Executor | Cluster | None = None,
    jobs: int | None = None,
    label: str = "",
) -> Generator[tuple[int, R | Exception], None, None]:
    """Each item's index and outcome, as they finish. An outcome may be the item's exception.

    Without an executor, `jobs` processes are used, or one for each usable core. Closing the
    generator drops the work that is left, so wrap it in `contextlib.closing`. The caller's own
    executor stays open. Items that are slow to make may come from a generator: work starts with
    the first, and the caller then shows the progress.
    """
    check_jobs(jobs)
    pending: dict[Future[R], int] = {}
    finished: SimpleQueue[Future[R]] = SimpleQueue()
    with ExitStack() as stack:
        if executor is None:
            executor = Processes(jobs or usable_cores())
            stack.callback(executor.close)
        pool = as_executor(executor)
        stack.callback(lambda: [future.cancel() for future in pending])
        bar = stack.enter_context(progress(len(items) if isinstance(items, Sized) else 0, label))

        def take() -> tuple[int, R | Exception]:
            future = finished.get()
            bar.update()
            return pending.pop(future), _outcome(future)

        for index, item in enumerate(items):
            future = _submit(pool, function, item)
            pending[future] = index
            future.add_done_callback(finished.put)
            while not finished.empty():
                yield take()
        while pending:
            yield take()


def progress(total: int, label: str) -> "tqdm[Any]":
    """A bar that shows on a terminal only."""
    shown = total > 0 and sys.stderr is not None and sys.stderr.isatty()
    return tqdm(total=total, desc=label, disable=not shown, leave=False)


def as_executor(given: Executor | Cluster) -> Executor:
    # By default Dask takes equal calls for one task, and a search could not be tried again.
    executor: Executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    if not hasattr(executor, "submit"):
        wanted = "a concurrent.futures executor or a Dask client"
        raise InputError(f"executor: must be {wanted}, not {type(given).__name__}")
    return executor


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs: must be from 1 to {MAX_JOBS}, not {jobs}")


def explain(error: Exception) -> str:
    """One line on an outcome that is an exception."""
    known = isinstance(error, CertifyError)
    return plain(str(error) if known else f"the search failed: {type(error).__name__}: {error}")


def _submit(executor: Executor, function: Callable[[T], R], item: T) -> Future[R]:
    try:
        return executor.submit(function, item)
    except Exception as error:  # a broken executor refuses all further work
        refused: Future[R] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[R]) -> R | Exception:
    if future.cancelled():
        return WorkerDied("the executor cancelled this item")
    error = future.exception()
    if error is None:
        return future.result()
    return error if isinstance(error, Exception) else WorkerDied(f"the worker stopped: {error!r}")
