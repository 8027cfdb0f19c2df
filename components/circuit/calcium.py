"""From function to structure: a recording's switches, states and the connections they imply."""

from collections.abc import Sequence

import numpy as np

from components.circuit.machine import State, machine_drawing, short_list
from components.circuit.words import color_of, fixed, footnote, joined
from components.plots.figure import Axis, Figure
from components.ui.markup import Child, Element, el, reason, sentence, table, verdict
from engine.arrays import Floats
from engine.circuit.bistability import Levels
from engine.circuit.calcium import Activity
from engine.circuit.deduction import RULES, Deduction
from engine.recordings.gaps import runs
from engine.recordings.recording import listed

_MOST_POINTS, _MOST_SHADES = 1200, 1500
_SUPPORT = {
    "found": verdict("pass", "found"),
    "weak": verdict("unknown", "few"),
    "contradicted": verdict("fail", "against"),
    "unchecked": verdict("unknown", "no counts"),
}


def trace_figure(found: Activity) -> Figure | Element:
    """Each neuron between its own two levels, shaded by the joint state."""
    if not found.neurons:
        return _none_recorded(found)
    rate, count = found.rate or 1.0, len(found.neurons)
    rows = {0.3 - row: each.levels.name for row, each in enumerate(found.neurons)}
    if found.reversing is not None:
        rows[1.3] = "reversal"
    across = Axis("time (s)" if found.rate else "frame", (0, found.frames / rate))
    figure = Figure(across, Axis("", (0.7 - count, max(rows) + 0.7), ticks=rows))
    for index, state in enumerate(_states(found)):
        starts, stops = (each[:_MOST_SHADES] / rate for each in runs(found.joint.sequence == index))
        name = f"{state.title}: {short_list(found.joint.states[index].high)}"
        figure.boxes(starts, stops, -np.inf, 0.95, color=state.color, opacity=0.25, name=name)
    if found.reversing is not None:
        starts, stops = (each[:_MOST_SHADES] / rate for each in runs(found.reversing))
        figure.boxes(starts, stops, 1.1, 1.5, color="reverse")
    for row, each in enumerate(found.neurons):
        frames, trace = _thinned(each.levels.trace)
        color = "ink" if each.levels.bistable else "muted"
        figure.line(frames / rate, 0.6 * trace.clip(-0.4, 1.5) - row, color=color, width=1.0)
    return figure


def neuron_table(found: Activity) -> Element:
    labelled = found.reversing is not None
    rows: list[list[Child]] = [
        [
            each.levels.name,
            _bistability(each.levels),
            each.relation if found.reference else "–",
            *["–" if each.agreement is None else f"{each.agreement:.0%}"] * labelled,
        ]
        for each in found.neurons
    ]
    header = ["Neuron", "Bistable", f"To {found.reference or 'others'}", *["Reversal"] * labelled]
    notes = [
        found.missing and f"The recording lacks {joined(found.missing)}.",
        found.also_bistable and f"Also bistable: {joined(found.also_bistable[:60])}.",
        *found.notes,
    ]
    lacks, *rest = [footnote(each) if each else None for each in notes]
    return el("div", lacks, table(header, rows) if rows else None, *rest, class_="compact")


def observed_machine(found: Activity) -> Element:
    if not found.joint.states:
        return reason("No joint states", "None of these neurons switches between two levels.")
    arrows = {ends: f"{count}×" for ends, count in found.joint.transitions.items()}
    return machine_drawing(_states(found), arrows, (340, 230))


def deduction_table(found: Activity, deductions: Sequence[Deduction], own_counts: bool) -> Element:
    if not found.neurons:
        return reason("Nothing to deduce from", "The recording has none of these neurons.")
    rows: list[list[Child]] = [
        [
            el("span", str(each.rule), title=RULES[each.rule]),
            each.expected + " *" * each.assumed,
            each.counts,
            _SUPPORT[each.support],
        ]
        for each in deductions
    ]
    source = "your matrices" if own_counts else "Cook et al. 2019"
    notes = [f"Counts, from {source}, show that a connection exists and never its sign."]
    if any(each.assumed for each in deductions):
        notes.insert(
            0, "* Rests on the paper’s role for a pair, which this recording does not show."
        )
    notes += [f"Rule {rule}: {words}" for rule, words in RULES.items()]
    listing = table(["Rule", "Expected", "Synapses counted", ""], rows)
    return el("div", listing, *map(footnote, notes), class_="compact")


def activity_sentence(found: Activity, simulated: bool) -> Element:
    title = "Simulated" if simulated else "Recorded"
    if not found.neurons:
        return sentence(title, "The recording has none of this circuit’s neurons.", color="bad")
    switching = [each.name for each in found.units if each.bistable and each.name in found.recorded]
    told = "No neuron of this circuit is bistable."
    if switching:
        subject = joined(switching) if len(switching) < 5 else f"{len(switching)} of them"
        verb = "is" if len(switching) == 1 else "are"
        told = f"{subject} {verb} bistable, with {len(found.joint.states)} joint states."
    if simulated:
        told += " Upload traces to use real ones."
    elif found.missing:
        few = len(found.missing) < 5
        told += f" It lacks {joined(found.missing) if few else f'{len(found.missing)} neurons'}."
    return sentence(title, told)


def _states(found: Activity) -> list[State]:
    """The commonest state of each behaviour gets its name and colour; the rest are numbered."""
    names = [found.behaviour(index) for index in range(len(found.joint.states))]
    states: list[State] = []
    for index, (name, state) in enumerate(zip(names, found.joint.states, strict=True)):
        earlier = names[:index].count(name)
        spare = sum(each.color.startswith("series") for each in states)
        title = f"{name} {earlier + 1}" if earlier else name
        detail = f"{short_list(state.high)} · {state.share:.0%}"
        states.append(State(title, detail, color_of(title, spare)))
    return states


def _bistability(levels: Levels) -> Element:
    answer = el("b", "yes") if levels.bistable else "no"
    return el("span", answer, f" ({fixed(levels.separation)})")


def _none_recorded(found: Activity) -> Element:
    return reason(
        "None of these neurons was recorded",
        f"The columns are {listed(found.channels, 12)}. Name columns after neurons, such as AVAL, "
        "or list those to use under Neurons.",
    )


def _thinned(trace: Floats) -> tuple[Floats, Floats]:
    """Frames and values, as block means if there are more than a screen can show."""
    block = -(-len(trace) // _MOST_POINTS)
    padded = np.pad(trace, (0, -len(trace) % block), constant_values=np.nan).reshape(-1, block)
    means = np.ma.masked_invalid(padded).mean(axis=1).filled(np.nan)
    return (np.arange(len(means)) + 0.5) * block, means
