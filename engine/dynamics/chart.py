"""The map of regimes over a plane of parameters."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Bools, Floats, Ints
from engine.dynamics.planes import Plane
from engine.dynamics.regimes import survey_many
from engine.parallel import parallel_map
from engine.progress import Progress, quiet


@dataclass(frozen=True)
class RegimeMap:
    x: Floats
    y: Floats
    regimes: Ints
    """Indices into `REGIMES`, shape (len(y), len(x))."""


def regime_map(
    plane: Plane, cells: int = 201, stride: int = 7, progress: Progress = quiet
) -> RegimeMap:
    """Classify the dynamics on `cells` × `cells` settings of `plane`.

    Returns `x` (cells,), `y` (cells,) and `regimes` (y, x), which index `REGIMES`.

    Every `stride`-th cell is classified first, and the rest take the regime of the nearest. Then
    any cell that touches a different regime is classified itself, until none is left. So every
    border is exact to the cell and thin bands are followed to their tips; only an island that fits
    between the first cells can be missed. `stride=1` classifies every cell.
    """
    x, y = plane.grid(cells)
    system = plane.system(x[0], y[0])
    regimes, known = np.zeros((cells, cells), np.intp), np.zeros((cells, cells), bool)

    def classify(rows: Floats) -> Ints:
        return survey_many(system.family.addresses, rows, system.seeds, system.start)

    def settle(wanted: Bools, done: float, then: float) -> None:
        row, column = np.nonzero(wanted)
        points = np.column_stack([x[column], y[row]])
        batches = np.array_split(plane.coefficients(points), min(len(row), 24))
        results = []
        for result in parallel_map(classify, batches):
            results.append(result)
            progress(done + (then - done) * len(results) / len(batches), "Mapping the regimes")
        regimes[wanted], known[wanted] = np.concatenate(results), True

    lattice = np.zeros(cells, bool)
    lattice[::stride] = lattice[-1] = True
    settle(np.outer(lattice, lattice), 0.0, 0.4)
    closest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    regimes[:] = regimes[tuple(closest)]
    done = 0.4
    while True:
        border = ndimage.maximum_filter(regimes, 3) != ndimage.minimum_filter(regimes, 3)
        if not (border & ~known).any():
            return RegimeMap(x, y, regimes)
        settle(border & ~known, done, (1 + done) / 2)
        done = (1 + done) / 2
