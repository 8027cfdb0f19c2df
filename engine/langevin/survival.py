"""Survival: the time from a moment of forward crawling until ω < 0, measured and predicted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.checks import within
from engine.errors import InputError
from engine.langevin.blocks import BLOCKS, block_of, resampled_blocks
from engine.langevin.model import Langevin
from engine.langevin.motion import Motion, join, motion_of
from engine.parallel import parallel_map
from engine.progress import Progress, portion, quiet

FORWARD = (0.1, 0.6)
"""The values of ω, in cycles/s, that count as forward crawling."""
FEWEST_REVERSALS = 10
DELAYS = np.append(0, np.geomspace(0.05, 1e6, 340))
"""Seconds at which every survival curve is given."""
_BATCHES = 8
_OBSERVED = 30_000.0
"""Seconds of a run that is observed as the data were."""
_STEPS_AN_ESCAPE = 3000
"""The budget, which bounds the work at low noise: fewer escapes are then seen."""


@dataclass(frozen=True)
class Survival:
    mean: float
    """Seconds."""
    interval: tuple[float, float]
    """95%, by bootstrap, as `band` is."""
    curve: Floats
    """The share that outlasts each of `DELAYS`."""
    band: Floats
    """Shape (2, delays)."""
    reversals: int


def forward_moments(motion: Motion) -> tuple[Ints, Ints, Bools]:
    """Each frame of forward crawling, the frame that ends its bout, and whether that is a
    reversal rather than a gap or the end of the recording."""
    speed = np.append(motion.speed, np.nan)
    starts = np.flatnonzero((speed > FORWARD[0]) & (speed < FORWARD[1]))
    stops = np.flatnonzero(~(speed >= 0))
    ends = stops[np.searchsorted(stops, starts)]
    return starts, ends, speed[ends] < 0


def reversal_frames(motion: Motion) -> Ints:
    """Where ω falls below zero after a visit to the forward band."""
    _, ends, finished = forward_moments(motion)
    return np.unique(ends[finished])


def measured_survival(motion: Motion) -> Survival:
    """The time in `motion` from a moment of forward crawling until ω < 0 (Stephens et al. 2011).

    Returns its `mean` in seconds and a 95% `interval`, over the survivals that finish. Blocks of
    time are resampled, each with its whole bouts.
    """
    starts, ends, finished = forward_moments(motion)
    times, ends = (ends - starts)[finished] * motion.step, ends[finished]
    reversals = len(np.unique(ends))
    if reversals < FEWEST_REVERSALS:
        raise InputError(
            f"Too few reversals: {reversals} in {motion.seconds:.0f} s, where a survival time "
            f"needs at least {FEWEST_REVERSALS}. Use a longer recording, or pool several."
        )
    blocks = block_of(ends, len(motion.speed))
    return _bootstrapped(times, blocks, 0.0, reversals)


def censored_mean(motion: Motion) -> float:
    """The area under the Kaplan–Meier curve, which also uses the survivals that a gap cuts short.

    Those tend to be the long ones, so leaving them out shortens the mean.
    """
    starts, ends, finished = forward_moments(motion)
    lengths = ends - starts
    at_risk = np.cumsum(np.bincount(lengths)[::-1])[::-1]
    hazard = np.bincount(lengths, finished) / at_risk
    return float(np.cumprod(1 - hazard)[:-1].sum() * motion.step)


def as_observed(model: Langevin, like: Motion, jitter: float, seed: int = 0) -> Survival | None:
    """The survival that `model` would show through the same jitter, frames, smoothing and gaps as
    `like`. None if it reverses too rarely."""
    seen, rng = (
        np.resize(np.isfinite(like.phase), round(_OBSERVED / like.step)),
        np.random.default_rng(seed),
    )
    run = model.simulate(_OBSERVED + 1, seed=np.random.SeedSequence([seed, 3]))
    times = np.arange(len(seen)) * like.step / model.step
    phase = np.interp(times, np.arange(len(run.phase)), np.unwrap(run.phase))
    phase += jitter * rng.standard_normal(len(phase))
    motion = motion_of(np.column_stack([np.cos(phase), np.sin(phase)]), like.step, like.smoothing)
    try:
        return measured_survival(replace(motion, speed=np.where(seen[1:], motion.speed, np.nan)))
    except InputError:
        return None


def ensemble(model: Langevin, runs: int, noise_scale: float = 1.0, seed: int = 0) -> Motion:
    """Runs of ten minutes, each from the middle of the forward band."""
    seeds = np.random.SeedSequence([seed, 1]).spawn(runs)
    return join([model.simulate(600, noise_scale=noise_scale, seed=each) for each in seeds])


def predicted_survival(
    model: Langevin,
    noise_scale: float = 1.0,
    *,
    escapes: int = 10_000,
    seed: int = 0,
    progress: Progress = quiet,
) -> Survival | None:
    """The survival time of `model` with its σ² times `noise_scale`; None if reversals are too rare.

    It is timed over `escapes` that start where the model's own runs crawl forward, on noise picked
    by `seed`. The interval is that of the simulation alone.
    """
    within("noise_scale", noise_scale, 0)
    runs = ensemble(model, 2 + escapes // 1000, noise_scale, seed)
    moments = forward_moments(runs)[0]
    if len(moments) == 0:
        return None
    chosen = np.random.default_rng(seed).choice(moments, escapes)
    starts = np.array_split(np.column_stack([runs.speed[chosen], runs.phase[chosen]]), _BATCHES)
    seeds = np.random.SeedSequence([seed, 2]).spawn(_BATCHES)
    budget = _STEPS_AN_ESCAPE * escapes // _BATCHES
    batches, unfinished = [], 0.0
    for times, cut in parallel_map(
        lambda batch: model.escape(starts[batch], noise_scale, seeds[batch], budget),
        range(_BATCHES),
    ):
        batches.append(times)
        unfinished += cut
        progress(len(batches) / _BATCHES, "Simulating escapes")
    times = np.concatenate(batches)
    if len(times) < 2 * FEWEST_REVERSALS:
        return None
    return _bootstrapped(times, np.arange(len(times)) % BLOCKS, unfinished, len(times))


def bounded_prediction(
    model: Langevin,
    replicas: Sequence[Langevin],
    noise_scale: float = 1.0,
    seed: int = 0,
    progress: Progress = quiet,
) -> Survival | None:
    """The prediction, with the interval of those of `replicas`, a fit's resampled models."""
    survival = predicted_survival(model, noise_scale, seed=seed, progress=portion(progress, 0, 0.3))
    if survival is None or not replicas:
        return survival
    means, curves = [], []
    for index, replica in enumerate(replicas):
        progress(0.3 + 0.7 * index / len(replicas), "Resampling the fit")
        found = predicted_survival(replica, noise_scale, escapes=500, seed=seed + 1 + index)
        means.append(found.mean if found else np.inf)
        curves.append(found.curve if found else np.ones(len(DELAYS)))
    low, high = _central(np.array(means)).tolist()
    return replace(survival, interval=(low, high), band=_central(np.array(curves)))


def _bootstrapped(times: Floats, blocks: Ints, unfinished: float, reversals: int) -> Survival:
    """`unfinished` seconds add to the mean, as they should where escapes have no memory."""
    outlasted = np.zeros((BLOCKS, len(DELAYS) + 1))
    np.add.at(outlasted, (blocks, np.searchsorted(DELAYS, times)), 1)
    alive = np.cumsum(outlasted[:, ::-1], axis=1)[:, ::-1]
    weights = np.vstack([np.ones(BLOCKS), resampled_blocks(400)])
    weights = weights[weights @ alive[:, 0] > 0]
    counts = weights @ alive[:, 0]
    means = (weights @ np.bincount(blocks, times, BLOCKS) + unfinished) / counts
    curves = weights @ alive[:, 1:] / counts[:, None]
    (low, high), band = _central(means[1:]).tolist(), _central(curves[1:])
    return Survival(float(means[0]), (low, high), curves[0].copy(), band, reversals)


def _central(samples: Floats) -> Floats:
    return np.asarray(np.quantile(samples, [0.025, 0.975], axis=0, method="nearest"))
