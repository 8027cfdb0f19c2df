"""The skeleton of a system without noise: regime, equilibria, connections, attractors, ghosts."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Array, Bools, Complexes, Floats
from engine.compiling import any_int, jit
from engine.dynamics.cycles import Cycle, solve_cycle
from engine.dynamics.equilibria import Equilibrium, describe, newton
from engine.dynamics.ghosts import find_ghosts, slowing
from engine.dynamics.orbits import follow
from engine.dynamics.regimes import CONTINUUM, REGIMES, STATE, Regime, linearise, repellers, survey
from engine.models.base import System, Units
from engine.models.calls import FIELD, JACOBIAN, LOG_FIELD

MOST_SURVEYED = 30
"""Variables of a typed model. With more, the search for attractors would take minutes."""


@dataclass(frozen=True)
class Connection:
    """An orbit along the unstable manifold of one equilibrium, into another."""

    source: int
    target: int
    states: Floats


@dataclass(frozen=True)
class Chaos:
    lyapunov: float
    """The largest exponent, from a short run."""
    states: Floats
    """Along an orbit on the attractor, shape (count, n)."""


@dataclass(frozen=True)
class Portrait:
    regime: Regime
    equilibria: tuple[Equilibrium, ...]
    connections: tuple[Connection, ...] = ()
    cycles: tuple[Cycle, ...] = ()
    """The stable ones."""
    ghosts: Complexes = field(default_factory=lambda: np.empty((0, 0), complex))
    """One root of each conjugate pair, shape (count, n)."""
    slows: Bools = field(default_factory=lambda: np.empty(0, bool))
    """For each ghost, whether a cycle passes close by it and is slow there."""
    chaos: Chaos | None = None
    continuum: Floats | None = None
    """Points of a line or surface of equilibria, which are not among `equilibria`."""
    escapes: bool = False
    """Some orbits leave for good."""
    repellers: tuple[Cycle, ...] = ()
    """Unstable cycles, which are sought only in the plane."""

    @property
    def cycle(self) -> Cycle | None:
        """The first of `cycles`: the one that the system's own start reaches, if it reaches one."""
        return self.cycles[0] if self.cycles else None

    @property
    def stable(self) -> int:
        """How many equilibria are stable."""
        return sum(each.kind == "stable" for each in self.equilibria)

    def scaled(self, units: Units) -> "Portrait":
        size = units.state
        return replace(
            self,
            equilibria=tuple(each.scaled(units) for each in self.equilibria),
            connections=tuple(replace(c, states=c.states * size) for c in self.connections),
            cycles=tuple(each.scaled(units) for each in self.cycles),
            repellers=tuple(each.scaled(units) for each in self.repellers),
            ghosts=self.ghosts.reshape(-1, len(size)) * size,
            chaos=self.chaos and Chaos(self.chaos.lyapunov / units.time, self.chaos.states * size),
            continuum=None if self.continuum is None else self.continuum * size,
        )


def analyse(system: System) -> Portrait:
    """The skeleton of `system` without noise. What cannot be settled is `unresolved`.

    Returns its `regime`; `equilibria`, each with a `state` (n,), `eigenvalues` (n,) and a `kind`;
    its stable `cycles`, the first also as `cycle`; `chaos` or None; and `ghosts` (count, n),
    complex. The terms are Kuznetsov's, Elements of Applied Bifurcation Theory.
    """
    inner, units = system.reduced
    return skeleton(inner) if inner is system else skeleton(inner).scaled(units)


def skeleton(system: System) -> Portrait:
    """As `analyse`, for a reduced system."""
    eq, p = system.family.calls, system.coefficients
    if system.size > MOST_SURVEYED and system.probes is not None:
        return Portrait("unresolved", describe(system, _beside_the_run(system)))
    index, states, found, escapes, _ = survey(eq, p, system.seeds, system.starts)
    if system.probes is not None:  # in an order that holds as parameters move
        states = states[np.argsort(states @ 0.3 ** np.arange(system.size))]
    regime, chaos = REGIMES[index], None
    solved = [solve_cycle(system, row[STATE:], int(row[0])) for row in found if row[0]]
    cycles = tuple(each for each in solved if each)
    if regime.startswith("cycle") and not cycles:
        regime = "unresolved"
    for _, rate, *state in (row for row in found if not row[0]):
        path = np.empty((5000, system.size))
        filled = follow(eq, p, np.array(state), states[:0], 1e-3, 1000, path)[1]
        chaos = Chaos(float(rate), path[:filled])
    reverse, others = repellers(system, states, found, escapes)
    unstable = (solve_cycle(reverse, row[STATE:]) for row in others)
    repelling = tuple(each.backwards for each in unstable if each)
    equilibria, continuum = describe(system, states), None
    flat = np.array([each.kind == "nonhyperbolic" for each in equilibria], bool)
    if flat.sum() >= CONTINUUM and not system.family.one_cycle:
        continuum, states = states[flat], states[~flat]
        equilibria = tuple(each for each in equilibria if each.kind != "nonhyperbolic")
    paths, links = _trace(eq, p, states)
    connections = tuple(
        Connection(source, target, paths[row, :length])
        for row, (source, target, length) in enumerate(links.tolist())
    )
    ghosts = find_ghosts(system)
    slows = np.zeros(len(ghosts), bool)
    for cycle in cycles if len(ghosts) else ():
        slows |= slowing(system, ghosts, cycle.states)
    rest = ghosts, slows, chaos, continuum, escapes, repelling
    return Portrait(regime, equilibria, connections, cycles, *rest)


def _beside_the_run(system: System) -> Floats:
    """The equilibrium that Newton's method finds from where the run has got to, if any."""
    eq, p, x, none = (
        system.family.calls,
        system.coefficients,
        system.start.copy(),
        np.empty((0, system.size)),
    )
    follow(eq, p, x, none, 1e-3, int(3e4 / system.size), none)
    return x[None] if newton(eq[FIELD], eq[JACOBIAN], p, x) else none


@jit
def _trace(eq: tuple[int, ...], p: Array, states: Array) -> tuple[Array, Array]:
    """Follow each one-dimensional unstable manifold. Returns the paths that end at an
    equilibrium, and for each its source, target and length."""
    count, n = states.shape
    summary, exits = linearise(eq[JACOBIAN], p, states)
    paths, links = np.empty((2 * count, 660, n)), np.empty((2 * count, 3), np.intp)
    x, found = np.empty(n), 0
    for row in range(count):
        for side in (0.01, -0.01):
            allowed = summary[row, 1] == 1
            for i in range(n):
                paths[found, 0, i] = states[row, i]
                x[i] = states[row, i] + side * exits[row, i]
                allowed &= x[i] >= 0 or not eq[LOG_FIELD]
            if not allowed:
                continue
            steps = any_int(1500 if eq[LOG_FIELD] else 150)
            target, length = follow(eq, p, x, states, 2e-3, steps, paths[found, 1:])
            if target >= 0 and target != row:
                links[found, 0], links[found, 1], links[found, 2] = row, target, length + 1
                found += 1
    return paths[:found], links[:found]
