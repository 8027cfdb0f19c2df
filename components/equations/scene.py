"""What every picture of one setting of a typed model needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from components.plots.figure import Axis
from engine.arrays import Floats
from engine.dynamics.equilibria import Equilibrium
from engine.dynamics.integrate import Trajectory
from engine.dynamics.portrait import Portrait
from engine.dynamics.thinning import spaced
from engine.equations.framing import box_for
from engine.equations.model import TypedModel
from engine.models.base import System

LETTERS = [chr(ord("A") + k % 26) + "′" * (k // 26) for k in range(64)]
"""Of the stable equilibria, in the portrait's order."""


@dataclass(frozen=True)
class Scene:
    model: TypedModel
    """As it was written, whatever the start."""
    system: System
    portrait: Portrait
    run: Trajectory
    carried: bool = False

    @cached_property
    def box(self) -> Floats:
        return box_for(
            self.model, self.portrait, self.system.start[None] if self.carried else self.run.states
        )

    @cached_property
    def kept(self) -> Trajectory:
        """The run with fewer samples, closer together where it is fast."""
        run, count = (
            self.run,
            900 if self.system.size < 3 else 2500 if self.system.size <= 12 else 200,
        )
        rows = spaced((run.states / np.ptp(self.box, axis=0)).clip(-1e3, 1e3), count, by_time=0.3)
        return Trajectory(
            run.times[rows], run.states[rows], run.states[rows], run.switch_times, run.holders
        )

    def axis(self, variable: int) -> Axis:
        return Axis(self.model.labels[variable], tuple(self.box[:, variable]))

    def inside(self, states: Floats) -> Floats:
        """With angles wrapped, and NaN for what lies far outside the box."""
        states = wrapped(self.model, states)
        low, high = self.box + np.outer([-2, 2], np.ptp(self.box, axis=0))
        return np.where((states >= low) & (states <= high), states, np.nan)

    def path(self, states: Floats, count: int | None = None) -> Floats:
        """As `inside`, broken where an angle wraps; with a `count`, thinned to about so many."""
        if count and not self.model.family.found.periods.any():
            states = states[
                spaced(np.nan_to_num(self.inside(states) / np.ptp(self.box, axis=0)), count)
            ]
        return broken(self.model, self.inside(states))

    def paths(self, many: Sequence[Floats], count: int) -> Floats:
        gap = np.full((1, self.system.size), np.nan)
        return np.concatenate(
            [gap, *(part for each in many for part in (self.path(each, count), gap))]
        )


def wrapped(model: TypedModel, states: Floats) -> Floats:
    periods = model.family.found.periods
    if not periods.any():
        return states
    middles = np.array(
        [np.mean(model.declared.ranges.get(name, 0.0)) for name in model.state_names]
    )
    return np.asarray(
        states
        - periods * np.rint((states - middles) / np.where(periods, periods, np.inf) * (1 - 1e-9))
    )


def broken(model: TypedModel, states: Floats) -> Floats:
    """Of wrapped states, the first after each wrap becomes NaN in that angle."""
    periods = model.family.found.periods
    if not periods.any():
        return states
    jumps = np.abs(np.diff(states, axis=0, prepend=states[:1])) > np.where(
        periods, periods / 2, np.inf
    )
    return np.where(jumps, np.nan, states)


def type_of(each: Equilibrium) -> str:
    """As a first course names it."""
    turns = bool(abs(each.eigenvalues[0].imag) > 0)
    if each.kind == "nonhyperbolic":
        return "centre" if turns and len(each.state) == 2 else "nonhyperbolic"
    if len(each.state) != 2 or each.kind == "saddle":
        return each.kind
    return f"{each.kind} {'spiral' if turns else 'node'}"
