"""`/glv` and `/ctrnn`: one page for each model in the catalogue."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from components import chart, ghosts
from components.arms import operator_arms
from components.basins import simplex_basins
from components.controls import Group
from components.diagram import diagram_figure, period_figure
from components.portrait import phase_portrait
from components.series import time_series
from components.words import equation, regime_sentence
from engine.dynamics.metastability import ScoreMap
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Parameter, Values
from pages.page import Page
from pages.ring_panels import PANELS, TABS
from service import bifurcations, rings
from service.bifurcations import CHART_CELLS, RUNS, SCORE_CELLS, TOTAL, plane_of
from service.endpoints import Action, Download, Drawing, Lane, Route


def ring_page(model: Model, order: int) -> Page:
    *_, noise, seed, duration, start = rings.run_parameters(model)
    x, y, along = bifurcations.axis_parameters(model)

    def warm() -> None:
        rings.warm_up(model)
        bifurcations.warm_up(model)

    return Page(
        name=model.name,
        label=model.title.split()[0],
        title=model.title,
        order=order,
        summary=model.summary,
        credit=model.citation,
        presets=list(model.presets.values()),
        groups=[
            Group("", [*model.parameters, noise]),
            Group("Equations", ["equations"]),
            Group("Diagram", [along], when={"tab": ["bifurcations", "basins"]}),
            Group("Basins", [TOTAL], when={"tab": ["basins"]}),
            Group("Run", [duration, seed, start], folded=True),
            Group("Chart", [x, y], folded=True),
            Group("Heat map", [SCORE_CELLS, RUNS], folded=True, when={"layer": ["metastability"]}),
            Group("Operator", [rings.LAG], folded=True, when={"tab": ["dynamics"]}),
        ],
        panels=PANELS,
        tabs=TABS,
        lanes=_lanes(model),
        routes=_routes(model),
        actions=[Action("launch", partial(rings.launch, model))],
        downloads=[
            Download(
                "trajectory.csv",
                "Trajectory as CSV",
                "series",
                partial(rings.trajectory_csv, model),
            ),
            Download("dwells.csv", "Dwells as CSV", "series", partial(rings.dwells_csv, model)),
        ],
        warm=warm,
    )


def _routes(model: Model) -> list[Route]:
    run, (x, y, along) = rings.run_parameters(model), bifurcations.axis_parameters(model)
    routes: list[tuple[str, list[Parameter], Callable[[Model, Values], Mapping[str, Any]]]] = [
        ("", [], rings.frame_answer),
        ("/operator", [rings.LAG], rings.operator_answer),
        ("/chart", [x, y, CHART_CELLS], bifurcations.chart_answer),
        ("/metastability", [x, y, SCORE_CELLS, RUNS], bifurcations.score_answer),
        ("/diagram", [along], bifurcations.diagram_answer),
    ]
    return [Route(model.name + path, [*run, *more], partial(f, model)) for path, more, f in routes]


def _lanes(model: Model) -> list[Lane]:
    own, run = [each.name for each in model.parameters], rings.run_parameters(model)
    plane, axes = [*own, "x", "y"], ["x", "y"]
    return [
        Lane(
            "frame",
            [*(each.name for each in run), "scale", "view"],
            ["sentence", "equations", "series", "portrait"],
            partial(_frame, model),
            live=True,
        ),
        Lane("ghosts", own, ["speed", "roots"], partial(_ghosts, model), live=True),
        Lane("operator", [*own, "noise", "seed", "lag"], ["arms"], partial(_arms, model)),
        Lane(
            "chart", plane, ["chart"], partial(_chart, model), but=axes, when={"layer": ["regimes"]}
        ),
        Lane(
            "scores",
            [*plane, "noise", "seed", "cells", "runs"],
            ["chart"],
            partial(_scores, model),
            but=axes,
            when={"layer": ["metastability"]},
            draw_partial=partial(_scores, model),
        ),
        Lane("curves", plane, ["chart"], partial(_curves, model), but=axes),
        Lane(
            "diagram",
            [*own, "along"],
            ["diagram", "period", "roots"],
            partial(_diagram, model),
            but=["along"],
        ),
        Lane("basins", [*own, "total"], ["basins"], partial(_basins, model)),
    ]


def _frame(model: Model, values: Values) -> Drawing:
    run, skeleton = rings.trajectory(model, values), rings.portrait(model, values)
    names = model.state_names
    portrait = phase_portrait(model.system(values), skeleton, run, names, values["view"])
    if values["view"] == "simplex":
        portrait.on_click("launch")
    return {
        "sentence": regime_sentence(skeleton, run, values["noise"]),
        "equations": equation(model.equations, values),
        "series": time_series(run, names, model.activity_label, values["scale"] == "log"),
        "portrait": portrait,
    }


def _ghosts(model: Model, values: Values) -> Drawing:
    skeleton = rings.portrait(model, values)
    speed = ghosts.ghost_speed(model.system(values), skeleton, model.state_names)
    return {"speed": speed, "roots": ghosts.roots_now(skeleton)}


def _arms(model: Model, values: Values) -> Drawing:
    return {"arms": operator_arms(rings.operator(model, values), model.state_names)}


def _chart(model: Model, values: Values) -> Drawing:
    plane = plane_of(model, values)
    return {"chart": chart.regime_chart(plane, bifurcations.chart(plane))}


def _scores(model: Model, values: Values, so_far: ScoreMap | None = None) -> Drawing:
    plane = plane_of(model, values)
    return {"chart": chart.score_layer(plane, so_far or bifurcations.scores(plane, values))}


def _curves(model: Model, values: Values) -> Drawing:
    plane = plane_of(model, values)
    return {"chart": chart.curve_layer(plane, bifurcations.curves(plane))}


def _diagram(model: Model, values: Values) -> Drawing:
    diagram, label = bifurcations.diagram(model, values), f"{model.state_names[0]} activity"
    return {
        "diagram": diagram_figure(diagram, lambda activity: activity[..., 0], label),
        "period": period_figure(diagram),
        "roots": ghosts.root_paths(diagram),
    }


def _basins(model: Model, values: Values) -> Drawing:
    basins = bifurcations.basins(model, values)
    return {"basins": simplex_basins(model.system(values), basins, model.state_names)}


PAGES = [ring_page(model, 10 + index) for index, model in enumerate(MODELS.values())]
