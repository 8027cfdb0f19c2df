"""Processes that draw frames beside the server's own, once a class has crowded it.

About half of a frame's time is spent holding the GIL, so threads alone use little more than one
core. Each helper takes about 250 MB, which is why none starts for a lone user.
"""

import functools
import logging
import pickle
import pkgutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from threadpoolctl import threadpool_limits

from engine.parallel import cores
from engine.parameters import Values
from service import jobs
from service.exports import drawing_json
from service.jobs.load import LOAD
from service.web.endpoints import Fleeting

log = logging.getLogger(__name__)

_MOST = 4
_settings: list[str] = []


class Helper:
    """What goes through its pipes is pickled, and both ends are this module."""

    def __init__(self, pages: str) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__, pages],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parents[__name__.count(".")],
        )

    def draw(self, page: str, lane: str, values: Values, draft: bool) -> bytes | None:
        """None if this frame is for the server itself to make, or the helper has died."""
        assert self._process.stdin
        assert self._process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((page, lane, dict(values), draft), self._process.stdin)
            self._process.stdin.flush()
            frame: bytes | None = pickle.load(self._process.stdout)
            return frame
        return None


def allow_helpers(pages: str) -> None:
    """`pages` names the function that lists them, as "module:function"."""
    _settings[:] = [pages]


@functools.cache
def call_for_help() -> None:
    """Start the helpers, if they are allowed. Each joins in once it has loaded its kernels."""

    def hire(pages: str) -> None:
        for _ in range(min(cores() - 1, _MOST)):
            try:
                helper = Helper(pages)
            except OSError as error:
                return log.warning("No helper process could be started: %s", error)
            helper.draw("", "", {}, False)
            LOAD.add_turn(helper)
        return None

    for pages in _settings:
        threading.Thread(target=hire, args=(pages,), daemon=True, name="hire").start()


def _work(pages: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it ends when the server closes its pipe
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    jobs.refuse_jobs()
    found = pkgutil.resolve_name(pages)()
    lanes = {(page.name, lane.name): lane for page in found for lane in page.lanes}
    threadpool_limits(1, "blas")
    for page in found:
        if any(lane.live and lane.sketch for lane in page.lanes):
            page.warm()
    with suppress(EOFError, OSError):
        while True:
            page, name, values, draft = pickle.load(sys.stdin.buffer)
            frame = None
            with suppress(Exception):  # the server then tries, and words the error
                slots = lanes[page, name].drawn(values, draft)
                if not isinstance(slots, Fleeting):
                    frame = drawing_json(slots, draft=draft, fleeting=False)
            pickle.dump(frame, answers)
            answers.flush()


if __name__ == "__main__":
    _work(sys.argv[1])
