"""Jobs sent to Celery workers. A message is only a job's key, so sending one twice does no harm."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from service.errors import UnavailableError
from service.jobs.board import Board
from service.jobs.task import Failure, Pending, Task
from service.storage.stores import redis_client, store
from service.visit import Visit

TASK_NAME = "metascope.run"


def celery_app(url: str) -> Celery:
    app = Celery("metascope", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue="metascope",
        task_ignore_result=True,
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
        broker_transport_options={"socket_timeout": 2, "socket_connect_timeout": 1},
        worker_enable_remote_control=False,
    )
    return app


class RemoteRunner:
    def __init__(self, url: str) -> None:
        self._board, self._celery = Board(redis_client(url)), celery_app(url)
        self._celery.conf.broker_transport_options["max_retries"] = 0

    def follow(self, task: Task, wait: float) -> Pending | Failure | None:
        board, deadline = self._board, time.monotonic() + wait
        with _reaching_redis():
            if failure := board.failure(task.key):
                return failure
            if not board.has_worker():
                raise UnavailableError("No worker is running. Start one with metascope worker.")
            board.watch(task)
            while True:
                # In this order, since a worker stores its outcome before it lets go.
                state, failure = board.state(task.key), board.failure(task.key)
                if failure or store("results").has(task.key):
                    board.remove(task.key)
                    return failure
                if state is None and board.due(task.key):
                    self._celery.send_task(TASK_NAME, [task.key])
                if time.monotonic() >= deadline:
                    return Pending(*(state or (0.0, "Waiting for a worker", None)))
                time.sleep(0.02)

    def release(self, visit: Visit) -> None:
        with _reaching_redis():
            self._board.unwatch(visit)


@contextmanager
def _reaching_redis() -> Iterator[None]:
    try:
        yield
    except (RedisError, KombuError) as error:
        raise UnavailableError(f"Redis cannot be reached ({type(error).__name__}).") from error
