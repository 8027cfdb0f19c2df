"""The panels, lanes and downloads that every model's page has for its bifurcations."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

from components.plots import chart
from components.plots.colors import regime_color
from components.plots.diagram import diagram_marks
from components.ui.markup import Track
from components.ui.panels import Panel
from components.ui.words import REGIME_NAMES
from engine.dynamics.continuation.curves import Curves
from engine.dynamics.planes import Subspace
from engine.models.base import Model
from engine.parameters import Number, Values
from service.dynamics import bifurcations
from service.dynamics.answers import branches_csv, curves_csv, points_csv
from service.dynamics.bifurcations import plane_of
from service.web.endpoints import Download, Drawing, Lane

Subject: TypeAlias = Callable[[Values], tuple[Model, Values]]
"""From a page's values: its model, and the values under the model's own names."""

HOVER = Number("_hover", "", "", low=0, whole=True)
"""Set by the browser: the point of the diagram that the pointer is by."""
HOVERING = {HOVER.name: ["*"]}

DIAGRAM = Panel(
    "diagram",
    "Bifurcation diagram",
    help="Every branch of equilibria and of cycles along one parameter, the others held. Dashed is "
    "unstable. A cycle is drawn by its least and greatest value, and the dots past a fold are its "
    "ghost. Hover over a branch to see it in the portrait, and click a red point to go there. Drag "
    "the line to move the slider, and scroll or Shift-drag to zoom.",
)
PERIOD = Panel(
    "period",
    "Period of the cycle",
    help="Hover for each Floquet multiplier. The period grows without bound where a cycle ends: "
    "as 1/√δ at a SNIC, and only as ln(1/δ) on a saddle.",
)


def chart_lanes(
    subject: Subject, reads: Sequence[str], when: Mapping[str, Sequence[str]]
) -> list[Lane]:
    """The regimes, which show only `when`, and the curves over them."""

    def regimes(values: Values, rough: bool = False) -> Drawing:
        plane = plane_of(*subject(values))
        return {"chart": chart.regime_chart(plane, bifurcations.chart(plane, rough=rough))}

    def curves(values: Values, so_far: Curves | None = None, rough: bool = False) -> Drawing:
        plane = plane_of(*subject(values))
        return {"chart": chart.curve_layer(plane, so_far or bifurcations.curves(plane, rough))}

    axes = ["x", "y"]
    return [
        Lane(
            "chart",
            reads,
            ["chart"],
            regimes,
            sketch=partial(regimes, rough=True),
            but=axes,
            when=when,
        ),
        Lane(
            "curves",
            reads,
            ["chart"],
            curves,
            sketch=partial(curves, rough=True),
            but=axes,
            draw_partial=curves,
        ),
    ]


def track(name: str, model: Model, values: Values, rough: bool = False) -> Drawing:
    """What lies along the slider of `name`."""
    line = Subspace.along(model, model.own(values), name)
    marks = [] if rough else diagram_marks(bifurcations.diagram(line))
    stretches = [
        (each.low, each.high, regime_color(each.regime), REGIME_NAMES[each.regime])
        for each in bifurcations.stretches(line, [value for value, _ in marks], rough)
    ]
    return {f"track-{line.axes[0].field}": Track(stretches, marks)}


def bifurcation_downloads(along: Subject, across: Subject) -> list[Download]:
    """Of the diagram, whose subject is `along`, and of the chart."""
    return [
        Download("branches.csv", "Branches as CSV", "diagram", lambda v: branches_csv(*along(v))),
        Download("points.csv", "Special points as CSV", "diagram", lambda v: points_csv(*along(v))),
        Download("curves.csv", "Curves as CSV", "chart", lambda v: curves_csv(*across(v))),
    ]
