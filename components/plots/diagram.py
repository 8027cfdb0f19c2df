"""One-parameter bifurcation diagrams."""

from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from components.plots.figure import Axis, Figure, Symbol
from components.ui.markup import Element, reason
from components.ui.words import complex_number, number
from engine.arrays import Floats
from engine.dynamics.continuation.diagram import Bifurcation, CycleBranch, Diagram

POINT_NAMES = {"hopf": "Hopf", "snic": "SNIC"}
_SYMBOLS: dict[str, Symbol] = {"fold": "triangle", "hopf": "square"}
_STABILITIES: list[tuple[str, Callable[[Any], Any], dict[str, Any]]] = [
    ("unstable", lambda count: count > 0, {"color": "muted", "dash": "dash", "width": 1.3}),
    ("nonhyperbolic", lambda count: count < 0, {"color": "series4", "dash": "dash"}),
    ("stable", lambda count: count == 0, {"color": "ink", "width": 2.2}),
]


def diagram_figure(
    diagram: Diagram,
    measure: Callable[[Floats], Floats],
    label: str,
    of: Literal["activity", "state"] = "activity",
) -> Figure:
    """`measure` maps activities (or states) of shape (…, n) to the height, of shape (…)."""

    def height(states: Any, activity: Floats) -> Floats:
        return measure(activity if of == "activity" else states.real)

    solid = [height(each.states, each.activity) for each in diagram.branches]
    laps = [
        height(np.array([c.states for c in each.cycles]), each.activity) for each in diagram.cycles
    ]
    everything = np.concatenate([np.zeros(1), *solid, *(lap.ravel() for lap in laps)])
    pad = 0.11 * (float(np.ptp(everything)) or 1.0)
    figure = _along(diagram, Axis(label, (everything.min() - pad, everything.max() + pad)))
    for branch, lap in zip(diagram.cycles, laps, strict=True):
        figure.band(branch.values, lap.min(axis=1), lap.max(axis=1), color="series0")
        for edge in (lap.min(axis=1), lap.max(axis=1)):
            _cycle_lines(figure, branch, edge)
    ghosts = [(each.values, height(each.roots, each.activity)) for each in diagram.ghosts]
    _join(figure, ghosts, color="series1", dash="dot", width=1.8, name="ghost")
    for name, wanted, style in _STABILITIES:
        pieces = [
            piece
            for branch, heights in zip(diagram.branches, solid, strict=True)
            for piece in _stretches(branch.values, heights, wanted(branch.unstable))
        ]
        _join(figure, pieces, name=name, **style)
    heights = [float(height(each.state, each.activity)) for each in diagram.points]
    _add_points(figure, diagram, heights)
    return figure


def period_figure(diagram: Diagram) -> Figure | Element:
    """The period of each cycle, with its Floquet multipliers on hover."""
    if not diagram.cycles:
        return reason(
            f"No limit cycle along {diagram.parameter.label}",
            "Only a limit cycle has a period. On a heteroclinic one, each lap outlasts the last.",
        )
    periods = [np.array([cycle.period for cycle in each.cycles]) for each in diagram.cycles]
    shortest, longest = min(map(min, periods)), max(map(max, periods))
    top = 1.3 * min(longest, 12 * max(float(np.median(each)) for each in periods))
    figure = _along(diagram, Axis("period", (shortest / 1.3, top), log=True))
    # Only the stretch that has cycles, or a divergence would be lost against one edge.
    axis, values = diagram.parameter, np.concatenate([each.values for each in diagram.cycles])
    pad = 0.12 * float(np.ptp(values))
    shown = max(values.min() - pad, axis.low), min(values.max() + pad, axis.high)
    figure.axes = (Axis(axis.label, shown), *figure.axes[1:])
    figure.note = "Hover for Floquet multipliers."
    for branch, period in zip(diagram.cycles, periods, strict=True):
        _cycle_lines(figure, branch, period)
        hover = [
            f"{diagram.parameter.label} = {number(value, 6)}\nperiod {number(cycle.period, 6)}\n"
            "multipliers " + ", ".join(map(complex_number, cycle.multipliers.tolist()))
            for value, cycle in zip(branch.values, branch.cycles, strict=True)
        ]
        figure.points(branch.values, period, color="series0", size=4, hover=hover)
        for end, at in zip(branch.ends, period[[0, -1]], strict=True):
            if end.kind != "range" and at > top:
                text = f"{POINT_NAMES.get(end.kind, end.kind)} {number(end.value, 5)}: period → ∞"
                figure.rule(x=end.value, color="bad", dash="dot")
                right = end.value > sum(shown) / 2
                shift = (-14 if right else 14, -10)
                figure.label(
                    end.value, top, text=text, shift=shift, align="right" if right else "left"
                )
            elif end.kind != "range":
                text = f"{POINT_NAMES.get(end.kind, end.kind)} {number(end.value, 5)}"
                figure.points([end.value], [at], symbol="diamond", size=7, hover=[text])
                lowest = at == period.min()  # then the curve rises away above the label
                _label(figure, diagram, end.value, at, text, -12 if lowest else 10)
    return figure


def diagram_marks(diagram: Diagram) -> list[tuple[float, str]]:
    """Each value at which something happens, and its name. A fold that ends a cycle is a SNIC."""
    found: list[tuple[float, str]] = [(each.value, each.kind) for each in diagram.points]
    found += [(end.value, end.kind) for each in diagram.cycles for end in each.ends]
    fine = 1e-5 * (diagram.parameter.high - diagram.parameter.low)
    named = {round(value / fine): (value, POINT_NAMES.get(kind, kind)) for value, kind in found}
    return sorted(each for each in named.values() if each[1] not in ("range", "unresolved"))


def _along(diagram: Diagram, up: Axis) -> Figure:
    parameter = diagram.parameter
    figure = Figure(Axis(parameter.label, (parameter.low, parameter.high)), up)
    figure.follow(parameter.name)
    return figure


def _cycle_lines(figure: Figure, branch: CycleBranch, heights: Floats) -> None:
    stable = np.array([cycle.stable for cycle in branch.cycles])
    both = stable[:-1] | stable[1:]
    _join(figure, _stretches(branch.values, heights, both), color="series0", width=2, name="cycle")
    unstable = _stretches(branch.values, heights, ~both)
    _join(figure, unstable, color="series0", dash="dash", name="unstable cycle")


def _stretches(x: Floats, y: Floats, wanted: Any) -> list[tuple[Floats, Floats]]:
    edges = np.flatnonzero(np.diff(np.concatenate([[False], wanted, [False]]))).reshape(-1, 2)
    return [(x[first : last + 1], y[first : last + 1]) for first, last in edges]


def _join(figure: Figure, pieces: Iterable[tuple[Floats, Floats]], **style: Any) -> None:
    """One line for all the pieces. Copies under a symmetry would fill in each other's dashes."""
    distinct = {}
    for x, y in pieces:
        outline = [x.min(), x.max(), y.min(), y.max()]
        distinct[tuple(np.round(outline, 2))] = np.column_stack([[*x, np.nan], [*y, np.nan]])
    if distinct:
        figure.line(*np.concatenate(list(distinct.values())).T, **style)


def _add_points(figure: Figure, diagram: Diagram, heights: list[float]) -> None:
    highest: dict[tuple[str, float], tuple[float, Bifurcation]] = {}
    for at, point in sorted(zip(heights, diagram.points, strict=True), key=lambda pair: pair[0]):
        name = POINT_NAMES.get(point.kind, point.kind)
        where = f"{diagram.parameter.label} = {number(point.value, 7)}"
        hover = f"{point.criticality or ''} {name}\n{where}"
        symbol = _SYMBOLS.get(point.kind, "diamond")
        figure.points(
            [point.value], [at], color="bad", symbol=symbol, size=8, hover=[hover.strip()]
        )
        highest[name, round(point.value, 4)] = at, point
    for (name, _), (at, point) in highest.items():
        if len(highest) <= 8:
            _label(figure, diagram, point.value, at, name, 10)


def _label(figure: Figure, diagram: Diagram, value: float, at: float, text: str, up: float) -> None:
    axis = diagram.parameter
    if value > axis.low + 0.8 * (axis.high - axis.low):
        figure.label(value, at, text=text, shift=(-2, up + 2), align="right")
    else:
        figure.label(value, at, text=text, shift=(7, up), align="left")
