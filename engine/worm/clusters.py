"""A quick theory of the two-cluster network: each cluster escapes while the other stands still."""

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.worm.locomotion import GAIN, THRESHOLD
from engine.worm.markov import nearest_weights
from engine.worm.runs import COMMITTED

_MARGIN = special.logit(COMMITTED) / GAIN
_GRID = np.linspace(-1.5, _MARGIN, 800)
"""Of y − θ, from far inside the well to where the cluster counts as switched."""
_START = np.array([0.25, 0.25, 0.6, 0.6, -0.1, 0.0])
_BOUNDS = [-0.5, -0.5, 0.3, 0.3, -0.8, -0.8], [1.0, 1.0, 1.2, 1.2, 0.8, 0.8]


def escape_log_rates(weights: Floats, noise: float) -> Floats:
    """The log rate of each of `markov.JUMPS`, per time constant.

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
    and then to `branching`."""
    return nearest_weights(
        lambda weights: escape_log_rates(weights, noise) + offsets,
        _START,
        _BOUNDS,
        means,
        branching,
    )
