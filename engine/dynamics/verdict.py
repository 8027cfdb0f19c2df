"""What a setting does, judged once from the flow, the run and the operator.

The headline, the shading, the arms' caption and the panels' titles all follow from this, so they
cannot contradict each other.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Array, Bools, Ints
from engine.compiling import jit_brief
from engine.dynamics.dwells import dominant
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.dynamics.transfer import Transfer
from engine.models.base import System

Behaviour: TypeAlias = Literal[
    "resting",  # one stable state
    "held",  # one of several stable states keeps the run
    "rare",  # as held, but other runs do switch
    "kicked",  # noise takes the run from one stable state to another
    "saddles",  # it goes from saddle to saddle
    "lingering",  # it would, but makes no whole visit in its time
    "marginal",  # the saddles have a zero eigenvalue
    "ghosts",  # it goes round a cycle that ghosts slow
    "circling",  # it goes round a cycle that nothing slows
    "coexisting",  # a cycle and stable states
    "swamped",  # the noise leaves no state or cycle to be seen
    "neutral",
    "unresolved",
]

_SETTLING = 40
"""Time units within which a switch may be part of the approach from the start."""
_BRIEF = 7.5
"""Time units. Mean dwells below this are no stays, as for the operator's slow modes."""


@dataclass(frozen=True)
class Verdict:
    behaviour: Behaviour
    portrait: Portrait
    run: Trajectory
    noise: float
    transfer: Transfer | None
    """None if there was no time for it; then the verdict speaks of this run alone."""

    @property
    def visits(self) -> int:
        """Whole dwells in the run."""
        return len(self.run.dwells.durations)

    @property
    def shaded(self) -> Bools:
        """For each of the run's holders, whether it did lead for most of its stretch."""
        run = self.run
        if self.behaviour == "swamped" or (self.behaviour == "resting" and not self._has_leader):
            return np.zeros(len(run.holders), bool)
        return _balance(run.times, run.activity, run.switch_times, run.holders) >= 0

    @property
    def _has_leader(self) -> bool:
        return dominant(self.run.activity[len(self.run.times) // 2 :].mean(axis=0)) >= 0


def judge(
    system: System, portrait: Portrait, run: Trajectory, noise: float, transfer: Transfer | None
) -> Verdict:
    swamped = transfer is not None and _swamped(system, portrait, transfer)
    behaviour = _behaviour(portrait, run, noise, transfer, swamped)
    return Verdict(behaviour, portrait, run, noise, transfer)


def _swamped(system: System, portrait: Portrait, transfer: Transfer) -> bool:
    """The runs have no slow mode, though they spread over a cycle or over several states."""
    if transfer.cause not in ("blob", "diffuse"):
        return False
    states = [each.state for each in portrait.equilibria if each.kind == "stable"]
    states += [portrait.equilibria[each.source].state for each in portrait.connections]
    if portrait.cycle:
        states += list(portrait.cycle.states[:: len(portrait.cycle.states) // 4])
    places = transfer.places(system.activity(np.reshape(states, (-1, system.size))))
    return bool(np.isfinite(places[:, 0]).sum() > 1)


def _behaviour(
    portrait: Portrait, run: Trajectory, noise: float, transfer: Transfer | None, swamped: bool
) -> Behaviour:
    regime, visits = portrait.regime, len(run.dwells.durations)
    if regime in ("single", "neutral", "unresolved"):
        return (
            "resting" if regime == "single" else "neutral" if regime == "neutral" else "unresolved"
        )
    if swamped:
        return "swamped"
    if portrait.cycle:
        return "coexisting" if portrait.stable else "ghosts" if portrait.slows.any() else "circling"
    if regime == "heteroclinic":
        if not any(
            portrait.equilibria[each.source].kind == "saddle" for each in portrait.connections
        ):
            return "marginal"
        return "saddles" if visits else "lingering"
    hops = int((run.switch_times > _SETTLING).sum()) if noise else 0
    if transfer and not transfer.switches:
        return "held"
    if hops > 1:
        return "swamped" if not transfer and run.dwells.mean() < _BRIEF else "kicked"
    return "rare" if transfer else "held"


@jit_brief
def _balance(times: Array, activity: Array, switch_times: Array, holders: Array) -> Ints:
    """For each stretch, the samples in which its holder leads less those in which it does not."""
    balance, stretch = np.zeros(len(holders), np.intp), -1
    for k in range(len(times)):
        while stretch + 1 < len(holders) and switch_times[stretch + 1] <= times[k]:
            stretch += 1
        if stretch >= 0:
            balance[stretch] += 1 if dominant(activity[k]) == holders[stretch] else -1
    return balance
