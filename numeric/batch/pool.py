"""Running many searches at once. Workers are not trusted, and never see a private key."""

import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, as_completed
from contextlib import ExitStack
from typing import TypeVar

from tqdm import tqdm

from certify.cli.batch import usable_cores
from certify.errors import CertifyError, InputError
from certify.files.text import plain
from numeric.batch.processes import Processes, WorkerDied

T = TypeVar("T")
R = TypeVar("R")

MAX_JOBS = 1024


def run_all(
    function: Callable[[T], R],
    items: Iterable[T],
    executor: Executor | None = None,
    jobs: int | None = None,
    label: str = "",
) -> Generator[tuple[int, R | Exception], None, None]:
    """Each item's index and outcome, as they finish. An outcome may be the item's exception.

    Without an executor, `jobs` processes are used, or one for each usable core. Closing the
    generator drops the work that is left, so wrap it in `contextlib.closing`. The caller's own
    executor stays open.
    """
    check_jobs(jobs)
    work = list(items)
    pending: dict[Future[R], int] = {}
    with ExitStack() as stack:
        if executor is None:
            executor = Processes(jobs or usable_cores())
            stack.callback(executor.close)
        stack.callback(lambda: [future.cancel() for future in pending])
        shown = bool(work) and sys.stderr is not None and sys.stderr.isatty()
        bar = stack.enter_context(tqdm(total=len(work), desc=label, disable=not shown, leave=False))
        for index, item in enumerate(work):
            pending[_submit(executor, function, item)] = index
        for future in as_completed(pending):
            bar.update()
            yield pending.pop(future), _outcome(future)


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
