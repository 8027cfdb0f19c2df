"""State machines: of the model under pulses, and of a recording."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from components.circuit.arrows import Box, arc, pressable, stroke, text
from components.circuit.words import attractor_colors
from components.ui.markup import Element, el, reason
from engine.arrays import Floats
from engine.circuit.attractors import Attractor
from engine.circuit.pulses import Transition

_MOST_STATES = 6


@dataclass(frozen=True)
class State:
    title: str
    detail: str
    color: str


def machine_drawing(
    states: Sequence[State],
    arrows: Mapping[tuple[int, int], str],
    size: tuple[int, int],
    now: int | None = None,
    startable: bool = False,
) -> Element:
    """The first `_MOST_STATES` states on an ellipse. `arrows` maps (source, target) to a label."""
    boxes = _places(min(len(states), _MOST_STATES), *size)
    lines, labels = [], []
    for (source, target), label in arrows.items():
        if max(source, target) < len(boxes):
            path = arc(boxes[source], boxes[target], 13)
            told = f"{states[source].title} to {states[target].title}: {label}"
            colored = {"class_": "wire", "style": f"color: var(--c-{states[target].color})"}
            lines.append(el("g", el("title", told), *stroke(path, 1.8, "arrow"), **colored))
            crossing = 1 < abs(source - target) < len(boxes) - 1
            labels.append(_label(path, label, states[target].color, crossing))
    nodes = []
    for index, (box, state) in enumerate(zip(boxes, states, strict=False)):
        parts = [
            box.rectangle(style=f"--state: var(--c-{state.color})"),
            text(box.x, box.y - 7, state.title, class_="name"),
            text(box.x, box.y + 9, state.detail, class_="detail"),
        ]
        look = "state now" if index == now else "state"
        start = {"start": state.title, "pulse": "none"}
        nodes.append(
            pressable(f"Start from {state.title}", *parts, class_=look, **start)
            if startable
            else el("g", *parts, class_=look)
        )
    if len(states) > len(boxes):
        labels.append(text(2, 8, f"{len(boxes)} of {len(states)} states", class_="key"))
    frame = {"viewBox": f"0 0 {size[0]} {size[1]}", "class_": "circuit", "role": "group"}
    return el("svg", *lines, *labels, *nodes, aria_label="States and moves between them", **frame)


def pulse_machine(
    attractors: Sequence[Attractor], transitions: Sequence[Transition], now: Attractor | None
) -> Element:
    if not attractors:
        return reason("No stable state", "Every fixed point that was found repels.")
    order = {each.label: index for index, each in enumerate(attractors)}
    pairs = defaultdict(list)
    for each in transitions:
        if each.target in order and each.target != each.source:
            pairs[order[each.source], order[each.target]].append(each.pair)
    states = [
        State(each.label, short_list([*dict.fromkeys(name[:-1] for name in each.active)]), color)
        for each, color in zip(attractors, attractor_colors(attractors), strict=True)
    ]
    arrows = {ends: " ".join(names) for ends, names in pairs.items()}
    return machine_drawing(states, arrows, (470, 200), order[now.label] if now else None, True)


def short_list(names: Sequence[str]) -> str:
    """What is on in a state, in the room that its box has."""
    spelt = " ".join(names)
    return "all low" if not names else spelt if len(spelt) <= 15 else f"{len(names)} high"


def _places(count: int, width: int, height: int) -> list[Box]:
    """From the upper left, clockwise, stretched to fill the drawing."""
    angles = np.pi * (2 * np.arange(count) - 1) / count
    unit = np.column_stack([np.sin(angles), -np.cos(angles)]).round(9)
    low, span = unit.min(axis=0), np.ptp(unit, axis=0)
    shares = np.where(span > 0, (unit - low) / np.where(span > 0, span, 1), 0.5)
    return [Box(52 + x * (width - 104), 36 + y * (height - 60), 98, 40) for x, y in shares]


def _label(path: Floats, words: str, color: str, crossing: bool) -> Element:
    """Beside an arrow, on the side to which it bends; near its start if others cross its middle.
    Beside an upright arrow the words are stacked."""
    across, down = (path[-1] - path[0]) / np.linalg.norm(path[-1] - path[0])
    x, y = path[len(path) // (5 if crossing else 2)] + 8 * np.array([down, -across])
    anchor = "middle" if abs(down) < 0.3 else "start" if down > 0 else "end"
    lines = words.split() if abs(down) > 0.95 else [words]
    top, look = y - 6 * (len(lines) - 1), f"text-anchor: {anchor}; --state: var(--c-{color})"
    spelt = (text(x, top + 12 * n, line, class_="move", style=look) for n, line in enumerate(lines))
    return el("g", *spelt)
