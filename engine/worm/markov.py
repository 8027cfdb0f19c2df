"""The stochastic switch of Roberts et al. (2016, eLife 5:e12572), and what they measured."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from engine.arrays import Array, Floats, Ints
from engine.compiling import jit
from engine.networks.ethogram import Ethogram, Statistics
from engine.parameters import Number
from engine.worm.states import F, R, X, Y

WEIGHTS = (
    Number("hf", "h F", "Input to forward", low=-3, high=3, default=1.01),
    Number("hr", "h R", "Input to reverse", low=-3, high=3, default=1.09),
    Number("wff", "w FF", "Forward onto itself", low=-3, high=4, default=-0.22),
    Number("wrr", "w RR", "Reverse onto itself", low=-3, high=4, default=1.90),
    Number("wfr", "w FR", "Forward onto reverse", low=-8, high=2, default=-5.40),
    Number("wrf", "w RF", "Reverse onto forward", low=-8, high=2, default=-0.81),
)
CLUSTERS = np.array([[1, 0], [0, 0], [0, 1], [1, 1]])
"""Whether the forward and the reverse cluster are on, in each state."""
JUMPS = np.array([F, F, X, X, R, R, Y, Y]), np.array([X, Y, F, R, X, Y, F, R])
"""From and to, for the eight ways in which one cluster can switch."""
MOST_JUMPS = 1_000_000

_MEANS_FIRST = 20.0
"""The weight of a relative error in a mean dwell, against an error in a share of branching."""
_ATTEMPTS = 0.40
"""A, in hertz: how often a cluster with no input switches."""
_MEASURED_RATES = np.array(
    [[0, 0.182, 0, 0.007], [1.115, 0, 1.201, 0], [0, 0.025, 0, 0.490], [4.575, 0, 0.411, 0]]
)
ROBERTS = Statistics.memoryless(
    mean=np.array([5.329, 0.441, 1.945, 0.208]),
    error=np.array([0.245, 0.032, 0.043, 0.019]),
    branching=_MEASURED_RATES / _MEASURED_RATES.sum(axis=1, keepdims=True),
)
"""Wild-type worms, in seconds. Dwells are exponential in the model that gave these figures."""


def typed_targets(means: ArrayLike) -> Statistics:
    """`ROBERTS` with other mean dwells, which have no standard error."""
    mean = np.asarray(means, float)
    error = np.where(mean == ROBERTS.mean, ROBERTS.error, np.nan)
    return Statistics.memoryless(mean, error, ROBERTS.branching)


def switch_rates(weights: Array) -> Floats:
    """[i, j] is the rate from state i to j, per second. `weights` are in the order of `WEIGHTS`."""
    h_f, h_r, w_ff, w_rr, w_fr, w_rf = weights
    exponents = np.full((4, 4), -np.inf)
    exponents[X, F], exponents[F, X] = h_f, -h_f - w_ff
    exponents[X, R], exponents[R, X] = h_r, -h_r - w_rr
    exponents[R, Y], exponents[Y, R] = h_f + w_rf, -h_f - w_ff - w_rf
    exponents[F, Y], exponents[Y, F] = h_r + w_fr, -h_r - w_rr - w_fr
    return np.asarray(_ATTEMPTS * np.exp(exponents))


def fit_weights(means: Floats, branching: Floats) -> Floats:
    """The weights, within the ranges of `WEIGHTS`, that come nearest to these dwells."""
    start = np.array([each.default for each in WEIGHTS])
    bounds = [each.low for each in WEIGHTS], [each.high for each in WEIGHTS]
    return nearest_weights(
        lambda weights: np.log(switch_rates(weights)[JUMPS]), start, bounds, means, branching
    )


def nearest_weights(
    log_rates: Callable[[Floats], Floats],
    start: Floats,
    bounds: tuple[list[float], list[float]],
    means: Floats,
    branching: Floats,
) -> Floats:
    """Least squares on the `log_rates` of `JUMPS`. Six weights cannot set four means and four
    shares of branching, so the means come first."""
    wanted = branching[JUMPS].reshape(4, 2) + 1e-3
    shares = wanted[:, 0] / wanted.sum(axis=1)

    def residuals(weights: Floats) -> Floats:
        rates = log_rates(weights).reshape(4, 2)
        leaving = special.logsumexp(rates, axis=1)
        misses = _MEANS_FIRST * (leaving + np.log(means))
        return np.append(misses, np.exp(rates[:, 0] - leaving) - shares)

    return np.asarray(optimize.least_squares(residuals, start, bounds=bounds).x)


def stationary(rates: Floats) -> Floats:
    """The share of time spent in each state."""
    generator = rates - np.diag(rates.sum(axis=1))
    return np.asarray(np.linalg.solve(generator.T + 1.0, np.ones(4)).clip(0))


def jumps_per_second(rates: Floats) -> float:
    return float(stationary(rates) @ rates.sum(axis=1))


def run_chain(rates: Floats, duration: float, seed: int = 0) -> Ethogram:
    """An exact run from F by Gillespie's method. It ends early after `MOST_JUMPS` jumps.

    A longer run extends a shorter one.
    """
    leaving = rates.sum(axis=1)
    thresholds = np.cumsum(rates, axis=1) / leaving[:, None]
    count = int(1.2 * duration * jumps_per_second(rates)) + 100
    while True:
        count = min(count, MOST_JUMPS)
        choices, waits = np.random.default_rng(seed).random((count, 2)).T.copy()
        states: Ints = np.zeros(count, np.intp)
        _walk(thresholds, choices, states)
        times = np.append(0.0, np.cumsum(-np.log1p(-waits) / leaving[states]))
        if times[-1] >= duration or count == MOST_JUMPS:
            end = min(duration, float(times[-1]))
            kept = np.searchsorted(times, end)
            return Ethogram(times[:kept], states[:kept], end)
        count *= 4


@jit
def _walk(thresholds: Array, choices: Array, states: Array) -> None:
    for k in range(1, len(states)):
        state = 0
        while state < 3 and choices[k] >= thresholds[states[k - 1], state]:
            state += 1
        states[k] = state
