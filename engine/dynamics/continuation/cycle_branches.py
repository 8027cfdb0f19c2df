"""Branches of periodic orbits along one parameter, and how each ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from engine.arrays import Floats
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.points import Bifurcation
from engine.dynamics.cycles import Cycle, solve_cycle
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.regimes import REGIMES, survey
from engine.models.base import System
from engine.progress import Progress, quiet

Ending: TypeAlias = Literal["range", "hopf", "snic", "heteroclinic", "cycle fold", "unresolved"]

_LONGEST, _SHORTEST = 0.025, 2e-6
"""Steps, as shares of the parameter's range."""
_MOST_STEPS = 250
_LAP_POINTS = 150


@dataclass(frozen=True)
class CycleEnd:
    kind: Ending
    """`heteroclinic` includes the loop of a single saddle."""
    value: float
    saddles: Floats
    """Those that the last cycle passes, in order; shape (count, n)."""


@dataclass(frozen=True)
class CycleBranch:
    values: Floats
    """Rising."""
    cycles: tuple[Cycle, ...]
    """With laps thinned to points evenly spaced along the orbit, not in time."""
    activity: Floats
    """Of those laps, shape (len(values), points, n)."""
    ends: tuple[CycleEnd, CycleEnd]


def cycle_branches(
    flow: Flow, points: Sequence[Bifurcation], samples: int = 12, progress: Progress = quiet
) -> list[CycleBranch]:
    """Continue the cycles born at Hopf points, and any stable one met at `samples` values."""
    low, span = float(flow.space.low[0]), float(flow.space.span[0])
    seeds = [_beside_hopf(flow, point) for point in points if point.kind == "hopf"]
    seeds += [_attracting(flow, low + span * (k + 0.4142) / samples) for k in range(samples)]
    branches: list[CycleBranch] = []
    for done, seed in enumerate(seeds):
        progress(done / len(seeds), "Continuing the cycles")
        if seed is None or any(_holds(branch, *seed) for branch in branches):
            continue
        below, above = (_walk(flow, *seed, sign) for sign in (-1, 1))
        ends = _ending(flow, points, *below[-1]), _ending(flow, points, *above[-1])
        found = below[:0:-1] + above
        cycles = tuple(_thinned(cycle) for _, cycle in found)
        values = np.array([value for value, _ in found])
        laps = [
            flow.system(v).activity(each.states) for v, each in zip(values, cycles, strict=True)
        ]
        branches.append(CycleBranch(values, cycles, np.array(laps), ends))
    return branches


def _beside_hopf(flow: Flow, hopf: Bifurcation) -> tuple[float, Cycle] | None:
    if hopf.criticality == "degenerate":
        return None
    values, vectors = np.linalg.eig(flow.system(hopf.value).jacobian(hopf.state))
    outward = vectors[:, np.argmin(np.abs(values.real) + (values.imag == 0))].real
    for reach in (0.05, 0.15, 0.015):
        for side in (2e-3, -2e-3):
            value = hopf.value + side * float(flow.space.span[0])
            near = hopf.state + reach * flow.scale * outward
            if _inside(flow, value) == value and (cycle := solve_cycle(flow.system(value), near)):
                return value, cycle
    return None


def _attracting(flow: Flow, value: float) -> tuple[float, Cycle] | None:
    system = flow.space.system(value)
    near = np.empty(system.size)
    index, _ = survey(
        system.family.addresses, system.coefficients, system.seeds, system.start, near
    )
    cycle = solve_cycle(system, near) if REGIMES[index].startswith("cycle") else None
    return (value, cycle) if cycle else None


def _holds(branch: CycleBranch, value: float, cycle: Cycle) -> bool:
    if not branch.values[0] <= value <= branch.values[-1]:
        return False
    k = int(np.searchsorted(branch.values, value))
    neighbours = branch.cycles[max(k - 1, 0) : k + 1]
    return any(each.stable == cycle.stable and _change(each, cycle) < 0.3 for each in neighbours)


def _change(a: Cycle, b: Cycle) -> float:
    """Between the boxes around two cycles, as a share of the larger."""
    one, other = (np.array([each.states.min(axis=0), each.states.max(axis=0)]) for each in (a, b))
    return float(
        np.abs(one - other).max() / max(np.ptp(one, axis=0).max(), np.ptp(other, axis=0).max())
    )


def _inside(flow: Flow, value: float) -> float:
    axis = flow.space.axes[0]
    return min(max(value, axis.low), axis.high)


def _walk(flow: Flow, value: float, cycle: Cycle, sign: int) -> list[tuple[float, Cycle]]:
    """Step the parameter one way. After a failure, bisect towards where it happened."""
    span = float(flow.space.span[0])
    found, step, wall = [(value, cycle)], _LONGEST / 4, np.inf
    while step > _SHORTEST and len(found) < _MOST_STEPS:
        value, cycle = found[-1]
        ahead = _inside(flow, value + sign * step * span)
        if ahead == value:
            break
        system = flow.system(ahead)
        # The fastest point is far from saddles and ghosts, where a section would be fragile.
        fastest = np.argmax(np.square(np.diff(cycle.states, axis=0)).sum(axis=1))
        new = solve_cycle(system, cycle.states[fastest], samples=_LAP_POINTS)
        if new is None or _change(cycle, new) > 0.3 or not 0.6 < new.period / cycle.period < 1.7:
            step, wall = step / 2, step
            continue
        found.append((ahead, new))
        wall = wall - step if wall > 1.5 * step else np.inf
        step = min(1.5 * step, _LONGEST) if wall == np.inf else step / 1.5
    return found


def _ending(flow: Flow, points: Sequence[Bifurcation], value: float, cycle: Cycle) -> CycleEnd:
    axis, none = flow.space.axes[0], np.empty((0, flow.size))
    if value in (axis.low, axis.high):
        return CycleEnd("range", value, none)
    size = float(np.ptp(cycle.states, axis=0).max())
    for point in points:
        if abs(point.value - value) < 1e-3 * (axis.high - axis.low):
            gaps = np.linalg.norm(cycle.states - point.state, axis=1)
            if point.kind == "hopf" and gaps.max() < 0.1 * flow.scale:
                return CycleEnd("hopf", point.value, none)
            close = abs(point.value - value) < 20 * _SHORTEST * (axis.high - axis.low)
            if point.kind == "fold" and close and gaps.min() < 0.005 * size:
                return CycleEnd("snic", point.value, none)
    saddles = _saddles_on(flow.space.system(value), cycle, 0.03 * size)
    if len(saddles):
        return CycleEnd("heteroclinic", value, saddles)
    turning = np.sort(np.abs(cycle.multipliers - 1))[1] < 0.1
    return CycleEnd("cycle fold" if turning else "unresolved", value, none)


def _saddles_on(system: System, cycle: Cycle, within: float) -> Floats:
    passed = []
    for each in find_equilibria(system):
        gaps = np.linalg.norm(cycle.states - each.state, axis=1)
        if each.kind == "saddle" and gaps.min() < within:
            passed.append((int(np.argmin(gaps)), each.state))
    passed.sort(key=lambda entry: entry[0])
    return np.array([state for _, state in passed]).reshape(-1, system.size)


def _thinned(cycle: Cycle) -> Cycle:
    travelled = np.append(0, np.linalg.norm(np.diff(cycle.states, axis=0), axis=1).cumsum())
    picks = np.searchsorted(travelled, np.linspace(0, travelled[-1], _LAP_POINTS))
    return Cycle(cycle.period, cycle.states[picks.clip(max=len(travelled) - 1)], cycle.multipliers)
