"""Fewer points of a path, for drawing it."""

import numpy as np

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit_brief


def spaced(points: Floats, count: int, by_time: float = 0.0) -> Ints:
    """Indices of up to `count` of `points` (samples, d), the first and last among them, spaced
    evenly along their path; or, for the share `by_time`, evenly in time."""
    return _spaced(np.ascontiguousarray(points, float), count, by_time)


@jit_brief
def _spaced(points: Array, count: int, by_time: float) -> Ints:
    size = len(points)
    along, kept, filled = np.zeros(size), np.empty(min(size, count), np.intp), 0
    for k in range(1, size):
        along[k] = along[k - 1]
        for i in range(points.shape[1]):
            along[k] += abs(points[k, i] - points[k - 1, i])
    last = -1
    for k in range(size):
        share = (1 - by_time) * along[k] / (along[-1] + 1e-300) + by_time * k / size
        stage = k if size <= count else int(share * (count - 1.001))
        if (stage > last or k == size - 1) and filled < len(kept):
            kept[filled], last, filled = k, stage, filled + 1
    return kept[:filled]
