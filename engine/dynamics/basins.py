"""Basins of attraction on a two-dimensional slice of phase space."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from engine.arrays import Floats, Ints
from engine.dynamics.orbits import follow, move_all
from engine.dynamics.portrait import Portrait
from engine.models.base import System
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

UNRESOLVED, OUTSIDE = -1, -2
_ROUNDS = (30, 30, 60, 200, 600)
"""Solver steps between looks at whether an orbit has reached a cycle."""


@dataclass(frozen=True)
class Attractor:
    kind: Literal["equilibrium", "cycle", "heteroclinic"]
    states: Floats
    """Shape (count, n); one row for an equilibrium."""


@dataclass(frozen=True)
class BasinSlice:
    x: Floats
    y: Floats
    fates: Ints
    """An index into `attractors`, `UNRESOLVED` or `OUTSIDE`; shape (len(y), len(x))."""
    attractors: tuple[Attractor, ...]
    borders: Floats
    """Straight pieces between basins, in the slice's coordinates; shape (count, 2 ends, 2)."""
    saddles: Ints
    """For each piece, the equilibrium of the portrait whose stable manifold it is, or −1."""


def basin_slice(
    system: System,
    portrait: Portrait,
    states_at: Callable[[Floats], Floats],
    x: Floats,
    y: Floats,
    progress: Progress = quiet,
    halvings: int = 7,
) -> BasinSlice:
    """Where each start on the grid `x` × `y` ends up.

    `states_at` maps points (count, 2) of the slice to states (count, n), or to NaN outside it.
    Borders are found by bisection, and each is put down to the saddle that its orbit runs into.
    """
    attractors = attractors_of(portrait)
    fate = _Fates(system, attractors)
    grid = np.stack(np.meshgrid(x, y), axis=-1)
    rows = []
    for done, row in enumerate(parallel_map(lambda points: fate(states_at(points)), grid)):
        progress(0.7 * done / len(y), "Following the orbits")
        rows.append(row)
    fates = np.array(rows)

    edges, squares = _edges_between(fates)
    near, far = grid.reshape(-1, 2)[edges.T]
    for done in range(halvings if len(edges) else 0):
        progress(0.7 + 0.3 * done / halvings, "Locating the borders")
        middle = (near + far) / 2
        same = (fate(states_at(middle)) == fates.ravel()[edges[:, 0]])[:, None]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    crossings = (near + far) / 2
    saddles = _saddles_met(system, portrait, states_at(crossings)) if len(edges) else edges[:, 0]
    pieces = [(a, b) for sides in squares.values() for a, b in itertools.pairwise(sides)]
    pairs = np.array(pieces, np.intp).reshape(-1, 2)
    return BasinSlice(
        x, y, fates, attractors, crossings[pairs], saddles[pairs].max(axis=1, initial=-1)
    )


def attractors_of(portrait: Portrait) -> tuple[Attractor, ...]:
    """Stable equilibria first."""
    found = [
        Attractor("equilibrium", each.state[None])
        for each in portrait.equilibria
        if each.kind == "stable"
    ]
    if portrait.cycle:
        found.append(Attractor("cycle", portrait.cycle.states))
    if portrait.regime == "heteroclinic" and portrait.connections:
        paths = np.concatenate([each.states for each in portrait.connections])
        found.append(Attractor("heteroclinic", paths))
    return tuple(found)


class _Fates:
    def __init__(self, system: System, attractors: tuple[Attractor, ...]) -> None:
        self._system, self._loop_index = system, len(attractors) - 1
        points = [each.states for each in attractors if each.kind == "equilibrium"]
        self._sinks = np.array(points).reshape(-1, system.size)
        self._loop = None
        if len(points) < len(attractors):
            loop = attractors[-1].states
            self._loop = KDTree(np.concatenate(np.linspace(loop[:-1], loop[1:], 8)))
            self._width = 0.01 * float(np.ptp(loop, axis=0).max())

    def __call__(self, starts: Floats) -> Ints:
        field, p = self._system.family.addresses[0], self._system.coefficients
        fates = np.where(np.isfinite(starts).all(axis=1), UNRESOLVED, OUTSIDE)
        if self._loop is None and not len(self._sinks):
            return fates
        open_ = np.flatnonzero(fates == UNRESOLVED)
        states = np.ascontiguousarray(starts[open_], float)
        on_loop = np.zeros(len(open_), bool)
        for steps in _ROUNDS:
            reached = move_all(field, p, states, self._sinks, steps)
            if self._loop is not None:  # twice running, since an orbit may only be passing by
                gaps = self._loop.query(np.nan_to_num(states), distance_upper_bound=self._width)[0]
                close = np.isfinite(gaps)
                reached[(reached < 0) & close & on_loop] = self._loop_index
                on_loop = close[reached < 0]
            fates[open_] = reached
            open_, states = open_[reached < 0], states[reached < 0]
        return fates


def _edges_between(fates: Ints) -> tuple[Ints, dict[tuple[int, int], list[int]]]:
    """Neighbouring starts with different fates, as flat indices (count, 2); and for each square
    of the grid, which of those edges are its sides."""
    width = fates.shape[1]
    edges: list[tuple[int, int]] = []
    squares: dict[tuple[int, int], list[int]] = {}
    for down, right in ((0, 1), (1, 0)):
        here, there = fates[: len(fates) - down, : width - right], fates[down:, right:]
        for row, column in np.argwhere((here != there) & (here >= 0) & (there >= 0)).tolist():
            for square in ((row, column), (row - right, column - down)):
                squares.setdefault(square, []).append(len(edges))
            edges.append((row * width + column, (row + down) * width + column + right))
    return np.array(edges, np.intp).reshape(-1, 2), squares


def _saddles_met(system: System, portrait: Portrait, starts: Floats) -> Ints:
    """Only a saddle with one unstable direction has a stable manifold that can part basins."""
    indices = [
        index
        for index, each in enumerate(portrait.equilibria)
        if each.kind == "saddle" and (each.eigenvalues.real > 0).sum() == 1
    ]
    saddles = np.array([portrait.equilibria[k].state for k in indices]).reshape(-1, system.size)
    field, p = system.family.addresses[0], system.coefficients
    radius, no_path = 0.06 * max(float(np.ptp(system.seeds)), 1.0), np.empty((0, system.size))
    met = [follow(field, p, np.array(x), saddles, radius, 60, no_path)[0] for x in starts]
    return np.array([*indices, -1])[met]
