"""The state of every job, in Redis, where web processes and workers all see it.

Every entry expires unless someone renews it, so nothing needs repair after a crash: a job whose
worker died is simply no longer running, and whoever still waits for it sends it again.
"""

import pickle
from typing import Any

from service.jobs.task import FAILURE_SECONDS, LEASE_SECONDS, Failure, State, Task, check_room
from service.visit import Visit

PULSE_SECONDS = 6
"""A worker that has been silent for this long counts as dead."""
_RESEND_SECONDS = 10
_TRIES_SECONDS = 600


class Board:
    """What is unpickled here was written by this class; Redis must be private to the site."""

    def __init__(self, redis: Any) -> None:
        self._redis = redis

    def watch(self, task: Task) -> None:
        """Note that the task's visit waits for it, and for no other job on its lane."""
        self.unwatch(task.visit, but=task.key)
        now, queue = self._now(), _name("queue", task.quick)
        if not self._redis.expire(_name("task", task.key), LEASE_SECONDS):
            self._redis.zremrangebyscore(queue, 0, now - LEASE_SECONDS)
            keys = [each.decode() for each in self._redis.zrange(queue, 0, -1)]
            owners = self._redis.mget([_name("owner", key) for key in keys])
            check_room(task.quick, owners.count(task.visit.visitor.encode()), len(keys))
            self._redis.set(_name("task", task.key), pickle.dumps(task), ex=LEASE_SECONDS)
        with self._redis.pipeline() as batch:
            batch.zadd(queue, {task.key: now})
            batch.set(_name("owner", task.key), task.visit.visitor, nx=True)
            batch.zadd(_name("watchers", task.key), {_watcher(task.visit): now})
            for kind in ("owner", "watchers"):
                batch.expire(_name(kind, task.key), LEASE_SECONDS)
            if task.visit.lane:
                batch.set(_name("lane", _watcher(task.visit)), task.key, ex=LEASE_SECONDS)
            batch.execute()

    def unwatch(self, visit: Visit, but: str = "") -> None:
        last = self._redis.get(_name("lane", _watcher(visit))) if visit.lane else None
        if last and (key := last.decode()) != but:
            self._redis.zrem(_name("watchers", key), _watcher(visit))
            if not self.wanted(key):
                self.remove(key)

    def wanted(self, key: str) -> bool:
        return bool(self._redis.zcount(_name("watchers", key), self._now() - LEASE_SECONDS, "+inf"))

    def remove(self, key: str, failure: Failure | None = None) -> None:
        with self._redis.pipeline() as batch:
            if failure:
                batch.set(_name("failure", key), pickle.dumps(failure), ex=FAILURE_SECONDS)
            batch.delete(
                *(_name(kind, key) for kind in ("task", "owner", "watchers", "sent", "tries"))
            )
            for quick in (True, False):
                batch.zrem(_name("queue", quick), key)
            batch.execute()

    def task(self, key: str) -> Task | None:
        task: Task | None = self._load("task", key)
        return task

    def failure(self, key: str) -> Failure | None:
        failure: Failure | None = self._load("failure", key)
        return failure

    def state(self, key: str) -> State | None:
        """None unless a living worker has the job."""
        state: State | None = self._load("running", key)
        return state

    def due(self, key: str) -> bool:
        """Whether it is this caller's turn to send the job to the workers."""
        return bool(self._redis.set(_name("sent", key), 1, nx=True, ex=_RESEND_SECONDS))

    def postpone(self, key: str) -> None:
        self._redis.pexpire(_name("sent", key), 500)

    def claim(self, key: str, state: State) -> int:
        """Take the job. Gives which try this is, or 0 if another worker has it."""
        if not self._redis.set(
            _name("running", key), pickle.dumps(state), nx=True, ex=PULSE_SECONDS
        ):
            return 0
        tries = _name("tries", key)
        batch = self._redis.pipeline().incr(tries).expire(tries, _TRIES_SECONDS)
        return int(batch.delete(_name("sent", key)).execute()[0])

    def report(self, key: str, state: State) -> None:
        self._redis.set(_name("running", key), pickle.dumps(state), ex=PULSE_SECONDS)

    def let_go(self, key: str) -> None:
        self._redis.delete(_name("running", key))

    def announce_worker(self) -> None:
        self._redis.set(_name("worker", "alive"), 1, ex=PULSE_SECONDS)

    def has_worker(self) -> bool:
        return bool(self._redis.exists(_name("worker", "alive")))

    def _load(self, kind: str, key: str) -> Any:
        stored = self._redis.get(_name(kind, key))
        return stored and pickle.loads(stored)

    def _now(self) -> float:
        """By Redis's clock, which all machines share."""
        seconds, micro = self._redis.time()
        return float(seconds + micro / 1e6)


def _name(kind: str, key: object) -> str:
    return f"metascope:jobs:{kind}:{key}"


def _watcher(visit: Visit) -> str:
    return f"{visit.visitor} {visit.lane or ''}"
