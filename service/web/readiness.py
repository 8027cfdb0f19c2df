"""Compiling the kernels behind the server's back, so that pages can say so rather than hang."""

import gc
import logging
import threading
import time
from collections.abc import Callable, Mapping

from service.errors import ServiceError
from service.jobs import Pending

log = logging.getLogger(__name__)

WarmUps = Mapping[str, Callable[[], None]]

_EXPECTED_SECONDS = 90
"""Only shapes the progress bar: numba reports nothing while it works."""


class Readiness:
    """Runs each page's warm-up once: after any `early` ones, and pages that someone waits for
    first."""

    def __init__(self, warm_ups: WarmUps, early: WarmUps) -> None:
        self._waiting, self._early = {**early, **warm_ups}, list(early)
        self._done = {name: threading.Event() for name in self._waiting}
        self._errors: dict[str, str] = {}
        self._wanted = ""
        self._began = time.monotonic()
        self._once = threading.Lock()

    def start(self) -> None:
        if self._once.acquire(blocking=False):
            self._began = time.monotonic()
            threading.Thread(target=self.run, daemon=True, name="warm-up").start()

    def run(self) -> None:
        while self._waiting:
            order = [*self._early, self._wanted, *self._waiting]
            name = next(each for each in order if each in self._waiting)
            warm = self._waiting.pop(name)
            try:
                warm()
            except Exception as error:
                log.exception("The kernels of /%s did not compile", name)
                self._errors[name] = f"The kernels of /{name} did not compile: {error}"
            self._done[name].set()
        gc.freeze()  # what is alive now stays so, and each full collection would walk it all

    def require(self, page: str | None = None) -> None:
        """Raise `Pending` until one page is ready, or all are."""
        self.start()
        for name in self._done if page is None else [page]:
            if not self._done[name].is_set():
                self._wanted = page or self._wanted
                if not self._done[name].wait(0.1):
                    spent = time.monotonic() - self._began
                    message = "Compiling the kernels. Only the first start takes this long."
                    raise Pending(1 - 0.2 ** (spent / _EXPECTED_SECONDS), message)
            if name in self._errors:
                raise ServiceError(self._errors[name])
