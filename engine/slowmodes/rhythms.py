"""Telling the modes of a rhythm from those of switching between basins."""

import numpy as np

from engine.arrays import Bools, Complexes, Ints
from engine.operators.operator import Operator

_TURNS = 2.0
"""Radians that a rhythm turns while it decays by e. Hopping one way round three basins gives 0.58,
and round four gives 1."""
_SWING = -0.15
_SHARES = np.arange(1, 13) * (np.sqrt(5) - 1) / 2 % 1
"""Of the lag. Steps of the golden ratio keep time with no period."""
_PAIRS = 5000


def turning(eigenvalues: Complexes) -> Bools:
    """Whether each eigenvalue itself shows a rhythm."""
    decay = -np.log(np.abs(eigenvalues).clip(1e-12, 1 - 1e-12))
    return np.asarray(np.abs(np.angle(eigenvalues)) > _TURNS * decay)


def swinging(operator: Operator, labels: Ints, lag: int) -> Bools:
    """Whether each mode's autocorrelation turns negative within the lag.

    A rhythm that goes round a whole number of times in one lag has an eigenvalue near the positive
    axis, like a basin's. Only the shorter lags give it away.
    """
    vectors = np.zeros((int(labels.max()) + 1, len(operator.eigenvalues)), np.complex64)
    vectors[operator.kept] = operator.eigenvectors
    starts = np.random.default_rng(0).integers(len(labels) - lag, size=_PAIRS)
    now = vectors[labels[starts]].conj()
    shifts = np.unique((_SHARES * lag).astype(int))
    likeness = [(now * vectors[labels[starts + each]]).real.mean(axis=0) for each in shifts]
    return np.asarray(np.min(likeness, axis=0) < _SWING)
