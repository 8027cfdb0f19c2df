"""One-parameter bifurcation diagrams."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal

import numpy as np

from components.plots.events import event_name, rounded, what_happens
from components.plots.figure import Axis, Figure, Symbol
from components.ui.words import number
from engine.arrays import Floats
from engine.dynamics.continuation.diagram import Bifurcation, Branch, CycleBranch, Diagram

_SYMBOLS: dict[str, Symbol] = {"fold": "triangle", "cycle-fold": "triangle", "hopf": "square"}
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
    *,
    hover: str = "",
    span: Callable[[Floats], tuple[float, float]] | None = None,
) -> Figure:
    """`measure` maps activities (or states) of shape (…, n) to the height, of shape (…).

    `span` gives the axis' ends from all the heights; by default it holds them and 0. The field
    `hover` gets what `hovered_layer` takes.
    """

    def height(states: Any, activity: Floats) -> Floats:
        return measure(activity if of == "activity" else states.real)

    solid = [height(each.states, each.activity) for each in diagram.branches]
    laps = [
        height(np.array([c.states for c in each.cycles]), each.activity) for each in diagram.cycles
    ]
    edges = [(lap.min(axis=1), lap.max(axis=1)) for lap in laps]
    curves = [*solid, *(edge for pair in edges for edge in pair)]
    everything = np.concatenate([*curves, np.zeros(0 if span else 1)])
    low, high = span(everything) if span else (everything.min(), everything.max())
    pad = 0.11 * (float(high - low) or 1.0)
    figure = along(diagram, Axis(label, (low - pad, high + pad)))
    for branch, pair in zip(diagram.cycles, edges, strict=True):
        for part in _parts(_stable(branch)):
            figure.band(branch.values[part], pair[0][part], pair[1][part], color="series0")
        for edge in pair:
            cycle_lines(figure, branch, edge)
    ghosts = [(each.values, height(each.roots, each.activity)) for each in diagram.ghosts]
    _join(figure, ghosts, color="series1", dash="dot", width=1.8, name="ghost")
    for name, wanted, style in _STABILITIES:
        pieces = [
            (branch.values[part], heights[part])
            for branch, heights in zip(diagram.branches, solid, strict=True)
            for part in _parts(wanted(branch.unstable))
        ]
        _join(figure, pieces, name=name, **style)
    _add_points(figure, diagram, [float(height(p.state, p.activity)) for p in diagram.points])
    _add_loose_ends(figure, diagram, [top for _, top in edges])
    if hover and curves:
        x = [[*each.values, np.nan] for each in _hovered(diagram)]
        figure.on_hover(hover, np.concatenate(x), np.concatenate([[*y, np.nan] for y in curves]))
    figure.note = " ".join(diagram.notes)
    return figure


def _hovered(diagram: Diagram) -> list[Branch | CycleBranch]:
    return [*diagram.branches, *(each for each in diagram.cycles for _ in range(2))]


def hovered_layer(
    diagram: Diagram, index: int | None, flatten: Callable[[Floats], Floats]
) -> Figure | None:
    """For a portrait, the orbit at one point of a diagram. `flatten` places activities in it."""
    figure, left = Figure(Axis(), Axis(), layer=1), index or 0
    for branch in _hovered(diagram):
        if 0 <= left < len(branch.values):
            where = f"at {diagram.parameter.label} = {number(branch.values[left], 4)}"
            if isinstance(branch, Branch):
                stable = branch.unstable[min(left, len(branch.unstable) - 1)] == 0
                at = flatten(branch.activity[left][None])
                figure.points(*at, color="bad", size=14, symbol="filled" if stable else "hollow")
            else:
                stable, at = branch.cycles[left].stable, flatten(branch.activity[left])
                figure.line(*at, color="bad", width=2.6, dash="solid" if stable else "dash")
            what = "equilibrium" if isinstance(branch, Branch) else "cycle"
            figure.title = f"{'Stable' if stable else 'Unstable'} {what} {where}, in red"
            return figure
        left -= len(branch.values) + 1
    return None


def diagram_marks(diagram: Diagram) -> list[tuple[float, str]]:
    """Each value at which something happens, and its name. A fold that ends a cycle is a SNIC."""
    found: list[tuple[float, str]] = [(each.value, each.kind) for each in diagram.points]
    ends = (end for each in diagram.cycles for end in each.ends)
    found += [(end.value, end.kind) for end in ends if end.kind in ("snic", "heteroclinic")]
    fine = 1e-5 * (diagram.parameter.high - diagram.parameter.low)
    named = {
        round(value / fine): (rounded(diagram, value), event_name(kind)) for value, kind in found
    }
    return sorted(named.values())


def along(diagram: Diagram, up: Axis) -> Figure:
    parameter = diagram.parameter
    figure = Figure(Axis(parameter.label, (parameter.low, parameter.high)), up)
    figure.follow(parameter.field)
    return figure


def _stable(branch: CycleBranch) -> Any:
    """For each stretch. A point with a multiplier on the unit circle has no say."""
    stable = np.array([cycle.stable for cycle in branch.cycles])
    critical = np.array(
        [(np.abs(np.abs(c.multipliers) - 1) < 1e-4).sum() > 1 for c in branch.cycles]
    )
    return np.where(
        critical[:-1], stable[1:], np.where(critical[1:], stable[:-1], stable[:-1] & stable[1:])
    )


def cycle_lines(figure: Figure, branch: CycleBranch, heights: Floats) -> None:
    stable = _stable(branch)
    for wanted, style in (
        (stable, {"width": 2, "name": "cycle"}),
        (~stable, {"dash": "dash", "width": 1.3, "name": "unstable cycle"}),
    ):
        pieces = [(branch.values[part], heights[part]) for part in _parts(wanted)]
        _join(figure, pieces, color="series0", **style)


def _parts(wanted: Any) -> Iterator[slice]:
    """The points of each run of wanted stretches."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], wanted, [False]]))).reshape(-1, 2)
    return (slice(first, last + 1) for first, last in edges)


def _join(figure: Figure, pieces: Iterable[tuple[Floats, Floats]], **style: Any) -> None:
    """One line for all the pieces. Copies under a symmetry would fill in each other's dashes."""
    distinct, spans = {}, [np.ptp(np.array(axis.range, float)) for axis in figure.axes if axis]
    for x, y in pieces:
        outline = np.array([[x.min(), y.min()], [x.max(), y.max()]])
        key = (
            (np.round(outline / spans * 300) + 0.0).tobytes(),
            round(np.trapezoid(y, x) / np.prod(spans) * 30 * np.sign(x[-1] - x[0])),
        )
        distinct[key] = np.column_stack([[*x, np.nan], [*y, np.nan]])
    if distinct:
        figure.line(*np.concatenate(list(distinct.values())).T, **style)


def _add_points(figure: Figure, diagram: Diagram, heights: list[float]) -> None:
    axis, highest = diagram.parameter, dict[int, tuple[float, Bifurcation]]()
    # A SNIC is a fold too, and says more, so it comes after.
    marked = sorted(
        zip(heights, diagram.points, strict=True),
        key=lambda pair: (pair[1].kind == "snic", pair[0]),
    )
    for at, point in marked:
        name, value = event_name(point.kind), rounded(diagram, point.value)
        hover = f"{point.criticality or ''} {name}\n{axis.label} = {number(value, 7)}"
        symbol = _SYMBOLS.get(point.kind, "diamond")
        figure.points([value], [at], color="bad", symbol=symbol, size=8, hover=[hover.strip()])
        highest[round(1e5 * (value - axis.low) / (axis.high - axis.low))] = at, point
    figure.stops([(rounded(diagram, p.value), at, what_happens(diagram, p)) for at, p in marked])
    taken: list[tuple[float, float]] = []
    for at, point in sorted(highest.values(), key=lambda pair: pair[1].kind == "period-doubling"):
        place = (
            (point.value - axis.low) / (axis.high - axis.low),
            at / np.ptp(np.array(figure.axes[1].range, float)),
        )
        if all(abs(place[0] - x) > 0.2 or abs(place[1] - y) > 0.08 for x, y in taken):
            taken.append(place)
            label_at(figure, point.value, at, event_name(point.kind), 10)


def _add_loose_ends(figure: Figure, diagram: Diagram, tops: list[Floats]) -> None:
    for branch, top in zip(diagram.cycles, tops, strict=True):
        for end, k in zip(branch.ends, (0, -1), strict=True):
            if end.kind in ("budget", "unresolved"):
                name = event_name(end.kind)
                hover = [f"{name}: the branch goes on, but was not followed"]
                figure.points(
                    [branch.values[k]], [top[k]], symbol="cross", size=8, name=name, hover=hover
                )


def label_at(figure: Figure, value: float, at: float, text: str, up: float) -> None:
    low, high = np.array(figure.axes[0].range, float)
    if value > low + 0.75 * (high - low):
        figure.label(value, at, text=text, shift=(-2, up + 2), align="right")
    else:
        figure.label(value, at, text=text, shift=(7, up), align="left")
