"""Jobs on threads of this process. Kernels release the GIL, so requests go on meanwhile."""

import contextlib
import os
import sys
import threading
import time
from collections import Counter
from dataclasses import dataclass, field

from service.jobs.load import LOAD
from service.jobs.task import (
    FAILURE_SECONDS,
    LEASE_SECONDS,
    THREADS,
    Cancelled,
    Failure,
    Pending,
    State,
    Task,
    check_room,
    next_state,
)
from service.visit import Visit

_GIVE_WAY = 0.1
"""Seconds that a long job pauses at each report while frames are queueing."""
_SPARE_THREADS, _QUICK_SECONDS = 4, 3
"""A quick job that takes longer, as it may on a large upload, makes way for one on a spare."""


@dataclass(eq=False)
class _Job:
    task: Task
    watchers: dict[tuple[str, str | None], float] = field(default_factory=dict)
    state: State = (0.0, "Waiting for a free core", None)
    over: threading.Event = field(default_factory=threading.Event)


class ThreadRunner:
    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}
        self._running: dict[_Job, float] = {}
        """When each began. A job that was dropped runs on until its next report."""
        self._failures: dict[str, tuple[Failure, float]] = {}
        self._changed = threading.Condition()
        for quick in [True, False] * THREADS + [True] * _SPARE_THREADS:
            threading.Thread(target=self._serve, args=(quick,), daemon=True, name="job").start()

    def follow(self, task: Task, wait: float) -> Pending | Failure | None:
        with self._changed:
            if failure := self._failure(task.key):
                return failure
            self._drop(task.visit, but=task.key)
            job = self._jobs.get(task.key)
            if job is None:
                alike = [each.task for each in self._jobs.values() if each.task.quick == task.quick]
                own = sum(each.visit.visitor == task.visit.visitor for each in alike)
                check_room(task.quick, own, len(alike))
                job = self._jobs[task.key] = _Job(task)
                self._changed.notify_all()
            job.watchers[task.visit.visitor, task.visit.lane] = time.monotonic()
        if not job.over.wait(wait):
            return Pending(*job.state)
        with self._changed:
            return self._failure(task.key)

    def release(self, visit: Visit) -> None:
        with self._changed:
            self._drop(visit)

    def _failure(self, key: str) -> Failure | None:
        now = time.monotonic()
        self._failures = {key: each for key, each in self._failures.items() if each[1] > now}
        return self._failures[key][0] if key in self._failures else None

    def _drop(self, visit: Visit, but: str = "") -> None:
        """Forget this lane's other jobs, and every job that nobody waits for."""
        for key, job in list(self._jobs.items()):
            if visit.lane and key != but:
                job.watchers.pop((visit.visitor, visit.lane), None)
            if _abandoned(job):
                del self._jobs[key]

    def _next(self, quick: bool) -> _Job | None:
        """The oldest waiting job of the visitors who have fewest running."""
        running = [job for job in self._running if job.task.quick == quick]
        recently = time.monotonic() - _QUICK_SECONDS
        if sum(self._running[job] > recently for job in running) >= THREADS:
            return None
        busy = Counter(job.task.visit.visitor for job in running)
        jobs = (job for job in self._jobs.values() if job.task.quick == quick)
        waiting = [j for j in jobs if j not in running and busy[j.task.visit.visitor] < THREADS]
        return min(waiting, key=lambda job: busy[job.task.visit.visitor], default=None)

    def _serve(self, quick: bool) -> None:
        if sys.platform == "linux":  # where a priority belongs to one thread and its children
            with contextlib.suppress(OSError):
                os.nice(2 if quick else 12)
        while True:
            with self._changed:
                while (job := self._next(quick)) is None:
                    self._changed.wait(0.5 if self._jobs else None)
                self._running[job], job.state = time.monotonic(), (0.0, "Computing", None)
            self._run(job)

    def _run(self, job: _Job) -> None:
        key = job.task.key

        def progress(share: float, message: str = "", partial: object = None) -> None:
            with self._changed:
                if self._jobs.get(key) is not job or _abandoned(job):
                    raise Cancelled
            job.state = next_state(job.state, share, message, partial)
            if not job.task.quick and LOAD.crowded:
                time.sleep(_GIVE_WAY)

        outcome = None
        with contextlib.suppress(Cancelled):
            progress(0.0)
            outcome = job.task.run(progress)
        with self._changed:
            if isinstance(outcome, Failure):
                self._failures[key] = outcome, time.monotonic() + FAILURE_SECONDS
            if self._jobs.get(key) is job:
                del self._jobs[key]
            del self._running[job]
            self._changed.notify_all()
        job.over.set()


def _abandoned(job: _Job) -> bool:
    return max(job.watchers.values(), default=-LEASE_SECONDS) <= time.monotonic() - LEASE_SECONDS
