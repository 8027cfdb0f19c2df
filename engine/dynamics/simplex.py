"""Activities as shares of their total, in a polygon with one corner a node."""

import numpy as np

from engine.arrays import Floats


def corners(size: int) -> Floats:
    """On the unit circle, clockwise from the top; shape (size, 2)."""
    angles = 2 * np.pi * np.arange(size) / size
    return np.column_stack([np.sin(angles), np.cos(angles)])


def to_simplex(activity: Floats) -> Floats:
    """From (count, n) to (count, 2). No activity at all has no shares, and gives NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = activity / activity.sum(axis=1, keepdims=True)
    return np.asarray(shares @ corners(activity.shape[1]))


def from_simplex(points: Floats, size: int) -> Floats:
    """Shares (count, size) at `points` (count, 2). Outside the polygon, some are negative."""
    return np.asarray((1 + 2 * points @ corners(size).T) / size)
