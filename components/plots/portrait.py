"""The phase portrait, in activity space."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Axis, Figure, Readout, Symbol
from components.plots.series import activity_top
from components.ui.words import number
from engine.arrays import Floats
from engine.dynamics.equilibria import Equilibrium
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.dynamics.simplex import corners, to_simplex
from engine.dynamics.thinning import spaced
from engine.models.base import System

SYMBOLS: dict[str, Symbol] = {
    "stable": "filled",
    "saddle": "half",
    "unstable": "hollow",
    "nonhyperbolic": "diamond",
}
_TICKS = 90


def phase_portrait(
    system: System,
    portrait: Portrait,
    run: Trajectory,
    names: Sequence[str],
    view: Literal["space", "simplex"] = "space",
    carried: bool = False,
) -> Figure:
    """`space` shows the first three activities, the first on top as in the simplex; `simplex`
    shows every node's share of the total. A run that is `carried` on is drawn as it plays."""
    states = np.reshape([each.state for each in portrait.equilibria], (-1, system.size))
    rests = system.activity(states)
    if view == "simplex":
        figure = simplex_figure(names)
    else:
        top = max(activity_top(run.activity), activity_top(rests) if len(rests) else 0)
        x, y, z = (Axis(name, (0, top)) for name in names[2::-1])
        figure = Figure(x, y, z)

    flatten = partial(flattened, view)
    if portrait.connections:
        gap = np.full((1, system.size), np.nan)
        paths = [system.activity(each.states) for each in portrait.connections]
        joined = np.concatenate([part for each in paths for part in (each[spaced(each, 30)], gap)])
        figure.line(*flatten(joined), color="series1", dash="dash", name="connection", arrows=True)
    if portrait.cycle:
        lap = system.activity(portrait.cycle.states)
        loop = flatten(lap[spaced(lap, 150)])
        figure.line(*loop, color="series0", width=6, opacity=0.35, name="cycle")
    figure.line(
        *flatten(run.activity),
        color="accent",
        width=1.5 if len(run.holders) < 40 else 0.9,
        opacity=0.75,
        name="run",
        arrows=not (portrait.connections or portrait.cycle or carried),
        clock=run.times,
    )
    if portrait.cycle:
        figure.line(*loop, color="ink", width=0, arrows=True)
        _add_ticks(figure, flatten(lap[np.linspace(0, len(lap) - 1, _TICKS, False).astype(int)]))
    elif not carried:
        times = np.linspace(0, run.times[-1], 2 * _TICKS)
        levels = [np.interp(times, run.times, each) for each in run.activity.T]
        _add_ticks(figure, flatten(np.column_stack(levels)))
    add_ghosts(figure, portrait, flatten(system.ghost_activity(portrait.ghosts)))
    _add_equilibria(figure, portrait, flatten(rests))
    return figure


def flattened(view: str, activity: Floats) -> Floats:
    """The coordinates in that view of `activity` (count, n)."""
    return (activity[:, 2::-1] if view == "space" else to_simplex(activity)).T


def _add_ticks(figure: Figure, places: Floats) -> None:
    figure.points(*places, color="ink", size=3.6, opacity=0.75, name="equal times")


def add_ghosts(figure: Figure, portrait: Portrait, places: Floats) -> None:
    felt = portrait.slows if portrait.cycle else np.ones(len(portrait.ghosts), bool)
    for chosen, name, size, opacity in ((felt, "ghost", 17, 0.6), (~felt, "distant ghost", 9, 0.3)):
        if chosen.any():
            roots = np.ascontiguousarray(portrait.ghosts[chosen, :6])
            hover = Readout(
                "ghost: a complex root at" + "\n{} + {}i" * roots.shape[1], roots.view(float)
            )
            at = places[:, chosen]
            figure.points(*at, symbol="ring", size=size, opacity=opacity, name=name, hover=hover)


def _add_equilibria(figure: Figure, portrait: Portrait, places: Floats) -> None:
    for kind, symbol in SYMBOLS.items():
        chosen = [k for k, each in enumerate(portrait.equilibria) if each.kind == kind]
        if chosen:
            hover = _readout([portrait.equilibria[k] for k in chosen])
            figure.points(*places[:, chosen], symbol=symbol, size=10, name=kind, hover=hover)
    sources = {portrait.equilibria[each.source].saddle_value for each in portrait.connections}
    values = sorted({number(value, 2) for value in sources if value is not None})
    if values:
        figure.note = "saddle value " + ", ".join(values[:4])


def simplex_figure(names: Sequence[str]) -> Figure:
    tips = corners(len(names))
    low, high = tips.min(axis=0) - 0.14, tips.max(axis=0) + 0.14
    across, up = (
        Axis(range=(low[0] - 0.4, high[0] + 0.4), hidden=True),
        Axis(range=(low[1], high[1]), hidden=True),
    )
    figure = Figure(across, up, equal=True)
    figure.line(*np.vstack([tips, tips[:1]]).T, color="line", width=1.0)
    for node, (name, tip) in enumerate(zip(names, tips, strict=True)):
        left = tip[0] < -0.1
        color, shift = state_color(name, node), (-14 if left else 14, 0)
        figure.label(
            *tip, text=name, color=color, shift=shift, align="right" if left else "left", bold=True
        )
    return figure


def _readout(alike: Sequence[Equilibrium]) -> Readout:
    n, saddles = len(alike[0].state), alike[0].kind == "saddle"
    template = f"{alike[0].kind} at ({', '.join(['{}'] * n)})\neigenvalues "
    template += ", ".join(["{} + {}i"] * n) + "\nsaddle value {} (dissipative above 1)" * saddles
    rows = [
        [*each.state, *each.eigenvalues.copy().view(float), *[each.saddle_value or 0.0] * saddles]
        for each in alike
    ]
    return Readout(template, rows)
