"""Fitting a mechanism to four mean dwell times.

A rough guide says which parameters should give which dwells. Each round simulates the guide's
choice and measures how far the guide is off; the next round allows for the mean of those offsets.
No derivative of a noisy run is needed, and every visit simulated adds to the precision.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from engine.arrays import Array, Floats
from engine.errors import InputError
from engine.networks.ethogram import Statistics
from engine.parallel import parallel_map
from engine.progress import Progress, portion, quiet
from engine.worm.clusters import escape_log_rates, solve_weights
from engine.worm.markov import JUMPS
from engine.worm.mechanisms import MECHANISMS, Network
from engine.worm.runs import run_network, steps_in
from engine.worm.states import STATES

Guide: TypeAlias = Callable[[Floats], tuple[Network, Callable[[Statistics], Floats]]]
"""From the offsets so far: the network to try, and how to read new offsets from its runs."""

VISITS = 16_000
"""To each state, over all rounds. The fitted means are then good to about 1%."""
SHORTEST, LONGEST, WIDEST = 0.01, 1000.0, 100.0
"""Limits on the targets, in seconds, and on the ratio of the longest to the shortest."""

_ROUNDS = np.array([1, 2, 5, 12, 20]) / 40
"""Each round's share of the visits."""
_STEPS_A_VISIT = 10_000
"""Targets that need more steps than this for one lap get fewer laps, which bounds the work."""
_RUNS = 4
"""In a round. Fixed, so that the result does not depend on the number of cores."""
_RUNG_VISITS = 300
_CLUSTER_TAUS = 15.0
"""Time constants in the two-cluster network's briefest state: enough to need a real well."""


def check_targets(means: Floats) -> None:
    for state, mean in zip(STATES, means, strict=True):
        if not SHORTEST <= mean <= LONGEST:
            raise InputError(
                f"The mean dwell of {state} is {mean:.3g} s. "
                f"It must be from {SHORTEST:g} to {LONGEST:g} s."
            )
    if means.max() > WIDEST * means.min():
        raise InputError(
            f"The mean dwell of {STATES[means.argmax()]} is {means.max() / means.min():.0f} times "
            f"that of {STATES[means.argmin()]}. A fit can span a factor of {WIDEST:g} at most."
        )


def fit_network(
    model: str,
    means: Floats,
    branching: Floats,
    *,
    visits: int = VISITS,
    seed: int = 0,
    progress: Progress = quiet,
) -> Network:
    """The network of the mechanism `model` whose mean dwells are `means` (4,): F, X, R, Y in
    seconds.

    Only the two-cluster network can heed `branching` (4, 4); a ring has one way round. The fit
    simulates `visits` to each state, on noise picked by `seed`. The mechanisms are those of Pak &
    Beer.
    """
    means, branching = np.asarray(means, float), np.asarray(branching, float)
    if means.shape != (4,) or branching.shape != (4, 4):
        raise InputError("means must be four dwells (F, X, R, Y), and branching 4 × 4.")
    check_targets(means)
    if MECHANISMS[model].is_ring:
        guide, offsets = _ring_guide(model, means, seed, portion(progress, 0, 0.05)), np.zeros(4)
    else:
        guide, offsets = _cluster_guide(model, means, branching), np.zeros(8)
    lap, done = float(means.sum()), 0.0
    for index, share in enumerate(_ROUNDS):
        network, measure = guide(offsets)
        laps = share * visits * min(1.0, _STEPS_A_VISIT / steps_in(network, lap))
        report = portion(progress, 0.05 + 0.95 * done, 0.05 + 0.95 * (done + share))
        seen = _observe(network, lap * max(laps, 40 * _RUNS), seed, 100 + _RUNS * index, report)
        done += share
        # A state that never came up says nothing, and leaves its offset alone.
        offsets = offsets + share / done * np.nan_to_num(measure(seen) - offsets)
    return guide(offsets)[0]


def _observe(
    network: Network, duration: float, seed: int, stream: int, progress: Progress
) -> Statistics:
    """Pooled over runs on the streams from `stream` on."""
    shares = np.zeros(_RUNS)

    def run(index: int) -> tuple[Array, ...]:
        def report(share: float, message: str = "", partial: object = None) -> None:
            shares[index] = share
            progress(float(shares.mean()), "Fitting the dwell times")

        seen = run_network(network, duration / _RUNS, seed, stream=stream + index, progress=report)
        return seen.dwells.nodes, seen.dwells.durations, seen.states[2:]

    runs = parallel_map(run, range(_RUNS))
    states, durations, following = map(np.concatenate, zip(*runs, strict=True))
    return Statistics.of(states, durations, following, duration)


def _ring_guide(model: str, means: Floats, seed: int, progress: Progress) -> Guide:
    """Measure the dwell of a ring of four equal nodes at rising depths, and interpolate.

    The time constant puts the briefest state at depth 0, so that no state leaves the regime.
    """
    mechanism = MECHANISMS[model]
    parameter = mechanism.parameter
    assert parameter is not None

    def network(depths: Floats, tau: float) -> Network:
        return Network(model, tuple(parameter(depths).tolist()), tau, mechanism.noise)

    ladder: list[float] = []
    while len(ladder) < 2 or ladder[-1] - ladder[0] < np.log(means.max() / means.min()):
        progress(len(ladder) / 12, "Fitting the dwell times")
        span = _RUNG_VISITS * (2 * np.exp(ladder[-1]) if ladder else 100)
        rung = network(np.full(4, len(ladder)), 1.0)
        ladder.append(np.log(run_network(rung, span, seed, stream=1 + len(ladder)).dwells.mean()))
    tau = float(means.min() / np.exp(ladder[0]))
    # One more rung at each end leaves room for the offsets.
    heights = np.r_[2 * ladder[0] - ladder[1], ladder, 2 * ladder[-1] - ladder[-2]]

    def guide(offsets: Floats) -> tuple[Network, Callable[[Statistics], Floats]]:
        asked = np.log(means / tau) - offsets
        depths = np.interp(asked, heights, np.arange(len(heights)) - 1.0)
        return network(depths, tau), lambda seen: np.log(seen.mean / tau) - asked

    return guide


def _cluster_guide(model: str, means: Floats, branching: Floats) -> Guide:
    noise, tau = MECHANISMS[model].noise, float(means.min() / _CLUSTER_TAUS)

    def guide(offsets: Floats) -> tuple[Network, Callable[[Statistics], Floats]]:
        weights = solve_weights(means / tau, branching, noise, offsets)
        theory = np.exp(escape_log_rates(weights, noise))

        def measure(seen: Statistics) -> Floats:
            # One jump more, seen and expected, keeps the offset of a rare jump near zero.
            jumps = (seen.visits[:, None] * seen.branching)[JUMPS]
            expected = theory * (seen.visits * seen.mean / tau)[JUMPS[0]]
            return np.asarray(np.log((jumps + 1) / (expected + 1)))

        return Network(model, tuple(weights.tolist()), tau, noise), measure

    return guide
