"""Curves in a plane of parameters on which cycles fold, double, or end on saddles.

The cycles of a plane form a surface. A fold or a doubling is where the log of a multiplier's
modulus vanishes: each step goes along the surface, and the secant method brings it back across to
the curve. A saddle's loop is followed as a cycle whose period is kept long enough to pass close by
the saddle.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.meshes import MOST_INTERVALS
from engine.dynamics.continuation.orbit import FIRST, PERIOD, SECOND, Budget, Orbit
from engine.progress import Progress

_CLOSE = 5e-4
"""Of its size: how near its saddle a cycle passes on a curve of loops. The parameters are then off
by about its square, and any closer would depend on more digits than the mesh gives."""
_LONGEST, _SHORTEST, _MOST_STEPS = 0.08, 2e-4, 200


def loop_orbit(orbits: Sequence[Orbit]) -> Orbit | None:
    """Of a branch that ends on saddles with its last orbit, the one to start a curve of loops
    at."""
    gaps = np.abs(np.nan_to_num([_remoteness(each) for each in orbits[-25:]], nan=99))
    return orbits[-25:][int(gaps.argmin())] if gaps.min() < 4 else None


def cycle_curve(
    flow: Flow,
    kind: str,
    near: Orbit,
    shares: Floats,
    axis: int,
    budget: Budget,
    progress: Progress,
) -> Floats:
    """The curve of `kind` through `near`, an orbit at `shares` of a line along `axis`.

    Returns shares, shape (points, 2).
    """
    vector, along = near.vector.copy(), near.ways[0].copy()
    vector[-2:], along[-2:] = shares, np.eye(2)[axis] * along[FIRST]
    guess, other = Orbit(flow, near.mesh, vector, near.turns), near.unit(SECOND - axis)
    if kind in ("homoclinic", "heteroclinic"):
        start, steps = guess.solved(other, guess.unit(PERIOD), budget), _along_loops
    else:
        start = guess.solved(guess.normalised(along), other, budget, 1e-7)
        steps = partial(_along_critical, side=-1 if kind == "period-doubling" else 1)
    if start is None:
        return shares[None]
    back, ahead = (_traced(start, steps(start, way, budget), budget, progress) for way in (-1, 1))
    return np.array([*back[::-1], start.vector[-2:], *ahead])


def _traced(
    start: Orbit, steps: Iterator[Orbit], budget: Budget, progress: Progress
) -> list[Floats]:
    """Until the curve leaves the plane, closes, or its cycle shrinks to a point."""
    points, origin = list[Floats](), start.vector[-2:]
    for here in steps:
        progress(0.0)
        place, last = here.vector[-2:], points[-1] if points else origin
        if place.min() < 0 or place.max() > 1:
            over = np.abs(place - place.clip(0, 1)) / np.abs(place - last).clip(1e-12)
            return [*points, place - over.max() * (place - last)]
        points.append(place)
        closed = len(points) > 8 and np.hypot(*(place - origin)) < 0.6 * np.hypot(*(place - last))
        spent = budget.left <= 0 or len(points) == _MOST_STEPS or len(here.mesh) > MOST_INTERVALS
        if closed or spent or here.lopsided < 2e-3:
            break
    return points


def _bounded(step: float, here: Orbit, tangent: Floats) -> float:
    return min(step, _LONGEST, 0.03 / (np.hypot(*tangent[-2:]) + 1e-12), 0.5 * here.lopsided)


def _remoteness(orbit: Orbit) -> float:
    """The log of how near it comes to a saddle, over how near it should."""
    return float(
        np.log(min((gap for _, gap in orbit.saddles(0.05)), default=np.nan) / _CLOSE + 1e-9)
    )


def _along_loops(here: Orbit, way: int, budget: Budget) -> Iterator[Orbit]:
    """Where the saddle is about to vanish, no period is long enough, and the steps stop."""
    tangent, step, remote, began = way * here.ways[0], _LONGEST / 4, _remoteness(here), here.period
    trust = 0.1
    while step > _SHORTEST and budget.left > 0 and here.period < 30 * began:
        base, (ahead, longer) = here.refitted(tangent, here.ways[1] / here.ways[1, PERIOD])
        ahead = base.normalised(ahead)
        step = _bounded(step, here, ahead)
        stretch = np.clip(0.15 * remote, -trust, trust)
        found = base.moved(step * ahead + stretch * longer).solved(ahead, base.unit(PERIOD), budget)
        if found is None or not (now := _remoteness(found)) < max(remote, 1.5):
            step, trust = step / 2.5, trust / (2.5 if found is None else 1)
            continue
        here, tangent, remote = found, found.ways[0], now
        step, trust = step * (1.6 if found.iterations < 5 else 1.0), min(1.6 * trust, 0.2)
        yield here


def _growth(orbit: Orbit, side: int) -> float:
    logs = np.log(np.abs(orbit.multipliers[orbit.multipliers.real * side > 0]) + 1e-300)
    return float(logs[np.abs(logs).argmin()]) if len(logs) else np.nan


def _along_critical(here: Orbit, way: int, budget: Budget, side: int) -> Iterator[Orbit]:
    """`side` is the sign of the multiplier that stays on the unit circle."""
    first = here.normalised(here.ways[0])
    second = here.normalised(here.ways[1] - (here.weights * first @ here.ways[1]) * first)
    nudged = (
        here.moved(1e-4 * each).solved(first, second, budget, 1e-7) for each in (first, second)
    )
    a, b = (
        (_growth(each, side) - _growth(here, side)) / 1e-4 if each else np.nan for each in nudged
    )
    slope, step = float(np.hypot(a, b)), _LONGEST / 8
    across, tangent = a * first + b * second, way * (a * second - b * first)
    while slope > 0 and step > _SHORTEST and budget.left > 0:
        base, directions = here.refitted(tangent, across)
        ahead, aside = map(base.normalised, directions)
        step = _bounded(step, here, ahead)
        found = _back_across(base.moved(step * ahead), ahead, aside, slope, side, budget)
        if found is None or abs(found[2]) > 0.6 * step:
            step /= 2.5
            continue
        here, slope, moved = found
        tangent = here.normalised(here.ways[0] + 1.5 * moved / step * here.ways[1])
        across = here.ways[1] - (here.weights * tangent @ here.ways[1]) * tangent
        step *= 1.6 if abs(moved) < 0.1 * step else 1.0
        yield here


def _back_across(
    guess: Orbit, tangent: Floats, across: Floats, slope: float, side: int, budget: Budget
) -> tuple[Orbit, float, float] | None:
    """The orbit on the curve, the growth's slope across it, and how far across it lay."""
    moved, before, shift = 0.0, np.nan, 0.0
    for _ in range(7):
        orbit = guess.solved(tangent, across, budget, 1e-6)
        if orbit is None or not np.isfinite(value := _growth(orbit, side)):
            return None
        if shift and (value - before) / shift > 0:
            slope = (value - before) / shift
        if abs(value) < 1e-4:
            return orbit, slope, moved
        shift, before = float(np.clip(-value / slope, -0.03, 0.03)), value
        guess, moved = orbit.moved(shift * orbit.ways[1]), moved + shift
    return None
