"""The page's controls, routes and downloads."""

from components.equations.editor import editor
from components.ui.controls import Group
from engine.equations.gallery import gallery
from engine.models.base import Preset
from engine.parameters import Names, Numbers
from pages.equations.lanes import DRAFT, LANES, ORBITS, SLIDER, launch
from pages.equations.panels import PANELS, TABS
from pages.shared.bifurcations import HOVER, bifurcation_downloads
from pages.shared.page import Page
from service.dynamics.bifurcations import CHART_CELLS
from service.dynamics.runs import CARRY
from service.equations import analyses, answers
from service.equations.fields import (
    ALONG,
    DURATION,
    LAG,
    NOISE,
    RUN,
    SLIDERS,
    START,
    TEXT,
    Setting,
    X,
    Y,
)
from service.fields import SEED
from service.web.endpoints import Action, Download, Route

_PINS = Names("pins", "Pinned", "The parameters that have a slider", most=2000)

PAGE = Page(
    name="equations",
    label="Equations",
    section="Your own",
    title="Your equations",
    order=5,
    summary="Type a model or open an XPPAUT file, and its portrait, diagram and chart are live. "
    "Or start from one of the classics.",
    opens_on=Preset("", {"text": gallery()["FitzHugh–Nagumo"]}),
    plays=True,
    editor=editor(),
    groups=[
        Group("", [NOISE, CARRY]),
        Group("Start and length", [DURATION, SEED, START], folded=True),
        Group("Operator", [LAG], folded=True, when={"tab": ["basins"]}),
    ],
    panels=PANELS,
    tabs=TABS,
    hidden=[TEXT, SLIDERS, _PINS, ORBITS, DRAFT, SLIDER, HOVER, Numbers("_resume", "", "")],
    lanes=LANES,
    routes=[
        Route("equations", [*RUN, SEED], answers.report_answer),
        Route("equations/diagram", [*RUN, SEED, ALONG], answers.diagram_answer),
        Route("equations/chart", [*RUN, SEED, X, Y, CHART_CELLS], answers.chart_answer),
        Route("equations/operator", [*RUN, SEED, LAG], answers.operator_answer),
    ],
    actions=[Action("launch", launch)],
    downloads=[
        Download("trajectory.csv", "Trajectory as CSV", "series", answers.trajectory_csv),
        Download("model.ode", "Model for XPPAUT", "portrait", answers.model_file),
        *bifurcation_downloads(
            lambda query: Setting.of(query).with_axes("along"),
            lambda query: Setting.of(query).with_axes("x", "y"),
        ),
    ],
    warm=analyses.warm_up,
)
