"""What a long walk measured, beside what was asked."""

from collections.abc import Sequence

import numpy as np

from components.networks.walking import colors_of, short
from components.plots.figure import Axis, Figure
from components.ui.markup import Child, Element, el, reason, sentence, table
from components.ui.words import number
from engine.networks.ethogram import Statistics
from engine.networks.graph import Graph
from engine.networks.network import GraphNetwork

_HOLDERS = {"stable": "stable point", "nonhyperbolic": "marginal point"}
_HOW = {
    "saddle": "The run slides from saddle to saddle, and noise picks the way out.",
    "stable": "Each state is a trap, and noise kicks the run out along an arrow.",
    "ghost": "The run lingers by a ghost in each state, and the quickest way out wins.",
}
_FEWEST, _MOST_BARS = 20, 14


def walk_sentence(network: GraphNetwork, seen: Statistics, strays: float, moved: str) -> Element:
    """`moved` names the arrow that was taken off its fit, if one was."""
    graph, title, kinds = network.graph, network.mechanism.title, network.holds_by
    held = [
        name
        for name, kind in zip(graph.states, kinds, strict=True)
        if kind != network.mechanism.holds_by
    ]
    how = _HOW.get(kinds[0], "Every way out is at its bifurcation.")
    if len(set(kinds)) > 1:
        kind = kinds[graph.states.index(held[0])]
        how = f"{held[0]} is now held by a {_HOLDERS.get(kind, kind)}."
    elif not network.noise:
        how = "There is no noise to choose a way out."
    if seen.visits.sum() < _FEWEST:
        return sentence(
            title,
            f"{how if len(set(kinds)) > 1 or not network.noise else ''} The run hardly ever "
            "leaves a state.".strip(),
        )
    if moved:
        edge = graph.edge_names.index(moved)
        i, j = graph.edges[edge]
        if seen.visits[i] < _FEWEST:
            return sentence(title, f"The run hardly ever leaves {graph.states[i]}.")
        share = (
            f"{seen.branching[i, j]:.0%} of visits to {graph.states[i]} now lead to "
            f"{graph.states[j]}"
        )
        return sentence(
            title,
            f"{share}, where {graph.branching[i, j]:.0%} were asked for.",
            f" {how}" * bool(held),
        )
    usual = seen.visits >= _FEWEST
    off = float(np.abs(seen.mean / graph.dwells - 1)[usual].max(initial=0))
    points = 100 * float(np.abs(seen.branching - graph.branching)[usual].max(initial=0))
    fits = (
        f"Dwells are within {np.ceil(100 * off):.0f}% of those asked, and shares within "
        f"{max(np.ceil(points), 1):.0f} point{'s' * (points > 1)}."
    )
    if off > 0.25:
        worst = int(np.argmax(np.where(usual, np.abs(np.log(seen.mean / graph.dwells)), 0)))
        fits = (
            f"{graph.states[worst]} lasts {number(seen.mean[worst], 2)}, where "
            f"{number(graph.dwells[worst])} was asked for."
        )
    if not usual.all():
        fits = f"{graph.states[int(usual.argmin())]} is too seldom left to judge."
    astray = f" {strays:.1%} of its moves follow no arrow." if strays > 0.001 else ""
    return sentence(title, f"{how} {fits}{astray}")


def shares(graph: Graph, seen: Statistics, chosen: str) -> Figure | Element:
    """Of the arrows that have a rival. Among many, only those beside the `chosen` one."""
    rivals = np.bincount(graph.sources)[graph.sources] > 1
    if not rivals.any():
        return reason(
            "Nothing branches", "Each state has one way out. Draw a second arrow from one."
        )
    colors, names = colors_of(graph.states), graph.edge_names
    if rivals.sum() > _MOST_BARS and chosen in names:
        rivals = graph.sources == graph.sources[names.index(chosen)]
    edges = np.flatnonzero(rivals)[np.argsort(graph.sources[rivals], kind="stable")]
    i, j = graph.sources[edges], graph.targets[edges]
    wanted, found = 100 * graph.branching[i, j], 100 * np.nan_to_num(seen.branching[i, j])
    if len(edges) > _MOST_BARS:
        figure = Figure(Axis("asked (%)", (0, 103)), Axis("measured (%)", (0, 103)))
        figure.line([0, 100], [0, 100], color="muted", width=1, dash="dash")
        for state in np.unique(i):
            hover = [names[edge].replace(">", " → ") for edge in edges[i == state]]
            figure.points(wanted[i == state], found[i == state], color=colors[state], hover=hover)
        figure.note = "Each dot is an arrow. Choose one in the graph to see it beside its rivals."
        return figure
    rows = -np.arange(len(edges)) - 0.4 * np.cumsum(np.diff(i, prepend=i[0]) > 0)
    labels = (
        f"{short(graph.states[a], 7)} → {short(graph.states[b], 7)}"
        for a, b in zip(i, j, strict=True)
    )
    up = Axis("", (rows[-1] - 0.6, 0.6), ticks=dict(zip(rows.tolist(), labels, strict=True)))
    figure = Figure(
        Axis("share of visits (%)", (0, 116), ticks={k: str(k) for k in range(0, 101, 25)}), up
    )
    for row, state, asked, share in zip(rows, i, wanted, found, strict=True):
        figure.boxes(0, share, row - 0.38, row + 0.38, color=colors[state])
        text = f"{share:.0f}%" if seen.visits[state] else "never left"
        figure.label(max(share, asked), row, text=text, shift=(6, 0), align="left")
    figure.boxes([], [], [], [], color="muted", name="measured")
    figure.segments(np.c_[wanted, rows - 0.46], np.c_[wanted, rows + 0.46], width=2, name="asked")
    return figure


def distributions(
    seen: Statistics, target: Statistics, states: Sequence[str], source: str, label: str = "dwell"
) -> Figure:
    span = target.mean.min() / 20, 1.2 * np.nanmax([seen.survival[:, 0], target.survival[:, 0]])
    figure = Figure(Axis(label, span, log=True), Axis("share still in state", (0, 1.03)))
    for state, color in enumerate(colors_of(states)):
        wanted, found = (each.survival[state].copy() for each in (target, seen))
        for curve in (wanted, found):
            curve[0] = curve[0].clip(span[0])
        figure.line(*wanted, color=color, width=1.3, dash="dash")
        figure.line(*np.c_[[span[0], 1], found], color=color, width=2.2, name=states[state])
        if seen.visits[state]:
            height = (
                0.5
                if len(states) < 5 and max(map(len, states)) < 2
                else 0.85 - 0.7 * state / (len(states) - 1)
            )
            there = float(np.interp(-height, -found[1], found[0]))
            figure.label(
                there, height, text=short(states[state]), shift=(5, 4), align="left", bold=True
            )
    figure.line([], [], color="muted", dash="dash", name=source)
    return figure


def state_table(network: GraphNetwork, seen: Statistics) -> Element:
    graph = network.graph
    rows: list[list[Child]] = [
        [
            badge(name, color),
            number(graph.dwells[k]),
            f"{number(seen.mean[k])} ± {number(seen.error[k], 1)}"
            if seen.visits[k] > 1
            else "none",
            f"{seen.cv[k]:.2f}" if seen.visits[k] > 1 else "none",
            f"{seen.visits[k]:,}",
            _HOLDERS.get(network.holds_by[k], network.holds_by[k]),
        ]
        for k, (name, color) in enumerate(zip(graph.states, colors_of(graph.states), strict=True))
    ]
    facts = (
        f"{len(graph.states)} state cells and {len(graph.edges)} hidden ones, with τ = "
        f"{number(network.tau)}. Counted over {number(seen.duration)} units of time."
    )
    header = ["State", "Asked", "Measured", "CV", "Visits", "Held by"]
    return el("div", table(header, rows), footnote(facts))


def badge(name: str, color: str) -> Element:
    return el("span", name, class_="badge", style=f"--badge: var(--c-{color})")


def footnote(*parts: Child) -> Element:
    return el("p", *parts, class_="footnote")
