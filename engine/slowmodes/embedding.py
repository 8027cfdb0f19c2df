"""Delay embedding, with Cao's (1997) statistic for the number of delays."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Floats
from engine.progress import Progress, quiet
from engine.slowmodes.features import leading_axes

MOST_DELAYS = 20
SATURATED = 0.99
_KEPT_VARIANCE = 0.999


def embed(scores: Floats, delays: int) -> Floats:
    """A view (frames − delays + 1, delays × components): each frame, then its successors."""
    width = scores.shape[1]
    return sliding_window_view(np.ascontiguousarray(scores).ravel(), delays * width)[::width]


def spread_windows(runs: Sequence[Floats], delays: int, most: int) -> Floats:
    """About `most` embedded frames, evenly spread over the runs."""
    stride = -(-sum(map(len, runs)) // most)
    return np.concatenate([embed(run, delays)[::stride] for run in runs if len(run) >= delays])


def cao_e1(runs: Sequence[Floats], progress: Progress = quiet) -> Floats:
    """E1(d) for d = 1 … MOST_DELAYS, which levels off at 1 once more delays unfold nothing.

    E(d) is the mean factor by which nearest neighbours with d delays part on adding another, and
    E1(d) = E(d + 1) / E(d). Distances are Euclidean.
    """
    depth = MOST_DELAYS + 2
    points = spread_windows(runs, depth, 5000)
    points = points.reshape(len(points), depth, -1).transpose(1, 0, 2).astype(float)
    asked = np.arange(0, points.shape[1], -(-points.shape[1] // 600))
    distances, means = np.zeros((len(asked), points.shape[1])), []
    for delay, frame in enumerate(points[:-1]):
        progress(delay / depth, "Choosing the number of delays")
        squares, ones = (frame**2).sum(axis=1, keepdims=True), np.ones((len(frame), 1))
        distances += np.c_[-2 * frame, squares, ones][asked] @ np.c_[frame, ones, squares].T
        if delay == 0:
            distances[np.arange(len(asked)), asked] = np.inf
        apart = ((points[:, asked] - points[:, distances.argmin(axis=1)]) ** 2).sum(axis=2)
        before = apart[: delay + 1].sum(axis=0)
        distinct = before > 1e-12 * squares.mean()
        ratios = np.sqrt(1 + apart[delay + 1][distinct] / before[distinct])
        means.append(ratios.mean() if distinct.any() else 1.0)
    return np.asarray(np.divide(means[1:], means[:-1]))


def saturation(e1: Floats) -> int:
    """The fewest delays at which E1 has levelled off."""
    level = np.flatnonzero(e1 >= min(SATURATED, e1.max()))
    return int(level[0]) + 1


def rotation(runs: Sequence[Floats], delays: int) -> Floats:
    """Orthonormal columns that span 99.9% of the embedding's variance, the widest first.

    Successive frames are nearly alike, so this shrinks the work of k-means severalfold while
    hardly changing a distance.
    """
    points = spread_windows(runs, delays, 10_000)
    squares, axes = leading_axes((points - points.mean(axis=0)).T, points.shape[1])
    count = int(np.searchsorted(np.cumsum(squares), _KEPT_VARIANCE * squares.sum())) + 1
    return np.ascontiguousarray(axes[: max(2, count)].T)
