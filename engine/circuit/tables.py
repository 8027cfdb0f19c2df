"""A circuit's attractors and pulses beside the paper's Tables 1 and 2."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.circuit.attractors import Attractor, reached
from engine.circuit.command import MEMBERS, CommandCircuit
from engine.circuit.published import TABLE_1, TABLE_2, TOLERANCE, Condition

_SIZES = np.arange(1, 81) * 0.05
"""Of the pulses tried in the search for the smallest that works."""


@dataclass(frozen=True)
class Ablation:
    condition: Condition
    attractors: tuple[Attractor, ...]

    def state(self, label: str) -> Floats | None:
        return next((each.state for each in self.attractors if each.label == label), None)

    @property
    def same_attractors(self) -> bool:
        return {each.label for each in self.attractors} == set(self.condition.states)

    @property
    def error(self) -> float:
        """The largest difference in potential, over the attractors that both have."""
        published = self.condition.states
        shared = [each for each in self.attractors if each.label in published]
        gaps = [np.abs(each.state - published[each.label]).max() for each in shared]
        return float(max(gaps, default=np.nan))

    @property
    def agrees(self) -> bool:
        return self.same_attractors and self.error <= TOLERANCE


@dataclass(frozen=True)
class Activation:
    pair: str
    """Set to 1 while all others are at 0; empty for none."""
    published: str
    outcome: str
    least: float | None
    """The smallest potential that gives the published outcome, to 0.05, if one up to 4 does."""

    @property
    def agrees(self) -> bool:
        return self.outcome == self.published


def ablation_table(circuit: CommandCircuit) -> list[Ablation]:
    return [Ablation(condition, circuit.under(condition).attractors) for condition in TABLE_1]


def activation_table(circuit: CommandCircuit) -> list[Activation]:
    names = np.array([*(each.name for each in circuit.attractors), "unresolved"])
    rows = []
    for pair, published in TABLE_2.items():
        sizes = np.append(1.0, _SIZES if pair else [])
        starts = np.outer(sizes, circuit.alive & MEMBERS.get(pair, False))
        outcomes = names[reached(circuit.system, starts, circuit.attractors)]
        enough = sizes[1:][outcomes[1:] == published]
        least = round(float(enough[0]), 2) if len(enough) else None
        rows.append(Activation(pair, published, str(outcomes[0]), least))
    return rows
