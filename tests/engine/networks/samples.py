import numpy as np

from engine.networks.graph import Graph, parse_graph

WORM = parse_graph(
    "F>X:0.963,F>Y,X>F:0.481,X>R,R>X:0.049,R>Y,Y>F,Y>R:0.082", "F:5.329,X:0.441,R:1.945,Y:0.208"
)


def random_graph(size, seed):
    """A shuffled ring and as many arrows again, with dwells within a factor of 5."""
    rng = np.random.default_rng(seed)
    ring = rng.permutation(size).tolist()
    edges = set(zip(ring, ring[1:] + ring[:1], strict=True))
    while len(edges) < min(2 * size + 2, size * (size - 1)):
        edges.add(tuple(rng.choice(size, 2, replace=False).tolist()))
    edges, weights = sorted(edges), rng.uniform(0.15, 1, len(edges))
    sources = np.array(edges)[:, 0]
    shares = weights / np.bincount(sources, weights)[sources]
    dwells = 5 ** rng.random(size)
    names = tuple(f"s{k}" for k in range(size))
    return Graph(names, tuple(edges), tuple(shares.tolist()), tuple(dwells.tolist())).check()


def long_enough(graph, visits):
    """For the rarest state to be visited so often."""
    return visits * graph.mean_dwell / graph.visit_shares.min()


def misses(graph, walk):
    """The largest relative miss of a dwell, and of a share in points; and the least used share."""
    seen = walk.statistics()
    dwell, share = np.abs(seen.mean / graph.dwells - 1), np.abs(seen.branching - graph.branching)
    return dwell.max(), 100 * share.max(), seen.branching[graph.sources, graph.targets].min()
