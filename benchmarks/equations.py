"""Typed equations: `python -m benchmarks.equations`."""

import gc
import statistics
import tempfile
from urllib.parse import quote

import numpy as np
import psutil
from playwright.sync_api import sync_playwright
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from benchmarks.dragging import GLV, median_drag
from benchmarks.report import report, seconds
from engine.dynamics.integrate import simulate
from engine.dynamics.portrait import analyse
from engine.equations.model import parse_model
from engine.parameters import parse_query
from pages.equations.page import PAGE
from service.web.server import share_cores
from tests.engine.equations.references import MODELS
from tests.harness import Dashboard, Server, launch_chromium

TEXT = "# i in [0, 300]\n" + MODELS["morris_lecar_hopf"]["ode"].replace("done\n", "@ total=600")

PAINTED = """() => new Promise((done) => {
  const [box, panel] = ["field-text", "panel-portrait"].map((id) => document.getElementById(id));
  const before = panel.dataset.shown;
  box.addEventListener("keydown", ({ timeStamp }) => {
    const look = () => {
      if (panel.dataset.shown === before) requestAnimationFrame(look);
      else done(performance.now() - timeStamp);
    };
    look();
  }, { once: true });
})"""


def morris_lecar(_, state):
    v, w = state
    calcium = 4.4 * (1 + np.tanh((v + 1.2) / 18)) / 2 * (v - 120)
    opening = 0.04 * np.cosh((v - 2) / 60) * ((1 + np.tanh((v - 2) / 30)) / 2 - w)
    return [(100 - calcium - 8 * w * (v + 84) - 2 * (v + 60)) / 20, opening]


def frames():
    """SciPy gets the run and the roots from our seeds. It finds no cycle and names no regime."""
    model, values = parse_model(TEXT), iter(100 + 1e-9 * np.arange(1000))
    inner, units = model.system().reduced

    def ours():
        system = model.system(i=next(values))
        return simulate(system, 600, samples=1001), analyse(system)

    def theirs():
        options = {"t_eval": np.linspace(0, 600, 1001), "rtol": 1e-9, "atol": 1e-9 * units.state}
        solve_ivp(morris_lecar, (0, 600), [-20, 0.05], "DOP853", **options)
        with np.errstate(all="ignore"):
            for seed in inner.seeds * units.state:
                fsolve(lambda x: morris_lecar(0, x), seed, xtol=1e-12, full_output=True)

    taken = seconds(ours, 100)
    report("Morris–Lecar: a frame", 1e3 * taken, "ms")
    report("  against solve_ivp and fsolve", seconds(theirs, 9) / taken, "×", least=30)


def memory():
    """Each model is read, compiled, run and drawn, as a keystroke has it."""
    lane, sizes = PAGE.lanes[0], []
    for k in range(1200):
        lane.draw(parse_query(PAGE.parameters, {"text": TEXT.replace("/c\n", f"/c+{k}e-4\n")}))
        if k in (199, 1199):
            gc.collect()
            sizes.append(psutil.Process().memory_info().rss / 1e6)
    report("Memory after 200 models", sizes[0], "MB")
    report("  after 1,000 more, against that", sizes[1] / sizes[0], "×", most=1.03)


def page():
    with (
        tempfile.TemporaryDirectory() as cache,
        Server(cache) as server,
        sync_playwright() as tools,
    ):
        tab = launch_chromium(tools).new_page(viewport={"width": 1280, "height": 720})
        dashboard, times = Dashboard(tab, server.url), []
        dashboard.open("/equations?text=" + quote(TEXT))
        at = TEXT.index("/c\n") + 2
        tab.locator("#field-text").evaluate(f"box => box.setSelectionRange({at}, {at})")
        tab.focus("#field-text")
        tab.keyboard.type("+0.0")
        for digit in "314159265358979":
            dashboard.rest()
            tab.evaluate(f"window.painted = ({PAINTED})(); null")
            tab.keyboard.press(digit)
            times.append(tab.evaluate("painted"))
        report("From a keystroke to the painted portrait", statistics.median(times), "ms", most=150)
        typed = ("/equations?p_phi=0.04{}&p_i=30&text=" + quote(TEXT), "p_i", 0.9)
        ring, ours = (median_drag(dashboard, *case) for case in (GLV, typed))
        report("Frames painted in a drag", ours["frames"], "/s")
        report("  against the GLV's", ours["frames"] / ring["frames"], "×", least=0.8)
        other = ("/equations?p_i=100.{}&text=" + quote(TEXT), "p_phi", 0.95)
        report(
            "The diagram, under another slider",
            median_drag(dashboard, *other)["diagram"],
            "/s",
            least=4,
        )


if __name__ == "__main__":
    share_cores()
    frames()
    memory()
    page()
