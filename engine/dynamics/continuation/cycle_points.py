"""The points of a branch of cycles where a multiplier leaves the unit circle."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Floats
from engine.dynamics.continuation.orbit import FIRST, POLISH, Budget, Orbit
from engine.dynamics.continuation.points import Kind

Test = Callable[[Orbit], float]


@dataclass(frozen=True)
class CyclePoint:
    kind: Kind
    orbit: Orbit
    abrupt: bool = False
    """Its multiplier swings from huge to hugely negative, so a fold and a doubling coincide."""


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
    sides = [side for side, one, other in zip((1, -1), signs, later, strict=True) if one != other]
    with suppress(LostError):
        if abs(after - before) <= len(sides):
            return _real_crossings(a, b, tangent, sides, budget)
        if abs(after - before) == 2 and not sides:
            orbit, miss = _located(a, b, tangent, partial(_growth, min(before, after)), budget)
            if miss < 0.05 and abs(orbit.multipliers[min(before, after)].imag) > 1e-3:
                return [CyclePoint("torus", orbit)]
        elif depth < 6:  # several have crossed
            middle = _solved(a.moved((b.vector - a.vector) / 2), tangent, budget)
            halves = (
                points_between(*half, tangent, budget, depth + 1)
                for half in ((a, middle), (middle, b))
            )
            return [each for half in halves for each in half]
    return []


def _real_crossings(
    a: Orbit, b: Orbit, tangent: Floats, sides: list[int], budget: Budget
) -> list[CyclePoint]:
    """A test that jumps across 0 shows an inaccurate multiplier, unless the branch turns there."""
    found, turns = [], tangent[FIRST] * b.ways[0, FIRST] < 0
    for side in sides:
        orbit, miss = _located(a, b, tangent, partial(_passing, side, len(sides) == 2), budget)
        # Along a canard the parameter hardly moves, and which way it goes is lost in rounding.
        folds = abs(orbit.ways[0, FIRST]) < 1e-3
        if miss < 0.05:
            kind: Kind = (
                "period-doubling" if side < 0 else "cycle-fold" if folds else "branch point"
            )
            found.append(CyclePoint(kind, orbit))
        elif folds and turns:
            kinds: dict[int, Kind] = {1: "cycle-fold", -1: "period-doubling"}
            return [CyclePoint(kinds[each], orbit, abrupt=True) for each in sides if 1 in sides]
    if len(found) == 2 and abs(found[0].orbit.share - found[1].orbit.share) < 1e-7:
        found = [replace(each, abrupt=True) for each in found]
    return found[::-1] if len(found) == 2 and a.multipliers[0].real <= 0 else found


def _passing(side: int, sweeping: bool, orbit: Orbit) -> float:
    """Changes sign where a real multiplier passes `side`. One that is `sweeping` from above 1 to
    below −1 moves about linearly, and any other about exponentially."""
    sizes = 1 + np.abs(orbit.multipliers)
    return float(np.prod((orbit.multipliers - side) / sizes).real * (sizes[0] if sweeping else 1))


def _growth(rank: int, orbit: Orbit) -> float:
    return float(np.log(abs(orbit.multipliers[rank]) + 1e-300))


def _solved(guess: Orbit, tangent: Floats, budget: Budget) -> Orbit:
    orbit = guess.solved(tangent, None, budget, 1e-7)
    if orbit is None:
        raise LostError
    return orbit


def _located(
    a: Orbit, b: Orbit, tangent: Floats, test: Test, budget: Budget
) -> tuple[Orbit, float]:
    """The orbit at which `test` changes sign, on a finer mesh; and how far from 0 it was there."""
    known, chord = {0.0: a, 1.0: b}, b.vector - a.vector
    length = float(tangent * a.weights @ chord)

    def value(share: float) -> float:
        near = min(known, key=lambda each: abs(each - share))
        if near != share:
            close = abs(near - share) < 0.2 and near not in (0, 1)
            guess = (
                known[near].moved((share - near) * length * known[near].ways[0])
                if close
                else a.moved(share * chord)
            )
            known[share] = _solved(guess, tangent, budget)
        return test(known[share])

    try:
        share = brentq(value, 0, 1, xtol=1e-5)
    except (ValueError, RuntimeError):
        raise LostError from None
    other = min(
        (each for each in known if abs(each - share) > 1e-7), key=lambda each: abs(each - share)
    )
    slope, miss = (value(other) - value(share)) / ((other - share) * length), abs(value(share))
    guess, (tangent,) = known[share].refitted(tangent, finer=POLISH)
    for _ in range(4):
        orbit = _solved(guess, tangent, budget)
        shift = -test(orbit) / slope if slope else 0.0
        if abs(shift) < 1e-7 or not abs(shift) < length or miss > 0.05:
            break
        guess = orbit.moved(shift * orbit.ways[0])
    return orbit, miss
