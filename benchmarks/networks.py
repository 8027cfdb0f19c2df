"""Networks for graphs: `python -m benchmarks.networks [speed] [accuracy] [laws]`; by default
all."""

import statistics
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.report import report, seconds
from engine.networks.fitting import first_guess, fit_graph
from engine.networks.laws import try_laws
from engine.networks.mechanisms import MECHANISMS
from engine.networks.runs import walk_network, watch
from engine.worm.presets import presets
from service.web.server import share_cores
from tests.engine.networks.samples import WORM, long_enough, misses, random_graph
from tests.harness import Dashboard, Server, launch_chromium

EDIT = """(dwells) => import("/assets/js/state.js").then(({ state }) => new Promise((done) => {
  const [panel, began] = [document.getElementById("panel-series"), performance.now()];
  const before = panel.dataset.shown;
  state.set({ dwells });
  const look = () => requestAnimationFrame(
    panel.dataset.shown === before ? look : () => done(performance.now() - began));
  look();
}))"""


def numpy_run(network, steps):
    rng, y, weights = np.random.default_rng(0), network.starts[0], network.weights
    bias, kick, dt = (
        0.32 * (np.arange(len(y)) < 4),
        network.sigmas * network.step**0.5,
        network.step,
    )

    def field(y):
        return bias - y + weights @ (1 / (1 + np.exp(10 - 20 * y)))

    for noise in kick * rng.standard_normal((steps, len(y))):
        slope = field(y)
        y = y + noise + dt / 2 * (slope + field(y + dt * slope + noise))


def speed():
    network = first_guess(WORM, "ctrnn-ghost")
    dt, plain = network.step * network.tau, seconds(lambda: numpy_run(network, 10_000)) / 10_000
    report(
        "One run, against NumPy's",
        plain * 1e5 / seconds(lambda: watch(network, 1e5 * dt, 0)),
        "×",
        least=30,
    )
    report(
        "A long count, against NumPy's",
        plain * 1e7 / seconds(lambda: walk_network(network, 1e7 * dt), 3),
        "×",
        least=30,
    )
    for model in MECHANISMS:
        began = time.perf_counter()
        fit_graph(WORM, model)
        report(f"A fit of the worm, {model}", time.perf_counter() - began, "s", most=10)
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(cache) as server,
        sync_playwright() as tools,
    ):
        tab = launch_chromium(tools).new_page(viewport={"width": 1280, "height": 720})
        Dashboard(tab, server.url).open("/network?graph={}&dwells={}".format(*WORM.texts))
        times = [tab.evaluate(EDIT, f"F:5.{k},X:0.44,R:1.9,Y:0.2") for k in range(9)]
        report("From an edit to a first picture", statistics.median(times), "ms", most=500)


def accuracy():
    for size in (8, 12):
        graph = random_graph(size, seed=100 + size)
        for model in MECHANISMS:
            network = fit_graph(graph, model)
            for step in (network.step, network.step / 2):
                walk = walk_network(replace(network, step=step), long_enough(graph, 2500), seed=5)
                dwell, share, least = misses(graph, walk)
                print(
                    f"{size} states, {model}, step {step}: off the graph "
                    f"{walk.off_graph:.3%}, dwells "
                    f"{dwell:.1%}, shares {share:.1f} points, least used arrow {least:.1%}, "
                    f"fewest visits {walk.statistics().visits.min()}",
                    flush=True,
                )


def laws():
    for model in MECHANISMS:
        bouts = walk_network(presets("graph")[model], 45_000, seed=33).bouts
        own = (bouts.durations[bouts.states == k][:3000].reshape(-1, 200) for k in range(4))
        trials = [try_laws(each).ruled_out for state in own for each in state]
        for law in (model.split("-")[1], "memoryless"):
            share = 100 * np.mean([law in each for each in trials])
            report(f"{model}: {law} ruled out, of {len(trials)} samples", share, "%")


if __name__ == "__main__":
    share_cores()
    for part in (speed, accuracy, laws):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
