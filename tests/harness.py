"""Real servers and real browsers, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import requests

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("METASCOPE_DATA") or ROOT.parent / "shared" / "data")

_QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return result


class Server:
    """`metascope` in a process of its own, on a free loopback port."""

    def __init__(self, cache, **environment):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{environment.get('METASCOPE_PREFIX', '')}"
        self.environment = {**os.environ, "METASCOPE_CACHE": str(cache), **environment}
        self.environment.setdefault("METASCOPE_DATA", str(DATA))

    def start(self, ready=True, **options):
        command = [sys.executable, ROOT / "cli.py", "--no-browser", "--port", str(self.port)]
        self.process = subprocess.Popen(
            command, env=self.environment, stdout=subprocess.DEVNULL, **options
        )
        try:
            wait_until(lambda: self._answers(ready), 600, "the server")
        except BaseException:
            self.stop()
            raise
        return self

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _answers(self, ready):
        assert self.process.poll() is None, "The server exited"
        with suppress(requests.ConnectionError):
            return requests.get(f"{self.url}/healthz", timeout=60).ok or not ready

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


def chromium_on_path():
    """The headless shell comes first, since it opens a tab soonest."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright):
    """The Chromium on PATH, or else Playwright's own."""
    return playwright.chromium.launch(executable_path=chromium_on_path(), args=_QUIET_CHROMIUM)


class Dashboard:
    """One browser tab, with the gestures that a user has."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.problems = []
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: self.problems.append(error.stack))
        page.on("request", self._check_host)

    def open(self, path):
        self.page.goto(self.url + path)
        self.settle()

    def settle(self):
        """Wait until every panel on screen shows its final answer."""
        self.page.wait_for_selector("#live[data-busy=false], main.prose:not(:has(#live))")

    def rest(self):
        """Wait until Plotly has taken over every plot on screen."""
        self.settle()
        self.page.wait_for_selector(".panel:not([hidden]) .area:not(.resting)", state="detached")

    def type(self, name, text):
        """Enter a value in a parameter's box, and wait for the server's verdict on it."""
        box = self.page.locator(f"#field-{name}")
        box.evaluate("box => box.closest('details')?.setAttribute('open', '')")
        box.fill(text)
        if name.startswith("p_"):  # which the browser checks
            box.press("Enter")
        else:
            with self.page.expect_response(lambda response: "/_check/" in response.url) as checked:
                box.press("Enter")
            checked.value.finished()
        self.page.wait_for_timeout(100)
        self.settle()

    def grab(self, name):
        """Press the mouse on a slider's thumb. Returns `move(share of the track, steps)`."""
        thumb = self.page.locator(f"#param-{name} [role=slider]").bounding_box()
        track = self.page.locator(f"#param-{name}").bounding_box()
        y = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
        self.page.mouse.down()
        return lambda share, steps=1: self.page.mouse.move(
            track["x"] + share * track["width"], y, steps=steps
        )

    def slide(self, name, pixels, finger=False):
        """Drag a slider's thumb so far to the right, and let go."""
        box = self.page.locator(f"#param-{name} [role=slider]").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.stroke([(x + pixels * k / 3, y) for k in range(4)], finger)

    def stroke(self, points, finger=False):
        if finger:
            return self.touch(points)
        self.page.mouse.move(*points[0])
        self.page.mouse.down()
        for point in points[1:]:
            self.page.mouse.move(*point)
        return self.page.mouse.up()

    def touch(self, points):
        """One finger down at the first of `points`, along the rest, and up."""
        session = self.page.context.new_cdp_session(self.page)
        for index, (x, y) in enumerate(points):
            kind = "touchMove" if index else "touchStart"
            session.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            )
        self.page.wait_for_timeout(120)  # or it is a fling, which swallows the next tap
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        session.detach()

    def panel(self, name):
        return self.page.locator(f"#panel-{name}")

    @property
    def sentence(self):
        return self.page.locator("#sentence").inner_text()

    @property
    def shown(self):
        return self.page.locator("#live").get_attribute("data-shown")

    def _check_host(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.problems.append(f"A request left the server: {request.url}")
