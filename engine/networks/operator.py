"""The transfer operator of a network, on clusters of its states' activity."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.transfer import Transfer, no_operator, operator_of_runs
from engine.networks.graph import Graph
from engine.networks.network import GraphNetwork
from engine.networks.runs import Runs, affordable

_RUNS, _VISITS, _MOST_SAMPLES, _WORK = 64, 25, 3000, 3e8


def network_operator(network: GraphNetwork, seed: int = 0, effort: float = 1.0) -> Transfer:
    """Its lag, in the unit of the dwells, is a tenth of the briefest, unless that takes too
    many."""
    graph, size = network.graph, len(network.graph.states)
    if not network.noise:
        return no_operator("no noise", 0.0)
    span = effort * min(_VISITS * graph.mean_dwell, affordable(network, _WORK) / _RUNS)
    samples = min(math.ceil(10 * span / min(graph.dwells)), _MOST_SAMPLES)
    runs = Runs(network, np.arange(_RUNS) % size, (seed, 0, 0), samples)
    runs.stride = math.ceil(span / samples / runs.dt)
    runs.go(runs.stride * samples)
    levels = np.moveaxis(of_states(graph, np.moveaxis(runs.activity, 1, 2)), 2, 1)
    levels = np.round(8 * levels) / 8  # or most cells would lie within one long stay
    lag = runs.stride * runs.dt
    return operator_of_runs(levels, 1, lag, 3 * lag, 0, size, landmarks=np.eye(size))


def of_states(graph: Graph, activity: Floats) -> Floats:
    """From (…, cells) to (…, states): a hidden cell counts half for each end of its edge."""
    own = np.eye(len(graph.states))
    return np.asarray(activity @ np.vstack([own, (own[graph.sources] + own[graph.targets]) / 2]))
