"""Which attractors a system has, in one kernel that serves both single frames and whole charts."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from engine.arrays import Array
from engine.compiling import any_int, jit
from engine.dynamics.cycles import shoot
from engine.dynamics.equilibria import MARGINAL, search
from engine.dynamics.linear import assign, distance, nearest, norm
from engine.dynamics.orbits import follow
from engine.models.calls import call

Regime: TypeAlias = Literal[
    "single",
    "multistable",
    "cycle",
    "cycle+single",
    "cycle+multistable",
    "heteroclinic",
    "neutral",
    "unresolved",
]
REGIMES: tuple[Regime, ...] = get_args(Regime)
(
    _SINGLE,
    _MULTISTABLE,
    _CYCLE,
    _CYCLE_SINGLE,
    _CYCLE_MULTISTABLE,
    _HETEROCLINIC,
    _NEUTRAL,
    _UNRESOLVED,
) = range(len(REGIMES))

# Columns of `linearise`'s summary of each equilibrium.
_TOP, _GROWING, _MARGINAL_COUNT = range(3)


@jit
def _eigen(matrix: Array) -> tuple[Array, Array]:
    whole = np.empty(matrix.shape, np.complex128)
    for i in range(len(matrix)):
        for j in range(len(matrix)):
            whole[i, j] = matrix[i, j]
    return np.linalg.eig(whole)


@jit
def linearise(jacobian: int, p: Array, states: Array) -> tuple[Array, Array]:
    """For each equilibrium: its top real part, how many are not negative and how many are zero;
    and a real unit vector along its least stable direction."""
    count, n = states.shape
    summary, exits, matrix = np.zeros((count, 3)), np.empty((count, n)), np.empty((n, n))
    for row in range(count):
        call(jacobian, n, states[row], p, matrix)
        values, vectors = _eigen(matrix)
        top = 0
        for k in range(n):
            top = k if values[k].real > values[top].real else top
            summary[row, _GROWING] += values[k].real >= -MARGINAL
            summary[row, _MARGINAL_COUNT] += abs(values[k].real) <= MARGINAL
        summary[row, _TOP] = values[top].real
        for i in range(n):  # rounding must not push an exit off an invariant plane
            exits[row, i] = vectors[i, top].real if abs(vectors[i, top].real) > 1e-12 else 0.0
        length = norm(exits[row])
        for i in range(n):
            exits[row, i] /= length
    return summary, exits


@jit
def _saddles_loop(field: int, p: Array, states: Array, summary: Array, exits: Array) -> bool:
    """Whether the one-dimensional unstable manifolds of some saddles join up into a loop."""
    count, n = states.shape
    leads_to, x, no_path = np.empty(count, np.intp), np.empty(n), np.empty((0, n))
    for row in range(count):
        leads_to[row] = -1
        for side in (0.05, -0.05):
            if summary[row, _GROWING] != 1 or leads_to[row] >= 0:
                break
            for i in range(n):
                x[i] = states[row, i] + side * exits[row, i]
            # Beside a pitchfork, leaving and arriving are very slow: hence the many steps, and
            # the wider radius for an orbit that is still closing in after them.
            slow = summary[row, _TOP] < 0.02 or summary[row, _MARGINAL_COUNT] > 0
            steps = any_int(30000 if slow else 1500)
            target = follow(field, p, x, states, 1e-5, steps, no_path)[0]
            if target < 0:
                target, gap = nearest(states, x)
                follow(field, p, x, states, 1e-5, any_int(200), no_path)
                if not distance(states[target], x) < gap < 0.04:
                    target = -1
            leads_to[row] = target
    for row in range(count):
        at = row
        for _ in range(count):
            at = leads_to[at] if at >= 0 else at
        if at >= 0:
            return True
    return False


@jit
def _finds_cycle(equations: tuple[int, ...], p: Array, x: Array, sinks: Array) -> bool:
    """Whether the orbit from `x` settles on a stable cycle; if so `x` is left on it."""
    n = len(x)
    trial, monodromy, no_path = np.empty(n), np.empty((n, n)), np.empty((0, n))
    for steps in (60, 200, 1000):
        if follow(equations[0], p, x, sinks, 5e-3, any_int(steps), no_path)[0] >= 0:
            return False
        assign(trial, x)
        period = shoot(equations[0], equations[1], p, trial, 1e-7, monodromy)
        if period < 0 and nearest(sinks, trial)[1] < 5e-3:
            return False
        if period > 0:
            outside = 0  # the multiplier along the orbit is 1; any other must be smaller
            for multiplier in _eigen(monodromy)[0]:
                outside += abs(multiplier) > 1.0 - 1e-6
            if outside <= 1:
                assign(x, trial)
                return True
    return False


@jit
def survey(
    equations: tuple[int, ...], p: Array, seeds: Array, start: Array, on_cycle: Array
) -> tuple[int, Array]:
    """The regime's index in `REGIMES`, and the equilibria. A cycle's state goes in `on_cycle`.

    Cycles are sought from `start` and from beside every unstable equilibrium, so a cycle that
    attracts none of those orbits is missed.
    """
    n = len(start)
    states = search(equations, p, seeds, any_int(64))
    summary, exits = linearise(equations[1], p, states)
    sinks, stable, neutral = np.empty((len(states), n)), 0, False
    for row in range(len(states)):
        if summary[row, _GROWING] == 0:
            assign(sinks[stable], states[row])
            stable += 1
        neutral |= summary[row, _GROWING] == summary[row, _MARGINAL_COUNT] >= 2
    if stable == 0 and neutral:
        return _NEUTRAL, states
    if stable == 0 and _saddles_loop(equations[0], p, states, summary, exits):
        return _HETEROCLINIC, states

    assign(on_cycle, start)
    cycle = _finds_cycle(equations, p, on_cycle, sinks[:stable])
    for row in range(len(states)):
        for side in (0.05, -0.05):
            if cycle or summary[row, _GROWING] == 0 or (side < 0 and summary[row, _GROWING] > 1):
                break
            inside = True
            for i in range(n):
                on_cycle[i] = states[row, i] + side * exits[row, i]
                inside &= on_cycle[i] > 0
            if inside or not equations[3]:
                cycle = _finds_cycle(equations, p, on_cycle, sinks[:stable])
    if cycle:
        return (_CYCLE, _CYCLE_SINGLE, _CYCLE_MULTISTABLE)[min(stable, 2)], states
    return (_UNRESOLVED, _SINGLE, _MULTISTABLE)[min(stable, 2)], states


@jit
def survey_many(equations: tuple[int, ...], rows: Array, seeds: Array, start: Array) -> Array:
    """The regime's index for each row of coefficients."""
    regimes, on_cycle = np.empty(len(rows), np.intp), np.empty(len(start))
    for row in range(len(rows)):
        regimes[row] = survey(equations, rows[row], seeds, start, on_cycle)[0]
    return regimes
