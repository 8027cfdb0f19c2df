"""What each lane of /equations draws."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from components.equations.editor import description, usual_axes, usual_height
from components.equations.headline import headline
from components.equations.line import phase_line, potential
from components.equations.portrait import phase_portrait
from components.equations.scene import LETTERS, Scene, broken, wrapped
from components.equations.series import time_series
from components.plots.arms import operator_arms
from components.plots.basins import add_basins
from components.plots.chaos import chaos_layer, exponent_figure, orbit_diagram
from components.plots.colors import series_color
from components.plots.diagram import diagram_figure, hovered_layer
from components.plots.figure import Axis, Figure
from components.plots.ghosts import eigenvalue_figure
from components.plots.periods import period_figure
from components.ui.markup import reason
from engine.arrays import Floats
from engine.dynamics.continuation.diagram import Diagram
from engine.equations.framing import usual_box
from engine.equations.model import parse_model
from engine.equations.reading.source import TextError
from engine.parameters import Numbers, Text, Values
from pages.equations.panels import rows_for
from pages.shared.bifurcations import HOVER, HOVERING, chart_lanes, track
from pages.shared.carrying import carried_on
from service.dynamics import bifurcations
from service.dynamics.bifurcations import line_of
from service.equations import analyses
from service.equations.fields import NOISE, TEXT, Setting
from service.web.endpoints import Drawing, Lane

DRAFT = Text("_draft", "", "", longest=2 * TEXT.longest, verbatim=True)
"""What is in the editor, which becomes `text` once it is a model."""
ORBITS = Numbers("orbits", "Orbits", "Earlier starts, one after the other")
SLIDER = Text("_of", "", "")
_MOST_ORBITS = 12
_MODEL, _AXES = ["text", "p_*"], ["across", "up", "depth"]
_RUN = [*_MODEL, "noise", "seed", "duration", "start"]


def launch(query: Values, click: Mapping[str, float]) -> Values:
    """A click moves the start, and keeps the orbit that was there."""
    setting = Setting.of(query)
    start, size = setting.system.start.tolist(), setting.system.size
    kept = [*(query["orbits"] or ()), *start][-_MOST_ORBITS * size :]
    for variable, value in zip(_axes(setting), (click["x"], click["y"]), strict=False):
        start[variable] = float(f"{value or 0:.4g}")
    return {"start": start, "orbits": kept}


def _axes(setting: Setting) -> list[int]:
    usual = usual_axes(setting.written)
    chosen = [setting.variable(name, (*usual, -1, -1)[k]) for k, name in enumerate(_AXES)]
    flat = setting.query["depth"] == "none" or chosen[2] < 0 or setting.system.size < 3
    return chosen[: min(setting.system.size, 2) if flat else 3]


def _model(query: Values) -> Drawing:
    try:
        model = parse_model(query[DRAFT.name])
    except TextError as error:
        return {"model": {"error": error.reason, "line": error.line, "column": error.column}}
    return {"model": description(model, NOISE, rows_for(model))}


def _frame(query: Values) -> Drawing:
    setting = Setting.of(query)
    model, size = setting.written, setting.system.size
    carried = query["carry"] == "1" and not model.rules.forced
    resume = query["_resume"] if carried and len(query["_resume"] or ()) == size + 1 else None
    run = analyses.trajectory(setting, *((resume[1:], int(abs(resume[0]))) if resume else ()))
    scene = Scene(model, setting.system, analyses.portrait(setting), run, carried)
    listed = query["orbits"] or ()
    starts = [listed[k : k + size] for k in range(0, len(listed) - size + 1, size)]
    others = [analyses.trajectory(setting, each) for each in starts[-_MOST_ORBITS:]]
    orbits = [each.states for each in others]
    drawing: dict[str, object] = {
        "sentence": headline(scene, bool(query["noise"] or model.rules.wieners)),
        "series": time_series(scene, query["shown"], setting.duration, others),
        "portrait": phase_portrait(scene, _axes(setting), orbits)
        if size > 1
        else phase_line(scene, orbits),
        "potential": potential(scene) if size == 1 else None,
    }
    heights = scene.kept.states[:, setting.variable("height", usual_height(model))]
    return carried_on(drawing, query, scene.kept, heights) if carried else drawing


def _roots(query: Values) -> Drawing:
    portrait = analyses.portrait(Setting.of(query))
    if not portrait.equilibria:
        return {"roots": reason("No equilibrium was found", "So there are no eigenvalues to show.")}
    return {"roots": eigenvalue_figure(portrait, fitted=True)}


def _diagram(query: Values, so_far: Diagram | None = None, rough: bool = False) -> Drawing:
    setting = Setting.of(query)
    model, i = setting.written, setting.variable("height", usual_height(setting.written))
    diagram = so_far or bifurcations.diagram(line_of(*setting.with_axes("along")), rough)
    low, high = usual_box(model)[:, i]

    def span(heights: Floats) -> tuple[float, float]:
        """A branch may run off to infinity, so what lies far outside the usual box is left out."""
        if model.state_names[i] in model.declared.ranges or model.family.found.periods[i]:
            return low + 0.09 * (high - low), high - 0.09 * (high - low)
        near = heights[np.abs(heights - (low + high) / 2) < 2.5 * (high - low)]
        ends = np.append(
            near if len(near) else heights, (low + high) / 2 + np.array([-0.2, 0.2]) * (high - low)
        )
        ends = np.append(ends, [0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high] * diagram.chaotic)
        return ends.min(), ends.max()

    hover = "" if rough or so_far else HOVER.name
    figure = diagram_figure(
        diagram, lambda states: states[..., i], model.labels[i], hover=hover, span=span
    )
    figure.trace()
    figure.title = "Diagram"
    if not (diagram.branches or diagram.cycles or so_far):
        figure.note += " No isolated equilibrium or cycle was found."
    return {"diagram": figure} if so_far else {"diagram": figure, "period": period_figure(diagram)}


def _hover(query: Values) -> Drawing:
    setting = Setting.of(query)
    diagram, axes = bifurcations.diagram(line_of(*setting.with_axes("along"))), _axes(setting)

    def flatten(states: Floats) -> Floats:
        shown = broken(setting.model, wrapped(setting.model, states))[:, axes].T
        return shown if len(axes) > 1 else np.array([shown[0], 0 * shown[0]])

    return {"portrait": hovered_layer(diagram, query[HOVER.name], flatten)}


def _chaos(query: Values) -> Drawing:
    setting = Setting.of(query)
    line = line_of(*setting.with_axes("along"))
    if not bifurcations.diagram(line).chaotic:
        return {"diagram": None}
    found = bifurcations.sweep(line, setting.variable("height", usual_height(setting.written)))
    return {"diagram": chaos_layer(found, line.axes[0])}


def _sweep(query: Values, rough: bool = False) -> Drawing:
    setting = Setting.of(query)
    line, i = (
        line_of(*setting.with_axes("along")),
        setting.variable("height", usual_height(setting.written)),
    )
    found = bifurcations.sweep(line, i, rough)
    peaks = orbit_diagram(found, line.axes[0], setting.model.labels[i])
    return {"peaks": peaks, "exponent": exponent_figure(found, line.axes[0])}


def _basins(query: Values, rough: bool = False) -> Drawing:
    setting = Setting.of(query)
    if setting.model.family.found.laws:
        return {
            "basins": reason(
                "No basins", "A quantity is conserved, so each total has attractors of its own."
            )
        }
    across, up, *_ = _axes(setting) * 2
    found = analyses.basins(setting, (across, up), rough)
    if not found.attractors:
        return {"basins": reason("No attractor was found", "So there are no basins to show.")}
    looks, rests = list[tuple[str, str]](), 0
    for each in found.attractors:
        name = {"equilibrium": LETTERS[rests], "escape": "escape"}.get(each.kind, each.kind)
        color = "regime-escape" if each.kind == "escape" else series_color(len(looks))
        looks, rests = [*looks, (color, name)], rests + (each.kind == "equilibrium")
    if rests == 1:
        looks[0] = looks[0][0], "equilibrium"
    figure = Figure(
        *(
            Axis(setting.model.labels[i], (at[0], at[-1]))
            for i, at in ((across, found.x), (up, found.y))
        )
    )
    figure.on_click("launch")
    return {"basins": add_basins(figure, found, looks)}


def _arms(query: Values, rough: bool = False) -> Drawing:
    setting = Setting.of(query)
    transfer, stable = analyses.operator(setting, rough), analyses.portrait(setting).stable
    word = (
        "basins"
        if len(transfer.nodes) <= stable + len(analyses.portrait(setting).cycles)
        else "slow stretches"
    )
    return {"arms": operator_arms(transfer, LETTERS if stable > 1 else ["rest"], basins=word)}


def _track(query: Values, rough: bool = False) -> Drawing:
    model, values = Setting.of({**query, "along": query[SLIDER.name]}).with_axes("along")
    return track(values["along"], model, values, rough)


def _influence(query: Values) -> Drawing:
    return {"influence": {"of": analyses.influence(Setting.of(query))}}


def _sketched(
    name: str, draw: Callable[..., Drawing], reads: Sequence[str], slots: str, **more: Any
) -> Lane:
    return Lane(name, reads, slots.split(), draw, sketch=partial(draw, rough=True), **more)


_LINE, _ALONG = [*_MODEL, "along", "height"], ["along"]
LANES = [
    Lane(
        "frame",
        [*_RUN, *_AXES, "orbits", "shown", "height", "carry", "_resume"],
        ["sentence", "series", "portrait", "potential", "leg"],
        _frame,
        live=True,
    ),
    Lane("roots", [*_MODEL, "start"], ["roots"], _roots, live=True),
    _sketched("diagram", _diagram, _LINE, "diagram period", but=_ALONG, draw_partial=_diagram),
    Lane("chaos", _LINE, ["diagram"], _chaos, but=_ALONG),
    Lane("hover", [*_LINE, *_AXES, HOVER.name], ["portrait"], _hover, but=_ALONG, when=HOVERING),
    *chart_lanes(lambda query: Setting.of(query).with_axes("x", "y"), [*_MODEL, "x", "y"], {}),
    _sketched("sweep", _sweep, _LINE, "peaks exponent", but=_ALONG),
    _sketched("basins", _basins, [*_MODEL, "start", *_AXES], "basins"),
    _sketched("arms", _arms, [*_MODEL, "start", "noise", "seed", "lag"], "arms"),
    Lane("influence", [*_MODEL, "duration"], ["influence"], _influence),
    Lane("model", [DRAFT.name], [], _model),
    _sketched("track", _track, [*_MODEL, SLIDER.name], ""),
]
