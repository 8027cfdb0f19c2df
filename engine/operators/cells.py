"""Cutting the states that runs visit into numbered cells."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.cluster.vq import vq
from scipy.spatial.distance import cdist

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit_fast

_FEWEST_VISITS = 20
"""A cell seen less often than this can fake a slow mode. It joins the nearest other."""


@dataclass(frozen=True)
class Grid:
    """Equal bins along each axis, of which those in use are numbered."""

    low: Floats
    width: Floats
    bins: int
    numbers: Ints
    """For each bin in C order, its cell; −1 if it was never visited."""
    centres: Floats
    """Shape (cells, n)."""

    @classmethod
    def over(cls, samples: Floats, bins: int) -> tuple["Grid", Ints]:
        """For `samples` (times, n, runs); also gives the cell of each, shape (times, runs)."""
        low, high = _extent(samples)
        width = (high - low).clip(1e-12) / bins
        flat = _bin(samples, low, width, bins)
        visits = np.bincount(flat.ravel(), minlength=bins ** len(low))
        seen = np.flatnonzero(visits)
        places = np.column_stack(np.unravel_index(seen, (bins,) * len(low))) + 0.5
        common = places[visits[seen] >= min(_FEWEST_VISITS, visits.max())]
        numbers = np.full(len(visits), -1)
        numbers[seen] = cdist(places, common, "sqeuclidean").argmin(axis=1)
        return cls(low, width, bins, numbers, low + common * width), numbers[flat]

    def cells_of(self, states: Floats) -> Ints:
        """The cell of each of `states` (count, n), or −1."""
        columns = np.ascontiguousarray(states.T[None], float)
        return np.asarray(self.numbers[_bin(columns, self.low, self.width, self.bins)[0]])

    def scaled(self, size: Floats) -> "Grid":
        return replace(
            self, low=self.low * size, width=self.width * size, centres=self.centres * size
        )


@dataclass(frozen=True)
class Clusters:
    """Cells by k-means, for more variables than a grid can serve. It is used as `Grid` is."""

    numbers: Ints
    centres: Floats
    size: Floats
    """Of each variable, in distances."""

    @classmethod
    def over(cls, samples: Floats, count: int = 120) -> tuple["Clusters", Ints]:
        points, rng = (
            np.moveaxis(samples, 1, 2).reshape(-1, samples.shape[1]),
            np.random.default_rng(0),
        )
        some = rng.choice(points, 20 * count)
        centres = some[np.sort(np.unique(some, axis=0, return_index=True)[1])[:count]]
        for _ in range(4):
            labels = vq(some, centres, check_finite=False)[0]
            centres = np.array([some[labels == k].mean(axis=0) for k in np.unique(labels)])
        cells = vq(points, centres, check_finite=False)[0].astype(np.intp).reshape(len(samples), -1)
        return cls(np.arange(len(centres)), centres, np.ones(samples.shape[1])), cells

    def cells_of(self, states: Floats) -> Ints:
        return np.asarray(
            self.numbers[cdist(states / self.size, self.centres / self.size).argmin(axis=1)]
        )

    def scaled(self, size: Floats) -> "Clusters":
        return replace(self, centres=self.centres * size, size=self.size * size)


@jit_fast
def _extent(samples: Array) -> tuple[Array, Array]:
    times, n, runs = samples.shape
    least, most = samples[0].copy(), samples[0].copy()
    for time in range(times):
        for i in range(n):
            for k in range(runs):
                least[i, k] = min(least[i, k], samples[time, i, k])
                most[i, k] = max(most[i, k], samples[time, i, k])
    low, high = np.full(n, np.inf), np.full(n, -np.inf)
    for i in range(n):
        for k in range(runs):
            low[i], high[i] = min(low[i], least[i, k]), max(high[i], most[i, k])
    return low, high


@jit_fast
def _bin(samples: Array, low: Array, width: Array, bins: int) -> Array:
    times, n, runs = samples.shape
    flat = np.zeros((times, runs), np.intp)
    for time in range(times):
        for i in range(n):
            origin, scale = low[i], 1 / width[i]
            for k in range(runs):
                place = min(max((samples[time, i, k] - origin) * scale, 0.0), bins - 1.0)
                flat[time, k] = flat[time, k] * bins + np.int32(place)
    return flat
