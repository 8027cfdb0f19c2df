"""Where the model goes without noise: crawling cycles and pauses."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.langevin.model import PHASES, Langevin

_SETTLE, _WATCH, _STEP = 300.0, 60.0, 0.01
"""Seconds."""
_MOST_WAVES = 4
_SAME = 0.01
"""Cycles whose mean speeds are this close, in cycles/s, are one."""


@dataclass(frozen=True)
class Attractor:
    kind: Literal["forward", "reverse", "pause", "rocking"]
    """A rocking cycle swings to and fro without completing a wave."""
    phase: Floats
    speed: Floats
    """Once round a cycle, or a pause's one point."""
    period: float | None = None


def find_attractors(model: Langevin) -> list[Attractor]:
    """Cycles are where runs from a grid of starts settle; pauses are the stable roots of F(0, φ).

    A run that leans on an end of the model's range of ω is no attractor of F, and is left out.
    """
    fine, cycles = replace(model, step=_STEP), list[Attractor]()
    for speed in np.linspace(*model.span, 14)[1:-1]:
        for phase in (-2.5, -0.5, 1.5):
            run = fine.simulate(_SETTLE + _WATCH, noise_scale=0, start=(speed, phase))
            settled = round(_SETTLE / _STEP)
            cycle = _cycle(run.phase[settled:], run.speed[settled:])
            if cycle is None or any(_same(cycle, each) for each in cycles):
                continue
            if model.speeds[1] < cycle.speed.min() and cycle.speed.max() < model.speeds[-2]:
                cycles.append(cycle)
    return [*sorted(cycles, key=lambda each: -each.speed.mean()), *_pauses(model)]


def _cycle(phase: Floats, speed: Floats) -> Attractor | None:
    turns = np.cumsum(speed) * _STEP
    return _crawl(phase, speed, turns) if abs(turns[-1]) > 1 else _rocking(phase, speed)


def _crawl(phase: Floats, speed: Floats, turns: Floats) -> Attractor | None:
    """The fewest whole waves after which the run repeats itself, to the end of the watch.

    Near a cycle that has only just vanished, a run can crawl for minutes and then stop.
    """
    kind: Literal["forward", "reverse"] = "forward" if turns[-1] > 0 else "reverse"
    reached, times = np.maximum.accumulate(np.abs(turns)), np.arange(len(turns)) * _STEP
    laps = np.interp(np.arange(1, reached[-1]), reached, times)
    for waves in range(1, min(_MOST_WAVES, len(laps) - 2) + 1):
        periods = laps[waves:] - laps[:-waves]
        if np.ptp(periods) < 0.01 * periods[-1] and times[-1] - laps[-1] < 1.01 * periods[-1]:
            once = slice(int(laps[-1 - waves] / _STEP), int(laps[-1] / _STEP) + 2)
            return Attractor(kind, phase[once].copy(), speed[once].copy(), float(periods[-1]))
    return None


def _rocking(phase: Floats, speed: Floats) -> Attractor | None:
    swings = np.flatnonzero((speed[:-1] < 0) & (speed[1:] >= 0))
    if len(swings) < 3:
        return None
    first, last = slice(swings[0], swings[1] + 2), slice(swings[-2], swings[-1] + 2)
    width = np.ptp(speed[last])
    if width < _SAME or abs(width / np.ptp(speed[first]) - 1) > 0.01:  # still spiralling
        return None
    period = float(swings[-1] - swings[-2]) * _STEP
    return Attractor("rocking", phase[last].copy(), speed[last].copy(), period)


def _same(one: Attractor, other: Attractor) -> bool:
    if one.kind == other.kind == "rocking":
        centres = [np.exp(1j * each.phase).mean() for each in (one, other)]
        return bool(abs(centres[0] - centres[1]) < 0.1)
    return one.kind == other.kind and bool(abs(one.speed.mean() - other.speed.mean()) < _SAME)


def _pauses(model: Langevin) -> list[Attractor]:
    """A root is stable if F falls with both φ and ω."""
    still = model.at(np.zeros(len(PHASES)), PHASES)[0]
    falling = np.flatnonzero((still[:-1] > 0) & (still[1:] <= 0))
    share = still[falling] / (still[falling] - still[falling + 1])
    roots = PHASES[falling] + share * (PHASES[1] - PHASES[0])
    nudge = np.full(len(roots), model.speeds[1] - model.speeds[0])
    damped = model.at(nudge, roots)[0] < model.at(-nudge, roots)[0]
    return [Attractor("pause", np.array([root]), np.zeros(1)) for root in roots[damped]]
