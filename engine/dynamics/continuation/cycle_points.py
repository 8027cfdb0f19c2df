"""The points of a branch of cycles where a multiplier leaves the unit circle."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Floats
from engine.dynamics.continuation.orbit import FIRST, POLISH, Budget, Orbit
from engine.dynamics.continuation.points import Kind


@dataclass(frozen=True)
class CyclePoint:
    kind: Kind
    orbit: Orbit


class LostError(Exception):
    """Newton's method failed where a neighbouring orbit is known."""


def outside(orbit: Orbit) -> tuple[int, int, int]:
    """How many multipliers lie outside the unit circle; and whether an odd number are above 1, and
    below −1. A multiplier that only rounding could put outside does not count."""
    values = [each for each in orbit.multipliers.tolist() if abs(each) > 1 + 1e-7]
    reals = [each.real for each in values if not each.imag]
    return len(values), sum(each > 0 for each in reals) % 2, sum(each < 0 for each in reals) % 2


def points_between(
    a: Orbit, b: Orbit, tangent: Floats, budget: Budget, depth: int = 0
) -> list[CyclePoint]:
    """The bifurcations on the way from `a` to `b`, which have one mesh. `tangent` leads along
    it."""
    (before, *signs), (after, *later) = outside(a), outside(b)
    flips = sum(one != other for one, other in zip(signs, later, strict=True))
    if before == after and not flips:
        return []
    with suppress(LostError):
        if (abs(after - before), flips) in ((1, 1), (2, 0)):
            return _located(a, b, tangent, min(before, after), budget)
        if depth < 8:  # several have crossed
            middle = _solved(a.moved((b.vector - a.vector) / 2), tangent, budget)
            halves = ((a, middle), (middle, b))
            return [
                each
                for half in halves
                for each in points_between(*half, tangent, budget, depth + 1)
            ]
    return []


def _solved(guess: Orbit, tangent: Floats, budget: Budget) -> Orbit:
    orbit = guess.solved(tangent, None, budget, 1e-7)
    if orbit is None:
        raise LostError
    return orbit


def _located(a: Orbit, b: Orbit, tangent: Floats, rank: int, budget: Budget) -> list[CyclePoint]:
    def growth(orbit: Orbit) -> float:
        return float(np.log(abs(orbit.multipliers[rank]) + 1e-300))

    known, chord = dict[float, Orbit](), b.vector - a.vector
    length = float(tangent * a.weights @ chord)

    def growth_at(share: float) -> float:
        if share in (0, 1):
            return growth(b if share else a)
        near = min(known, key=lambda each: abs(each - share), default=None)
        guess = a.moved(share * chord)
        if near is not None and abs(near - share) < 0.2:
            guess = known[near].moved((share - near) * length * known[near].ways[0])
        known[share] = _solved(guess, tangent, budget)
        return growth(known[share])

    try:
        share = brentq(growth_at, 0, 1, xtol=1e-5)
    except (ValueError, RuntimeError):
        raise LostError from None
    orbit = known.get(share) or _solved(a.moved(share * chord), tangent, budget)
    other = min(
        (each for each in (0, 1, *known) if abs(each - share) > 1e-7),
        key=lambda each: abs(each - share),
    )
    slope = (growth(known.get(other) or (b if other else a)) - growth(orbit)) / (
        (other - share) * length
    )
    if abs(growth(orbit)) > 0.05:  # a jump, which is no bifurcation but an inaccurate multiplier
        return []
    with suppress(LostError):
        orbit = _polished(orbit, tangent, growth, slope, length, budget)
    value = orbit.multipliers[rank]
    if abs(value.imag) > 1e-3:
        return [CyclePoint("torus", orbit)]
    if value.real < 0:
        return [CyclePoint("period-doubling", orbit)]
    # Along a canard the parameter hardly moves, and which way it goes is lost in rounding.
    onwards = abs(orbit.ways[0, FIRST]) > 1e-3
    return [CyclePoint("branch point" if onwards else "cycle-fold", orbit)]


def _polished(
    rough: Orbit,
    tangent: Floats,
    growth: Callable[[Orbit], float],
    slope: float,
    reach: float,
    budget: Budget,
) -> Orbit:
    """On a finer mesh, by Newton's method with the `slope` of `growth` along the branch."""
    guess, (tangent,) = rough.refitted(tangent, finer=POLISH)
    for _ in range(4):
        orbit = _solved(guess, tangent, budget)
        shift = -growth(orbit) / slope
        if abs(shift) < 1e-7 or not abs(shift) < reach:
            break
        guess = orbit.moved(shift * orbit.ways[0])
    return orbit
