"""Dragging in real Chromium: `python -m benchmarks.dragging`.

The mouse moves 60 times a second for 3 s, over settings that no cache holds. A frame counts when
`data-shown` has changed by the time of an animation frame. The baseline for latency is the same
drag on loopback.
"""

import itertools
import statistics
import tempfile
import time

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.report import report
from tests.harness import Dashboard, Server, launch_chromium

SECONDS = 3
_fresh = itertools.count(1)

WATCH = """() => {
  window.seen = { frames: 0, armed: 0, panels: {}, last: 0, released: null };
  addEventListener("pointerup", () => (seen.released = performance.now()), true);
  const live = document.getElementById("live");
  const panels = [...document.querySelectorAll("[data-panel]:not([hidden])")];
  const before = new Map([live, ...panels].map((each) => [each, each.dataset.shown]));
  const changed = (each) => {
    const differs = before.get(each) !== each.dataset.shown;
    before.set(each, each.dataset.shown);
    return differs;
  };
  const arms = document.getElementById("panel-arms");
  const look = () => {
    const held = seen.released === null;
    if (changed(live)) {
      seen.last = performance.now();
      seen.frames += held;
      seen.armed += held && arms?.dataset.shown === live.dataset.shown;
    }
    for (const each of panels) {
      const { panel } = each.dataset;
      seen.panels[panel] = (seen.panels[panel] ?? 0) + (held && changed(each));
    }
    requestAnimationFrame(look);
  };
  look();
}"""


def drag(dashboard, address, name, end, latency=0):
    """`address` has a `{}` for a digit that makes the settings new."""
    page = dashboard.page
    dashboard.open(address.format(f"{next(_fresh):04d}"))
    dashboard.rest()
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    speeds = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", {**speeds, "latency": latency})
    page.evaluate(WATCH)
    start = float(
        page.locator(f"#param-{name}").evaluate("s => s.style.getPropertyValue('--share')")
    )
    move = dashboard.grab(name)
    began = time.perf_counter()
    while (spent := time.perf_counter() - began) < SECONDS:
        move(start + (end - start) * spent / SECONDS)
        time.sleep(max(0, spent + 1 / 60 - (time.perf_counter() - began)))
    page.mouse.up()
    dashboard.settle()
    network.detach()
    seen = page.evaluate("seen")
    rates = {panel: count / SECONDS for panel, count in seen["panels"].items()}
    late = max(0, seen["last"] - seen["released"])
    arms = seen["armed"] / seen["frames"]
    return {**rates, "frames": seen["frames"] / SECONDS, "armed": arms, "late": late}


def median_drag(*case, **how):
    runs = [drag(*case, **how) for _ in range(3)]
    return {key: statistics.median(run[key] for run in runs) for key in runs[0]}


GLV = ("/glv?alpha=2.1{}&beta=0.3", "beta", 0.9)
CTRNN = ("/ctrnn?ws=5.0{}&wp=-2.7&wn=-20&noise=0.03&duration=500", "wn", 0.7)
FOLLOWERS = [
    ("/ctrnn?wn=-14.0{}&ws=1", "ws", 0.9, ["chart"]),
    ("/ctrnn?wn=-14.0{}&ws=1&tab=bifurcations", "ws", 0.9, ["chart", "diagram"]),
    ("/ctrnn?wn=-14.0{}&ws=1&tab=basins", "ws", 0.9, ["basins"]),
    ("/langevin?noise_scale=0.3&tab=survival&seed={}", "noise_scale", 0.9, ["survival"]),
    ("/worm?model=glv-excitable&tab=dwells&seed={}", "noise_factor", 0.9, ["means"]),
    ("/circuit?tab=basins&theta=0.50{}", "strength", 0.1, ["slice"]),
    ("/circuit?tab=noise&seed={}", "noise", 0.9, ["speeds"]),
    ("/slow-modes?duration=2000&clusters=300&seed={}", "lag", 0.6, ["arms"]),
]


def main():
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(cache) as server,
        sync_playwright() as tools,
    ):
        page = launch_chromium(tools).new_page(viewport={"width": 1280, "height": 720})
        dashboard = Dashboard(page, server.url)
        for case in (GLV, CTRNN):
            near, far = (median_drag(dashboard, *case, latency=each) for each in (0, 150))
            report(f"{case[0].split('?')[0]}: frames painted", near["frames"], "/s", least=15)
            report("  share of them with their arms", near["armed"], least=0.8)
            report("  last frame after release", near["late"], "ms", most=150)
            report(
                "  at 150 ms of latency, against that", far["frames"] / near["frames"], least=0.8
            )
        for *case, panels in FOLLOWERS:
            rates = median_drag(dashboard, *case)
            for panel in panels:
                least = 4 if panel in ("chart", "diagram") else None
                report(f"{case[0].replace('{}', '')}: {panel}", rates[panel], "/s", least=least)
            report("  beside frames", rates["frames"], "/s")
        memory = psutil.Process(server.process.pid).memory_info().rss
        report("The server's memory", memory / 1e6, "MB", most=600)


if __name__ == "__main__":
    main()
