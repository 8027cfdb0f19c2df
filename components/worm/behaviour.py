"""A stretch of behaviour: activity, ethogram, the crawling worm and the phase portrait."""

from typing import Literal

import numpy as np

from components.networks import walking
from components.plots.crawler import crawler
from components.plots.figure import Axis, Figure
from components.plots.portrait import SYMBOLS, phase_portrait, simplex_figure
from components.plots.series import time_series
from components.ui.markup import Widget
from components.worm.words import COLORS, NAMES
from engine.arrays import Floats
from engine.dynamics.integrate import Trajectory
from engine.dynamics.simplex import corners, to_simplex
from engine.networks.ethogram import Ethogram
from engine.networks.network import GraphNetwork
from engine.worm.markov import CLUSTERS
from engine.worm.mechanisms import Network, Skeleton
from engine.worm.states import STATES, F, R

_TIME = "time (s)"
_SPEEDS = np.array([0.5, 0.0, -0.6, 0.0])
"""Of the body wave in each state, in cycles a second. For the eye only: no model gives these."""
_REAL_TIME = 120.0
"""Seconds. A longer window plays faster."""


def activity(model: str, ethogram: Ethogram, run: Trajectory | None) -> Figure:
    if run is None:
        times = walking.sample_times(ethogram)
        return _clusters(times, CLUSTERS[ethogram.at(times)])
    if run.activity.shape[1] < len(STATES):
        return _clusters(run.times, run.activity)
    label = "activity x²" if model.startswith("glv") else "activity s(y)"
    return time_series(run, STATES, label, time_label=_TIME)


def ethogram_figure(ethogram: Ethogram) -> Figure:
    return walking.ethogram_figure(ethogram, NAMES, COLORS, _TIME)


def crawling(ethogram: Ethogram) -> Widget:
    states = ethogram.at(walking.sample_times(ethogram))
    legend = list(zip(NAMES, COLORS, strict=True))
    return crawler(ethogram.end, _SPEEDS[states], states, legend, longest=_REAL_TIME)


def portrait(
    network: Network, skeleton: Skeleton, run: Trajectory, view: Literal["space", "simplex"]
) -> Figure:
    if network.mechanism.is_ring:
        return phase_portrait(network.system, skeleton.portrait, run, STATES, view)
    figure = Figure(Axis("forward cluster y"), Axis("reverse cluster y"), equal=True)
    figure.line(*run.states.T, color="accent", width=0.7, opacity=0.35, clock=float(run.times[-1]))
    for kind, symbol in SYMBOLS.items():
        states = [each.state for each in skeleton.portrait.equilibria if each.kind == kind]
        if states:
            figure.points(*np.transpose(states), symbol=symbol, size=10, name=kind)
    for name, color, on in zip(STATES, COLORS, CLUSTERS, strict=True):
        figure.label(*(0.5 + 1.3 * (on - 0.5) * [1.3, 0.7]), text=name, color=color, bold=True)
    return figure


def graph_portrait(network: GraphNetwork, run: Trajectory) -> Figure:
    """Each state's corner shows what holds it."""
    figure, tips = simplex_figure(STATES), corners(len(STATES))
    path = to_simplex(run.states.clip(1e-12))
    figure.line(*path.T, color="accent", width=1.5, opacity=0.75, name="run", clock=run.times)
    for kind in dict.fromkeys(network.holds_by):
        own = tips[np.equal(network.holds_by, kind)]
        symbol = {**SYMBOLS, "ghost": "ring"}.get(kind, "hollow")
        figure.points(*own.T, symbol=symbol, size=17 if kind == "ghost" else 10, name=kind)
    return figure


def _clusters(times: Floats, levels: Floats) -> Figure:
    """The forward cluster above the reverse one."""
    ticks = {0.0: "off", 1.0: "R on", 1.5: "off", 2.5: "F on"}
    end = float(times[-1])
    figure = Figure(Axis(_TIME, (0, end)), Axis("cluster activity", (-0.15, 2.65), ticks=ticks))
    figure.line(times, 1.5 + levels[:, 0], color=COLORS[F], name="forward cluster", clock=end)
    figure.line(times, levels[:, 1], color=COLORS[R], name="reverse cluster", clock=end)
    return figure
