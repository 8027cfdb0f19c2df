"""Which node holds the state, and for how long.

A node whose activity exceeds the sum of the others' is a candidate. It holds the state, counted
from that moment, once its activity passes 4 times the last holder's or a third node becomes the
candidate; it is forgotten if the holder exceeds the others again first. A dwell is one such
stretch. Without the confirmation, flicker on a border would make mean dwells depend on the step.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.compiling import any_int, jit

_LEAD = 4.0


@jit
def dominant(activity: Array) -> int:
    """The node whose activity exceeds the sum of the others', or −1."""
    total, top = 0.0, 0
    for i in range(len(activity)):
        total += activity[i]
        if activity[i] > activity[top]:
            top = i
    return top if 2.0 * activity[top] > total else -1


@jit
def new_log() -> tuple[Array, Array]:
    """Room for switches as (time, node) pairs, and the contest: how much of that room is used,
    the holder, the candidate, and since when it has been one."""
    contest = np.zeros(4)
    contest[1] = contest[2] = -1
    return np.empty(64), contest


@jit
def contend(log: Array, contest: Array, activity: Array, since: float) -> Array:
    """Take one sample into account; a new candidate counts from `since`. Returns the log."""
    leader = dominant(activity)
    if leader == contest[1] and leader >= 0:
        contest[2] = -1
    elif leader >= 0 and leader != contest[2]:
        if contest[2] >= 0:
            log = _confirm(log, contest)
        contest[2], contest[3] = leader, since
    holder, candidate = int(contest[1]), int(contest[2])
    if candidate >= 0 and (holder < 0 or activity[candidate] > _LEAD * activity[holder]):
        log = _confirm(log, contest)
    return log


@jit
def _confirm(log: Array, contest: Array) -> Array:
    count = any_int(contest[0])
    if count + 2 > len(log):
        larger = np.empty(2 * len(log))
        for i in range(count):
            larger[i] = log[i]
        log = larger
    log[count], log[count + 1] = contest[3], contest[2]
    contest[0], contest[1], contest[2] = count + 2, contest[2], -1
    return log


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
