"""A stretch of a walk: the graph that lights up, the activities and the ethogram."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Figure, pack
from components.plots.series import time_series
from components.ui.markup import Widget
from engine.arrays import Floats
from engine.dynamics.integrate import Trajectory
from engine.dynamics.thinning import spaced
from engine.networks.ethogram import Ethogram
from engine.networks.graph import Graph
from engine.networks.network import GraphNetwork
from engine.networks.runs import Excerpt

SAMPLES = 2001


def colors_of(states: Sequence[str]) -> list[str]:
    return [state_color(name, index) for index, name in enumerate(states)]


def short(name: str, most: int = 11) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def graph_widget(graph: Graph, run: Excerpt | None = None) -> Widget:
    """`assets/js/widgets/graph.js` draws it, and lets the user edit it."""
    data = {
        "states": graph.states,
        "colors": colors_of(graph.states),
        "dwells": graph.dwells,
        "edges": [(*edge, share) for edge, share in zip(graph.edges, graph.shares, strict=True)],
    }
    if run is None:
        return Widget("graph", data)
    walk = {"times": pack(run.ethogram.times), "states": pack(run.ethogram.states)}
    return Widget("graph", {**data, "walk": {**walk, "end": run.ethogram.end}})


def trajectory(run: Excerpt, size: int) -> Trajectory:
    """Of the state cells."""
    kept = spaced(run.activity[:, :size], 2400 // size, by_time=0.4)
    levels, times = run.activity[kept, :size], np.append(run.times[kept][:-1], run.ethogram.end)
    return Trajectory(times, levels, levels, run.ethogram.times, run.ethogram.states)


def activities(network: GraphNetwork, run: Excerpt, time: str = "time") -> Figure:
    states = network.graph.states
    label = "activity x²" if network.mechanism.glv else "activity s(y)"
    return time_series(trajectory(run, len(states)), states, label, time_label=time)


def ethogram_figure(
    ethogram: Ethogram, names: Sequence[str], colors: Sequence[str], time: str = "time"
) -> Figure:
    rows = {-float(state): short(name) for state, name in enumerate(names)}
    crowded = len(names) > 6  # then the bouts carry the names, and the axis none
    up = Axis("", (0.4 - len(names), 0.6 + 2 * crowded), ticks={} if crowded else rows)
    figure = Figure(Axis(time, (0, ethogram.end)), up)
    times = sample_times(ethogram)
    states = ethogram.at(times)
    if len(ethogram.times) > SAMPLES:
        ethogram = Ethogram.of(times, states, ethogram.end)
    until = np.append(ethogram.times[1:], ethogram.end)
    changes = np.r_[0, np.flatnonzero(np.diff(states))[:, None].repeat(2, 1).ravel(), -1]
    changes[2:-1:2] += 1
    corners = times[changes], -states[changes]
    figure.line(*corners, color="muted", width=0.6, opacity=0.5, clock=corners[0])
    for state in np.unique(ethogram.states):
        held = ethogram.states == state
        edges = ethogram.times[held], until[held], -state - 0.36, -state + 0.36
        figure.boxes(*edges, color=colors[state], opacity=1)
        if crowded:
            figure.label(
                edges[0][0], -state, text=short(names[state], 5), shift=(3, 9), align="left"
            )
    return figure


def sample_times(ethogram: Ethogram) -> Floats:
    return np.linspace(0, ethogram.end, SAMPLES)
