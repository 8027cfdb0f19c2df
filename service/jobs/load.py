"""Who computes now, and what is dropped when the server is crowded.

Frames take turns, two at a time: with more, passing the GIL round costs a quarter of the server's
time. The length of their queue is the load. As it grows, work done ahead goes first, then detail;
the frame that someone waits for is always made.
"""

import queue
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_AT_ONCE = 2
_BUSY, _CROWDED = 0.5, 3.0
"""Frames in the queue, on recent average."""
_MEMORY_SECONDS = 0.5
_PATIENCE = 0.25
"""A frame that has queued for this many seconds goes ahead anyway, so that no slow one holds the
others up."""


class Load:
    def __init__(self) -> None:
        self._turns: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for _ in range(_AT_ONCE):
            self.add_turn(None)
        self._spare = {"ahead": threading.Semaphore(2), "detail": threading.Semaphore(3)}
        self._lock = threading.Lock()
        self._present, self._average, self._since = 0, 0.0, time.monotonic()

    @property
    def busy(self) -> bool:
        """Too busy for work done ahead."""
        return self._change(0) > _BUSY or self._present >= _AT_ONCE

    @property
    def crowded(self) -> bool:
        """Too busy for detail."""
        return self._change(0) > _CROWDED or self._present > 4 * _AT_ONCE

    def add_turn(self, helper: Any) -> None:
        self._turns.put(helper)

    @contextmanager
    def turn(self) -> Iterator[Any]:
        """Wait for a turn at a frame that someone is waiting for. It may come with a helper."""
        self._change(1)
        taken = []
        with suppress(queue.Empty):
            taken.append(self._turns.get(timeout=_PATIENCE))
        try:
            yield taken[0] if taken else None
        finally:
            for helper in taken:
                self.add_turn(helper)
            self._change(-1)

    @contextmanager
    def spare(self, kind: str) -> Iterator[bool]:
        """Whether there is room for work that can be dropped: "ahead" or "detail"."""
        calm = not (self.busy if kind == "ahead" else self.crowded)
        taken = calm and self._spare[kind].acquire(timeout=0.15)
        try:
            yield taken
        finally:
            if taken:
                self._spare[kind].release()

    def _change(self, step: int) -> float:
        with self._lock:
            now = time.monotonic()
            weight = min((now - self._since) / _MEMORY_SECONDS, 1.0)
            self._average += weight * (max(self._present - _AT_ONCE, 0) - self._average)
            self._present, self._since = self._present + step, now
            return self._average


LOAD = Load()
