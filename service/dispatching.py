"""Which of waitress's requests run now.

A frame lets go of the GIL dozens of times. With many under way at once, passing it round costs a
quarter of the server's time. So two run at a time, not counting any that has turned out slow, such
as a download or a wait for a job.
"""

import logging
import threading
import time
from collections import deque
from typing import Any

log = logging.getLogger(__name__)

_AT_ONCE, _THREADS = 2, 8
_SLOW_SECONDS = 0.02


class Dispatcher:
    """Stands in for waitress's own pool of threads."""

    def __init__(self) -> None:
        self._queue: deque[Any] = deque()
        self._began: dict[int, float] = {}
        self._changed = threading.Condition()
        self._watched = False
        """An idle thread is about to look whether the running requests have turned slow."""
        for number in range(_THREADS):
            threading.Thread(target=self._serve, args=(number,), daemon=True, name="web").start()

    def add_task(self, task: Any) -> None:
        with self._changed:
            self._queue.append(task)
            self._wake()

    def shutdown(self) -> None:
        """The threads end with the process."""

    def _room(self) -> bool:
        recently = time.monotonic() - _SLOW_SECONDS
        return sum(began > recently for began in self._began.values()) < _AT_ONCE

    def _wake(self) -> None:
        if self._queue and (not self._watched or self._room()):
            self._changed.notify()

    def _next(self, number: int) -> Any:
        with self._changed:
            self._began.pop(number, None)
            while not (self._queue and self._room()):
                if self._queue and not self._watched:
                    self._watched = True
                    self._changed.wait(_SLOW_SECONDS)
                    self._watched = False
                else:
                    self._changed.wait()
            self._began[number], task = time.monotonic(), self._queue.popleft()
            self._wake()
            return task

    def _serve(self, number: int) -> None:
        while True:
            try:
                self._next(number).service()
            except Exception:
                log.exception("A request could not be served")
