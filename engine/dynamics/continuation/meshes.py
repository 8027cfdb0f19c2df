"""The mesh of a collocated orbit: reading values off it, and fitting it to the orbit."""

import numpy as np

from engine.arrays import Array
from engine.compiling import jit, jit_fast
from engine.dynamics.continuation.collocation import LAGRANGE, NODES, WEIGHTS
from engine.models.calls import FIELD, call

_FEWEST, MOST_INTERVALS = 10, 800
_E_FOLDS = 2.5
"""Of the speed, in one interval at most. That keeps the slow passage by a saddle resolved."""


@jit_fast
def values_at(mesh: Array, x: Array, times: Array) -> Array:
    """The piecewise polynomial through `x` (intervals, 5, n) at `times` in [0, 1]."""
    out, basis, j = np.zeros((len(times), x.shape[2])), np.empty(5), 0
    for row in range(len(times)):
        j = 0 if times[row] < mesh[j] else j
        while j + 2 < len(mesh) and times[row] >= mesh[j + 1]:
            j += 1
        s = (times[row] - mesh[j]) / (mesh[j + 1] - mesh[j])
        for k in range(5):
            basis[k] = LAGRANGE[4, k]
            for power in range(3, -1, -1):
                basis[k] = basis[k] * s + LAGRANGE[power, k]
            for i in range(x.shape[2]):
                out[row, i] += basis[k] * x[j, k, i]
    return out


@jit
def node_times(mesh: Array) -> Array:
    times = np.empty(5 * (len(mesh) - 1))
    for k in range(len(times)):
        times[k] = mesh[k // 5] + NODES[k % 5] * (mesh[k // 5 + 1] - mesh[k // 5])
    return times


@jit
def node_weights(mesh: Array, n: int, scale: float) -> Array:
    """For each entry of an orbit: its weight in the inner product of two."""
    weights = np.ones(5 * n * (len(mesh) - 1) + 3)
    for k in range(len(weights) - 3):
        j = k // (5 * n)
        weights[k] = WEIGHTS[k // n % 5] * (mesh[j + 1] - mesh[j]) / scale**2
    weights[-3] = 0.02
    return weights


@jit
def velocities(eq: tuple[int, ...], p: Array, x: Array) -> Array:
    out = np.empty_like(x)
    for j in range(len(x)):
        for s in range(5):
            call(eq[FIELD], x.shape[2], x[j, s], p, out[j, s])
    return out


@jit
def fitted_mesh(mesh: Array, x: Array, velocity: Array, size: float, fineness: float) -> Array:
    """One on which every interval has the same error, against an orbit of extent `size`.

    The error goes as the fifth derivative, which is read from the jumps in the fourth.
    """
    count, _, n = x.shape
    fourth, density = np.zeros((count, n)), np.zeros(count)
    for j in range(count):
        for i in range(n):
            for k in range(5):
                fourth[j, i] += 24 * LAGRANGE[4, k] * x[j, k, i] / (mesh[j + 1] - mesh[j]) ** 4
    for j in range(count):
        after, jump = (j + 1) % count, 0.0
        for i in range(n):
            jump += (fourth[after, i] - fourth[j, i]) ** 2
        gap = (mesh[j + 1] - mesh[j] + mesh[after + 1] - mesh[after]) / 2
        fifth = (np.sqrt(jump) / gap / size) ** 0.2
        density[j], density[after] = density[j] + fifth / 2, density[after] + fifth / 2
    total = np.zeros(count + 1)
    for j in range(count):
        early = late = 1e-22
        for i in range(n):
            early, late = early + velocity[j, 1, i] ** 2, late + velocity[j, 4, i] ** 2
        folds = abs(np.log(late / early)) / (2 * _E_FOLDS * (NODES[4] - NODES[1]))
        length = mesh[j + 1] - mesh[j]
        total[j + 1] = total[j] + max(fineness * density[j] * length, folds, 3 * length)
    wanted = min(max(int(total[-1]) + 1, _FEWEST), MOST_INTERVALS) if total[-1] < 1e9 else count
    fitted, j = np.ones(wanted + 1), 0
    for k in range(wanted):
        level = total[-1] * k / wanted
        while j + 1 < count and total[j + 1] <= level:
            j += 1
        fitted[k] = mesh[j] + (mesh[j + 1] - mesh[j]) * (level - total[j]) / (
            total[j + 1] - total[j]
        )
    return fitted


@jit
def half_gap(mesh: Array, x: Array, turns: Array) -> float:
    """Between the orbit and itself half a period on, as a root mean square over the mesh's
    points."""
    times, total = np.empty(len(x)), 0.0
    for j in range(len(x)):
        times[j] = (mesh[j] + 0.5) % 1
    later = values_at(mesh, x, times)
    for j in range(len(x)):
        for i in range(len(turns)):
            total += (later[j, i] - x[j, 0, i] - turns[i] * (0.5 if mesh[j] < 0.5 else -0.5)) ** 2
    return float(np.sqrt(total / len(x)))
