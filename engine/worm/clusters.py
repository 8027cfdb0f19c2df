"""A quick theory of the two-cluster network: each cluster escapes while the other stands still."""

import numpy as np
from scipy import optimize, special

from engine.arrays import Floats
from engine.models.locomotion import GAIN, THRESHOLD
from engine.worm.ethogram import F, R, X, Y
from engine.worm.runs import COMMITTED

SOURCES, TARGETS = np.array([[F, F, X, X, R, R, Y, Y], [X, Y, F, R, X, Y, F, R]])
"""The eight jumps, two from each state."""

_MARGIN = special.logit(COMMITTED) / GAIN
_GRID = np.linspace(-1.5, _MARGIN, 800)
"""Of y − θ, from far inside the well to where the cluster counts as switched."""
_START = np.array([0.25, 0.25, 0.6, 0.6, -0.1, 0.0])
_MEANS_FIRST = 20.0
"""The weight of a relative error in a mean dwell, against an error in a share of branching."""


def escape_log_rates(weights: Floats, noise: float) -> Floats:
    """The log rate of each of the eight jumps, per time constant.

    Each is the inverse of a mean first-passage time in one dimension, by quadrature. Turning off
    is the mirror image of turning on.
    """
    h_f, h_r, w_ff, w_rr, w_fr, w_rf = weights
    inputs = np.array([h_f, h_r + w_fr, h_f, h_r, h_r, h_f + w_rf, h_r + w_fr, h_f + w_rf])
    own = np.array([w_ff, w_rr, w_ff, w_rr, w_rr, w_ff, w_rr, w_ff])
    turning_on = np.array([0, 1, 1, 1, 0, 1, 0, 0], bool)
    rest = np.where(turning_on, inputs - THRESHOLD, THRESHOLD - inputs - own)[:, None]
    potential = (_GRID - rest) ** 2 / 2 - own[:, None] * np.logaddexp(0, GAIN * _GRID) / GAIN
    height = 2 * potential / noise**2
    passage = (height + np.logaddexp.accumulate(-height, axis=1))[:, _GRID >= -_MARGIN]
    scale = 2 * (_GRID[1] - _GRID[0]) ** 2 / noise**2
    return np.asarray(-special.logsumexp(passage, axis=1) - np.log(scale))


def solve_weights(means: Floats, branching: Floats, noise: float, offsets: Floats) -> Floats:
    """The weights whose log rates, plus `offsets`, come nearest to `means` (in time constants)
    and then to `branching`. Six weights cannot set all of four means and four shares."""
    wanted = branching[SOURCES, TARGETS].reshape(4, 2) + 1e-3
    shares = wanted[:, 0] / wanted.sum(axis=1)

    def residuals(weights: Floats) -> Floats:
        rates = (escape_log_rates(weights, noise) + offsets).reshape(4, 2)
        leaving = special.logsumexp(rates, axis=1)
        misses = _MEANS_FIRST * (leaving + np.log(means))
        return np.append(misses, np.exp(rates[:, 0] - leaving) - shares)

    bounds = [-0.5, -0.5, 0.3, 0.3, -0.8, -0.8], [1.0, 1.0, 1.2, 1.2, 0.8, 0.8]
    return np.asarray(optimize.least_squares(residuals, _START, bounds=bounds).x)
