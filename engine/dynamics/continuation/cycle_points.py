"""The points of a branch of cycles where a multiplier leaves the unit circle."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Floats
from engine.dynamics.continuation.orbit import FIRST, Budget, Orbit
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
    orbit = guess.solved(tangent, None, budget, 1e-8)
    if orbit is None:
        raise LostError
    return orbit


def _located(a: Orbit, b: Orbit, tangent: Floats, rank: int, budget: Budget) -> list[CyclePoint]:
    known, chord = dict[float, Orbit](), b.vector - a.vector

    def growth(share: float) -> float:
        near = min(known, key=lambda each: abs(each - share), default=None)
        guess = a.moved(share * chord)
        if near is not None and abs(near - share) < 0.2:
            guess = known[near].moved(
                (share - near) * (tangent * a.weights @ chord) * known[near].ways[0]
            )
        known[share] = _solved(guess, tangent, budget)
        return float(np.log(abs(known[share].multipliers[rank]) + 1e-300))

    try:
        share = brentq(growth, -0.02, 1.02, xtol=1e-8)
    except (ValueError, RuntimeError):
        raise LostError from None
    orbit = known[share]
    value = orbit.multipliers[rank]
    if abs(abs(value) - 1) > 1e-3:  # a jump, which is no bifurcation but an inaccurate multiplier
        return []
    if abs(value.imag) > 1e-3:
        return [CyclePoint("torus", orbit)]
    if value.real < 0:
        return [CyclePoint("period-doubling", orbit)]
    slopes = [known[each].ways[0, FIRST] for each in (-0.02, 1.02)]
    turning = slopes[0] * slopes[1] < 0 or abs(orbit.ways[0, FIRST]) < 1e-5
    return [CyclePoint("cycle-fold" if turning else "branch point", orbit)]
