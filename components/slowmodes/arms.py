"""The clusters in eigenvector space, with their hub and arms."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure
from engine.arrays import Floats
from engine.slowmodes.modes import Modes

_AXES = ("φ₂", "φ₃", "φ₄")


def arms_figure(modes: Modes, names: Sequence[str], view: str = "auto") -> Figure:
    """M basins span M − 1 dimensions, so the automatic view is 3-D from four basins up."""
    size = 3 if view == "space" or (view == "auto" and modes.basins > 3) else 2
    visited = np.flatnonzero(modes.stationary > 0)
    order = visited[np.argsort(-modes.stationary[visited])]
    shares, points = modes.stationary[order], modes.points[order, :size]
    across, up, *depth = (Axis(label) for label in _AXES[:size])
    figure = Figure(across, up, *depth)
    colors = [series_color(each) for each in range(modes.basins)]
    hover = [
        f"cluster {cluster}, {share:.2%} of the time\n"
        f"χ = {modes.memberships[cluster].max():.2f} in {names[basin]}"
        for cluster, share, basin in zip(order, shares, modes.basin[order], strict=True)
    ]
    largest = float(np.clip(190 / np.sqrt(len(order)), 6, 13))
    figure.points(
        *points.T,
        color=colors,
        mix=modes.memberships[order].clip(0),
        size=2.5 + (largest - 2.5) * np.sqrt(shares / shares.max()),
        opacity=0.7,
        hover=hover,
    )
    if modes.basins == 1:
        return figure
    hub, arms = (each[..., :size] for each in modes.hub_and_arms)
    for name, color, arm in zip(names, colors, arms, strict=True):
        figure.arrow(hub, hub + arm, width=1.8)
        figure.points(*[[np.nan]] * size, color=color, name=name)
        if size == 2:
            _name_arm(figure, name, hub + 0.6 * arm, arm)
    figure.points(*hub[:, None], symbol="diamond", size=9, name="hub", hover=["hub"])
    return figure


def _name_arm(figure: Figure, name: str, at: Floats, arm: Floats) -> None:
    """Above a level arm, and beside a steep one, clear of the line."""
    if abs(arm[1]) < 0.3 * abs(arm[0]):
        figure.label(*at, text=name, shift=(0, 12), bold=True)
    else:
        shift = -6 * np.sign(arm[0]), 8 * np.sign(arm[1])
        figure.label(
            *at, text=name, shift=shift, align="right" if arm[0] > 0 else "left", bold=True
        )
