"""Which laws of dwell times the bouts of one state of one animal rule out.

Each law is fitted by its first L-moments, and judged by the Cramér–von Mises distance against
samples of the fitted law that are fitted in turn. That distance, unlike Anderson and Darling's,
forgives the few brief bouts by which a real escape differs from a sharp delay.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from engine.arrays import Array, Floats
from engine.progress import Progress, quiet
from engine.recordings.bouts import Bouts

LEVEL = 0.01
FEWEST, AMPLE = 30, 200
"""Bouts that tell a clock from chance, and that mostly tell all four laws apart."""
_SAMPLES, _LARGEST, _MOST_GROUPS = 499, 400, 600
"""Simulated samples, and their size: beyond that, the distance's distribution no longer changes."""
_LONGEST_DELAY = 0.5
"""Of the mean. After a longer one, the state is more a clock than an escape."""
_FEWEST_FRAMES = 4

Fit = tuple[Array, Array, Array]
"""Where a law starts, its scale and its shape; a column of each, for many samples at once."""


@dataclass(frozen=True)
class Law:
    fit: Callable[[Array, Array, Array], Fit]
    """From the first three L-moments."""
    cdf: Callable[[Array, Array], Array]
    draw: Callable[[np.random.Generator, float, tuple[int, int]], Array]

    def shares(self, fit: Fit, times: Array) -> Array:
        """Of dwells that are over by each of `times`."""
        return self.cdf((times - fit[0]) / fit[1], fit[2])

    def judged(self, ordered: Array) -> tuple[Fit, Floats]:
        """The fit to each row of rising samples, and its distance from that row."""
        count = ordered.shape[1]
        k = np.arange(count)
        first, second = k / (count - 1), k * (k - 1) / ((count - 1) * (count - 2))
        weights = np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1
        mean, spread, skew = (ordered @ each[:, None] / count for each in weights)
        fit = self.fit(mean, spread.clip(1e-9 * np.abs(mean)), skew)
        return fit, np.square(self.shares(fit, ordered) - (k + 0.5) / count).sum(axis=1)


def _delayed(mean: Array, spread: Array, skew: Array) -> Fit:
    delay = (mean - 2 * spread).clip(0, _LONGEST_DELAY * mean)
    return delay, mean - delay, mean


def _race_cdf(x: Array, exits: Array) -> Array:
    """The first of so many `exits` to grow from a normal start, each in a time of −ln|Z|."""
    return np.asarray(1 - special.erf(np.exp(-x.clip(-30)) / np.sqrt(2)) ** exits)


def _draw_race(rng: np.random.Generator, exits: float, size: tuple[int, int]) -> Array:
    return np.asarray(-np.log(np.sqrt(2) * special.erfinv(rng.random(size) ** (1 / exits))))


@functools.cache
def _race_moments() -> tuple[Floats, ...]:
    """Falling numbers of exits, with the mean, second L-moment and rising L-skewness of each."""
    exits, (x, step) = np.geomspace(6, 1, 30), np.linspace(-4, 26, 6000, retstep=True)
    over = _race_cdf(x, exits[:, None])
    weight = over * (1 - over) * step
    spreads, means = weight.sum(axis=1), np.trapezoid(1 - over, x) + x[0]
    return exits, means, spreads, (weight * (2 * over - 1)).sum(axis=1) / spreads


def _saddle(mean: Array, spread: Array, skew: Array) -> Fit:
    *tables, skews = _race_moments()
    exits, own_mean, own_spread = (np.interp(skew / spread, skews, each) for each in tables)
    return mean - own_mean * spread / own_spread, spread / own_spread, exits


def _passage_cdf(x: Array, shape: Array) -> Array:
    """Of the inverse Gaussian with mean 1."""
    x = x.clip(1e-12)
    root = np.sqrt(shape / x)
    tail = np.exp(2 * shape + special.log_ndtr(-root * (x + 1)))
    return np.asarray(special.ndtr(root * (x - 1)) + tail)


@functools.cache
def _passage_moments() -> tuple[Floats, Floats, Floats]:
    """Falling shapes, with the rising second L-moment and L-skewness of each."""
    shapes, logs = np.geomspace(3000, 0.02, 80), np.linspace(-12, 8, 8000)
    over = _passage_cdf(np.exp(logs), shapes[:, None])
    weight = over * (1 - over) * np.exp(logs) * (logs[1] - logs[0])
    return shapes, weight.sum(axis=1), (weight * (2 * over - 1)).sum(axis=1) / weight.sum(axis=1)


def _ghost(mean: Array, spread: Array, skew: Array) -> Fit:
    shapes, spreads, skews = _passage_moments()
    width = np.maximum(np.interp(skew / spread, skews, spreads), spread / mean)  # it starts after 0
    return mean - spread / width, spread / width, np.exp(np.interp(width, spreads, np.log(shapes)))


def _exponential(x: Array, shape: Array) -> Array:
    return np.asarray(-np.expm1(-x.clip(0)))


def _draw_exponential(rng: np.random.Generator, shape: float, size: tuple[int, int]) -> Array:
    return rng.standard_exponential(size)


LAWS = {
    "memoryless": Law(lambda mean, *_: (0 * mean, mean, mean), _exponential, _draw_exponential),
    "excitable": Law(_delayed, _exponential, _draw_exponential),
    "heteroclinic": Law(_saddle, _race_cdf, _draw_race),
    "ghost": Law(_ghost, _passage_cdf, lambda rng, shape, size: rng.wald(1, shape, size)),
}


@dataclass(frozen=True)
class Trial:
    """Of one state of one animal. With a `doubt`, no law was tried."""

    state: str
    animal: str
    durations: Floats
    """Rising."""
    fits: Mapping[str, Fit]
    chances: Mapping[str, float]
    """For each law, how often its own samples fit it this badly."""
    doubt: str = ""

    @property
    def ruled_out(self) -> list[str]:
        return [law for law, chance in self.chances.items() if chance <= LEVEL]


def try_laws(durations: Floats, state: str = "", animal: str = "") -> Trial:
    rng, count, frame = np.random.default_rng(0), len(durations), _frame(durations)
    if count < FEWEST:
        return Trial(state, animal, np.sort(durations), {}, {}, f"it takes {FEWEST} bouts")
    if np.ptp(durations) < 1e-6 * durations.mean():
        return Trial(state, animal, np.sort(durations), {}, {}, "all bouts are equally long")
    if durations.mean() < _FEWEST_FRAMES * frame:
        return Trial(state, animal, np.sort(durations), {}, {}, "bouts last too few frames")
    # Less a random part of a frame, a memoryless state's whole frames are exponential again.
    ordered, fits, chances = np.sort(durations - frame * rng.random(count)), {}, {}
    for name, law in LAWS.items():
        (start, scale, shape), distance = law.judged(ordered[None])
        drawn = start + scale * law.draw(rng, shape.item(), (_SAMPLES, min(count, _LARGEST)))
        worse = np.count_nonzero(law.judged(np.sort(drawn))[1] >= distance)
        fits[name], chances[name] = (start, scale, shape), (worse + 1) / (_SAMPLES + 1)
    return Trial(state, animal, ordered, fits, chances)


def try_bouts(bouts: Bouts, progress: Progress = quiet) -> list[Trial]:
    """State by state, and animal by animal, since pooled animals blur every law."""
    pairs, counts = np.unique(np.c_[bouts.states, bouts.animals], axis=0, return_counts=True)
    trials = []
    for done, k in enumerate(np.sort(np.argsort(-counts, kind="stable")[:_MOST_GROUPS])):
        progress(done / min(len(pairs), _MOST_GROUPS), "Trying the four laws")
        state, animal = pairs[k]
        own = bouts.durations[(bouts.states == state) & (bouts.animals == animal)]
        trials.append(try_laws(own, bouts.names[state], bouts.animal_names[animal]))
    return trials


def _frame(durations: Floats) -> float:
    """The interval of which the durations are whole multiples, or 0."""
    gaps = np.diff(np.unique(np.append(durations, 0)))
    gaps = gaps[gaps > 1e-4 * durations.mean()] if len(durations) else gaps
    if len(gaps) > 0.9 * len(durations) or not len(gaps):
        return 0.0
    frame = float(stats.mode(gaps.round(3 - int(np.log10(gaps.max())))).mode) or float(gaps.min())
    steps = gaps[gaps > 0.2 * frame] / frame
    return frame if np.mean(np.abs(steps - steps.round()) < 0.15) > 0.9 else 0.0
