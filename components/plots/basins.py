"""Basins of attraction on a slice."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import state_color
from components.plots.figure import Figure
from components.plots.portrait import simplex_figure
from components.ui.markup import Element, reason
from engine.arrays import Floats
from engine.dynamics.basins import OUTSIDE, UNRESOLVED, BasinSlice
from engine.dynamics.dwells import dominant
from engine.dynamics.simplex import to_simplex
from engine.dynamics.thinning import spaced
from engine.models.base import System


def add_basins(figure: Figure, basins: BasinSlice, looks: Sequence[tuple[str, str]]) -> Figure:
    """Paint the slice on `figure`. `looks` has a (colour, name) for each attractor."""
    classes = [*looks, ("regime-unresolved", "unresolved")]
    fates = np.where(basins.fates == UNRESOLVED, len(looks), basins.fates)
    x, y = (basins.x[0], basins.x[-1]), (basins.y[0], basins.y[-1])
    figure.image(x, y, np.where(fates == OUTSIDE, np.nan, fates), classes=classes, opacity=0.45)
    inside = fates[fates != OUTSIDE]
    for index, count in enumerate(np.bincount(inside, minlength=len(classes))):
        color, name = classes[index]
        if index < len(looks) or count > 0.005 * len(inside):
            figure.shape([], [], color=color, opacity=0.6, name=f"{name} {count / len(inside):.0%}")
    for chosen, name, color in (
        (basins.saddles >= 0, "stable manifold of a saddle", "ink"),
        (basins.saddles < 0, "other border", "muted"),
    ):
        if chosen.any():
            pieces = basins.borders[chosen]
            named = name if chosen.mean() > 0.1 else ""
            figure.segments(pieces[:, 0], pieces[:, 1], color=color, width=1.3, name=named)
    return figure


def simplex_basins(
    system: System, basins: BasinSlice, orbits: Sequence[Floats], names: Sequence[str]
) -> Figure | Element:
    """`orbits` are the activities along some runs without noise that start on the slice."""
    if not basins.attractors:
        return reason("No attractor here", "At a bifurcation, orbits need not settle anywhere.")
    figure = add_basins(simplex_figure(names), basins, _looks(system, basins, names))
    gap = np.full((1, 2), np.nan)
    paths = [part for each in orbits for part in (to_simplex(each[spaced(each, 70)]), gap)]
    figure.line(*np.concatenate(paths).T, width=0.8, opacity=0.6, name="orbits", arrows=True)
    if len(basins.attractors) == 1:
        figure.note = "One attractor takes every start."
    return figure


def _looks(system: System, basins: BasinSlice, names: Sequence[str]) -> list[tuple[str, str]]:
    """Colours that depend on what an attractor is, so that they hold as parameters move."""
    looks: list[tuple[str, str]] = []
    for attractor in basins.attractors:
        activity = system.activity(attractor.states[0])
        node, weakest = dominant(activity), int(np.argmin(activity))
        if attractor.kind != "equilibrium":
            looks.append(("series0" if attractor.kind == "cycle" else "series2", attractor.kind))
        elif node >= 0:
            looks.append((state_color(names[node], node), names[node]))
        elif np.ptp(activity) < 1e-3:
            looks.append(("series7", "balanced"))
        else:
            looks.append((f"series{(3, 4, 6)[weakest % 3]}", f"{names[weakest]} off"))
    return looks
