"""Periodic orbits, by Newton's method on a Poincaré map."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Complexes, Floats
from engine.compiling import jit
from engine.dynamics.dop853 import advance, begin, interpolate, prepare_dense
from engine.dynamics.integrate import simulate
from engine.dynamics.linear import assign, distance, norm, solve_in_place
from engine.models.base import System
from engine.models.calls import call

_SMALLEST = 1e-4
"""An orbit that strays less than this from its start is an equilibrium."""


@dataclass(frozen=True)
class Cycle:
    period: float
    states: Floats
    """One lap at even times, with the first state repeated last; shape (samples, n)."""
    multipliers: Complexes
    """Floquet multipliers by falling modulus. One of them is 1, along the orbit."""

    @property
    def stable(self) -> bool:
        along = np.argmin(np.abs(self.multipliers - 1))
        return bool(np.all(np.abs(np.delete(self.multipliers, along)) < 1))


def solve_cycle(system: System, near: Floats, samples: int = 400) -> Cycle | None:
    """The periodic orbit that passes by the state `near`, stable or not; None if there is none."""
    field, jacobian, _, _ = system.family.addresses
    x, monodromy = np.array(near, dtype=float), np.empty((system.size, system.size))
    period = shoot(field, jacobian, system.coefficients, x, 1e-10, monodromy)
    if period <= 0:
        return None
    multipliers = np.linalg.eigvals(monodromy).astype(complex)
    lap = simulate(system, period, start=x, samples=min(max(samples, int(10 * period)), 4000))
    return Cycle(period, lap.states, multipliers[np.argsort(-np.abs(multipliers))])


@jit
def _height(normal: Array, origin: Array, y: Array) -> float:
    total = 0.0
    for i in range(len(normal)):
        total += normal[i] * (y[i] - origin[i])
    return total


@jit
def _lap(
    field: int, jacobian: int, p: Array, x: Array, normal: Array, y: Array, tolerance: float
) -> tuple[float, float]:
    """Run from `x` back to the plane through it, leaving state and sensitivity in `y`.

    Returns the time taken (0 if the orbit does not come back) and the furthest it strayed.
    """
    n = len(x)
    for i in range(len(y)):
        y[i] = x[i] if i < n else (1.0 if (i - n) % (n + 1) == 0 else 0.0)
    work, inside = begin(field, jacobian, n, p, y), np.empty(n)
    t, h, height, reach = 0.0, 0.05, 0.0, 0.0
    for _ in range(3000):
        assign(inside, y)
        taken, h = advance(field, jacobian, n, p, y, h, tolerance, work)
        if taken == 0.0 or (taken > 0.5 and distance(inside, y) < 100 * tolerance):
            break  # at rest, within the solver's own jitter
        reach = max(reach, distance(x, y))
        before, height = height, _height(normal, x, y)
        if before < 0.0 <= height:
            prepare_dense(field, jacobian, n, p, y, taken, work)
            early, late = 0.0, 1.0
            for _ in range(44):
                middle = 0.5 * (early + late)
                interpolate(work, middle, inside)
                if _height(normal, x, inside) < 0.0:
                    early = middle
                else:
                    late = middle
            if distance(x, inside) < 0.5 * reach:  # otherwise a far part of the orbit crossed
                interpolate(work, late, y)
                return t + late * taken, reach
        t += taken
    return 0.0, reach


@jit
def shoot(
    field: int, jacobian: int, p: Array, x: Array, tolerance: float, monodromy: Array
) -> float:
    """Move `x` onto a periodic orbit, fill in its monodromy matrix and return its period.

    Returns 0 if there is no convergence, and −1 if the orbit shrinks to an equilibrium. The
    return time follows from the plane and is no unknown, so the very long periods by a SNIC do
    not spoil the conditioning.
    """
    n = len(x)
    y, matrix = np.empty(n + n * n), np.empty((n, n))
    normal, slope, step = np.empty(n), np.empty(n), np.empty(n)
    for _ in range(30):
        call(field, n, x, p, normal)
        period, reach = _lap(field, jacobian, p, x, normal, y, tolerance)
        if reach < _SMALLEST:
            return -1.0
        if period == 0.0:
            return 0.0
        call(field, n, y, p, slope)
        crossing = 0.0
        for i in range(n):
            crossing += normal[i] * slope[i]
            step[i] = y[i] - x[i]
        for j in range(n):
            delay = 0.0
            for i in range(n):
                monodromy[i, j] = y[n + i * n + j]
                delay += normal[i] * monodromy[i, j] / crossing
            for i in range(n):
                matrix[i, j] = (1.0 if i == j else 0.0) - monodromy[i, j] + slope[i] * delay
        if not solve_in_place(matrix, step):
            return 0.0
        length = norm(step)
        if length < 1e3 * tolerance * reach:
            return period
        for i in range(n):
            x[i] += step[i] * min(1.0, 0.3 * reach / length)
    return 0.0
