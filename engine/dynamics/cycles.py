"""Periodic orbits as results."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.integrate import run_reduced
from engine.dynamics.returns import STEPS_A_LOOP, shoot
from engine.models.base import PULL, System, Units


@dataclass(frozen=True)
class Cycle:
    period: float
    states: Floats
    """One lap, with the first state repeated last; shape (samples, n)."""
    multipliers: Complexes
    """Floquet multipliers by falling modulus. One of them is 1, along the orbit."""

    @property
    def stable(self) -> bool:
        along = np.argmin(np.abs(self.multipliers - 1))
        return bool(np.all(np.abs(np.delete(self.multipliers, along)) < 1))

    @property
    def backwards(self) -> "Cycle":
        """In the plane: as a cycle of the system with time reversed."""
        inverses = 1 / np.abs(self.multipliers[::-1]).clip(1e-300)
        return Cycle(self.period, self.states[::-1], inverses + 0j)

    def scaled(self, units: Units) -> "Cycle":
        """Without the multipliers across the totals of conserved quantities."""
        held = np.argsort(np.abs(self.multipliers - np.exp(-PULL * self.period)))[: units.laws]
        multipliers = np.delete(self.multipliers, held) if units.laws else self.multipliers
        return Cycle(self.period * units.time, self.states * units.state, multipliers)


def with_trivial(others: Complexes) -> Complexes:
    """The multipliers across an orbit and the 1 along it, by falling modulus."""
    multipliers = np.append(others, 1.0 + 0j)
    return multipliers[np.argsort(-np.abs(multipliers), kind="stable")]


def solve_cycle(system: System, near: Floats, loops: int = 1, samples: int = 400) -> Cycle | None:
    """The periodic orbit of a reduced system that passes by the state `near`, with
    its lap at even times; None if there is none."""
    x, slopes = np.array(near, dtype=float), np.empty((system.size, system.size))
    period = shoot(
        system.family.calls, system.coefficients, x, loops, 1e-11, 10 * STEPS_A_LOOP, slopes
    )
    if period <= 0:
        return None
    # Across the flow, which the return map takes to 0.
    across = np.linalg.svd(system.field(x)[None])[2][1:]
    others = np.linalg.eigvals(np.nan_to_num(across @ slopes @ across.T))
    samples = min(max(samples * loops, int(10 * period)), 4000)
    lap = run_reduced(system, period, start=x, samples=samples)
    if system.size == 2 and system.family.smooth and abs(others[0]) < 1e-6:
        # Below the solver's error. Liouville's formula has no such limit.
        divergence = np.trace(system.jacobian(lap.states[1:]), axis1=1, axis2=2).mean()
        others = np.exp([min(divergence * period, np.log(1e-6))])
    return Cycle(period, lap.states, with_trivial(others))
