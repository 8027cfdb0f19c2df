"""How soon an ablation is painted, and how fast and complete the searches for attractors are."""

import statistics
import tempfile
from dataclasses import replace

import numpy as np
from playwright.sync_api import sync_playwright
from scipy.optimize import root
from threadpoolctl import threadpool_limits

from benchmarks.report import report, seconds
from engine.circuit.command import CommandCircuit
from engine.circuit.connectome import scan_motifs, search_attractors
from engine.circuit.published import PAIRS
from engine.circuit.wiring import Wiring
from engine.dynamics.equilibria import describe, search
from tests.harness import Dashboard, Server, launch_chromium

SETTINGS, STARTS = 300, 1000

# Both end with the frame after the one in which the answer was put on the page.
_CLICK = """async (button) => {
  const began = performance.now();
  const shown = new Promise((done) => new MutationObserver((_, watcher) => {
    watcher.disconnect();
    done();
  }).observe(document.getElementById("live"), { attributeFilter: ["data-shown"] }));
  button.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  await shown;
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return (performance.now() - began) / 1000;
}"""
_EMPTY_REQUEST = """async () => {
  const began = performance.now();
  await (await fetch("/healthz")).json();
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return (performance.now() - began) / 1000;
}"""


def repaints():
    clicks, floors = [], []
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(cache) as server,
        sync_playwright() as playwright,
    ):
        page = launch_chromium(playwright).new_page(viewport={"width": 1280, "height": 720})
        dashboard = Dashboard(page, server.url)
        dashboard.open("/circuit")
        for name in [f"{verb} {pair}" for pair in PAIRS * 2 for verb in ("Ablate", "Restore")]:
            dashboard.rest()
            floors.append(page.evaluate(_EMPTY_REQUEST))
            clicks.append(page.get_by_role("button", name=name).evaluate(_CLICK))
    typical = statistics.median(clicks)
    report(f"Ablation, click to paint: median of {len(clicks)}", typical, "s", most=0.2)
    report("  slowest", max(clicks), "s", most=0.2)
    report("  median over that of an empty request", typical / statistics.median(floors), "×")


def searches():
    rng, system = np.random.default_rng(0), CommandCircuit().system
    ours = seconds(lambda: CommandCircuit().attractors)
    theirs = seconds(lambda: [root(system.field, x, jac=system.jacobian) for x in system.seeds])
    report("Fixed points of the command circuit", 1000 * ours, "ms")
    report("  SciPy from the same starts, over that", theirs / ours, "×")

    counts = rng.poisson(0.1, (302, 302)) * rng.integers(1, 15, (302, 302)) * 1.0
    whole = Wiring(tuple(map(str, range(302))), counts, np.minimum(counts, counts.T))
    report("Motif scan of 302 neurons", seconds(lambda: scan_motifs(whole), 3), "s")
    part = whole.part(np.arange(302) < 30).scaled(0.1, 0.1)
    report("Attractors of 30 neurons", seconds(lambda: search_attractors(part, 20, 0.5), 3), "s")


def completeness():
    """Against Newton's method from many random starts, across the sliders' ranges."""
    rng, found, missed = np.random.default_rng(0), np.zeros(2, int), np.zeros(2, int)
    for _ in range(SETTINGS):
        circuit = CommandCircuit(ablate=tuple(pair for pair in PAIRS if rng.random() < 0.15))
        numbers = {each.name: rng.uniform(each.low, each.high) for each in circuit.model.parameters}
        circuit = replace(circuit, **numbers, input_to=rng.choice([*PAIRS, "all"]))
        system, listed = circuit.system, np.array([each.state for each in circuit.fixed_points])
        spread = rng.choice([0.1, 1.0], (STARTS, 1)) * rng.normal(size=(STARTS, system.size))
        roots = search(system.family.calls, system.coefficients, circuit.theta + spread, 200)
        for each in describe(system, roots):
            gaps = np.abs(listed.reshape(-1, system.size) - each.state).max(axis=1)
            found[int(each.kind != "stable")] += 1
            missed[int(each.kind != "stable")] += gaps.min(initial=1) > 1e-3
    for kind, total, lost in zip(("Attractors", "Other fixed points"), found, missed, strict=True):
        report(f"{kind} missed, of {total} at {SETTINGS} random settings", lost)


if __name__ == "__main__":
    threadpool_limits(1, "blas")
    repaints()
    searches()
    completeness()
