"""The map of regimes over a plane of parameters."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Bools, Floats, Ints
from engine.dynamics.planes import Plane
from engine.dynamics.regimes import survey_many
from engine.parallel import parallel_map
from engine.progress import Progress, quiet

_STARTS = 4
_BUDGET = 4e7
"""Steps of a ring: some ten seconds. Chaos is dear to confirm,
and its borders have no end of detail."""


@dataclass(frozen=True)
class RegimeMap:
    x: Floats
    y: Floats
    regimes: Ints
    """Indices into `REGIMES`, shape (len(y), len(x))."""
    complete: bool = True
    """False if the budget ran out before every border was exact."""


def regime_map(
    plane: Plane,
    cells: int = 201,
    stride: int = 7,
    progress: Progress = quiet,
    *,
    coarse: bool = False,
) -> RegimeMap:
    """Classify the dynamics on `cells` × `cells` settings of `plane`.

    Returns `x` (cells,), `y` (cells,) and `regimes` (y, x), which index `REGIMES`.

    Every `stride`-th cell is classified first, and the rest take the regime of the nearest. Then
    any cell that touches a different regime is classified itself, until none is left. So every
    border is exact to the cell and thin bands are followed to their tips; only an island that fits
    between the first cells can be missed. `stride=1` classifies every cell. A `coarse` map has a
    budget that suits a drag.
    """
    x, y = plane.grid(cells)
    system, spent = plane.reduced[0], 0.0
    starts, most = system.starts[:_STARTS], _BUDGET / (100 if coarse else 1)
    regimes, known = np.zeros((cells, cells), np.intp), np.zeros((cells, cells), bool)

    def classify(rows: Floats) -> tuple[Ints, int]:
        return survey_many(system.family.calls, rows, system.seeds, starts)

    def settle(wanted: Bools, done: float, then: float) -> None:
        """In a shuffled order, so that what a short budget leaves undone is spread evenly."""
        nonlocal spent
        order = np.random.default_rng(0).permutation(np.argwhere(wanted))
        batches = np.array_split(order, min(len(order), max(24, len(order) // 16)))
        rows = (plane.coefficients(np.column_stack([x[b[:, 1]], y[b[:, 0]]])) for b in batches)
        for k, (found, cost) in enumerate(parallel_map(classify, rows)):
            at = tuple(batches[k].T)
            regimes[at], known[at], spent = found, True, spent + cost * system.family.cost
            progress(done + (then - done) * (k + 1) / len(batches), "Mapping the regimes")
            if spent > most and not system.family.one_cycle:
                break

    lattice = np.zeros(cells, bool)
    lattice[::stride] = lattice[-1] = True
    settle(np.outer(lattice, lattice), 0.0, 0.4)
    _fill(regimes, known)
    done = 0.4
    while True:
        border = ndimage.maximum_filter(regimes, 3) != ndimage.minimum_filter(regimes, 3)
        if not (border & ~known).any():
            return RegimeMap(x, y, regimes)
        if spent > most and not system.family.one_cycle:
            _fill(regimes, known)
            return RegimeMap(x, y, regimes, complete=False)
        settle(border & ~known, done, (1 + done) / 2)
        done = (1 + done) / 2


def _fill(regimes: Ints, known: Bools) -> None:
    closest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    regimes[:] = regimes[tuple(closest)]
