"""The default executor: fresh interpreters, fed through pipes.

Unlike ProcessPoolExecutor, it never forks or imports the caller's script, a worker that dies
takes only its own item along, and running items can be stopped.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import IO, Any, ParamSpec, TypeVar, cast

from certify.errors import CertifyError
from numeric.batch.threads import use_one_thread

P = ParamSpec("P")
R = TypeVar("R")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class WorkerDied(CertifyError):
    """A process ended before it answered, as when memory runs out."""


class Processes(ThreadPoolExecutor):
    """Each thread waits on one process. Functions must be importable: not from `__main__`."""

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._workers: dict[int, subprocess.Popen[bytes]] = {}
        self._guard, self._closed = threading.Lock(), False

    def submit(self, fn: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def close(self) -> None:
        """End all workers now, whatever they are doing."""
        self.shutdown(wait=False, cancel_futures=True)
        with self._guard:
            self._closed = True
            for worker in self._workers.values():
                worker.kill()
        self.shutdown()
        for worker in self._workers.values():
            _reap(worker)

    def _worker(self) -> "subprocess.Popen[bytes]":
        with self._guard:
            if self._closed:
                raise WorkerDied("the pool is closed")
            if threading.get_ident() not in self._workers:
                self._workers[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    start_new_session=True,  # Ctrl-C is for the parent alone
                )
            return self._workers[threading.get_ident()]

    def _call(self, task: Callable[[], R]) -> R:
        request, worker = pickle.dumps(task), self._worker()
        try:
            _send(cast(IO[bytes], worker.stdin), request)
            answer = pickle.load(cast(IO[bytes], worker.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            with self._guard:
                del self._workers[threading.get_ident()]
            status = _reap(worker)
            ending = f"signal {-status}" if status < 0 else f"exit status {status}"
            raise WorkerDied(f"the worker process died ({ending})") from None
        failed, value = pickle.loads(answer)
        if failed:
            raise value
        return cast(R, value)


def _send(pipe: IO[bytes], message: bytes) -> None:
    """Pickled twice, so that a message which cannot be loaded leaves the pipe in step."""
    pickle.dump(message, pipe)
    pipe.flush()


def _reap(worker: "subprocess.Popen[bytes]") -> int:
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return worker.wait()


def serve() -> None:
    """A worker's life: answer until the parent closes the pipe or is gone."""
    use_one_thread()
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    with contextlib.suppress(BrokenPipeError), open(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what a library prints must not pass for an answer
        while True:
            _send(answers, _answer(requests.get()))


def _listen(requests: "SimpleQueue[bytes]") -> None:
    """The pipe ends when the parent does, however it dies. A running search must end with it."""
    try:
        with open(os.dup(0), "rb") as pipe:
            while True:
                requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        task: Callable[[], Any] = pickle.loads(request)
        return pickle.dumps((False, task()))
    except Exception as error:
        try:
            return pickle.dumps((True, error))
        except Exception:
            return pickle.dumps((True, RuntimeError(repr(error))))
