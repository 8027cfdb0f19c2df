"""Cutting the states that runs visit into numbered cells."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit, jit_fast

_FEWEST_VISITS = 20
"""A cell seen less often than this can fake a slow mode. A run in it counts as in its last one."""


@dataclass(frozen=True)
class Grid:
    """Equal bins along each axis, of which those in use are numbered."""

    low: Floats
    width: Floats
    bins: int
    numbers: Ints
    """For each bin in C order, its cell or −1."""

    @classmethod
    def over(cls, samples: Floats, bins: int) -> tuple["Grid", Ints]:
        """For `samples` (times, n, runs); also gives the cell of each, shape (times, runs)."""
        low, high = _extent(samples)
        width = (high - low).clip(1e-12) / bins
        flat = _bin(samples, low, width, bins)
        common = np.bincount(flat.ravel(), minlength=bins ** len(low)) >= _FEWEST_VISITS
        numbers = np.where(common, common.cumsum() - 1, -1)
        return cls(low, width, bins, numbers), _number(flat, numbers)

    @property
    def centres(self) -> Floats:
        """Shape (cells, n)."""
        places = np.unravel_index(np.flatnonzero(self.numbers >= 0), (self.bins,) * len(self.low))
        return np.asarray(self.low + (np.column_stack(places) + 0.5) * self.width)

    def cells_of(self, states: Floats) -> Ints:
        """The cell of each of `states` (count, n), or −1."""
        columns = np.ascontiguousarray(states.T[None], float)
        return np.asarray(self.numbers[_bin(columns, self.low, self.width, self.bins)[0]])


@jit
def _number(flat: Array, numbers: Array) -> Array:
    for time in range(len(flat)):
        for k in range(flat.shape[1]):
            cell = numbers[flat[time, k]]
            flat[time, k] = flat[time - 1, k] if cell < 0 and time else cell
    return flat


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
