"""What each lane of a model's page draws."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from components.plots import chart, ghosts
from components.plots.arms import operator_arms
from components.plots.basins import simplex_basins
from components.plots.colors import regime_color
from components.plots.diagram import diagram_figure, diagram_marks, period_figure
from components.plots.figure import Figure, pack
from components.plots.portrait import phase_portrait
from components.plots.series import thinned, time_series
from components.plots.verdict import basin_word, headline
from components.ui.markup import Leg, Track
from components.ui.words import REGIME_NAMES, equation
from engine.dynamics.metastability import Measure, ScoreMap
from engine.dynamics.planes import Subspace
from engine.models.base import Model
from engine.parameters import Values
from service.dynamics import bifurcations, runs
from service.dynamics.bifurcations import plane_of
from service.web.endpoints import Drawing, Fleeting, Lane

_MEASURES: Mapping[str, Measure] = {"metastability": "bouts", "stays": "stays"}


def lanes_of(model: Model) -> list[Lane]:
    own = [each.name for each in model.parameters]
    run = [each.name for each in runs.run_parameters(model)]
    plane, axes = [*own, "x", "y"], ["x", "y"]

    def lane(
        name: str, draw: Callable[..., Drawing], reads: Sequence[str], slots: str, **more: Any
    ) -> Lane:
        sketch = partial(draw, model, rough=True)
        return Lane(name, reads, slots.split(), partial(draw, model), sketch=sketch, **more)

    return [
        lane(
            "frame",
            _frame,
            [*run, "scale", "view", "lag", "carry", "_resume"],
            "sentence equations series portrait arms leg",
            live=True,
        ),
        Lane("speed", run, ["speed", "roots"], partial(_speed, model), live=True),
        lane("chart", _chart, plane, "chart", but=axes, when={"layer": ["regimes"]}),
        lane(
            "scores",
            _scores,
            [*plane, "noise", "seed", "cells", "runs", "layer"],
            "chart",
            but=axes,
            when={"layer": list(_MEASURES)},
            draw_partial=partial(_scores, model),
        ),
        lane("curves", _curves, plane, "chart", but=axes),
        lane(
            "diagram",
            _diagram,
            [*own, "along"],
            "diagram period" + " roots" * model.has_ghosts,
            but=["along"],
        ),
        lane("basins", _basins, [*own, "total"], "basins"),
        *(
            lane(f"track-{name}", partial(_track, name), own, f"track-{name}", but=[name])
            for name in own
        ),
    ]


def _frame(model: Model, values: Values, rough: bool = False) -> Drawing:
    verdict, names = runs.verdict(model, values, not rough), model.state_names
    run, carried, log = thinned(verdict.run), values["carry"] == "1", values["scale"] == "log"
    system, view = model.at(values), values["view"]
    portrait = phase_portrait(system, verdict.portrait, run, names, view, carried)
    if view == "simplex":
        portrait.on_click("launch")
    drawing: dict[str, object] = {
        "sentence": headline(verdict),
        "equations": equation(model.equations, values),
        "series": time_series(
            run, names, model.activity_label, log, shaded=verdict.shaded, carried=carried
        ),
        "portrait": portrait,
    }
    if verdict.transfer:
        drawing["arms"] = operator_arms(verdict.transfer, names, run, basins=basin_word(verdict))
    if not carried:
        return drawing
    for figure in (each for each in drawing.values() if isinstance(each, Figure)):
        figure.carry()
    began = values["_resume"][0] if values["_resume"] else 0.0
    arrays = map(pack, (run.times, run.states, run.activity[:, 0]))
    return Fleeting(drawing, leg=Leg(began, *arrays))


def _speed(model: Model, values: Values) -> Drawing:
    skeleton, run = runs.portrait(model, values), thinned(runs.trajectory(model, values))
    return {
        "speed": ghosts.speed_figure(model.at(values), skeleton, run, model.state_names),
        "roots": (ghosts.roots_now if model.has_ghosts else ghosts.eigenvalue_figure)(skeleton),
    }


def _chart(model: Model, values: Values, rough: bool = False) -> Drawing:
    plane = plane_of(model, values)
    return {"chart": chart.regime_chart(plane, bifurcations.chart(plane, rough=rough))}


def _scores(
    model: Model, values: Values, so_far: ScoreMap | None = None, rough: bool = False
) -> Drawing:
    plane, measure = plane_of(model, values), _MEASURES.get(values["layer"], "bouts")
    scores = so_far or bifurcations.scores(plane, values, measure, rough)
    return {"chart": chart.score_layer(plane, scores, measure)}


def _curves(model: Model, values: Values, rough: bool = False) -> Drawing:
    plane = plane_of(model, values)
    return {"chart": chart.curve_layer(plane, bifurcations.curves(plane, rough))}


def _diagram(model: Model, values: Values, rough: bool = False) -> Drawing:
    diagram = bifurcations.diagram(Subspace.along(model, model.own(values), values["along"]), rough)
    label = f"{model.state_names[0]} activity"
    figure = diagram_figure(diagram, lambda activity: activity[..., 0], label)
    figure.trace()
    return {
        "diagram": figure,
        "period": period_figure(diagram),
        "roots": ghosts.root_paths(diagram) if model.has_ghosts else None,
    }


def _basins(model: Model, values: Values, rough: bool = False) -> Drawing:
    basins, orbits = bifurcations.basins(model, values, rough), bifurcations.orbits(model, values)
    return {"basins": simplex_basins(model.at(values), basins, orbits, model.state_names)}


def _track(name: str, model: Model, values: Values, rough: bool = False) -> Drawing:
    line = Subspace.along(model, model.own(values), name)
    marks = [] if rough else diagram_marks(bifurcations.diagram(line))
    stretches = [
        (each.low, each.high, regime_color(each.regime), REGIME_NAMES[each.regime])
        for each in bifurcations.stretches(line, [value for value, _ in marks], rough)
    ]
    return {f"track-{name}": Track(stretches, marks)}
