"""`/compare`: the two mechanisms under one noise slider."""

from components.plots.series import time_series
from components.plots.verdict import short_title
from components.rings import laws
from components.ui.controls import Group
from components.ui.markup import el
from components.ui.panels import Panel, Tab
from components.ui.words import number
from engine.models.base import Preset
from engine.parameters import Values
from pages.shared.page import Page
from service.fields import SEED
from service.rings import compare
from service.rings.compare import CTRNN_GAP, GLV_GAP, MODE, NOISE, PARAMETERS, SIDES
from service.web.endpoints import Drawing, Lane, Route


def _frame(values: Values) -> Drawing:
    outcomes, noise = compare.outcomes(values), values["noise"]
    dwells = {name: each.dwells for name, each in outcomes.items()}
    portraits = {name: each.verdict.portrait for name, each in outcomes.items()}
    gaps = {name: values[f"{name}_gap"] for name in SIDES}
    drawing: dict[str, object] = {
        "sentence": laws.comparison(dwells, values["mode"], noise),
        "visits": laws.dwell_by_visit(dwells, portraits, noise),
        "distance": laws.present_distances(gaps, values["mode"]),
    }
    settings = []
    for name, outcome in outcomes.items():
        model = SIDES[name].model
        run, labels = outcome.verdict.run, (model.state_names, model.activity_label)
        drawing[name] = series = time_series(run, *labels, shaded=outcome.verdict.shaded)
        series.title = f"{name.upper()}: {short_title(outcome.verdict)}"
        told = [f"{p.label} = {number(outcome.setting[p.name], 4)}" for p in model.parameters]
        settings.append(el("p", el("strong", name.upper()), " " + ", ".join(told)))
    return {**drawing, "settings": el("div", *settings)}


def _noise(values: Values) -> Drawing:
    return {"noise": laws.dwell_by_noise(compare.noise_laws(values))}


def _distance(values: Values) -> Drawing:
    return {"distance": laws.period_by_distance(compare.distance_laws())}


_CYCLING = {"mode": "cycling", "glv_gap": 0.2, "ctrnn_gap": 0.08}

PAGES = [
    Page(
        name="compare",
        label="Compare",
        title="Saddles or ghosts?",
        order=20,
        summary="With noise, the two rings look alike. Take it away: one slows without end, and "
        "the other keeps its period.",
        credit=SIDES["glv"].model.citation,
        presets=[
            Preset("Noisy", {**_CYCLING, "noise": 0.01}),
            Preset("No noise", {**_CYCLING, "noise": 0}),
            Preset(
                "Excitable", {**_CYCLING, "mode": "excitable", "ctrnn_gap": 0.02, "noise": 0.11}
            ),
        ],
        plays=True,
        groups=[
            Group("", [NOISE, MODE]),
            Group("Distance from the bifurcation", [GLV_GAP, CTRNN_GAP, "settings"]),
            Group("Run", [SEED], folded=True),
        ],
        panels=[
            Panel("glv", "GLV", play=True),
            Panel("ctrnn", "CTRNN"),
            Panel(
                "visits",
                "Dwell by visit",
                help="Without noise, each pass by a saddle lasts its saddle value times as long as "
                "the last. Noise stops that growth. A limit cycle repeats itself.",
            ),
            Panel(
                "noise",
                "Mean dwell by noise",
                help="Dots are runs of 20,000 time units. Saddles give ln(1/σ) over their unstable "
                "eigenvalue λᵤ, plus a fitted constant; a limit cycle gives a third of its period; "
                "stable states give Kramers' a·exp(b/σ²), with a and b fitted.",
            ),
            Panel(
                "distance",
                "Period by distance",
                help="On the cycling side. The GLV, at σ = 1e-6, leaves a saddle at a rate δ. The "
                "CTRNN, without noise, crawls through the bottleneck of a SNIC in a time 1/√δ.",
            ),
        ],
        tabs=[
            Tab(
                "compare",
                "Compare",
                ["glv glv glv ctrnn ctrnn ctrnn", "visits visits noise noise distance distance"],
                heights="4fr 5fr",
            )
        ],
        lanes=[
            Lane(
                "frame",
                [each.name for each in PARAMETERS],
                ["sentence", "settings", "glv", "ctrnn", "visits", "distance"],
                _frame,
                live=True,
            ),
            Lane("noise", ["mode", "glv_gap", "ctrnn_gap"], ["noise"], _noise),
            Lane("distance", [], ["distance"], _distance),
        ],
        routes=[Route("compare", PARAMETERS, compare.answer)],
        warm=compare.warm_up,
    )
]
