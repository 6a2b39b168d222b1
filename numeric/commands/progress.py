"""A sign of life during a long search."""

import sys
from threading import Event, Thread
from time import monotonic

from certify.cli.console import note

TERMINAL_SECONDS, LOG_SECONDS = 3.0, 20.0


class Progress:
    """Each line waits twice as long as the last, so that a log stays short."""

    def __init__(self, doing: str) -> None:
        self.doing, self._done = doing, Event()
        self._thread = Thread(target=self._tick, daemon=True)

    def __enter__(self) -> "Progress":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def _tick(self) -> None:
        start = monotonic()
        wait = first = TERMINAL_SECONDS if sys.stderr.isatty() else LOG_SECONDS
        while not self._done.wait(wait):
            note(f"still {self.doing} ({monotonic() - start:.0f} s)")
            wait = min(2 * wait, 10 * first)
