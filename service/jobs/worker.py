"""A Celery worker that runs the jobs on the board."""

import logging
import threading
import time
from contextlib import suppress

from redis import RedisError

from service.jobs.board import Board
from service.jobs.remote import TASK_NAME, celery_app
from service.jobs.task import THREADS, Cancelled, Failure, State, Task, next_state
from service.storage.cache import call_key
from service.storage.stores import redis_client, store

log = logging.getLogger(__name__)

_TRIES = 3
"""A job that kills its worker, by taking all the memory say, must not do so for ever."""


def serve_jobs(url: str) -> None:
    board, app = Board(redis_client(url)), celery_app(url)
    long_jobs = threading.BoundedSemaphore(THREADS)

    @app.task(name=TASK_NAME)
    def run(key: str) -> None:
        try:
            _take(board, key, long_jobs)
        except RedisError as error:
            log.warning("Redis went away during a job: %r", error)

    app.conf.update(
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        worker_prefetch_multiplier=0,  # at a limit, a pool of threads stalls between messages
    )
    threading.Thread(target=_announce, args=(board,), daemon=True, name="pulse").start()
    options = ["--pool=threads", f"--concurrency={2 * THREADS}", "--loglevel=WARNING"]
    app.worker_main(["--quiet", "worker", *options, "--without-heartbeat"])


def _announce(board: Board) -> None:
    while True:
        with suppress(RedisError):
            board.announce_worker()
        time.sleep(1)


def _take(board: Board, key: str, long_jobs: threading.BoundedSemaphore) -> None:
    try:
        task = board.task(key)
    except (AttributeError, ImportError, TypeError):
        return board.remove(key, _OTHER_VERSION)
    if task is None:
        return None
    if call_key(task.work, task.args, {}) != key:
        return board.remove(key, _OTHER_VERSION)
    if task.quick:
        return _attempt(board, task)
    if not long_jobs.acquire(blocking=False):  # the other threads stay free for quick jobs
        return board.postpone(key)
    try:
        return _attempt(board, task)
    finally:
        long_jobs.release()


def _attempt(board: Board, task: Task) -> None:
    run = _Run(board, task)
    tries = board.claim(task.key, run.state)
    if not tries:
        return
    try:
        if tries > _TRIES:
            outcome: Failure | bool = _LOST
        else:
            outcome = store("results").has(task.key) or run.to_end()
        if outcome:
            board.remove(task.key, outcome if isinstance(outcome, Failure) else None)
    finally:
        board.let_go(task.key)


class _Run:
    """A job under way, with a thread that reports its progress and hears of its cancelling."""

    def __init__(self, board: Board, task: Task) -> None:
        self._board, self._task = board, task
        self.state: State = (0.0, "Computing", None)
        self._cancelled, self._over = False, threading.Event()

    def to_end(self) -> Failure | bool:
        reporter = threading.Thread(target=self._report, daemon=True, name="report")
        reporter.start()
        try:
            return self._task.run(self._progress)
        except Cancelled:
            return False
        finally:
            self._over.set()
            reporter.join()

    def _progress(self, share: float, message: str = "", partial: object = None) -> None:
        if self._cancelled:
            raise Cancelled
        self.state = next_state(self.state, share, message, partial)

    def _report(self) -> None:
        while not self._over.wait(0.25):
            with suppress(RedisError):  # the work goes on, in case Redis comes back
                self._board.report(self._task.key, self.state)
                self._cancelled = not self._board.wanted(self._task.key)


_OTHER_VERSION = Failure("The worker runs another version of Metascope than the web server.")
_LOST = Failure(
    f"The computation was lost {_TRIES} times: its worker died, or Redis had no room for it."
)
