"""A model's dwells and branching, beside the target's."""

from collections.abc import Mapping

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure, Symbol
from components.ui.words import number
from components.worm.words import COLORS, NAMES, TITLES
from engine.networks.ethogram import Statistics
from engine.worm.states import STATES, F, X

_CORNERS = np.array([-1 + 1j, 1 + 1j, 1 - 1j, -1 - 1j])
_RAREST = 0.005
"""A share of branching below this gets no arrow."""
_SYMBOLS: tuple[Symbol, ...] = ("square", "triangle", "filled", "diamond", "half", "cross")


def mean_dwells(seen: Statistics, target: Statistics, source: str) -> Figure:
    both = np.append(seen.mean, target.mean)
    low, high = 10 ** np.floor(np.log10(np.nanmin(both) / 1.6)), 2.6 * np.nanmax(both)
    states = Axis("", (-0.55, 3.55), ticks=dict(enumerate(NAMES)))
    figure = Figure(states, Axis("mean dwell (s)", (low, high), log=True))
    for state in np.flatnonzero(seen.visits):
        mean = seen.mean[state]
        figure.boxes(state - 0.36, state + 0.02, low, mean, color=COLORS[state])
        figure.label(state - 0.17, mean, text=number(mean), shift=(0, 12))
    figure.boxes([], [], [], [], color="muted", name="model")
    for statistics, across in ((seen, np.arange(4) - 0.17), (target, np.arange(4) + 0.17)):
        ends = [(statistics.mean + sign * statistics.error).clip(low) for sign in (-1, 1)]
        figure.segments(*(np.column_stack([across, end]) for end in ends), width=1.2)
        for end in ends:
            caps = (np.column_stack([across + side, end]) for side in (-0.07, 0.07))
            figure.segments(*caps, width=1.2)
    figure.points(across, target.mean, symbol="filled", size=5, name=f"{source} ± standard error")
    for at, mean, foot in zip(across, target.mean, np.fmin(ends[0], target.mean), strict=True):
        figure.label(at + 0.08, foot, text=number(mean), color="muted", shift=(0, -12))
    return figure


def transition_graphs(seen: Statistics, target: Statistics, source: str) -> Figure:
    across, up = Axis(range=(-4.3, 4.3), hidden=True), Axis(range=(-1.75, 2.2), hidden=True)
    figure = Figure(across, up, equal=True)
    for statistics, title, centre in ((seen, "model", -2.2), (target, source, 2.2)):
        figure.label(centre, 1.95, text=title, bold=True)
        nodes = centre + 1.15 * _CORNERS
        for origin, end in np.argwhere(statistics.branching >= _RAREST):
            share, ahead = statistics.branching[origin, end], nodes[end] - nodes[origin]
            ahead /= abs(ahead)
            aside = 0.12j * ahead
            tail, tip = nodes[origin] + 0.42 * ahead + aside, nodes[end] - 0.42 * ahead + aside
            pieces = [tail.real, tail.imag], [tip.real, tip.imag]
            figure.arrow(*pieces, color=COLORS[origin], width=0.8 + 2.4 * share)
            middle = (tail + tip) / 2 + aside * (2.1 + 1.2 * abs(ahead.imag))
            figure.label(middle.real, middle.imag, text=f"{share:.0%}")
        for node, state, color in zip(nodes, STATES, COLORS, strict=True):
            figure.points([node.real], [node.imag], color=color, size=27, opacity=0.35)
            figure.label(node.real, node.imag, text=state, bold=True)
    return figure


def fingerprints(found: Mapping[str, Statistics], target: Statistics, source: str) -> Figure:
    """The spread of dwells and the branching, for every model."""
    spread = Axis("spread of forward runs (CV)", (-0.03, None))
    figure = Figure(spread, Axis("X returns to F (%)", (-8, 104)))
    here = [target.cv[F]], [100 * target.branching[X, F]]
    figure.points(*here, symbol="hollow", size=24, name=source)
    for index, (model, seen) in enumerate(found.items()):
        here = [seen.cv[F]], [100 * seen.branching[X, F]]
        color, title = series_color(index), TITLES[model]
        figure.points(
            *here, color=color, symbol=_SYMBOLS[index], size=11, name=title, hover=[title]
        )
    return figure
