"""A network as JSON, and as typed equations."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from engine.checks import positive, within
from engine.errors import InputError
from engine.networks.graph import Graph
from engine.networks.mechanisms import BIAS, GAIN, MECHANISMS, THRESHOLD
from engine.networks.network import GraphNetwork
from engine.saved import saved_json

VERSION = 1


def network_document(network: GraphNetwork) -> dict[str, Any]:
    graph = network.graph
    edges = zip(graph.edges, graph.shares, network.distances, strict=True)
    return {
        "version": VERSION,
        "mechanism": network.model,
        "dwells": dict(zip(graph.states, graph.dwells, strict=True)),
        "edges": [
            {"from": graph.states[i], "to": graph.states[j], "share": share, "distance": distance}
            for (i, j), share, distance in edges
        ],
        "noise": network.noise,
        "step": network.step,
        "tau": network.tau,
    }


def network_from(saved: Mapping[str, Any]) -> GraphNetwork:
    states, edges = tuple(saved["dwells"]), saved["edges"]
    shares, distances = (tuple(each[key] for each in edges) for key in ("share", "distance"))
    positive("A dwell, a share or tau", [*saved["dwells"].values(), *shares, saved["tau"]])
    within("A distance or the noise", [*distances, saved["noise"]], -100, 100)
    ends = tuple((states.index(each["from"]), states.index(each["to"])) for each in edges)
    if len(set(ends)) < len(ends) or any(i == j for i, j in ends):
        raise InputError("The network has an arrow twice, or one from a state to itself.")
    graph, model = Graph(states, ends, shares, tuple(saved["dwells"].values())), saved["mechanism"]
    within("The briefest dwell over tau", min(graph.dwells) / saved["tau"], 5, 1000)
    within("The step", saved["step"], 1e-4, MECHANISMS[model].step * 2)
    return GraphNetwork(
        graph.check(), model, distances, saved["noise"], saved["step"], saved["tau"]
    )


def save_network(network: GraphNetwork, path: str | Path) -> None:
    """Write a designed `network` to `path` as JSON, as the page's download does."""
    try:
        Path(path).write_text(json.dumps(network_document(network), indent=2) + "\n", "utf-8")
    except OSError as error:
        raise InputError(f"“{path}” cannot be written: {error.strerror}.") from None


def load_network(path: str | Path) -> GraphNetwork:
    """The network in the file at `path`, from `save_network` or the page's download."""
    with saved_json(path, "a network", VERSION) as saved:
        return network_from(saved)


def network_equations(network: GraphNetwork) -> str:
    """As /equations and XPPAUT read them. States are numbered, since their names may be any
    text."""
    graph, size, glv = network.graph, len(network.graph.states), network.mechanism.glv
    pairs = [f"{i + 1}_{j + 1}" for i, j in graph.edges]
    cells = [*(f"x{i + 1}" for i in range(size)), *(f"e{pair}" for pair in pairs)]
    level = [f"{cell}^2" if glv else f"s({cell})" for cell in cells]
    names = (f"x{i + 1}: {name}" for i, name in enumerate(graph.states))
    lines = [
        f"# {network.mechanism.title}. One unit of time is {network.tau:.6g} of the dwells' unit.",
        f"# {', '.join(names)}. Each e is the hidden cell of an arrow.",
        *[f"s(y)=1/(1+exp(-{GAIN:g}*(y-{THRESHOLD:g})))"] * (not glv),
        "all=" + "+".join(level if glv else level[:size]),
    ]
    for a, (cell, sigma) in enumerate(zip(cells, network.sigmas, strict=True)):
        into, out = (size + np.flatnonzero(ends == a) for ends in (graph.targets, graph.sources))
        if a >= size:
            drive = f"+({2 if glv else 1}+k{pairs[a - size]})*{level[graph.sources[a - size]]}"
        elif glv:
            drive = "".join(f"+3*{level[e]}" for e in into)
        else:
            drive = "".join([*(f"+{level[e]}" for e in into), *(f"-{level[e]}" for e in out)])
        own = f"{BIAS:g}+2*" if a < size else ""
        rate = (
            f"{cell}*(1-3*all+2*{level[a]}{drive})" if glv else f"{own}{level[a]}-{cell}-all{drive}"
        )
        lines += [f"{cell}'={rate}+noisy*{sigma:.6g}*n{a + 1}"]
    lines += [
        "par noisy=1",
        *(f"par k{p}={k!r}" for p, k in zip(pairs, network.parameters, strict=True)),
    ]
    lines += [f"wiener n{a + 1}" for a in range(len(cells))]
    lines += [f"init {cell}={x:g}" for cell, x in zip(cells, network.starts[0], strict=True)]
    total = 3 * size * graph.mean_dwell / network.tau
    return "\n".join(
        [*lines, f"@ total={total:.0f},dt={network.step:g},meth=euler,maxstor=1000000", ""]
    )
