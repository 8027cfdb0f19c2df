"""The phase portrait, in activity space."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from components.colors import state_color
from components.figure import Axis, Figure, Symbol
from components.series import activity_top
from components.words import complex_number, number
from engine.arrays import Complexes, Floats
from engine.dynamics.equilibria import Equilibrium
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.dynamics.simplex import corners, to_simplex
from engine.models.base import System

SYMBOLS: dict[str, Symbol] = {
    "stable": "filled",
    "saddle": "half",
    "unstable": "hollow",
    "nonhyperbolic": "diamond",
}


def phase_portrait(
    system: System,
    portrait: Portrait,
    run: Trajectory,
    names: Sequence[str],
    view: Literal["space", "simplex"] = "space",
) -> Figure:
    """`space` shows the first three activities; `simplex` shows every node's share of the total."""
    figure = _space(names, run) if view == "space" else simplex_figure(names)

    def flatten(activity: Floats) -> Floats:
        return activity[:, :3] if view == "space" else to_simplex(activity)

    def place(states: Floats) -> Floats:
        return flatten(system.activity(states)).T

    path = flatten(run.activity).T
    figure.line(*path, color="accent", width=1.0, opacity=0.6, clock=float(run.times[-1]))
    if portrait.connections:
        gap = np.full((1, system.size), np.nan)
        joined = np.concatenate(
            [part for each in portrait.connections for part in (each.states, gap)]
        )
        figure.line(*place(joined), color="series1", width=1.5, dash="dash", name="connection")
    if portrait.cycle:
        figure.line(*place(portrait.cycle.states), color="series0", width=2.4, name="cycle")
    if len(portrait.ghosts):
        hover = [_ghost_text(root) for root in portrait.ghosts]
        where = flatten(system.ghost_activity(portrait.ghosts)).T
        figure.points(*where, symbol="ring", size=15, opacity=0.5, name="ghost", hover=hover)
    if portrait.equilibria:
        places = place(np.array([each.state for each in portrait.equilibria]))
        _add_equilibria(figure, portrait, places)
    return figure


def _add_equilibria(figure: Figure, portrait: Portrait, places: Floats) -> None:
    for kind, symbol in SYMBOLS.items():
        chosen = [k for k, each in enumerate(portrait.equilibria) if each.kind == kind]
        if chosen:
            hover = [_equilibrium_text(portrait.equilibria[k]) for k in chosen]
            figure.points(*places[:, chosen], symbol=symbol, size=10, name=kind, hover=hover)
    sources = {portrait.equilibria[each.source].saddle_value for each in portrait.connections}
    values = sorted({number(value, 2) for value in sources if value is not None})
    if values:
        figure.note = "saddle value " + ", ".join(values[:4])


def _space(names: Sequence[str], run: Trajectory) -> Figure:
    x, y, z = (Axis(name, (0, activity_top(run))) for name in names[:3])
    return Figure(x, y, z)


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


def _equilibrium_text(equilibrium: Equilibrium) -> str:
    lines = [
        f"{equilibrium.kind} at ({', '.join(map(number, equilibrium.state.tolist()))})",
        "eigenvalues " + ", ".join(map(complex_number, equilibrium.eigenvalues.tolist())),
    ]
    if equilibrium.saddle_value is not None:
        effect = " (dissipative)" if equilibrium.saddle_value > 1 else ""
        lines.append(f"saddle value {number(equilibrium.saddle_value)}{effect}")
    return "\n".join(lines)


def _ghost_text(root: Complexes) -> str:
    return "ghost: a complex root at\n" + "\n".join(map(complex_number, root.tolist()))
