"""Dragging in real Chromium: `python -m benchmarks.dragging`.

The mouse moves 60 times a second for 3 s. A frame counts when `data-shown` has changed by the time
of an animation frame. The baseline is the number of values that the slider itself emits.
"""

import statistics
import tempfile
import time

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.report import report
from tests.harness import Dashboard, Server, launch_chromium

DRAGS = [
    ("/glv", "beta", 0.27, 0.9),
    ("/ctrnn", "wp", 0.75, 0.1),
    ("/langevin", "noise_scale", 0.1, 0.9),
]

WATCH = """() => {
  window.seen = { emitted: 0, painted: [], released: null };
  const moves = new MutationObserver(() => seen.emitted++);
  moves.observe(document.body, { attributeFilter: ["aria-valuenow"], subtree: true });
  addEventListener("pointerup", () => (seen.released = performance.now()), true);
  const live = document.getElementById("live");
  let last = live.dataset.shown;
  const look = () => {
    if (live.dataset.shown !== last) seen.painted.push(performance.now());
    last = live.dataset.shown;
    requestAnimationFrame(look);
  };
  look();
}"""

FRESH_AFTER = """([panel, lane, name, text]) => new Promise(async (done) => {
  const { state } = await import("./assets/js/state.js");
  const slot = document.querySelector(`[data-slot=${panel}]`);
  const began = performance.now();
  state.dragging = true;
  state.set({ [name]: text });
  const since = () => (performance.now() - began) / 1000;
  let answered = null;
  new PerformanceObserver((list) => {
    const final = (each) => each.name.includes(`/${lane}?`) && each.responseStatus === 200;
    if (list.getEntries().some(final)) requestAnimationFrame(() => (answered ??= since()));
  }).observe({ type: "resource" });
  const look = () => {
    if (slot.matches(".stale")) return requestAnimationFrame(look);
    state.dragging = false;
    done([answered ?? since(), since()]);
  };
  look();
})"""


def drag(dashboard, path, name, start, end):
    """Frames a second, the share of emitted values painted, and the last frame's delay in ms."""
    page = dashboard.page
    dashboard.open(path)
    dashboard.rest()
    move = dashboard.grab(name)
    move(start)
    dashboard.settle()
    page.evaluate(WATCH)
    began = time.perf_counter()
    while (spent := time.perf_counter() - began) < 3:
        move(start + (end - start) * spent / 3)
        time.sleep(max(0, spent + 1 / 60 - (time.perf_counter() - began)))
    page.mouse.up()
    dashboard.settle()
    seen = page.evaluate("seen")
    during = sum(each <= seen["released"] for each in seen["painted"])
    late = max(0, seen["painted"][-1] - seen["released"])
    return during / 3, len(seen["painted"]) / seen["emitted"], late


def fresh_after(dashboard, path, panel, lane, name, texts):
    """From a slider's last move, while it is still held, until one lane's answer is painted, and
    until the panel is no longer dimmed."""
    dashboard.open(path)
    times = []
    for text in texts:
        dashboard.rest()
        times.append(dashboard.page.evaluate(FRESH_AFTER, [panel, lane, name, text]))
    return map(statistics.median, zip(*times, strict=True))


def main():
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(cache) as server,
        sync_playwright() as tools,
    ):
        page = launch_chromium(tools).new_page(viewport={"width": 1280, "height": 720})
        dashboard = Dashboard(page, server.url)
        for case in DRAGS:
            runs = [drag(dashboard, *case) for _ in range(3)]
            rate, share, late = map(statistics.median, zip(*runs, strict=True))
            report(f"{case[0]}: frames painted", rate, "/s", least=15)
            report("  share of the slider's values", share, least=0.5)
            report("  last frame after release", late, "ms", most=150)
        _, arms = fresh_after(
            dashboard, "/glv", "arms", "operator", "beta", ["0.71", "0.72", "0.73"]
        )
        report("Arms after a pause", arms, "s", most=0.5)
        chart, both = fresh_after(dashboard, "/ctrnn", "chart", "chart", "ws", ["1.5", "2.5", "4"])
        report("A new CTRNN chart", chart, "s", most=2)
        report("  with its curves", both, "s", most=2)
        memory = psutil.Process(server.process.pid).memory_info().rss
        report("The server's memory", memory / 1e6, "MB", most=600)


if __name__ == "__main__":
    main()
