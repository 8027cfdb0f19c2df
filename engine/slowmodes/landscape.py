"""The distribution of the slow mode: how it changes over a recording, and its shape in a basin."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from engine.arrays import Floats
from engine.slowmodes.analysis import Result
from engine.slowmodes.residences import SMOOTHING, smoothed

_WINDOW = 180.0
_LEVELS, _STEPS = 40, 6
"""Bins of φ2, and steps that a window slides in its own length."""
_FEWEST = 200


@dataclass(frozen=True)
class Landscape:
    times: Floats
    levels: Floats
    potential: Floats
    """−ln p(φ2) above each window's minimum, shape (levels, times); NaN where never visited."""
    barriers: Floats
    """From the wells at low and at high φ2 up to the ridge between them, shape (2, times)."""
    window: float


@dataclass(frozen=True)
class Shape:
    """Of logit χ about each animal's mean, while the basin holds."""

    exponent: float
    """Of the generalised normal law: 2 is Gaussian, 1 is Laplace, and less has heavier tails."""
    deviations: Floats
    density: Floats
    fitted: Floats


def landscape(result: Result, smoothing: float = SMOOTHING) -> Landscape:
    """In sliding windows of three minutes (more in long recordings), pooled over the animals."""
    states, mode = result.states, result.modes.points[:, :1]
    frames = max(piece.start + piece.frames for piece in states.pieces)
    span = frames / states.rate
    window = float(np.clip(_WINDOW, span / 20, span / 4))
    columns = round(_STEPS * span / window)
    low, high = np.quantile(mode[states.labels[:: len(states.labels) // 50_000 + 1]], [1e-3, 0.999])
    edges = np.linspace(low, max(high, low + 1e-6), _LEVELS + 1)
    counts = np.zeros(_LEVELS * columns)
    for piece, (values,) in smoothed(states, mode, smoothing):
        level = ((values - low) / (edges[1] - low)).clip(0, _LEVELS - 1).astype(int)
        column = (piece.start + np.arange(piece.frames)) * columns // frames
        counts += np.bincount(level * columns + column, minlength=len(counts))
    steps = counts.reshape(_LEVELS, columns)
    windows = np.lib.stride_tricks.sliding_window_view(steps, _STEPS, axis=1).sum(axis=2)
    density = ndimage.gaussian_filter1d(windows, 1.0, axis=0)
    potential = np.log(density.max(axis=0).clip(1e-9) / np.where(density > 0.5, density, np.nan))
    times = (np.arange(windows.shape[1]) + _STEPS / 2) * span / columns
    barriers = np.array([_barriers(each) for each in potential.T]).T
    return Landscape(times, (edges[1:] + edges[:-1]) / 2, potential, barriers, window)


def marginal_shapes(result: Result, smoothing: float = SMOOTHING) -> list[Shape | None]:
    """For each basin; None if it holds too few frames."""
    states, count = result.states, result.modes.basins
    stride = len(states.labels) // 100_000 + 1
    parts = [
        (np.full(len(values[0, ::stride]), piece.animal), values[:, ::stride].copy())
        for piece, values in smoothed(states, result.modes.memberships, smoothing)
    ]
    animal, chi = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    basin, logit = chi.argmax(axis=0), special.logit(chi.max(axis=0).clip(1e-3, 1 - 1e-3))
    group = animal * count + basin
    deviations = logit - (np.bincount(group, logit) / np.bincount(group).clip(1))[group]
    return [fit_shape(deviations[basin == each]) for each in range(count)]


def fit_shape(deviations: Floats) -> Shape | None:
    """The generalised normal law about zero, by maximum likelihood."""
    from scipy import stats

    if len(deviations) < _FEWEST or deviations.std() < 1e-4:
        return None
    sample = deviations[:: len(deviations) // 10_000 + 1]
    exponent, _, scale = stats.gennorm.fit(sample, 1.5, floc=0, scale=sample.std())
    density, edges = np.histogram(deviations, 41, density=True)
    centres = (edges[1:] + edges[:-1]) / 2
    return Shape(float(exponent), centres, density, stats.gennorm.pdf(centres, exponent, 0, scale))


def _barriers(potential: Floats) -> tuple[float, float]:
    """NaN unless each half of the range holds a well, and the path between them was visited."""
    heights, half = np.nan_to_num(potential, nan=np.inf), len(potential) // 2
    left, right = heights[:half].argmin(), half + heights[half:].argmin()
    ridge, floors = heights[left : right + 1].max(), heights[[left, right]]
    if not np.isfinite(ridge) or ridge <= floors.max():
        return np.nan, np.nan
    return ridge - floors[0], ridge - floors[1]
