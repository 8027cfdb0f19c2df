"""The ways out of forward crawling, aligned on the moment of reversal."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.langevin.motion import Motion
from engine.langevin.survival import reversal_frames

TIMES = np.linspace(-3, 1, 65)
"""Seconds from the reversal."""
_MOST_PATHS = 5000


@dataclass(frozen=True)
class Paths:
    phase: Floats
    speed: Floats
    """Each of shape (reversals, times). NaN in a gap, and before the bout that ends began."""

    def leaving(self, side: str) -> "Paths":
        """Those that reverse at a "negative" or a "positive" phase, or at "any"."""
        negative = self.phase[:, np.searchsorted(TIMES, 0)] < 0
        kept = np.ones_like(negative) if side == "any" else negative == (side == "negative")
        return Paths(self.phase[kept], self.speed[kept])


def aligned_paths(motion: Motion) -> Paths:
    reversals = reversal_frames(motion)
    reversals = reversals[:: len(reversals) // _MOST_PATHS + 1]
    stops = np.append(-1, np.flatnonzero(~(motion.speed >= 0)))
    gaps = np.append(np.flatnonzero(np.isnan(motion.speed)), len(motion.speed))
    began = stops[np.searchsorted(stops, reversals) - 1]
    ended = gaps[np.searchsorted(gaps, reversals)]
    frames = reversals[:, None] + np.rint(TIMES / motion.step).astype(int)
    inside = (frames > began[:, None]) & (frames < ended[:, None])
    phase, speed = (
        np.where(inside, each.take(frames, mode="clip"), np.nan)
        for each in (motion.phase, motion.speed)
    )
    return Paths(phase, speed)


def density(values: Floats, span: tuple[float, float], bins: int) -> Floats:
    """Of `values` (samples, columns) in each column, shape (bins, columns). NaN is left out."""
    counts = [np.histogram(column[np.isfinite(column)], bins, span)[0] for column in values.T]
    seen = np.isfinite(values).sum(axis=0).clip(1)
    return np.asarray(np.transpose(counts) / seen * bins / (span[1] - span[0]))


def blurred(densities: Floats, circular: bool) -> Floats:
    """Over a bin or two, so that a few hundred paths show their ridges and not their counts."""
    from scipy.ndimage import gaussian_filter

    edges = "wrap" if circular else "reflect", "nearest"
    return np.asarray(gaussian_filter(densities, (1.5, 0.7), mode=edges))


def mean_and_error(values: Floats) -> Floats:
    """Of each column, with its standard error, shape (2, columns). NaN for fewer than 2 values."""
    seen = np.isfinite(values).sum(axis=0)
    count = np.where(seen > 1, seen, np.nan)
    mean = np.nansum(values, axis=0) / count
    return np.array([mean, np.sqrt(np.nansum((values - mean) ** 2, axis=0) / count / (count - 1))])
