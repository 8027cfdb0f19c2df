"""`/glv` and `/ctrnn`: one page for each model in the catalogue."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from components.ui.controls import Group
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Parameter, Values
from pages.rings.lanes import lanes_of
from pages.rings.panels import PANELS, TABS
from pages.shared.bifurcations import HOVER, bifurcation_downloads
from pages.shared.page import Page
from service.dynamics import answers, bifurcations, runs
from service.dynamics.bifurcations import CHART_CELLS, MEASURE, RUNS, SCORE_CELLS, TOTAL
from service.web.endpoints import Action, Download, Route

_HEAT = {"layer": ["stays", "metastability"]}


def ring_page(model: Model, order: int) -> Page:
    *_, noise, seed, duration, start = runs.run_parameters(model)
    x, y, along = bifurcations.axis_parameters(model)

    def warm() -> None:
        runs.warm_up(model)
        bifurcations.warm_up(model)

    return Page(
        name=model.name,
        label=model.title.split()[0],
        title=model.title,
        order=order,
        summary=model.summary,
        credit=model.citation,
        presets=list(model.presets.values()),
        opens_on=model.presets.get(model.opens_on),
        plays=True,
        groups=[
            Group("", [*model.parameters, noise, runs.CARRY]),
            Group("Equations", ["equations"]),
            Group("Diagram", [along], when={"tab": ["bifurcations", "basins"]}),
            Group("Basins", [TOTAL], when={"tab": ["basins"]}),
            Group("Start and length", [duration, seed, start], folded=True),
            Group("Chart", [x, y], folded=True),
            Group("Heat map", [SCORE_CELLS, RUNS], folded=True, when=_HEAT),
            Group("Operator", [runs.LAG], folded=True, when={"tab": ["dynamics"]}),
        ],
        panels=PANELS,
        tabs=TABS,
        hidden=[runs.resume_of(model), HOVER],
        lanes=lanes_of(model),
        routes=_routes(model),
        actions=[Action("launch", partial(runs.launch, model))],
        downloads=[
            Download(
                "trajectory.csv",
                "Trajectory as CSV",
                "series",
                partial(runs.trajectory_csv, model),
            ),
            Download("dwells.csv", "Dwells as CSV", "series", partial(runs.dwells_csv, model)),
            *bifurcation_downloads(*[lambda values: (model, values)] * 2),
        ],
        warm=warm,
    )


def _routes(model: Model) -> list[Route]:
    run, (x, y, along) = runs.run_parameters(model), bifurcations.axis_parameters(model)
    ranges = [each.zoom for each in model.parameters]
    routes: list[tuple[str, list[Parameter], Callable[[Model, Values], Mapping[str, Any]]]] = [
        ("", [], runs.frame_answer),
        ("/operator", [runs.LAG], runs.operator_answer),
        ("/chart", [x, y, CHART_CELLS, *ranges], answers.chart_answer),
        ("/metastability", [x, y, SCORE_CELLS, RUNS, MEASURE, *ranges], answers.score_answer),
        ("/diagram", [along, *ranges], answers.diagram_answer),
    ]
    return [Route(model.name + path, [*run, *more], partial(f, model)) for path, more, f in routes]


PAGES = [ring_page(model, 10 + index) for index, model in enumerate(MODELS.values())]
