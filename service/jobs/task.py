"""What a job is, whoever runs it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from engine.errors import InputError
from engine.progress import Progress
from service.errors import BusyError, ServiceError
from service.storage.cache import keep
from service.visit import Visit, current_visit

log = logging.getLogger(__name__)

LEASE_SECONDS = 90
"""A job that nobody has asked about for this long is stopped. Browsers let a hidden tab poll
only once a minute."""
FAILURE_SECONDS = 10
"""How long a failure is reported before the same request tries afresh."""
THREADS = 2
"""For quick jobs, and as many for long ones, so that neither kind waits for the other."""

State = tuple[float, str, object]
"""The share done, a message, and a partial result."""


class Pending(Exception):  # noqa: N818 - a state, not an error
    """The answer is not ready. Routes turn this into 202; ask again for more."""

    def __init__(self, progress: float = 0.0, message: str = "", partial: Any = None) -> None:
        super().__init__(message)
        self.progress, self.message, self.partial = progress, message, partial


class Cancelled(BaseException):
    """Raised inside a job by its `progress`, past any `except Exception` on the way."""


@dataclass(frozen=True)
class Failure:
    message: str
    bad_input: bool = False

    def error(self) -> Exception:
        return InputError(self.message) if self.bad_input else ServiceError(self.message)


@dataclass(frozen=True)
class Task:
    key: str
    work: Callable[..., Any]
    args: tuple[Any, ...]
    quick: bool
    visit: Visit

    def run(self, progress: Progress) -> Failure | bool:
        """Do the work, and say whether its result reached the shared cache."""
        token = current_visit.set(self.visit)
        try:
            return keep(self.key, self.work(*self.args, progress=progress))
        except InputError as error:
            return Failure(str(error), bad_input=True)
        except ServiceError as error:
            return Failure(str(error))
        except Exception as error:
            log.exception("The job %s failed", self.work.__qualname__)
            return Failure(f"The computation failed: {type(error).__name__}: {error}")
        finally:
            current_visit.reset(token)


class Runner(Protocol):
    def follow(self, task: Task, wait: float) -> Pending | Failure | None:
        """Start the task unless it is under way, and give its state; None once it is done."""

    def release(self, visit: Visit) -> None:
        """The visit's lane no longer wants its job, which stops unless someone else does."""


def next_state(before: State, share: float, message: str, partial: object) -> State:
    """A report keeps the last message and partial result, unless it has new ones."""
    return share, message or before[1], before[2] if partial is None else partial


def check_room(quick: bool, own: int, everyone: int) -> None:
    """Refuse a new job, given how many of its kind this visitor and all visitors have."""
    most_own, most = (32, 128) if quick else (4, 24)
    if own >= most_own:
        raise BusyError(f"You already have {own} computations under way. Wait for one to finish.")
    if everyone >= most:
        raise BusyError(f"The server's queue is full ({everyone} computations). Try again soon.")
