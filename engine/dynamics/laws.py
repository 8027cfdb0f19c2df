"""How dwell times scale with noise and with distance from a bifurcation, measured and in theory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate import simulate
from engine.dynamics.portrait import Portrait, analyse
from engine.models.base import System
from engine.parallel import parallel_map

_FEWEST_DWELLS = 8


@dataclass(frozen=True)
class Law:
    """Measurements at `x`, NaN where a run had too few, and the theory's curve through them."""

    kind: Literal["logarithmic", "kramers", "flat", "power", "unresolved"]
    x: Floats
    measured: Floats
    theory: Floats
    exponent: float = np.nan
    """Of a power law: as measured, where the theory's curve has its exact value."""


def mean_dwell(system: System, noise: float, duration: float, seed: int = 0) -> float:
    dwells = simulate(system, duration, noise=noise, seed=seed, samples=2).dwells
    return dwells.mean() if len(dwells.durations) >= _FEWEST_DWELLS else np.nan


def passage(portrait: Portrait) -> tuple[float, float]:
    """The escape rate and the saddle value of a heteroclinic cycle's saddles; NaN without one."""
    if portrait.regime != "heteroclinic" or not portrait.connections:
        return np.nan, np.nan
    saddle = portrait.equilibria[portrait.connections[0].target]
    return float(saddle.eigenvalues[0].real), saddle.saddle_value or np.nan


def dwell_against_noise(system: System, noises: Floats, duration: float = 20_000) -> Law:
    """The law follows from the regime. A cycle keeps its period. Saddles give ln(1/σ) over their
    escape rate, plus a fitted constant. Stable states give Kramers' a·exp(b/σ²), with both fitted.
    """
    portrait = analyse(system)
    measured = np.array(list(parallel_map(lambda s: mean_dwell(system, s, duration), noises)))
    known = np.flatnonzero(np.isfinite(measured))
    if portrait.regime == "cycle" and portrait.cycle:
        level = portrait.cycle.period / system.size
        return Law("flat", noises, measured, np.full(len(noises), level))
    if portrait.regime == "heteroclinic" and len(known):
        growth = np.log(1 / noises) / passage(portrait)[0]
        weak = known[: max(1, len(known) // 2)]
        return Law("logarithmic", noises, measured, growth + (measured - growth)[weak].mean())
    if portrait.regime == "multistable" and len(known) >= 3:
        weak = known[:5]
        line = np.polyfit(noises[weak] ** -2.0, np.log(measured[weak]), 1)
        return Law("kramers", noises, measured, np.exp(np.polyval(line, noises**-2.0).clip(max=50)))
    return Law("unresolved", noises, measured, np.full(len(noises), np.nan))


def period_against_distance(
    period_at: Callable[[float], float], distances: Floats, power: float
) -> Law:
    """Theory is distance to the `power`, through the measurement nearest the bifurcation. The
    exponent is fitted to the nearer half of the rising `distances`."""
    measured = np.array(list(parallel_map(period_at, distances)))
    near = np.flatnonzero(np.isfinite(measured))[: len(distances) // 2]
    if len(near) < 2:
        return Law("unresolved", distances, measured, np.full(len(distances), np.nan))
    exponent = np.polyfit(np.log(distances[near]), np.log(measured[near]), 1)[0]
    theory = measured[near[0]] * (distances / distances[near[0]]) ** power
    return Law("power", distances, measured, theory, float(exponent))


def cycle_period(system: System) -> float:
    cycle = analyse(system).cycle
    return cycle.period if cycle else np.nan
