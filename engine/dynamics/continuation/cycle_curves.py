"""Curves in a plane of parameters on which cycles fold, double, or end on saddles.

The cycles of a plane form a surface. A curve on it is where a test function vanishes: the log of a
multiplier's modulus, or for a saddle's loop the log of how close the cycle passes, against a set
closeness. Each step goes along the surface, and the secant method brings it back across to the
curve.
"""

from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats
from engine.dynamics.continuation.flow import Flow
from engine.dynamics.continuation.meshes import MOST_INTERVALS
from engine.dynamics.continuation.orbit import FIRST, SECOND, Budget, Orbit
from engine.progress import Progress

_CLOSE = 7e-4
"""Of its size: how near its saddle a cycle passes on a curve of loops. The parameters are then off
by about its square, and any closer would depend on more digits than the mesh gives."""
_LONGEST, _SHORTEST, _MOST_STEPS = 0.08, 2e-4, 150

Test = Callable[[Orbit], float]


def _test(kind: str) -> tuple[Test, float]:
    """The function, and how near 0 it must come."""

    def closeness(orbit: Orbit) -> float:
        gaps = [gap for _, gap in orbit.saddles(0.05)]
        return float(np.log(min(gaps, default=np.nan) / _CLOSE))

    def growth(orbit: Orbit) -> float:
        values = orbit.multipliers
        sided = values[values.real * (-1 if kind == "period-doubling" else 1) > 0]
        logs = np.log(np.abs(sided) + 1e-300)
        return float(logs[np.abs(logs).argmin()]) if len(logs) else np.nan

    return (closeness, 0.4) if kind in ("homoclinic", "heteroclinic") else (growth, 1e-4)


def loop_orbit(orbits: Sequence[Orbit]) -> Orbit | None:
    """Of a branch that ends on saddles with its last orbit, the one to start a curve of loops
    at."""
    gaps = np.abs(np.nan_to_num([_test("homoclinic")[0](each) for each in orbits[-25:]], nan=99))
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
    test, tolerance = _test(kind)
    vector, along = near.vector.copy(), near.ways[0].copy()
    vector[-2:], along[-2:] = shares, np.eye(2)[axis] * along[FIRST]
    guess = Orbit(flow, near.mesh, vector, near.turns)
    start = guess.solved(guess.normalised(along), guess.unit(SECOND - axis), budget, 1e-7)
    if start is None:
        return shares[None]
    first = start.normalised(start.ways[0])
    second = start.normalised(start.ways[1] - (start.weights * first @ start.ways[1]) * first)
    nudged = [
        start.moved(1e-4 * each).solved(first, second, budget, 1e-7) for each in (first, second)
    ]
    slopes = np.array([(test(each) - test(start)) / 1e-4 if each else np.nan for each in nudged])
    slope = float(np.hypot(*slopes))
    if not slope > 0:
        return shares[None]
    across, tangent = (
        (a * first + b * second) / slope for a, b in (slopes, slopes[::-1] * [-1, 1])
    )
    back, ahead = (
        _walk(start, way * tangent, across, slope, test, tolerance, budget, progress)
        for way in (-1, 1)
    )
    return np.array([*back[::-1], start.vector[-2:], *ahead])


def _walk(
    here: Orbit,
    tangent: Floats,
    across: Floats,
    slope: float,
    test: Test,
    tolerance: float,
    budget: Budget,
    progress: Progress,
) -> list[Floats]:
    points, step, origin = list[Floats](), _LONGEST / 8, here.vector[-2:]
    while step > _SHORTEST and len(points) < _MOST_STEPS and budget.left > 0:
        progress(0.0)
        base, (ahead_way, aside) = here.refitted(tangent, across)
        ahead_way, aside = base.normalised(ahead_way), base.normalised(aside)
        step = min(step, 0.03 / (np.hypot(*ahead_way[-2:]) + 1e-12), 0.5 * here.lopsided)
        found = _back_across(
            base.moved(step * ahead_way), ahead_way, aside, slope, test, tolerance, budget
        )
        if found is None or abs(found[2]) > 0.6 * step + (tolerance > 0.1) * 0.05:
            step /= 2.5
            continue
        here, slope, moved = found
        place, last = here.vector[-2:], points[-1] if points else origin
        if place.min() < 0 or place.max() > 1:
            over = np.abs(place - place.clip(0, 1)) / np.abs(place - last).clip(1e-12)
            return [*points, place - over.max() * (place - last)]
        points.append(place)
        closed = len(points) > 8 and np.hypot(*(place - origin)) < 0.6 * np.hypot(*(place - last))
        if closed or len(here.mesh) > MOST_INTERVALS or here.lopsided < 2e-3:
            break
        lean = 0.0 if tolerance > 0.1 else 1.5 * moved / step
        tangent = here.normalised(here.ways[0] + lean * here.ways[1])
        across = here.normalised(here.ways[1] - (here.weights * tangent @ here.ways[1]) * tangent)
        step = min(step * (1.6 if abs(moved) < 0.1 * step or tolerance > 0.1 else 1.0), _LONGEST)
    return points


def _back_across(
    guess: Orbit,
    tangent: Floats,
    across: Floats,
    slope: float,
    test: Test,
    tolerance: float,
    budget: Budget,
) -> tuple[Orbit, float, float] | None:
    """The orbit on the curve, the test's slope across it, and how far across it lay."""
    moved, before, shift = 0.0, np.nan, 0.0
    for _ in range(7):
        orbit = guess.solved(tangent, across, budget, 1e-5 if tolerance > 0.1 else 1e-6)
        if orbit is None or not np.isfinite(value := test(orbit)):
            return None
        if shift and (value - before) / shift * slope > 0:
            slope = (value - before) / shift
        if abs(value) < tolerance:
            return orbit, slope, moved
        shift, before = float(np.clip(-value / slope, -0.03, 0.03)), value
        guess, moved = orbit.moved(shift * orbit.ways[1]), moved + shift
    return None
