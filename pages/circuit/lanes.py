"""What each tab of `/circuit` draws, and from which parameters."""

from collections.abc import Callable, Sequence
from functools import partial

from components.circuit import basins, calcium, connectome, motifs, noise, states, tables, words
from components.circuit.machine import pulse_machine
from components.circuit.wiring import ablation_buttons, wiring_diagram
from components.ui.markup import Hints
from components.ui.words import equation
from engine.circuit.command import fitted_wiring
from engine.parameters import Parameter, Values
from pages.circuit.panels import VIEW
from service.circuit import command, data
from service.circuit import motifs as small
from service.web.endpoints import Drawing, Lane


def _motif(values: Values) -> Drawing:
    model, sketch = small.motif_of(values), small.sketch(values)
    flow = motifs.flow_figure(model, sketch, values["theta"])
    flow.on_click("launch")
    return {
        "sentence": motifs.motif_sentence(model, sketch),
        "equations": equation(model.equations, values),
        "flow": flow,
        "settling": motifs.run_figure(model, sketch, values["theta"]),
    }


def _folds(values: Values) -> Drawing:
    return {"folds": motifs.motif_diagram(small.motif_of(values), small.diagram(values))}


def _wiring(values: Values) -> Drawing:
    circuit, pair = command.circuit_of(values), command.pulsed(values)
    run = command.response(circuit, values)
    now = run.outcome.label if run.outcome else values["start"]
    if values["view"] == "diagram":
        event = f"{values['start']} {pair} {circuit.ablate}"
        wiring: object = wiring_diagram(circuit, run.times, run.states, now, event)
    else:
        edit = values["view"], values["synapse"], command.all_edits(values)
        wiring = states.weight_editor(circuit.wiring, fitted_wiring(), *edit)
    return {
        "sentence": words.response_sentence(circuit, run, values["start"], pair),
        "wiring": wiring,
        "response": states.response_figure(circuit, run, values["hold"] if pair else None),
        "points": states.fixed_point_table(circuit),
        "machine": pulse_machine(circuit.attractors, command.machine(circuit, values), run.outcome),
        "ablate": ablation_buttons(circuit, now),
        "marked": states.marked_connection(values["synapse"]),
        "hints": Hints({"weight": circuit.wiring.weight(values["synapse"])}),
    }


def _tables(values: Values) -> Drawing:
    ablations, activations = command.paper_tables(values)
    return {
        "sentence": words.tables_sentence(ablations, activations),
        "ablations": tables.ablation_table(ablations),
        "activations": tables.activation_table(activations),
    }


def _roles(values: Values) -> Drawing:
    return {"roles": tables.role_table(command.neuron_roles(values))}


def _slice(values: Values, rough: bool = False) -> Drawing:
    found = command.basin_slice(values, rough)
    return {"slice": basins.slice_figure(command.circuit_of(values), found)}


def _shares(values: Values) -> Drawing:
    return {"shares": basins.share_figure(command.basin_shares(values))}


def _sleep(values: Values) -> Drawing:
    return {"sleep": basins.sleep_figure(command.sleep_diagram(values))}


def _waking(values: Values) -> Drawing:
    found = command.sleep_diagram({**values, "strength_range": None})
    return {"sentence": basins.sleep_sentence(found, command.circuit_of(values))}


def _toggles(values: Values) -> Drawing:
    return {"ablate": ablation_buttons(command.circuit_of(values), None)}


def _noisy(values: Values) -> Drawing:
    circuit = command.circuit_of(values)
    run = command.noisy_run(circuit, values)
    return {
        "speed": noise.speed_figure(run),
        "crawl": noise.crawling(run),
        "activity": wiring_diagram(circuit, run.times, run.potentials, None),
    }


def _statistics(values: Values, rough: bool = False) -> Drawing:
    found = command.statistics(values, rough)
    return {
        "sentence": noise.noise_sentence(found),
        "speeds": noise.speed_histogram(found),
        "stays": noise.stay_table(found),
    }


def _scan(values: Values) -> Drawing:
    return {"scan": connectome.scan_table(data.scan(values), data.reading_notes(values))}


def _loops(values: Values) -> Drawing:
    part = data.subcircuit(values)
    named = {"pick": part.picked, "rivals": part.rivals}
    loops, size = data.scan(values).strongest, len(part.weights.names)
    return {
        "loops": connectome.loop_table(loops, part.picked, part.rivals, size),
        "hints": Hints({name: ",".join(each) or "none" for name, each in named.items()}),
    }


def _search(values: Values) -> Drawing:
    part = data.subcircuit(values)
    found = data.search(part, values)
    return {
        "sentence": connectome.search_sentence(found),
        "found": connectome.attractor_map(found, part.from_counts),
    }


def _calcium(values: Values) -> Drawing:
    found, deductions = data.activity(values)
    return {
        "sentence": calcium.activity_sentence(found, simulated=not values["files"]),
        "traces": calcium.trace_figure(found),
        "cells": calcium.neuron_table(found),
        "observed": calcium.observed_machine(found),
        "deduced": calcium.deduction_table(found, deductions, bool(values["chemical"])),
    }


def _lane(
    tabs: str,
    draw: Callable[..., Drawing],
    reads: Sequence[Parameter],
    slots: str,
    *,
    live: bool = False,
    sketched: bool = False,
    but: Parameter | None = None,
) -> Lane:
    """Tabs share the sentence, so each lane belongs to some of them. `but` is the parameter along
    a diagram's axis, which moves only its cursor."""
    return Lane(
        draw.__name__.strip("_"),
        [each.name for each in reads],
        slots.split(),
        draw,
        live=live,
        sketch=partial(draw, rough=True) if sketched else None,
        when={"tab": tabs.split()},
        but=[but.name] if but else [],
    )


_CIRCUIT, _WIRED = command.CIRCUIT, "sentence wiring response points machine ablate marked hints"
LANES = [
    _lane("motifs", _motif, small.RUN, "sentence equations flow settling", live=True),
    _lane("motifs", _folds, small.SETTING, "folds", but=small.EXCITATION),
    _lane("wiring", _wiring, [*_CIRCUIT, *command.RUN, VIEW], _WIRED, live=True),
    _lane("ablations", _tables, command.INTACT, "sentence ablations activations", live=True),
    _lane("ablations", _roles, command.INTACT, "roles"),
    _lane("basins", _slice, [*_CIRCUIT, command.ACROSS, command.UP], "slice", sketched=True),
    _lane("basins", _shares, _CIRCUIT, "shares"),
    _lane("basins", _sleep, _CIRCUIT, "sleep", but=command.STRENGTH),
    _lane("basins", _waking, _CIRCUIT, "sentence", live=True),
    _lane("noise", _noisy, [*command.NOISY, command.DURATION], "speed crawl activity", live=True),
    _lane("noise", _statistics, command.NOISY, "sentence speeds stays", sketched=True),
    _lane("basins noise", _toggles, _CIRCUIT, "ablate", live=True),
    _lane("connectome", _search, data.SUBCIRCUIT, "sentence found"),
    _lane("connectome", _scan, data.MATRICES, "scan"),
    _lane("connectome", _loops, data.SUBCIRCUIT, "loops hints"),
    _lane("calcium", _calcium, data.CALCIUM, "sentence traces cells observed deduced"),
]
