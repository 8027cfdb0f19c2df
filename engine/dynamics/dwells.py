"""Which node holds the state, and for how long.

A node holds the state from when its activity exceeds the sum of the others' until another node's
does. A dwell is one such stretch.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit


@jit
def dominant(activity: Array) -> int:
    """The node whose activity exceeds the sum of the others', or −1."""
    total, top = 0.0, 0
    for i in range(len(activity)):
        total += activity[i]
        if activity[i] > activity[top]:
            top = i
    return top if 2.0 * activity[top] > total else -1


@dataclass(frozen=True)
class Dwells:
    """Whole dwells in order: the node that held each, when it began and how long it lasted."""

    nodes: Ints
    starts: Floats
    durations: Floats

    @classmethod
    def between(cls, switch_times: Floats, holders: Ints) -> "Dwells":
        """From a run's switches, without the first and last stretch, which the run cuts short."""
        return cls(holders[1:-1], switch_times[1:-1], np.diff(switch_times)[1:])

    def mean(self, node: int | None = None) -> float:
        """The mean duration, of one node or of all; NaN if there is none."""
        durations = self.durations if node is None else self.durations[self.nodes == node]
        return float(durations.mean()) if len(durations) else np.nan
