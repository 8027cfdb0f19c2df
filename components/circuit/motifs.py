"""The one- and two-neuron motifs: their flow, basins and bifurcations."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from components.circuit.words import TIME, color_of, fixed
from components.plots.basins import add_basins
from components.plots.diagram import diagram_figure
from components.plots.figure import Axis, Figure
from components.plots.portrait import SYMBOLS
from components.ui.markup import Element, sentence
from components.ui.words import complex_number
from engine.arrays import Floats
from engine.circuit.motifs import Sketch
from engine.dynamics.basins import BasinSlice
from engine.dynamics.continuation.diagram import Diagram
from engine.models.base import Model

_NEURON_COLORS = ("series2", "series1")
_LOOKS = {
    (False,): (color_of("rest"), "off"),
    (True,): (color_of("other"), "on"),
    (False, False): (color_of("rest"), "both off"),
    (True, True): (color_of("other"), "both on"),
    (True, False): (color_of("forward"), "x₁ on"),
    (False, True): (color_of("reverse"), "x₂ on"),
}


def flow_figure(model: Model, sketch: Sketch, threshold: float) -> Figure:
    stable = [each.state for each in sketch.equilibria if each.kind == "stable"]
    looks = [_LOOKS[tuple((state > threshold).tolist())] for state in stable]
    figure = _line(sketch, looks) if len(model.state_names) == 1 else _plane(sketch, looks)
    path = _placed(sketch.run.states)
    figure.line(*path, color="accent", width=2.6, name="run", clock=float(sketch.run.times[-1]))
    figure.points(*path[:, :1], color="accent", symbol="diamond", size=8, hover=["start"])
    for kind, symbol in SYMBOLS.items():
        if chosen := [each for each in sketch.equilibria if each.kind == kind]:
            hover = [
                f"{kind} at {', '.join(map(fixed, each.state))}\n"
                f"eigenvalues {', '.join(map(complex_number, each.eigenvalues.tolist()))}"
                for each in chosen
            ]
            places = _placed(np.array([each.state for each in chosen]))
            figure.points(*places, symbol=symbol, size=11, name=kind, hover=hover)
    return figure


def run_figure(model: Model, sketch: Sketch, threshold: float) -> Figure:
    end = float(sketch.run.times[-1])
    figure = Figure(Axis(TIME, (0, end)), Axis("potential", sketch.view))
    figure.rule(y=threshold, name="θ")
    traces = zip(model.state_names, sketch.run.states.T, _NEURON_COLORS, strict=False)
    for name, trace, color in traces:
        figure.line(sketch.run.times, trace, color=color, width=2, name=name, clock=end)
    return figure


def paint_basins(figure: Figure, basins: BasinSlice, looks: Sequence[tuple[str, str]]) -> Figure:
    """With one kind of border. These saddles repel too fast for orbits to be traced to them."""
    add_basins(figure, replace(basins, saddles=basins.saddles[:0]), looks)
    if len(basins.borders):
        figure.segments(basins.borders[:, 0], basins.borders[:, 1], width=1.1, name="border")
    return figure


def fold_diagram(
    diagram: Diagram, measure: Callable[[Floats], Floats], across: str, up: str
) -> Figure:
    """Branches that stronger synapses create open to the right, so labels go on the left."""
    figure = diagram_figure(diagram, measure, up, "state")
    figure.axes = (replace(figure.axes[0], label=across), *figure.axes[1:])
    for mark in figure.marks:
        if mark["type"] == "label":
            mark.update(align="right", shift=(-9, 0 if mark["text"] == "fold" else 12))
    return figure


def motif_diagram(model: Model, diagram: Diagram) -> Figure:
    up = f"potential {model.state_names[0]}"
    return fold_diagram(diagram, lambda states: states[..., 0], "excitation w", up)


def motif_sentence(model: Model, sketch: Sketch) -> Element:
    stable = sum(each.kind == "stable" for each in sketch.equilibria)
    if stable < 2:
        why = "Every start ends at the same fixed point, so the motif remembers nothing."
        return sentence("One state", why, color="regime-single")
    title = "Bistable" if stable == 2 else f"{stable} states"
    return sentence(title, model.summary, color="regime-multistable")


def _line(sketch: Sketch, looks: Sequence[tuple[str, str]]) -> Figure:
    """On a line, the basins are the stretches between the fixed points that repel."""
    figure = Figure(Axis("potential x", sketch.view), Axis("rate dx/dt (per τ)", (-1.6, 1.6)))
    walls = [-np.inf, *(e.state[0] for e in sketch.equilibria if e.kind != "stable"), np.inf]
    stable = [each.state[0] for each in sketch.equilibria if each.kind == "stable"]
    for at, (color, name) in zip(stable, looks, strict=True):
        right = int(np.searchsorted(walls, at))
        span = walls[right - 1], walls[right], -np.inf, np.inf
        figure.boxes(*span, color=color, opacity=0.25, name=f"basin of {name}")
    figure.rule(y=0, dash="solid")
    figure.line(*sketch.curves[0].T, color=_NEURON_COLORS[0], width=2, name="dx/dt")
    return figure


def _plane(sketch: Sketch, looks: Sequence[tuple[str, str]]) -> Figure:
    figure = Figure(Axis("potential x₁", sketch.view), Axis("potential x₂", sketch.view))
    if sketch.basins:
        paint_basins(figure, sketch.basins, looks)
    for name, pieces, color in zip(("x₁", "x₂"), sketch.curves, _NEURON_COLORS, strict=True):
        figure.segments(pieces[:, 0], pieces[:, 1], color=color, width=2, name=f"{name} nullcline")
    return figure


def _placed(states: Floats) -> Floats:
    """x and y of each state. One neuron's lie along the axis."""
    return np.pad(states, ((0, 0), (0, 2 - states.shape[1]))).T
