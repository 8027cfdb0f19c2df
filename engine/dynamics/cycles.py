"""Periodic orbits as results."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.integrate import run_reduced
from engine.dynamics.returns import shoot
from engine.models.base import System, Units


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

    def scaled(self, units: Units) -> "Cycle":
        return replace(self, period=self.period * units.time, states=self.states * units.state)


def with_trivial(others: Complexes) -> Complexes:
    """The multipliers across an orbit and the 1 along it, by falling modulus."""
    multipliers = np.append(others, 1.0 + 0j)
    return multipliers[np.argsort(-np.abs(multipliers), kind="stable")]


def solve_cycle(system: System, near: Floats, loops: int = 1, samples: int = 400) -> Cycle | None:
    """The periodic orbit of a reduced system that passes by the state `near`, stable or not, with
    its lap at even times; None if there is none."""
    x, slopes = np.array(near, dtype=float), np.empty((system.size, system.size))
    period = shoot(system.family.calls, system.coefficients, x, loops, 1e-11, slopes)
    if period <= 0:
        return None
    # Across the flow, which the return map takes to 0.
    across = np.linalg.svd(system.field(x)[None])[2][1:]
    others = np.linalg.eigvals(np.nan_to_num(across @ slopes @ across.T))
    samples = min(max(samples * loops, int(10 * period)), 4000)
    lap = run_reduced(system, period, start=x, samples=samples)
    return Cycle(period, lap.states, with_trivial(others))
