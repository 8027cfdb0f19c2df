"""Fitting each edge's wait, by rounds of simulation and correction.

A state's dwell and choice depend on its own edges and on how many lead to it, but not on where they
go. So the rounds run on a copy whose edges swap targets until no state is much rarer than another.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.networks.ethogram import Statistics
from engine.networks.graph import Graph, parse_graph
from engine.networks.mechanisms import MECHANISMS
from engine.networks.network import GraphNetwork
from engine.networks.runs import affordable, walk_network
from engine.progress import Progress, portion, quiet

VISITS = 8000
"""To each state, over all rounds. The fitted means are then good to about 1.5%."""
_ROUNDS = np.array([1, 1, 2, 2, 4, 8, 12, 20]) / 50
_GAINS = (1, 1, 1, 1, 1, 0.8, 0.65, 0.55)
"""Late rounds correct only in part, which averages their sampling errors."""
_WORK_A_VISIT = 1e6


def design_network(
    graph: str,
    dwells: str | Mapping[str, float] = "",
    mechanism: str = "glv-heteroclinic",
    *,
    seed: int = 0,
) -> GraphNetwork:
    """A network that walks `graph`, such as "F>X:0.96,F>Y,X>F,Y>F", with the mean `dwells`.

    `mechanism` is "glv-heteroclinic", "glv-excitable", "ctrnn-ghost" or "ctrnn-excitable", and
    `seed` picks the fit's noise. The network has a `system` for any analysis, `holds_by` for each
    state, and `varied(noise_factor, distance, exit)`. docs/networks.md gives the construction.
    """
    return fit_graph(parse_graph(graph, dwells).check(), mechanism, seed=seed)


def first_guess(graph: Graph, model: str) -> GraphNetwork:
    return GraphNetwork.waiting(graph, model, _first_waits(graph, model))


def fit_graph(
    graph: Graph, model: str, *, visits: int = VISITS, seed: int = 0, progress: Progress = quiet
) -> GraphNetwork:
    """`progress` gets each round's network as a partial result."""
    even, waits, done = _evened(graph), _first_waits(graph, model), 0.0
    for index, (share, gain) in enumerate(zip(_ROUNDS, _GAINS, strict=True)):
        progress(done, "Fitting", GraphNetwork.waiting(graph, model, waits))
        network, stage = (
            GraphNetwork.waiting(even, model, waits),
            portion(progress, done, done + share),
        )
        lap = min(even.mean_dwell / (even.visit_shares.min() + 1e-9), 2.5 * sum(even.dwells))
        duration = share * visits * min(lap, affordable(network, _WORK_A_VISIT))
        seen = walk_network(network, duration, seed, stream=1 + index, progress=stage).statistics()
        waits = (waits * np.exp(gain * _correction(even, seen))).clip(MECHANISMS[model].least_wait)
        done += share
    return GraphNetwork.waiting(graph, model, waits)


def _first_waits(graph: Graph, model: str) -> Floats:
    mechanism, shares = MECHANISMS[model], graph.branching[graph.sources, graph.targets]
    dwells = np.take(graph.dwells, graph.sources) * mechanism.shortest / min(graph.dwells)
    return np.asarray(dwells * shares**-mechanism.rivalry)


def _evened(graph: Graph) -> Graph:
    rng = np.random.default_rng(0)
    for a, b in rng.integers(len(graph.edges), size=(25 * min(len(graph.edges), 24), 2)).tolist():
        edges = list(graph.edges)
        (i, j), (k, m) = edges[a], edges[b]
        if i != m and k != j and (i, m) not in edges and (k, j) not in edges:
            edges[a], edges[b] = (i, m), (k, j)
            other = replace(graph, edges=tuple(edges))
            graph = min(graph, other, key=lambda each: np.sum(1 / (each.visit_shares + 1e-6)))
    return graph


def _correction(graph: Graph, seen: Statistics) -> Floats:
    """To the log of each wait. The more regular the dwells, the more a small lead decides the
    race."""
    i, j = graph.sources, graph.targets
    asked, visits = graph.branching[i, j], seen.visits[i]
    counts = np.nan_to_num(seen.branching[i, j]) * visits
    misses = np.log((asked * visits + 0.5) / (counts + 0.5))
    misses -= np.bincount(i, asked * misses)[i]
    change = np.log(graph.dwells / seen.mean)[i] - 0.75 * seen.cv[i].clip(0.02, 1) * misses
    return np.where(visits >= 5, change.clip(-0.7, 0.7), 0.0)
