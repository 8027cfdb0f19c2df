"""The skeleton of a system without noise: regime, equilibria, connections, cycle and ghosts."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Bools, Complexes, Floats
from engine.compiling import any_int, jit
from engine.dynamics.cycles import Cycle, solve_cycle
from engine.dynamics.equilibria import Equilibrium, describe
from engine.dynamics.ghosts import find_ghosts, slowing
from engine.dynamics.orbits import follow
from engine.dynamics.regimes import REGIMES, Regime, linearise, survey
from engine.models.base import System


@dataclass(frozen=True)
class Connection:
    """An orbit along the unstable manifold of one equilibrium, into another."""

    source: int
    target: int
    states: Floats


@dataclass(frozen=True)
class Portrait:
    regime: Regime
    equilibria: tuple[Equilibrium, ...]
    connections: tuple[Connection, ...]
    cycle: Cycle | None
    ghosts: Complexes
    """One root of each conjugate pair, shape (count, n)."""
    slows: Bools
    """For each ghost, whether the cycle passes close by it and is slow there."""

    @property
    def stable(self) -> int:
        """How many equilibria are stable."""
        return sum(each.kind == "stable" for each in self.equilibria)


def analyse(system: System) -> Portrait:
    """The skeleton of `system` without noise. What cannot be settled is `unresolved`.

    Returns its `regime`; `equilibria`, each with a `state` (n,), `eigenvalues` (n,) and a `kind`; a
    stable `cycle` or None; and `ghosts` (count, n), complex. The terms are Kuznetsov's, Elements of
    Applied Bifurcation Theory.
    """
    equations, p = system.family.addresses, system.coefficients
    on_cycle = np.empty(system.size)
    index, states = survey(equations, p, system.seeds, system.start, on_cycle)
    regime = REGIMES[index]
    cycle = solve_cycle(system, on_cycle) if regime.startswith("cycle") else None
    if regime.startswith("cycle") and cycle is None:
        regime = "unresolved"
    paths, links = _trace(equations, p, states)
    connections = tuple(
        Connection(source, target, paths[row, :length])
        for row, (source, target, length) in enumerate(links.tolist())
    )
    ghosts = find_ghosts(system)
    slows = slowing(system, ghosts, cycle.states) if cycle else np.zeros(len(ghosts), bool)
    return Portrait(regime, describe(system, states), connections, cycle, ghosts, slows)


@jit
def _trace(equations: tuple[int, ...], p: Array, states: Array) -> tuple[Array, Array]:
    """Follow each one-dimensional unstable manifold. Returns the paths that end at an
    equilibrium, and for each its source, target and length."""
    count, n = states.shape
    summary, exits = linearise(equations[1], p, states)
    paths, links = np.empty((2 * count, 400, n)), np.empty((2 * count, 3), np.intp)
    x, found = np.empty(n), 0
    for row in range(count):
        for side in (0.01, -0.01):
            allowed = summary[row, 1] == 1
            for i in range(n):
                paths[found, 0, i] = states[row, i]
                x[i] = states[row, i] + side * exits[row, i]
                allowed &= x[i] >= 0 or not equations[3]
            if not allowed:
                continue
            steps = any_int(1500 if equations[3] else 150)
            target, length = follow(equations[0], p, x, states, 2e-3, steps, paths[found, 1:])
            if target >= 0 and target != row:
                links[found, 0], links[found, 1], links[found, 2] = row, target, length + 1
                found += 1
    return paths[:found], links[:found]
