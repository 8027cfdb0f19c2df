"""Background jobs: identical requests share one, and its result goes into the cache."""

import functools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from engine.progress import Progress
from service import settings
from service.jobs.task import Failure, Pending, Runner, Task
from service.jobs.threads import ThreadRunner
from service.storage.cache import MISSING, call_key, keep, recall
from service.visit import current_visit

__all__ = ["Pending", "background", "inline", "refuse_jobs", "release"]

Result = TypeVar("Result")

_waiters = threading.BoundedSemaphore(4)
"""Requests that may block for a job at once; the other server threads stay free for frames."""
_creating, _refusing = threading.Lock(), threading.Event()
_inline: ContextVar[Progress | None] = ContextVar("inline", default=None)


def background(work: Callable[..., Result], *args: Any, quick: bool = False) -> Result:
    """The result of `work(*args, progress=…)`, or raise `Pending` while a job computes it.

    `work` is a module-level function and `args` are plain data (see `content_key`), so that a
    worker in another process can run it. A `quick` job takes up to a second or two.
    """
    if _refusing.is_set():
        raise Pending
    key = call_key(work, args, {})
    result = recall(key)
    if result is MISSING and (progress := _inline.get()):
        keep(key, result := work(*args, progress=progress))
    if result is MISSING:
        may_wait = _waiters.acquire(blocking=False)
        try:
            wait = (0.4 if quick else 0.05) if may_wait else 0.0
            state = _runner().follow(Task(key, work, args, quick, current_visit.get()), wait)
        finally:
            if may_wait:
                _waiters.release()
        if isinstance(state, Failure):
            raise state.error()
        if state is not None:
            raise state
        result = recall(key)
        if result is MISSING:
            raise Pending
    return cast(Result, result)


@contextmanager
def inline(progress: Progress) -> Iterator[None]:
    """For a job that needs others' results: within this, `background` does its work at once."""
    token = _inline.set(progress)
    try:
        yield
    finally:
        _inline.reset(token)


def release() -> None:
    """Stop the current lane's job, unless someone else waits for it too."""
    _runner().release(current_visit.get())


def refuse_jobs() -> None:
    """For a helper process, which must leave them to the server."""
    _refusing.set()


def _runner() -> Runner:
    with _creating:
        return _runner_for(settings.redis_url())


@functools.cache
def _runner_for(url: str | None) -> Runner:
    if url is None:
        return ThreadRunner()
    from service.jobs.remote import RemoteRunner

    return RemoteRunner(url)
