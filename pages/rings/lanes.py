"""What each lane of a model's page draws."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any
from urllib.parse import urlencode

from components.plots import chart, ghosts
from components.plots.arms import operator_arms
from components.plots.basins import simplex_basins
from components.plots.diagram import diagram_figure, hovered_layer
from components.plots.periods import period_figure
from components.plots.portrait import flattened, phase_portrait
from components.plots.series import thinned, time_series
from components.plots.verdict import basin_word, headline
from components.ui.markup import Element, el
from components.ui.words import equation
from engine.dynamics.continuation.diagram import Diagram
from engine.dynamics.metastability import Measure, ScoreMap
from engine.models.base import Model
from engine.parameters import Values
from pages.shared.bifurcations import HOVER, HOVERING, chart_lanes, track
from pages.shared.carrying import carried_on
from service.dynamics import bifurcations, runs
from service.dynamics.bifurcations import line_of, plane_of
from service.web.endpoints import Drawing, Lane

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
            warm=partial(runs.warm_up, model),
        ),
        Lane("speed", run, ["speed", "roots"], partial(_speed, model), live=True),
        *chart_lanes(lambda values: (model, values), plane, {"layer": ["regimes"]}),
        lane(
            "scores",
            _scores,
            [*plane, "noise", "seed", "cells", "runs", "layer"],
            "chart",
            but=axes,
            when={"layer": list(_MEASURES)},
            draw_partial=partial(_scores, model),
        ),
        lane(
            "diagram",
            _diagram,
            [*own, "along"],
            "diagram period" + " roots" * model.has_ghosts,
            but=["along"],
            draw_partial=partial(_diagram, model),
        ),
        Lane(
            "hover",
            [*own, "along", "view", HOVER.name],
            ["portrait"],
            partial(_hover, model),
            but=["along"],
            when=HOVERING,
        ),
        lane("basins", _basins, [*own, "total"], "basins"),
        *(
            lane(f"track-{name}", partial(track, name), own, f"track-{name}", but=[name])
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
        "equations": el("div", equation(model.equations, values), _edit_link(model, values)),
        "series": time_series(
            run, names, model.activity_label, log, shaded=verdict.shaded, carried=carried
        ),
        "portrait": portrait,
    }
    if verdict.transfer:
        drawing["arms"] = operator_arms(verdict.transfer, names, run, basins=basin_word(verdict))
    return carried_on(drawing, values, run, run.activity[:, 0]) if carried else drawing


def _edit_link(model: Model, values: Values) -> Element:
    fields = {f"p_{each.name}": each.spell(values[each.name]) for each in model.parameters}
    fields |= {each.name: each.spell(values[each.name]) for each in runs.run_parameters(model)[-4:]}
    query = urlencode({"text": model.source, **fields}, safe=",")
    return el("a", "Edit these equations", href=f"equations?{query}")


def _speed(model: Model, values: Values) -> Drawing:
    skeleton, run = runs.portrait(model, values), thinned(runs.trajectory(model, values))
    return {
        "speed": ghosts.speed_figure(model.at(values), skeleton, run, model.state_names),
        "roots": (ghosts.roots_now if model.has_ghosts else ghosts.eigenvalue_figure)(skeleton),
    }


def _scores(
    model: Model, values: Values, so_far: ScoreMap | None = None, rough: bool = False
) -> Drawing:
    plane, measure = plane_of(model, values), _MEASURES.get(values["layer"], "bouts")
    scores = so_far or bifurcations.scores(plane, values, measure, rough)
    return {"chart": chart.score_layer(plane, scores, measure)}


def _diagram(
    model: Model, values: Values, so_far: Diagram | None = None, rough: bool = False
) -> Drawing:
    diagram = so_far or bifurcations.diagram(line_of(model, values), rough)
    label = f"{model.state_names[0]} activity"
    figure = diagram_figure(
        diagram,
        lambda activity: activity[..., 0],
        label,
        hover="" if rough or so_far else HOVER.name,
    )
    figure.trace()
    if so_far:
        return {"diagram": figure}
    return {
        "diagram": figure,
        "period": period_figure(diagram),
        "roots": ghosts.root_paths(diagram) if model.has_ghosts else None,
    }


def _hover(model: Model, values: Values) -> Drawing:
    diagram = bifurcations.diagram(line_of(model, values))
    return {
        "portrait": hovered_layer(diagram, values[HOVER.name], partial(flattened, values["view"]))
    }


def _basins(model: Model, values: Values, rough: bool = False) -> Drawing:
    basins, orbits = bifurcations.basins(model, values, rough), bifurcations.orbits(model, values)
    return {"basins": simplex_basins(model.at(values), basins, orbits, model.state_names)}
