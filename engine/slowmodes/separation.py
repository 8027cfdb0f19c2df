"""The fifth test: whether basins are separate states to which one animal returns.

The paper's four criteria also pass any slow variable that is cut into pieces. Here a basin's
membership, smoothed over one lag, must have two peaks with a valley between, and must cross it
often.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from engine.arrays import Floats
from engine.slowmodes.states import States

BINS = 30
_LEAST_SIDE = 0.01
"""The share of frames on either side of a valley, below which a peak may be one stray cluster."""


@dataclass(frozen=True)
class Separation:
    """Of one basin."""

    shares: Floats
    """Of the frames, in `BINS` bins of smoothed membership from 0 to 1; shape (animals, bins)."""
    valley: float
    """Its height over that of the lower peak beside it; 1 if there is none."""
    gates: tuple[float, float]
    """A round trip passes both."""
    round_trips: int
    between: float
    """The share of the variance that lies between animals."""
    trend: float
    """The share of the variance within animals that their thirds of time explain."""


def separations(states: States, memberships: Floats, lag: int) -> tuple[Separation, ...]:
    """For each basin, from the clusters' `memberships` and a `lag` in frames."""
    return tuple(_separation(states, each.astype(np.float32), lag) for each in memberships.T)


def score(found: tuple[Separation, ...]) -> float:
    valley, trips = max(each.valley for each in found), min(each.round_trips for each in found)
    return (1 - valley) * math.sqrt(trips)


def _separation(states: States, membership: Floats, lag: int) -> Separation:
    parts: list[list[Floats]] = [[] for _ in states.animals]
    for piece, labels in zip(states.pieces, states.sequences, strict=True):
        smooth = ndimage.uniform_filter1d(membership[labels], lag, mode="nearest")
        parts[piece.animal].append(smooth[:: max(1, lag // 8)].clip(0, 1))
    animals = [np.concatenate(each) for each in parts]
    counts = np.array([np.histogram(each, BINS, (0, 1))[0] for each in animals])
    valley, gates = _valley(counts.sum(axis=0) / counts.sum())
    trips = 0
    for values in animals:
        sides = (values >= gates[1])[(values <= gates[0]) | (values >= gates[1])]
        trips += int(np.count_nonzero(np.diff(sides))) // 2
    total = float(np.var(np.concatenate(animals)) * counts.sum()) or 1.0
    within = float(sum(len(each) * each.var() for each in animals))
    rest = float(
        sum(
            len(third) * third.var()
            for each in animals
            for third in np.array_split(each, 3)
            if len(third)
        )
    )
    trend = 1 - rest / within if within else 0.0
    return Separation(counts / counts.sum(), valley, gates, int(trips), 1 - within / total, trend)


def _valley(shares: Floats) -> tuple[float, tuple[float, float]]:
    """Without one, the gates are the outer deciles."""
    heights, below = ndimage.gaussian_filter1d(shares, 0.8, mode="constant"), np.cumsum(shares)
    left, right = np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]
    inside = (below - shares > _LEAST_SIDE) & (below < 1 - _LEAST_SIDE)
    depths = np.where(inside, heights / np.minimum(left, right).clip(1e-12), 1.0)
    at = int(depths.argmin())
    if depths[at] >= 1:
        low, high = np.interp([0.1, 0.9], below, np.arange(1, BINS + 1) / BINS).tolist()
        return 1.0, (low, high)
    low, high = (heights[:at].argmax() + 0.5) / BINS, (at + heights[at:].argmax() + 0.5) / BINS
    return float(depths[at]), (float(low + (high - low) / 4), float(high - (high - low) / 4))
