"""The chart of regimes over two parameters."""

import numpy as np
from scipy import ndimage

from components.plots.colors import regime_color
from components.plots.figure import Axis, Dash, Figure
from components.ui.words import REGIME_NAMES, number
from engine.dynamics.chart import RegimeMap
from engine.dynamics.continuation.curves import Curves
from engine.dynamics.metastability import Measure, ScoreMap
from engine.dynamics.planes import Plane
from engine.dynamics.regimes import REGIMES

_CURVES: dict[str, tuple[str, str, Dash]] = {
    "hopf": ("Hopf", "series6", "dash"),
    "fold": ("fold", "ink", "solid"),
    "pitchfork": ("pitchfork", "series2", "solid"),
    "snic": ("SNIC", "bad", "solid"),
    "heteroclinic": ("heteroclinic", "good", "dot"),
    "transcritical": ("transcritical", "series2", "dash"),
    "homoclinic": ("homoclinic", "good", "solid"),
    "cycle-fold": ("fold of cycles", "series1", "solid"),
    "period-doubling": ("period doubling", "reverse", "dot"),
}
_MEETINGS = {
    "cusp": "cusp",
    "bogdanov-takens": "Bogdanov–Takens",
    "bautin": "Bautin",
    "zero-hopf": "zero-Hopf",
}
_MEASURES = {"bouts": "authors' score", "stays": "time in long stays"}
_ROOM = 0.05
"""A region is labelled in place if it holds a disc of this radius, as a share of the chart."""


def chart_axes(plane: Plane, layer: int = 0) -> Figure:
    x, y = (Axis(each.label, (each.low, each.high)) for each in (plane.x, plane.y))
    figure = Figure(x, y, layer=layer)
    figure.follow(plane.x.field, plane.y.field)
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
    figure.note = "" if chart.complete else "Borders are rough: the budget ran out."
    return figure


def score_layer(plane: Plane, scores: ScoreMap, measure: Measure) -> Figure:
    figure = chart_axes(plane)
    x, y = (scores.x[0], scores.x[-1]), (scores.y[0], scores.y[-1])
    figure.image(x, y, scores.score, limits=(0, 1), name=_MEASURES[measure])
    if measure == "bouts" and scores.score.mean() < 0.03:
        figure.note = "Few runs pass: instant hand-overs make no bouts. Try long stays."
    return figure


def curve_layer(plane: Plane, found: Curves) -> Figure:
    figure = chart_axes(plane, layer=1)
    for curve in found.curves:
        name, color, dash = _CURVES[curve.kind]
        figure.line(*curve.points.T, color=color, dash=dash, width=1.8, name=name)
    for meeting in found.meetings:
        name = _MEETINGS.get(meeting.kind, "")
        what = name or " meets ".join(_CURVES[kind][0] for kind in meeting.kinds)
        hover = [f"{what}\nat ({', '.join(number(value, 6) for value in meeting.point)})"]
        at, legend = meeting.point[:, None], "" if name else "curves meet"
        figure.points(*at, symbol="diamond", size=9 if name else 6, name=legend, hover=hover)
        if name:
            right = meeting.point[0] > plane.low[0] + 0.7 * plane.span[0]
            shift = (
                -8 if right else 8,
                -9 if meeting.point[1] > plane.low[1] + 0.9 * plane.span[1] else 9,
            )
            figure.label(
                *meeting.point,
                text=name,
                shift=shift,
                align="right" if right else "left",
                bold=True,
            )
    figure.note = "" if found.complete else "The budget cut some curves short."
    return figure
