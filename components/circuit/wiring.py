"""The wiring diagram. `assets/js/widgets/wiring.js` colours it by a run's activity."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np

from components.circuit.arrows import Box, arc, loop, pressable, stroke, text
from components.plots.figure import pack
from components.ui.markup import Element, Widget, el, sets
from components.ui.words import number
from engine.arrays import Floats
from engine.circuit.command import MEMBERS, CommandCircuit, fitted_wiring
from engine.circuit.published import COMMAND, NEURONS, PAIRS

_CENTRES = {
    "AVB": (82, 62),
    "PVC": (82, 228),
    "AVA": (275, 36),
    "AVE": (408, 145),
    "AVD": (275, 254),
}
_BOXES = {pair: Box(*centre, 92, 52) for pair, centre in _CENTRES.items()}
_HEADS: dict[str, Literal["arrow", "bar", ""]] = {"excites": "arrow", "inhibits": "bar", "gap": ""}
_KEY = {"excites": "excitation", "inhibits": "inhibition", "gap": "gap junction"}


def wiring_diagram(
    circuit: CommandCircuit, times: Floats, potentials: Floats, now: str | None, event: str = ""
) -> Widget:
    """With `now`, the attractor at which the run ends, a click pulses a pair from there. The run is
    replayed whenever `event` changes."""
    links = [*_gaps(circuit), *_synapses(circuit)]
    pairs = [part for pair in PAIRS for part in _pair(circuit, pair, now)]
    picture = el(
        "svg",
        el("g", *links),  # as one child, so that the pairs keep their places, and the focus
        *pairs,
        *_key(circuit),
        text(4, 12, "Click to pulse, × to ablate" if now else "× ablates", class_="key"),
        text(486, 12, "", class_="time"),
        viewBox="0 0 490 312",
        class_="circuit",
        role="group",
        aria_label="Five pairs of neurons and their connections",
    )
    run = {"times": pack(times), "potentials": pack(potentials), "event": event}
    release = pack(circuit.system.activity(potentials))
    return Widget("wiring", {"picture": picture, "release": release, **run})


def ablation_buttons(circuit: CommandCircuit, now: str | None) -> Element:
    buttons = [
        el(
            "button",
            pair,
            type="button",
            class_="button",
            aria_pressed=str(pair in circuit.ablate).lower(),
            data_set=sets(**_toggled(circuit, pair, now)),
        )
        for pair in PAIRS
    ]
    return el(
        "div", el("b", "Ablate"), *buttons, class_="ablate", role="group", aria_label="Ablate"
    )


def _toggled(circuit: CommandCircuit, pair: str, now: str | None) -> Mapping[str, str]:
    ablate = ",".join(each for each in PAIRS if (each in circuit.ablate) != (each == pair))
    return {"ablate": ablate} | ({"start": now, "pulse": "none"} if now else {})


def _pair(circuit: CommandCircuit, pair: str, now: str | None) -> list[Element]:
    box, gone = _BOXES[pair], pair in circuit.ablate
    parts = [box.rectangle(class_="body"), text(box.x, box.y - 13, pair, class_="name")]
    for side, shift in (("L", -22), ("R", 22)):
        cell = Box(box.x + shift, box.y + 11, 40, 20)
        marked = {"class_": "neuron", "data_neuron": NEURONS.index(pair + side)}
        parts.append(el("g", cell.rectangle(), text(cell.x, cell.y, ""), **marked))
    look = f"pair {COMMAND.sections[pair]}" + " ablated" * gone
    body = el("g", *parts, class_=look)
    if now and not gone:
        body = pressable(f"Pulse {pair}", *parts, class_=look, start=now, pulse=pair)
    x, y = box.x + box.width / 2 - 11, box.y - 13
    badge = el("circle", cx=x, cy=y, r=9), text(x, y, "+" if gone else "×")
    verb = "Restore" if gone else "Ablate"
    return [body, pressable(f"{verb} {pair}", *badge, class_="cut", **_toggled(circuit, pair, now))]


def _synapses(circuit: CommandCircuit) -> Iterator[Element]:
    """One link a sign from pair to pair: what each neuron of the target gets from both sources."""
    for source, target in itertools.product(PAIRS, repeat=2):
        block = circuit.weights.chemical[np.ix_(MEMBERS[target], MEMBERS[source])]
        parts = {"excites": block.clip(0).sum() / 2, "inhibits": block.clip(None, 0).sum() / 2}
        for order, kind in enumerate(kind for kind in parts if parts[kind]):
            path = loop(_BOXES[source], -1 if COMMAND.sections[source] == "forward" else 1)
            if source != target:
                path = arc(_BOXES[source], _BOXES[target], 11 + 9 * order)
            told = f"{source} {kind} {target}: {number(parts[kind], 2)}"
            yield _link(kind, path, parts[kind], told, NEURONS.index(source + "L"))


def _gaps(circuit: CommandCircuit) -> Iterator[Element]:
    for one, other in itertools.combinations(PAIRS, 2):
        if weight := circuit.weights.gap[np.ix_(MEMBERS[one], MEMBERS[other])].sum() / 2:
            told = f"Gap junctions between {one} and {other}: {number(weight, 2)}"
            yield _link("gap", arc(_BOXES[one], _BOXES[other], 0), weight, told)


def _link(kind: str, path: Floats, weight: float, told: str, source: int | None = None) -> Element:
    line = stroke(path, 0.8 + 1.7 * min(abs(weight), 3), _HEADS[kind])
    return el("g", el("title", told), *line, class_=f"wire {kind}", data_source=source)


def _key(circuit: CommandCircuit) -> Iterator[Element]:
    for (kind, name), left in zip(_KEY.items(), (4, 98, 192), strict=True):
        path = np.linspace((left, 302), (left + 22, 302), 12)
        yield el("g", *stroke(path, 2, _HEADS[kind]), class_=f"wire {kind}")
        yield text(left + 27, 302, name, class_="key")
    now, fitted = circuit.wiring, fitted_wiring()
    edited = (now.chemical != fitted.chemical).any() or (now.gap != fitted.gap).any()
    whose = "with your edits" if edited else "not the authors’"
    yield text(486, 302, f"fitted weights, {whose}", class_="key last")
