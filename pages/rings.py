"""`/glv` and `/ctrnn`: one page for each model in the catalogue."""

from functools import partial

from components.arms import operator_arms
from components.chart import regime_chart
from components.controls import Group
from components.panels import Panel, Tab
from components.portrait import phase_portrait
from components.series import time_series
from components.words import equation, regime_sentence
from engine.models.base import Model
from engine.models.catalogue import MODELS
from engine.parameters import Choice, Values
from pages.page import Page
from service import rings
from service.endpoints import Action, Download, Drawing, Lane, Route

SCALE = Choice(
    "scale", "Scale", "Scale of the activity axis", default="linear",
    options={"linear": "linear", "log": "log"},
)  # fmt: skip
VIEW = Choice(
    "view", "View", "View of the phase space", default="space",
    options={"space": "3-D", "simplex": "simplex"},
)  # fmt: skip

_SERIES = Panel(
    "series",
    "Time series",
    help="Each node's activity. The shading names the node that holds the state: it takes over "
    "when its activity exceeds the sum of the others'. Drag to zoom.",
    choices=[SCALE],
    play=True,
)
_PORTRAIT = Panel(
    "portrait",
    "Phase portrait",
    help="The same run in activity space, over the skeleton of the flow without noise. Hover over "
    "a point for its eigenvalues. Drag the 3-D view to turn it; click in the simplex to start a "
    "run there.",
    choices=[VIEW],
)
_CHART = Panel(
    "chart",
    "Bifurcation chart",
    help="The regime without noise at every setting of two parameters, found from the dynamics. "
    "The dot is the current setting: click or drag to move it.",
)
_ARMS = Panel(
    "arms",
    "Operator arms",
    help="Activity space is cut into cells, and 60 noisy runs count the transitions between them. "
    "Each dot is a cell, placed by the two slowest eigenvectors, sized by occupancy and coloured "
    "by basin. Arrows run from the hub to each basin.",
)


def ring_page(model: Model, order: int) -> Page:
    run = rings.run_parameters(model)
    *_, noise, seed, duration, start = run
    axes, own = rings.axis_parameters(model), [each.name for each in model.parameters]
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
            Group("Run", [duration, seed, start], folded=True),
            Group("Chart and operator", [*axes, rings.LAG], folded=True),
        ],
        panels=[_SERIES, _PORTRAIT, _CHART, _ARMS],
        tabs=[Tab("dynamics", "Dynamics", ["series portrait", "chart arms"])],
        lanes=[
            Lane(
                "frame",
                [*(each.name for each in run), "scale", "view"],
                ["sentence", "equations", "series", "portrait"],
                partial(_frame, model),
                live=True,
            ),
            Lane("operator", [*own, "noise", "seed", "lag"], ["arms"], partial(_arms, model)),
            Lane("chart", [*own, "x", "y"], ["chart"], partial(_chart, model), but=["x", "y"]),
        ],
        routes=[
            Route(model.name, run, partial(rings.frame_answer, model)),
            Route(
                f"{model.name}/operator", [*run, rings.LAG], partial(rings.operator_answer, model)
            ),
            Route(
                f"{model.name}/chart",
                [*run, *axes, rings.CELLS],
                partial(rings.chart_answer, model),
            ),
        ],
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
        warm=partial(rings.warm_up, model),
    )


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


def _arms(model: Model, values: Values) -> Drawing:
    return {"arms": operator_arms(rings.operator(model, values), model.state_names)}


def _chart(model: Model, values: Values) -> Drawing:
    plane = rings.plane_of(model, values)
    return {"chart": regime_chart(plane, rings.chart(plane))}


PAGES = [ring_page(model, 10 + index) for index, model in enumerate(MODELS.values())]
