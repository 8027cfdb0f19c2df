"""The command circuit's basins, and how they vanish as synapses weaken."""

from collections.abc import Mapping

import numpy as np

from components.circuit.motifs import fold_diagram, paint_basins
from components.circuit.words import attractor_colors, color_of, fixed
from components.plots.figure import Axis, Figure
from components.ui.markup import Element, reason, sentence
from engine.circuit.command import DRIVE, CommandCircuit
from engine.circuit.roles import STARTS
from engine.circuit.sleep import Sleep
from engine.circuit.slices import CommandSlice


def slice_figure(circuit: CommandCircuit, found: CommandSlice) -> Figure | Element:
    if not circuit.attractors:
        return reason("No stable state", "Every fixed point that was found repels.")
    basins, colors = found.basins, attractor_colors(circuit.attractors)
    x, y = (
        Axis(f"starting potential of {' '.join(pairs)}", (grid[0], grid[-1]))
        for pairs, grid in zip(found.pairs, (basins.x, basins.y), strict=True)
    )
    looks = [(color, each.label) for color, each in zip(colors, circuit.attractors, strict=True)]
    figure = paint_basins(Figure(x, y), basins, looks)
    for index, (_, label) in enumerate(looks):
        cells = np.argwhere(basins.fates == index)
        if len(cells) > 0.02 * basins.fates.size:
            row, column = cells[np.abs(cells - np.median(cells, axis=0)).sum(axis=1).argmin()]
            figure.label(basins.x[column], basins.y[row], text=label, bold=True)
    return figure


def share_figure(shares: Mapping[str, float]) -> Figure:
    rows = {-float(row): label for row, label in enumerate(shares)}
    across = Axis(f"share of {STARTS:,} random starts (%)", (0, 110))
    figure = Figure(across, Axis("", (0.4 - len(rows), 0.6), ticks=rows))
    for row, (label, share) in enumerate(shares.items()):
        color = "regime-unresolved" if label == "unresolved" else color_of(label.split()[0])
        figure.boxes(0, 100 * share, -row - 0.32, -row + 0.32, color=color)
        figure.label(100 * share, -row, text=f"{share:.0%}", shift=(5, 0), align="left")
    return figure


def sleep_figure(sleep: Sleep) -> Figure:
    figure = fold_diagram(
        sleep.diagram, lambda states: states @ DRIVE, "synaptic strength", "potential of AVB − AVA"
    )
    for name, points in sleep.stable.items():
        strength, height = points[np.abs(points[:, 0] - (0.3 if name == "rest" else 1.7)).argmin()]
        shift = (-16, -15 if name == "reverse" else 13)
        figure.label(strength, height, text=name, color=color_of(name), shift=shift, bold=True)
    return figure


def sleep_sentence(sleep: Sleep, circuit: CommandCircuit) -> Element:
    fates = [
        f"{name} is never stable" if least is None else f"{name} vanishes below {fixed(least)}"
        for name, least in sleep.weakest.items()
    ]
    names = {each.name for each in circuit.attractors}
    if names == {"rest"}:
        return sentence("Asleep", f"Only rest is left: {' and '.join(fates)}.", color="pause")
    return sentence("Awake", f"As synaptic strength falls, {' and '.join(fates)}.")
