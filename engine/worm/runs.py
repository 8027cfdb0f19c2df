"""Runs of a network, read as behaviour."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.checks import positive
from engine.dynamics.integrate import Trajectory, simulate
from engine.networks.ethogram import Ethogram
from engine.progress import Progress, quiet
from engine.worm.markov import MOST_JUMPS
from engine.worm.mechanisms import Network
from engine.worm.states import F, R, X, Y

MOST_STEPS = 1.5e9
"""A run ends early after this many steps, or after `MOST_JUMPS` switches."""
COMMITTED = 0.9
"""A cluster turns on at this activity, and off at 1 minus it."""

_PIECE = 250_000
"""Steps between reports of progress."""
_QUIET_SPAN = 100_000
"""Time constants, at most, of a run without noise. That cannot be cut into pieces, because the
state of a heteroclinic ring underflows."""
_QUADRANTS = np.array([[X, R], [F, Y]])


def steps_in(network: Network, duration: float) -> int:
    return math.ceil(duration / network.tau / network.system.step)


def run_network(
    network: Network,
    duration: float,
    seed: int = 0,
    *,
    stream: int = 0,
    progress: Progress = quiet,
) -> Ethogram:
    """The states of `network` over `duration` seconds, or as many as the limits on work allow.

    Its `statistics()` has each state's `mean` dwell (4,) and the `branching` (4, 4). Each `stream`
    has noise paths of its own, whatever the `seed`: the fitter never uses stream 0.
    """
    positive("duration", duration)
    return _run(network, duration, seed, stream, progress, 0)[0]


def watch_network(
    network: Network, duration: float, seed: int = 0, samples: int = 1500
) -> tuple[Ethogram, Trajectory]:
    """The start of `run_network`'s run, with about `samples` of its states. Times are seconds."""
    ethogram, times, states = _run(network, duration, seed, 0, quiet, samples)
    activity = network.system.activity(states)
    return ethogram, Trajectory(times, states, activity, ethogram.times, ethogram.states)


def _run(
    network: Network, duration: float, seed: int, stream: int, progress: Progress, samples: int
) -> tuple[Ethogram, Floats, Floats]:
    system, ring = network.system, network.mechanism.is_ring
    most = MOST_STEPS if network.noise else _QUIET_SPAN / system.step
    steps = int(min(steps_in(network, duration), most))
    piece = _PIECE if network.noise else steps
    stride = max(1, steps // samples) if samples else 0
    start, on, jumps = system.start, np.array([1, 0]), 0
    switches, holders, times, states = [], [], [], []
    for index, done in enumerate(range(0, steps, piece)):
        progress(done / steps, "Running the model")
        count, began = min(piece, steps - done), done * system.step
        path = simulate(
            system,
            count * system.step,
            noise=network.noise,
            seed=np.random.SeedSequence(seed, spawn_key=(stream, index)),
            start=start,
            samples=count + 1 if samples or not ring else 2,
        )
        start = path.states[-1]
        if not ring:
            path, on = _by_quadrant(path, on)
        switches.append(began + path.switch_times)
        holders.append(path.holders)
        if stride:
            kept = slice(-done % stride, count, stride)
            times.append(began + path.times[kept])
            states.append(path.states[kept].copy())
        jumps += len(path.holders)
        if jumps > MOST_JUMPS:
            steps = done + count
            break
    times.append(np.array([steps * system.step]))
    states.append(start[None])
    end = steps * system.step * network.tau
    ethogram = Ethogram.of(np.concatenate(switches) * network.tau, np.concatenate(holders), end)
    return ethogram, np.concatenate(times) * network.tau, np.concatenate(states)


def _by_quadrant(path: Trajectory, on: Ints) -> tuple[Trajectory, Ints]:
    """Replace the holders by the clusters' states, given those before. Also returns those after."""
    levels = np.vstack([on, path.activity[1:]]).T
    decided = (levels > COMMITTED) | (levels < 1 - COMMITTED)
    latest = np.maximum.accumulate(decided * np.arange(levels.shape[1]), axis=1)
    clusters = (np.take_along_axis(levels, latest, axis=1) > 0.5).astype(np.intp)
    seen = Ethogram.of(path.times, _QUADRANTS[clusters[0], clusters[1]], 0.0)
    return replace(path, switch_times=seen.times, holders=seen.states), clusters[:, -1]
