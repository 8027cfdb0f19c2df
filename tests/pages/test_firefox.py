"""One drag in Firefox, driven by WebDriver BiDi, since Playwright needs a build of its own."""

import itertools
import json
import os
import shutil
import subprocess
from contextlib import suppress

import pytest
from websockets.sync.client import connect

from tests.harness import free_port, wait_until


@pytest.fixture
def firefox(tmp_path):
    """`send(method, **parameters)`, to a fresh browser."""
    program, port = shutil.which("firefox-esr") or shutil.which("firefox"), free_port()
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Firefox on PATH")
    flags = ["--headless", "--no-remote", "--profile", tmp_path, f"--remote-debugging-port={port}"]
    process = subprocess.Popen([program, *flags], env={**os.environ, "HOME": str(tmp_path)})

    def connected():
        with suppress(OSError):
            return connect(f"ws://127.0.0.1:{port}/session", proxy=None, max_size=None)

    def send(method, **parameters):
        socket.send(json.dumps({"id": next(ids), "method": method, "params": parameters}))
        answer = json.loads(socket.recv(timeout=120))
        assert answer["type"] == "success", answer
        return answer["result"]

    try:
        with wait_until(connected, 90, "Firefox") as socket:
            ids = itertools.count()
            send("session.new", capabilities={})
            yield send
    finally:
        process.terminate()
        process.wait()


@pytest.mark.slow
def test_a_drag_crosses_the_snic_in_firefox(firefox, server):
    def read(code):
        answer = firefox(
            "script.evaluate", expression=f"JSON.stringify({code})", target=tab, awaitPromise=False
        )
        return json.loads(answer["result"].get("value", "null"))

    def mouse(*actions):
        firefox(
            "input.performActions",
            **tab,
            actions=[{"type": "pointer", "id": "mouse", "actions": actions}],
        )

    def to(x, y):
        return {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 30}

    tab = {"context": firefox("browsingContext.create", type="tab")["context"]}
    firefox("browsingContext.setViewport", **tab, viewport={"width": 1366, "height": 768})
    address = f"{server.url}/ctrnn?ws=4&wp=-2.6&noise=0&wp_range=-3.2,-2.4"
    firefox("browsingContext.navigate", **tab, url=address, wait="complete")
    sentence = "document.getElementById('sentence')?.innerText ?? ''"
    wait_until(lambda: "cycle" in read(sentence), 180, "the first frame")
    thumb = read("document.querySelector('#param-wp .thumb').getBoundingClientRect()")
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    mouse(to(x, y), {"type": "pointerDown", "button": 0}, *(to(x - 10 * k, y) for k in range(12)))
    wait_until(lambda: "3 stable states" in read(sentence), what="a frame in mid-drag")
    mouse({"type": "pointerUp", "button": 0})
    wait_until(lambda: read("document.querySelectorAll('.area.resting').length") == 3)
    assert read("document.getElementById('notice').innerText") == ""
