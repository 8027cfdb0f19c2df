"""Pulses, and the state machine that they make of the attractors."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.circuit.attractors import Attractor, reached
from engine.circuit.command import MEMBERS, CommandCircuit
from engine.circuit.model import clamped
from engine.circuit.published import PAIRS, TABLE_1
from engine.dynamics.integrate import simulate

_BEFORE, _SAMPLE = 1.0, 0.05
_AFTER = (9, 19, 39)
"""A run lasts the first of these by which it has settled."""


@dataclass(frozen=True)
class Pulse:
    """Holds a pair at the potential `size` for `hold` time units. The paper's are instant."""

    size: float = 1.0
    hold: float = 2.0


@dataclass(frozen=True)
class Response:
    """A run from a steady state. What disturbs it begins at time 0."""

    times: Floats
    states: Floats
    outcome: Attractor | None


@dataclass(frozen=True)
class Transition:
    source: str
    pair: str
    target: str
    """The label of an attractor, as `source` is, or "unresolved"."""


def respond(circuit: CommandCircuit, origin: str, pair: str, pulse: Pulse) -> Response:
    """From the attractor labelled `origin`, with a pulse to `pair` if one is named.

    Without a pulse, the run starts where the circuit was before its ablations. If it has no such
    attractor with or without them, it starts where the paper's has.
    """
    intact = replace(circuit, ablate=()).attractors if circuit.ablate else ()
    had = (*circuit.attractors, *intact) if pair else (*intact, *circuit.attractors)
    published = TABLE_1[0].states.get(origin.split()[0], circuit.system.start)
    start = next((each.state for each in had if each.label == origin), published)
    times = [np.arange(-_BEFORE, -_SAMPLE / 2, _SAMPLE)]
    states = [np.tile(start, (len(times[0]), 1))]
    state, began = start * circuit.alive, 0.0
    if pair:
        held = _held(circuit, state, pair, pulse, round(pulse.hold / _SAMPLE) + 1)
        times.append(np.linspace(0, pulse.hold, len(held))[:-1])
        states.append(held[:-1])
        state, began = held[-1], pulse.hold
    index = reached(circuit.system, state[None], circuit.attractors)[0]
    outcome = circuit.attractors[index] if index >= 0 else None
    for duration in _AFTER:
        run = simulate(circuit.system, duration, start=state, samples=round(duration / _SAMPLE) + 1)
        if outcome and np.abs(run.states[-1] - outcome.state).max() < 0.03:
            break
    return Response(
        np.concatenate([*times, began + run.times]), np.vstack([*states, run.states]), outcome
    )


def state_machine(circuit: CommandCircuit, pulse: Pulse) -> list[Transition]:
    """Where a pulse to each living pair leads from each attractor."""
    pairs = [pair for pair in PAIRS if pair not in circuit.ablate]
    trials = [(source, pair) for source in circuit.attractors for pair in pairs]
    released = [_held(circuit, source.state, pair, pulse)[-1] for source, pair in trials]
    starts = np.reshape(released, (-1, circuit.system.size))
    labels = [*(each.label for each in circuit.attractors), "unresolved"]
    targets = reached(circuit.system, starts, circuit.attractors)
    return [
        Transition(source.label, pair, labels[target])
        for (source, pair), target in zip(trials, targets, strict=True)
    ]


def _held(
    circuit: CommandCircuit, start: Floats, pair: str, pulse: Pulse, samples: int = 2
) -> Floats:
    """The states from the first moment of a pulse to its last."""
    neurons = MEMBERS[pair] & circuit.alive
    first = np.where(neurons, pulse.size, start)
    if pulse.hold == 0:
        return first[None]
    system = clamped(circuit.system, neurons)
    return simulate(system, pulse.hold, start=first, samples=max(samples, 2)).states
