"""The command circuit's fixed points, a run between them, and the editor of its weights."""

from collections.abc import Sequence

import numpy as np

from components.circuit.words import TIME, attractor_colors, fixed, footnote, state_tag
from components.plots.figure import Axis, Dash, Figure
from components.ui.markup import Child, Element, el, sets, table
from components.ui.words import complex_number
from engine.arrays import Floats
from engine.circuit.command import MEMBERS, CommandCircuit
from engine.circuit.published import COMMAND, NEURONS, PAIRS
from engine.circuit.pulses import Response
from engine.circuit.wiring import CHEMICAL, GAP, Wiring

_DASHES: dict[str, Dash] = {"PVC": "dash", "AVD": "dot", "AVE": "dash"}
_SIGNS = {"stable": "●", "saddle": "◐", "unstable": "○", "nonhyperbolic": "◆"}


def pair_means(states: Floats) -> Floats:
    return np.asarray(states @ np.transpose([MEMBERS[pair] / 2 for pair in PAIRS]))


def response_figure(circuit: CommandCircuit, run: Response, pulse_end: float | None) -> Figure:
    levels, span = pair_means(run.states), (float(run.times[0]), float(run.times[-1]))
    reach = max(1.5, np.ceil(2.05 * np.abs(levels).max()) / 2)  # in steps, to hold still in a drag
    figure = Figure(Axis(TIME, span), Axis("potential x, mean of the pair", (-reach, reach)))
    if pulse_end is not None:
        figure.boxes(0, max(pulse_end, 0.06), -np.inf, np.inf, color="muted", opacity=0.14)
        figure.label(
            pulse_end, 0.92 * reach, text="pulse", color="muted", shift=(4, 0), align="left"
        )
    figure.rule(y=circuit.theta)
    figure.label(span[1], circuit.theta, text="θ", color="muted", shift=(4, 0), align="left")
    clock = span[1] - span[0]
    for pair, level in zip(PAIRS, levels.T, strict=True):
        if pair not in circuit.ablate:
            color, dash = COMMAND.sections[pair], _DASHES.get(pair, "solid")
            figure.line(run.times, level, color=color, width=2, dash=dash, name=pair, clock=clock)
    return figure


def fixed_point_table(circuit: CommandCircuit) -> Element:
    colors = attractor_colors(circuit.attractors)
    found = [
        (state_tag(each.label, color), "stable", each.state, each.eigenvalues)
        for each, color in zip(circuit.attractors, colors, strict=True)
    ]
    others = sorted(circuit.fixed_points, key=lambda each: -each.state[0])
    found += [
        (el("span"), each.kind, each.state, each.eigenvalues)
        for each in others
        if each.kind != "stable"
    ]
    rows: list[list[Child]] = [
        [
            name,
            f"{_SIGNS[kind]} {kind}",
            *map(fixed, pair_means(state)),
            complex_number(rates[0], 2),
        ]
        for name, kind, state, rates in found
    ]
    note = (
        "Mean potential of each pair, and the leading eigenvalue λ₁. "
        "A search from many starts may miss some."
    )
    return el("div", table(["", "Kind", *PAIRS, "λ₁"], rows), footnote(note), class_="numbers")


def weight_editor(
    wiring: Wiring, fitted: Wiring, kind: str, marked: str, edits: Sequence[str]
) -> Element:
    """One matrix, before scaling and ablation. A click on a cell keeps `edits` and marks it."""
    sign = CHEMICAL if kind == "chemical" else GAP
    weights, before = (getattr(each, kind) for each in (wiring, fitted))
    marked_sign, marked_cells = wiring.link(marked)

    def cell(source: int, target: int) -> Element | str:
        if sign == GAP and source == target:
            return ""
        ends = sorted((source, target)) if sign == GAP else (source, target)
        link, weight = sign.join(NEURONS[each] for each in ends), weights[target, source]
        color = "muted" if sign == GAP else "series0" if weight > 0 else "series1"
        return el(
            "button",
            fixed(weight) if weight else "·",
            type="button",
            class_="edited" if weight != before[target, source] else None,
            style=f"--tint: var(--c-{color}); --share: {min(abs(weight), 1.2) * 36:.0f}%",
            aria_label=f"{link}: {fixed(weight)}",
            aria_pressed=str(bool(marked_sign == sign and marked_cells[target, source])).lower(),
            data_set=sets(edits=",".join(edits), synapse=link, weight=""),
        )

    size = range(len(NEURONS))
    rows = [[NEURONS[source], *(cell(source, target) for target in size)] for source in size]
    note = "From row onto column. Pick a cell, then move Weight in the sidebar."
    return el("div", table(["", *NEURONS], rows), footnote(note), class_="weights")


def marked_connection(marked: str) -> Element:
    kind = "Gap junction" if GAP in marked else "Synapse"
    return el("p", f"{kind} ", el("b", marked.replace(CHEMICAL, " → ").replace(GAP, " – ")))
