"""The worm models: `python -m benchmarks.worm [accuracy] [steps] [speed]`; by default all three."""

import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.report import report, seconds
from engine.parallel import parallel_map
from engine.parameters import parse_query
from engine.worm.fitting import fit_network
from engine.worm.markov import ROBERTS
from engine.worm.mechanisms import MECHANISMS, Network, examine
from engine.worm.presets import presets
from engine.worm.runs import run_network, steps_in
from engine.worm.states import STATES, F, R, X, Y
from pages import worm
from pages.rings import models as rings
from service.exports import to_json

SPAN = 230_000
"""Seconds, which gives every state of every ring well over 20,000 visits."""
SEED = 1
OTHER_WORM = np.array([8.0, 0.6, 1.5, 0.3])


class HalfStep(Network):
    @property
    def system(self):
        return replace(super().system, step=super().system.step / 2)


def count(networks):
    runs = parallel_map(lambda each: run_network(each, SPAN, SEED).statistics(), networks)
    return zip(networks, runs, strict=True)


def accuracy(networks=None):
    for network, seen in count(networks or list(presets().values())):
        means = ", ".join(f"{STATES[k]} {seen.mean[k]:.4g}" for k in range(4))
        ways = ((F, Y), (X, F), (R, X), (Y, R))
        back = ", ".join(f"{STATES[i]}→{STATES[j]} {seen.branching[i, j]:.1%}" for i, j in ways)
        bare = examine(network)
        print(f"{network.model}: {means} s; CV {seen.cv.round(2)}; {back}")
        print(f"  without noise: {bare.portrait.regime}, held by {set(bare.holds_by)}")
        worst = np.max(np.abs(seen.mean - ROBERTS.mean) / ROBERTS.error)
        ring = network.mechanism.is_ring
        report("  fewest visits", seen.visits.min(), least=20_000 if ring else None)
        report("  largest miss", worst, "s.e.", most=1 if ring else None)


def steps():
    print("With half the step:")
    accuracy([HalfStep(**vars(each)) for each in presets().values()])


def speed():
    for model in MECHANISMS:
        run_network(presets()[model], 1.0)
        began, cpu = time.perf_counter(), time.process_time()
        fit_network(model, OTHER_WORM, ROBERTS.branching)
        report(f"Refit of {model}", time.perf_counter() - began, "s", most=60)
        report("  CPU time", time.process_time() - cpu, "s")

    network = presets()["ctrnn-excitable"]
    step = seconds(lambda: run_network(network, 500)) / steps_in(network, 500)
    report("A step of ctrnn-excitable", 1e9 * step, "ns")
    report("  faster than an Euler step in NumPy", seconds(numpy_steps) / 10_000 / step, "×")

    baseline = frame_seconds(rings.PAGES[0], ["frame"], {})
    for model, lanes in (("markov", ["frame", "chain"]), ("glv-excitable", ["frame"])):
        frame = frame_seconds(worm.PAGES[0], lanes, {"model": model})
        report(f"A live frame of {model}", 1000 * frame, "ms")
        report("  against a frame of /glv", frame / baseline, "×")


def numpy_steps():
    rng, y, weights = np.random.default_rng(0), np.zeros(4), np.eye(4)
    for _ in range(10_000):
        y += 0.1 * (weights @ (1 / (1 + np.exp(10 - 20 * y))) - y) + 0.02 * rng.standard_normal(4)


def frame_seconds(page, names, query):
    values = parse_query(page.parameters, query)
    lanes = [lane for lane in page.lanes if lane.name in names]
    return seconds(lambda: [to_json(lane.draw(values)) for lane in lanes], 30)


if __name__ == "__main__":
    for part in (accuracy, steps, speed):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
