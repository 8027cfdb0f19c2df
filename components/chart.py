"""The chart of regimes over two parameters."""

import numpy as np
from scipy import ndimage

from components.colors import regime_color
from components.figure import Axis, Figure
from components.words import REGIME_NAMES
from engine.dynamics.chart import RegimeMap
from engine.dynamics.planes import Plane
from engine.dynamics.regimes import REGIMES

_ROOM = 0.05
"""A region is labelled in place if it holds a disc of this radius, as a share of the chart."""


def chart_axes(plane: Plane, layer: int = 0) -> Figure:
    x, y = (Axis(each.label, (each.low, each.high)) for each in (plane.x, plane.y))
    figure = Figure(x, y, layer=layer)
    figure.follow(plane.x.name, plane.y.name)
    return figure


def regime_chart(plane: Plane, chart: RegimeMap) -> Figure:
    figure = chart_axes(plane)
    classes = [(regime_color(regime), REGIME_NAMES[regime]) for regime in REGIMES]
    figure.image(
        (chart.x[0], chart.x[-1]), (chart.y[0], chart.y[-1]), chart.regimes, classes=classes
    )
    for index in np.unique(chart.regimes):
        color, name = classes[index]
        # Words are wide, so room across counts for less than room up and down.
        inside = np.pad(chart.regimes == index, 1)
        depth = ndimage.distance_transform_edt(inside, sampling=(1, 0.6))[1:-1, 1:-1]
        regions, count = ndimage.label(depth > _ROOM * len(chart.x))
        for row, column in ndimage.maximum_position(depth, regions, range(1, count + 1)):
            figure.label(chart.x[column], chart.y[row], text=name.replace(" + ", " +\n"))
        if count == 0 and inside.mean() > 0.002:
            figure.shape([], [], color=color, opacity=1, name=name)
    return figure
