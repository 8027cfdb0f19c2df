"""Each animal's occupancies and arm directions, and the basins on a map of the frames."""

from collections.abc import Sequence

import numpy as np

from components.plots.colors import series_color
from components.plots.figure import Axis, Figure, Symbol
from components.ui.markup import Element, reason
from engine.arrays import Floats
from engine.slowmodes.maps import Enrichment

_SYMBOLS: tuple[Symbol, ...] = ("filled", "square", "triangle", "diamond")
_MOST_NAMED = 14


def occupancy_bars(shares: Floats, animals: Sequence[str], names: Sequence[str]) -> Figure:
    figure = Figure(Axis("share of frames", (0, 1)), _animal_axis(animals))
    rows, rights = np.arange(1, len(animals) + 1), shares.cumsum(axis=1)
    for basin, name in enumerate(names):
        right, color = rights[:, basin], series_color(basin)
        figure.boxes(
            right - shares[:, basin], right, rows - 0.4, rows + 0.4, color=color, name=name
        )
    return figure


def arm_directions(
    cosines: Floats, animals: Sequence[str], names: Sequence[str]
) -> Figure | Element:
    if len(animals) == 1:
        return reason("One animal", "With several, each one's own arms are compared with these.")
    if np.isnan(cosines).all():
        return reason("No animal has these basins alone", "Each has too few transitions.")
    note = f"Median {np.nanmedian(cosines):.2f}."
    across = Axis("cosine to the pooled arm", (float(np.nanmin(cosines, initial=0)) - 0.03, 1.03))
    figure = Figure(across, _animal_axis(animals), note=note)
    for basin, name in enumerate(names):
        rows = np.arange(1, len(animals) + 1) + 0.4 * (basin / (len(names) - 1) - 0.5)
        symbol, color = _SYMBOLS[basin % len(_SYMBOLS)], series_color(basin)
        figure.points(cosines[:, basin], rows, color=color, symbol=symbol, size=7, name=name)
    return figure


def enrichment_map(found: Enrichment, axes: Sequence[str], name: str, basin: int) -> Figure:
    figure = Figure(Axis(axes[0]), Axis(axes[1]))
    values = found.values[basin]
    reach = float(np.nanmax(np.abs(values), initial=0.01))
    x, y = (found.x[0], found.x[-1]), (found.y[0], found.y[-1])
    label = f"enrichment in {name}"
    figure.image(x, y, values, scale="diverging", limits=(-reach, reach), name=label)
    return figure


def _animal_axis(animals: Sequence[str]) -> Axis:
    span = len(animals) + 0.6, 0.4  # the first on top
    if len(animals) > _MOST_NAMED:
        return Axis("animal", span)
    short = [each if len(each) <= 20 else f"{each[:8]}…{each[-11:]}" for each in animals]
    return Axis("", span, ticks=dict(enumerate(short, 1)))
