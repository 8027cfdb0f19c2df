"""Runs of a network, read as visits to its states."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.checks import positive, within
from engine.networks.ethogram import Ethogram, Statistics
from engine.networks.kernel import advance, normal_bank
from engine.networks.network import GraphNetwork
from engine.parallel import parallel_map
from engine.progress import Progress, quiet
from engine.recordings.bouts import Bouts

MOST_WORK = 1.5e10
"""Steps times cells, over all the runs of one count: half a minute or so."""
MOST_VISITS = 1_000_000
_PIECE, _LANES, _VISITS_A_RUN = 5e6, 32, 60
_FROZEN = 60
"""A run that has not switched for so many of the longest target dwell is given up."""


class Runs:
    """Several side by side, which begin in the states `holders`."""

    def __init__(
        self, network: GraphNetwork, holders: Ints, seed: tuple[int, ...], samples: int = 0
    ) -> None:
        graph = network.graph
        self.network, self.steps, self.stride = network, 0, 0
        self.dt = network.step * network.tau
        self._holders, self._x = holders.copy(), np.ascontiguousarray(network.starts[holders].T)
        self.activity = np.zeros((samples, *self._x.shape))
        self._logs = [np.column_stack([0 * holders, np.arange(len(holders)), holders])]
        self._fixed = (
            network.mechanism.glv,
            np.column_stack([graph.sources, graph.targets]),
            np.array(network.parameters),
            network.sigmas * math.sqrt(network.step),
            network.step,
            normal_bank(),
            np.random.SeedSequence(seed).generate_state(1, np.uint64),
        )

    def go(self, steps: int) -> Array:
        """Returns the new switches, as rows of step, run and state."""
        last, known = self.steps + steps, len(self._logs)
        while self.steps < last:
            log, span = np.empty((4096, 3), np.intp), (self.steps, last, self.stride)
            self.steps, used = advance(
                *self._fixed, self._x, self._holders, *span, self.activity, log
            )
            self._logs.append(log[:used].copy())
        return np.concatenate([np.empty((0, 3), np.intp), *self._logs[known:]])

    def ethograms(self) -> list[Ethogram]:
        steps, runs, states = np.concatenate(self._logs).T
        size, end = len(self.network.graph.states), self.steps * self.dt
        own = (runs == run for run in range(len(self._holders)))
        return [Ethogram(steps[each] * self.dt, states[each], end, size) for each in own]


@dataclass(frozen=True)
class Walk:
    bouts: Bouts
    """Each run is one animal."""
    duration: float
    off_graph: float
    """The share of transitions along no edge; NaN if there are none at all."""

    def statistics(self) -> Statistics:
        bouts = self.bouts
        return Statistics.of(
            bouts.states, bouts.durations, bouts.following, self.duration, len(bouts.names)
        )


def walk_network(
    network: GraphNetwork,
    duration: float,
    seed: int = 0,
    *,
    stream: int = 0,
    progress: Progress = quiet,
) -> Walk:
    """Run a designed `network` for `duration` in all, or for as long as the limit on work allows.

    Returns its `bouts`, `off_graph`, and `statistics()` with each state's `mean`, `cv`, `visits`
    and `branching`. A long duration is shared among up to 64 runs. Each `stream` has noise paths of
    its own, whatever the `seed`: the fitter never uses stream 0.
    """
    positive("duration", duration)
    within("seed", seed, 0, whole=True)
    graph, dt = network.graph, network.step * network.tau
    duration = min(duration, affordable(network, MOST_WORK), MOST_VISITS * graph.mean_dwell)
    count = int(
        np.clip(
            duration / max(graph.mean_dwell, max(graph.dwells) / 6) / _VISITS_A_RUN, 1, 2 * _LANES
        )
    )
    count -= count % 8 if count > 8 else 0
    steps = math.ceil(duration / count / dt)
    places = np.cumsum(graph.visit_shares) / graph.visit_shares.sum()
    holders = np.searchsorted(places, (np.arange(count) + 0.5) / count) * (count > 1)
    blocks = np.array_split(holders, 1 + (count > _LANES // 2))

    def block(index: int) -> list[Ethogram]:
        runs = Runs(network, blocks[index], (int(seed), stream, index))
        _count(runs, len(blocks[index]), steps, quiet if index else progress)
        return runs.ethograms()

    ethograms = [each for found in parallel_map(block, range(len(blocks))) for each in found]
    parts = []
    for animal, each in enumerate(ethograms):
        dwells = each.dwells
        begun = dwells.starts < steps * dt
        columns = dwells.nodes, dwells.starts, dwells.durations, each.states[2:]
        parts.append([*(column[begun] for column in columns), np.full(begun.sum(), animal)])
    runs = tuple(f"run {k + 1}" for k in range(count))
    arrays: list[Any] = [np.concatenate(each) for each in zip(*parts, strict=True)]
    bouts = Bouts(graph.states, runs, *arrays)
    strays = graph.branching[bouts.states, bouts.following] == 0
    return Walk(bouts, steps * count * dt, float(strays.mean()) if len(strays) else np.nan)


def _count(runs: Runs, count: int, steps: int, progress: Progress) -> None:
    """Past `steps`, each run goes on to the end of its dwell, or long dwells would be
    undercounted."""
    longest = math.ceil(max(runs.network.graph.dwells) / runs.dt)
    piece, latest = math.ceil(_PIECE / count / len(runs.network.weights)), 0
    while runs.steps < steps and runs.steps - latest < _FROZEN * longest:
        progress(runs.steps / steps, "Running the network")
        latest = runs.go(min(piece, steps - runs.steps))[:, 0].max(initial=latest)
    waiting = set(range(count))
    while waiting and steps <= runs.steps < steps + min(steps, 12 * longest):
        waiting -= set(runs.go(longest // 2)[:, 1].tolist())


def affordable(network: GraphNetwork, work: float) -> float:
    """The duration that so many steps of cells give."""
    return work / len(network.weights) * network.step * network.tau


@dataclass(frozen=True)
class Excerpt:
    ethogram: Ethogram
    times: Floats
    activity: Floats
    """Shape (samples, cells)."""


def watch(network: GraphNetwork, duration: float, seed: int, samples: int = 1200) -> Excerpt:
    """One run from the first state."""
    runs = Runs(network, np.zeros(1, np.intp), (seed, 0, 0), samples)
    runs.stride = math.ceil(duration / runs.dt / samples)
    runs.go(steps := math.ceil(duration / runs.dt))
    times = np.arange(0, steps, runs.stride) * runs.dt
    return Excerpt(runs.ethograms()[0], times, runs.activity[: len(times), :, 0])
