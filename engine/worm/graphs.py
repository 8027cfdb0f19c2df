"""The worm's four states as a full graph, with every step back that it takes."""

import numpy as np

from engine.networks.ethogram import Statistics
from engine.networks.graph import Graph
from engine.worm.states import STATES

_RAREST = 0.005


def worm_graph(target: Statistics) -> Graph:
    shares = np.where((target.branching >= _RAREST) & ~np.eye(4, dtype=bool), target.branching, 0)
    edges = tuple((i, j) for i, j in np.argwhere(shares).tolist())
    shares /= shares.sum(axis=1, keepdims=True).clip(1e-300)
    return Graph(
        STATES, edges, tuple(shares[shares > 0].tolist()), tuple(target.mean.tolist())
    ).check()
