"""The command circuit under noise: a run, its speeds and its stays."""

import numpy as np

from components.circuit.words import TIME, color_of, fixed, footnote, joined, state_tag
from components.plots.crawler import crawler
from components.plots.figure import Axis, Figure
from components.ui.markup import Child, Element, Widget, el, sentence, table
from components.ui.words import number
from engine.circuit.command import STATES
from engine.circuit.published import SHARES, SPEEDS
from engine.circuit.switching import Statistics, Switching

_SPEED = "speed (µm/s)"
_WAVELENGTH = 500.0
"""µm that the drawn worm advances in one body wave. For the eye only."""


def speed_figure(run: Switching) -> Figure:
    end, reach = float(run.times[-1]), 200 * max(3.0, np.ceil(np.abs(run.speed).max() / 200))
    figure = Figure(Axis(TIME, (0, end)), Axis(_SPEED, (-reach, reach)))
    begins, held = run.times[run.changes], run.states[run.changes]
    ends = np.append(begins[1:], end)
    for state in np.unique(held):
        stays, name = (begins[held == state], ends[held == state]), STATES[state]
        figure.boxes(*stays, -np.inf, np.inf, color=color_of(name), opacity=0.22, name=name)
    figure.line(run.times, run.speed, width=1.1, clock=end)
    return figure


def crawling(run: Switching) -> Widget:
    legend = [(name, color_of(name)) for name in STATES]
    speed = run.speed / _WAVELENGTH
    return crawler(float(run.times[-1]), speed, run.states, legend, unit="τ", longest=60)


def speed_histogram(found: Statistics) -> Figure:
    edges, below = found.speed_edges, np.zeros(len(found.speed_edges) - 1)
    top = 118 * float(np.sum(list(found.speed_shares.values()), axis=0).max())
    figure = Figure(Axis(_SPEED, (edges[0], edges[-1])), Axis("share of time (%)", (0, top)))
    for name, shares in found.speed_shares.items():
        above = below + 100 * shares
        figure.boxes(edges[:-1], edges[1:], below, above, color=color_of(name), name=name)
        below = above
    for speed in SPEEDS.values():
        figure.rule(x=speed, color="ink", name="paper’s peaks")
    return figure


def stay_table(found: Statistics) -> Element:
    moving = sum(found.shares.get(name, 0) for name in SHARES)
    rows: list[list[Child]] = [
        [
            state_tag(name, color_of(name)),
            f"{share:.0%}",
            "–" if np.isnan(found.mean_dwell[name]) else f"{fixed(found.mean_dwell[name], 1)} τ",
        ]
        for name, share in found.shares.items()
    ]
    note = f"Over {number(found.duration)} τ, with {found.switches:,} switches."
    if moving:
        note += (
            f" Forward takes {found.shares.get('forward', 0) / moving:.0%} of the time spent "
            f"moving; in the paper’s worms, {SHARES['forward']:.0%}. The fit did not use that "
            "figure. An input to AVB shifts the balance."
        )
    return el("div", table(["State", "Time", "Mean dwell"], rows), footnote(note))


def noise_sentence(found: Statistics) -> Element:
    if not found.switches:
        (name,) = found.shares
        why = f"The circuit stays in {name} for all of {number(found.duration)} τ."
        return sentence("No switching", why, color=color_of(name))
    wait = number(found.duration / found.switches, 2)
    visited = joined(list(found.shares))
    return sentence(
        "Switching", f"Noise kicks the circuit between {visited}, about every {wait} τ."
    )
