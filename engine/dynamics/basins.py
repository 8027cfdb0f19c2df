"""Basins of attraction on a two-dimensional slice of phase space."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import KDTree

from engine.arrays import Floats, Ints
from engine.dynamics.orbits import ESCAPED, follow, move_all
from engine.dynamics.portrait import Portrait
from engine.models.base import System, extent
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

UNRESOLVED, OUTSIDE = -1, -3
_ROUNDS = (30, 30, 60, 200, 600)
"""Solver steps between looks at whether an orbit has reached a cycle."""


@dataclass(frozen=True)
class Attractor:
    kind: Literal["equilibrium", "cycle", "heteroclinic", "chaos", "escape"]
    states: Floats
    """Shape (count, n); one row for an equilibrium, and none for an escape."""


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
    found += [Attractor("cycle", each.states) for each in portrait.cycles]
    if portrait.chaos:
        found.append(Attractor("chaos", portrait.chaos.states))
    if portrait.regime == "heteroclinic" and portrait.connections:
        paths = np.concatenate([each.states for each in portrait.connections])
        found.append(Attractor("heteroclinic", paths))
    if portrait.escapes:
        found.append(Attractor("escape", np.empty((0, 0))))
    return tuple(found)


class _Fates:
    def __init__(self, system: System, attractors: tuple[Attractor, ...]) -> None:
        self._system, self._turns = system, np.zeros(system.size)
        self._turns[system.family.angles] = 2 * np.pi
        points = [each.states for each in attractors if each.kind == "equilibrium"]
        self._sinks = np.array(points).reshape(-1, system.size)
        kinds = [each.kind for each in attractors]
        self._escape = kinds.index("escape") if "escape" in kinds else None
        self._loops = []
        for index, each in enumerate(attractors):
            if len(loop := each.states) > 1:
                dense = self._wrapped(np.concatenate(np.linspace(loop[:-1], loop[1:], 8)))
                width = (0.04 if each.kind == "chaos" else 0.01) * np.ptp(loop, axis=0).max()
                self._loops.append((index, KDTree(dense), float(width)))

    def __call__(self, starts: Floats) -> Ints:
        eq, p = self._system.family.calls, self._system.coefficients
        fates = np.where(np.isfinite(starts).all(axis=1), UNRESOLVED, OUTSIDE)
        if not (self._loops or len(self._sinks) or self._escape is not None):
            return fates
        open_ = np.flatnonzero(fates == UNRESOLVED)
        states, before = np.ascontiguousarray(starts[open_], float), np.full(len(open_), -1)
        for steps in _ROUNDS:
            reached, beside = move_all(eq, p, states, self._sinks, steps), np.full(len(open_), -1)
            for index, tree, width in self._loops:
                gaps = tree.query(self._wrapped(states), distance_upper_bound=width)[0]
                beside[np.isfinite(gaps)] = index
            # Twice running, since an orbit may only be passing by.
            reached = np.where((reached == -1) & (beside == before), beside, reached)
            going = reached == -1
            reached[reached == ESCAPED] = UNRESOLVED if self._escape is None else self._escape
            fates[open_] = reached
            open_, states, before = open_[going], states[going], beside[going]
        return fates

    def _wrapped(self, states: Floats) -> Floats:
        finite = np.nan_to_num(states).clip(-1e9, 1e9)
        return np.asarray(finite - self._turns * np.rint(finite / (2 * np.pi)))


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
    eq, p = system.family.calls, system.coefficients
    radius, no_path = 0.06 * extent(system), np.empty((0, system.size))
    met = [max(follow(eq, p, np.array(x), saddles, radius, 60, no_path)[0], -1) for x in starts]
    return np.array([*indices, -1])[met]
