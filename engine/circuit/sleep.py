"""The paper's account of sleep: as synapses weaken, forward and reverse vanish and rest remains."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.circuit.command import DRIVE, CommandCircuit
from engine.dynamics.continuation.diagram import Diagram, bifurcation_diagram
from engine.progress import Progress, quiet


@dataclass(frozen=True)
class Sleep:
    diagram: Diagram
    stable: dict[str, Floats]
    """For each named state, the (strength, drive) of the points at which it is stable."""

    @property
    def weakest(self) -> dict[str, float | None]:
        """The least strength at which forward, and reverse, is stable; None if it never is."""
        return {
            name: float(self.stable[name][:, 0].min()) if name in self.stable else None
            for name in ("reverse", "forward")
        }


def weaken_synapses(
    circuit: CommandCircuit, within: tuple[float, float] | None = None, progress: Progress = quiet
) -> Sleep:
    values = {**circuit.values, "strength_range": within}
    diagram = bifurcation_diagram(
        circuit.model, values, "strength", cycles=False, ghosts=False, progress=progress
    )
    held = defaultdict(list)
    for branch in diagram.branches:
        pieces = np.flatnonzero(branch.unstable == 0)
        for end in np.union1d(pieces, pieces + 1):
            state = branch.states[end]
            held[circuit.name_of(state)].append((branch.values[end], state @ DRIVE))
    held.pop("other", None)
    return Sleep(diagram, {name: np.array(points) for name, points in held.items()})
