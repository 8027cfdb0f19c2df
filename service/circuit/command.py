"""The command circuit: its attractors, pulses, ablations, basins and noisy runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.circuit import pulses, roles, sleep, slices, switching, tables
from engine.circuit.command import PARAMETERS, STATES, STRENGTH, CommandCircuit, fitted_wiring
from engine.circuit.published import COMMAND, NEURONS, PAIRS
from engine.parameters import Choice, Number, Values
from engine.progress import Progress, quiet
from service.circuit.parameters import ABLATE, EDITS, INPUT_TO, START, SYNAPSE, WEIGHT
from service.exports import to_csv
from service.fields import SEED
from service.jobs import background

INTACT = (*PARAMETERS, INPUT_TO, EDITS, SYNAPSE, WEIGHT)
CIRCUIT = (*INTACT, ABLATE)

PULSE = Choice(
    "pulse", "Pair", "The pair pulsed", default="AVB", options={p: p for p in ("none", *PAIRS)}
)
PULSE_SIZE = Number("pulse_size", "Size", "The potential imposed", default=1.0, low=-3, high=3)
HOLD = Number("hold", "Hold", "For how long; 0 is instant", default=2.0, low=0, high=5, step=0.05)
RUN = (START, PULSE, PULSE_SIZE, HOLD)

NOISE = Number("noise", "Noise σ", "On every neuron", default=0.5, low=0, high=1.5)
DURATION = Number(
    "duration", "Duration", "Of the run shown", default=200, low=10, high=1000, step=10
)
NOISY = (*CIRCUIT, NOISE, SEED)
_LONG_RUN, _SHORT_RUN = 5000, 1000


def _slice_axis(name: str, section: str) -> Choice:
    pairs = [pair for pair in PAIRS if COMMAND.sections[pair] == section]
    options = {section: " ".join(pairs)} | {pair: pair for pair in pairs}
    return Choice(
        name, name, f"The pairs varied {name} the slice", default=section, options=options
    )


ACROSS, UP = _slice_axis("across", "forward"), _slice_axis("up", "reverse")


def circuit_of(values: Values) -> CommandCircuit:
    return CommandCircuit(
        wiring=fitted_wiring().edited(all_edits(values)),
        ablate=tuple(pair for pair in PAIRS if pair in values.get("ablate", ())),
        input_to=values["input_to"],
        **{each.name: values[each.name] for each in PARAMETERS},
    )


def all_edits(values: Values) -> tuple[str, ...]:
    """Those listed, and the one that the weight slider is making."""
    if values["weight"] is None:
        return tuple(values["edits"])
    link = f"{values['synapse']}:"
    others = (each for each in values["edits"] if not each.startswith(link))
    return (*others, link + WEIGHT.spell(values["weight"]))


def pulsed(values: Values) -> str:
    """The pair that gets a pulse, or "" if none does."""
    return "" if values["pulse"] in ("none", *values["ablate"]) else str(values["pulse"])


def response(circuit: CommandCircuit, values: Values) -> pulses.Response:
    return pulses.respond(circuit, values["start"], pulsed(values), _pulse(values))


def machine(circuit: CommandCircuit, values: Values) -> list[pulses.Transition]:
    return pulses.state_machine(circuit, _pulse(values))


def paper_tables(values: Values) -> tuple[list[tables.Ablation], list[tables.Activation]]:
    intact = _intact(values)
    return tables.ablation_table(intact), tables.activation_table(intact)


def neuron_roles(values: Values) -> list[roles.Role]:
    return background(roles.neuron_roles, _intact(values), quick=True)


def basin_shares(values: Values) -> dict[str, float]:
    return background(_basin_shares, circuit_of(values), quick=True)


def basin_slice(values: Values, rough: bool = False) -> slices.CommandSlice:
    """A `rough` result, here and below, is quick enough to follow a drag."""
    plane = values["across"], values["up"]
    if rough:
        return slices.command_slice(circuit_of(values), *plane, cells=25)
    return background(slices.command_slice, circuit_of(values), *plane, quick=True)


def sleep_diagram(values: Values) -> sleep.Sleep:
    circuit = circuit_of({**values, "strength": STRENGTH.default})
    return background(sleep.weaken_synapses, circuit, values.get("strength_range"), quick=True)


def noisy_run(circuit: CommandCircuit, values: Values) -> switching.Switching:
    return switching.noisy_run(circuit, values["duration"], values["noise"], values["seed"], 1001)


def statistics(values: Values, rough: bool = False) -> switching.Statistics:
    if rough:
        return _statistics(circuit_of(values), values["noise"], values["seed"], quiet, _SHORT_RUN)
    return background(_statistics, circuit_of(values), values["noise"], values["seed"], quick=True)


def circuit_answer(values: Values) -> Mapping[str, Any]:
    circuit = circuit_of(values)
    outcome = response(circuit, values).outcome
    return {
        "neurons": NEURONS,
        "attractors": [vars(each) for each in circuit.attractors],
        "equilibria": [vars(each) for each in circuit.fixed_points],
        "outcome": outcome.label if outcome else "unresolved",
        "transitions": [vars(each) for each in machine(circuit, values)],
        "weights": {"chemical": circuit.weights.chemical.T, "gap": circuit.weights.gap},
    }


def ablations_answer(values: Values) -> Mapping[str, Any]:
    found = neuron_roles(values)
    ablations, activations = paper_tables(values)
    return {
        "ablations": [
            {
                "condition": each.condition.label,
                "attractors": {one.label: one.state for one in each.attractors},
                "published": each.condition.states,
                "error": each.error,
                "agrees": each.agrees,
            }
            for each in ablations
        ],
        "activations": [{**vars(each), "agrees": each.agrees} for each in activations],
        "roles": [vars(each) for each in found],
    }


def basins_answer(values: Values) -> Mapping[str, Any]:
    return {"shares": basin_shares(values), "vanishes_below": sleep_diagram(values).weakest}


def switching_answer(values: Values) -> Mapping[str, Any]:
    return vars(statistics(values))


def weights_csv(kind: str, values: Values) -> str:
    """In the form that the page takes as an upload."""
    matrix = getattr(circuit_of(values).weights, kind).T + 0.0
    rows = ([name, *row] for name, row in zip(NEURONS, matrix.tolist(), strict=True))
    return to_csv(["", *NEURONS], rows)


def ablations_csv(values: Values) -> str:
    rows = [
        [each.condition.label, source, name, *state.tolist()]
        for each in paper_tables(values)[0]
        for source, states in (
            ("model", {one.label: one.state for one in each.attractors}),
            ("paper", each.condition.states),
        )
        for name, state in states.items()
    ]
    return to_csv(["condition", "source", "attractor", *NEURONS], rows)


def run_csv(values: Values) -> str:
    run = noisy_run(circuit_of(values), values)
    numbers = np.column_stack([run.times, run.speed, run.potentials]).tolist()
    rows = ([*row, STATES[state]] for row, state in zip(numbers, run.states, strict=True))
    return to_csv(["time", "speed_um_per_s", *NEURONS, "state"], rows)


def warm_up() -> None:
    circuit = CommandCircuit()
    pulses.respond(circuit, "rest", "AVB", pulses.Pulse())
    switching.noisy_run(circuit, 1.0, 0.1, 0)


def _pulse(values: Values) -> pulses.Pulse:
    return pulses.Pulse(values["pulse_size"], values["hold"])


def _intact(values: Values) -> CommandCircuit:
    return circuit_of({**values, "ablate": ()})


def _basin_shares(circuit: CommandCircuit, progress: Progress) -> dict[str, float]:
    return roles.basin_shares(circuit)


def _statistics(
    circuit: CommandCircuit, noise: float, seed: int, progress: Progress, span: int = _LONG_RUN
) -> switching.Statistics:
    run = switching.noisy_run(circuit, span, noise, seed, 5 * span + 1)
    return switching.switching_statistics(run)
